// A condition such as `() => mcu.cycles > 1000` makes a run as long as the test likes, as `runFor` does.
import type { Run } from './run.js';

/** A call, a template, a step or an assignment. */
const EFFECT = /[\w$\])?.]\s*\(|`|\+\+|--|(?<![=!<>])=(?![=>])|<<=|>>=|\bdelete\b/;

/** These look like a call, and are none. */
const HEAD_OR_RETURN = /^[\w$ ]*\(\)|\breturn\b/g;

const limitedRuns = new WeakSet<Run>();

/** The cycle at which the condition would come to hold if nothing but `mcu.cycles` changed. */
function firstCycle(holdsAt: (cycle: number) => boolean, from: number, to: number): number | undefined {
  if (holdsAt(from) || !holdsAt(to)) return undefined;
  while (to - from > 1) {
    const middle = from + Math.floor((to - from) / 2);
    if (holdsAt(middle)) to = middle;
    else from = middle;
  }
  return to;
}

/**
 * The limit that a condition of `runUntil` puts on `mcu.cycles`, if it has one. `holdsAt` shows the condition a cycle
 * that has not come, so it is asked only of one that cannot keep or pass on what it sees.
 */
export function cycleLimitOf(
  condition: () => unknown,
  holdsAt: (cycle: number) => boolean,
  now: number,
  maxCycles: number,
): number | undefined {
  const text = String(condition);
  if (!/\.cycles\b/.test(text) || EFFECT.test(text.replace(HEAD_OR_RETURN, ';'))) return undefined;
  try {
    return firstCycle(holdsAt, now, Math.min(now + maxCycles, Number.MAX_SAFE_INTEGER));
  } catch {
    // It reads something that the firmware has yet to make.
    return undefined;
  }
}

/** Has `runUntil` run until the condition holds, and notes whether it was the limit that ended the run. */
export function runNotingLimit<Result extends Run>(
  limit: number | undefined,
  cpu: { readonly cycles: number },
  condition: () => boolean,
  runUntil: (predicate: () => boolean) => Result,
): Result {
  if (limit === undefined) return runUntil(condition);
  let wentPastLimit = false;
  const run = runUntil(() => {
    const holds = condition();
    if (!holds && cpu.cycles >= limit) wentPastLimit = true;
    return holds;
  });
  if (cpu.cycles >= limit && !wentPastLimit) limitedRuns.add(run);
  return run;
}

/** Whether the run ended because its condition's limit on `mcu.cycles` had come. */
export function endedAtCycleLimit(run: Run): boolean {
  return limitedRuns.has(run);
}
