// The way that a path has come, and what each stretch of it cost.
import type { CallNode } from '../cpu/call-node.js';

/** Instructions of one source line that ran in a row. */
export interface Stretch {
  readonly previous: Trail | undefined;
  readonly address: number;
  readonly cycles: number;
  /** The function, as reached by this chain of calls. */
  readonly call: CallNode;
  readonly isEntry: boolean;
}

/** A trail of its own, taken so many times. */
export interface Repetition {
  readonly previous: Trail | undefined;
  readonly body: Trail | undefined;
  readonly times: number;
}

export type Trail = Stretch | Repetition;

/** Visits the stretches in the order in which they ran. */
export function followTrail(
  trail: Trail | undefined,
  visit: (stretch: Stretch, times: number) => void,
  times = 1,
): void {
  const parts: Trail[] = [];
  for (let part = trail; part !== undefined; part = part.previous) parts.push(part);
  for (const part of parts.reverse()) {
    if ('address' in part) visit(part, times);
    else if (part.times > 0) followTrail(part.body, visit, times * part.times);
  }
}
