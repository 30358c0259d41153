import type { Profile } from '../../analysis/profile.js';
import type { PathLine } from '../bounds/worst-path.js';
import type { Mcu } from '../mcu.js';

/**
 * What the cycle, time, stack and baseline matchers judge: a run, a handler's longest run, a task, a bound.
 * A figure that the subject does not have is a getter that throws a UsageError.
 * @internal
 */
export interface Measured {
  /** Starts a sentence such as "pid_step took 214 cycles", and is the default label of a baseline. */
  readonly name: string;
  readonly mcu: Mcu;
  readonly cycles: number;
  readonly seconds: number;
  readonly stackBytes: number;
  /** The part of `cycles` that went to handlers which broke in. */
  readonly interruptCycles: number;
  /** Where `cycles` went. */
  readonly profile: Profile;
  readonly stubbed: readonly string[];
  /** For a worst case, the lines of its path and what it rests on. */
  readonly path?: readonly PathLine[];
  readonly assumptions?: readonly string[];
  /** For a worst stack, what the linker left. */
  readonly availableBytes?: number;
  /** Lines that end a failure of a cycle or time budget, or of a stack budget. */
  readonly cycleNotes?: readonly string[];
  readonly stackNotes?: readonly string[];
}

/**
 * The method by which a subject gives its figures. It throws a UsageError where there is nothing to judge.
 * @internal
 */
export const MEASURE = Symbol('measure');

/**
 * Whether the figures of work that has not ended are over the budget already, so that the rest cannot matter.
 * @internal
 */
export type IsOver = (soFar: Measured) => boolean;

/** @internal */
export function measuredOf(subject: unknown, isOver?: IsOver): Measured | undefined {
  return (subject as { [MEASURE]?(isOver?: IsOver): Measured } | null | undefined)?.[MEASURE]?.(isOver);
}
