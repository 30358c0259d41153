// A gate on a run whose length the test chose would pass however slow the firmware became.
import { endedAtCycleLimit } from '../../src/mcu/runs/cycle-limit.js';
import { Run } from '../../src/mcu/runs/run.js';
import { UsageError } from '../../src/support/errors.js';

const ADVICE =
  "Measure one piece of work: mcu.call('f'), one turn of a loop with mcu.runUntil('f'), or a handler of this run.";

/**
 * A check of the `exact` count says how fast the clock is after `runFor('1ms')`, and how long
 * the instructions take after `step`. So does any gate on one instruction, or on the test's own assembly code.
 * There, the `time` of so many cycles is a check of the clock too.
 */
export function refuseFixedLength(matcher: string, subject: unknown, judges?: 'exact' | 'time'): void {
  if (!(subject instanceof Run)) return;
  const { stoppedBy, name, instructions, mcu } = subject;
  const isTime = /['"]/.test(name);
  const isExact = judges === 'exact';
  const isAssembly = mcu.image.format === 'assembly';
  const isFixed =
    stoppedBy === 'cycles'
      ? !(isTime ? isExact : judges === 'time' && isAssembly)
      : stoppedBy === 'steps' && !isExact && instructions > 1 && !isAssembly;
  if (!isFixed) return;
  throw new UsageError(
    `${matcher} cannot judge ${name}: the test chose how long that runs, so slower firmware would pass too.\n${ADVICE}`,
  );
}

/**
 * For a gate that is about to pass. Unlike `runFor`, such a run may have another way to end, as in
 * `done || mcu.cycles > n`. So that it took its whole time, or more than a budget, is still a finding.
 */
export function refuseCycleLimit(matcher: string, subject: unknown): void {
  if (!(subject instanceof Run) || !endedAtCycleLimit(subject)) return;
  throw new UsageError(
    `${matcher} cannot judge this runUntil: it ended when mcu.cycles reached the limit in its condition, so slower firmware would pass too.\n${ADVICE}`,
  );
}
