// What an analysis is asked, and what it answers.
import type { Program } from '../cpu/program.js';
import type { Loop } from './graph.js';
import type { Trail } from './trail.js';
import type { Range } from './values/range.js';

/** An argument or a variable whose values the test has limited. */
export interface Input {
  /** A data address, at which a W register is too; or, if negative, bytes below the return address. */
  readonly address: number;
  readonly size: number;
  readonly range: Range;
}

/** The registers that decide where a pointer leads. Undefined for one that may hold anything. */
export interface Addressing {
  /** DSRPAG, or PSVPAG on a part that has none. */
  readonly page: number | undefined;
  readonly modcon: number | undefined;
  readonly xbrev: number | undefined;
}

/** What is known of the firmware beside its code. */
export interface Setting {
  readonly program: Program;
  readonly addressing: Addressing;
  /** Where the stack starts. */
  readonly stackBase: number;
  /** Whether a pointer of unknown value is known to lead to RAM. */
  readonly pointsToRam: boolean;
  /** The pointers to functions that are taken to keep their values, by address. */
  readonly callbacks: ReadonlyMap<number, number>;
  /** Whether the test has given the passes of any loop. */
  readonly hasLoopLimits: boolean;
  /** Hears of each store to a known SFR. `from` gives what is stored, if the SFR held that when it was last read. */
  onSfrStore?(address: number, at: number, from: (held: number) => Range): void;
  /** Whether a word of RAM changes only when the code under analysis writes it. */
  isPrivate(address: number): boolean;
  /** How often a loop goes round at most. */
  passesOf(loop: Loop): number | undefined;
  targetsAt(address: number): readonly number[] | undefined;
  /** How many calls of a function can be open at once; 0 if it is never called. */
  depthOf(address: number): number | undefined;
  stubCyclesAt(address: number): number | undefined;
}

export interface Question {
  readonly entry: number;
  /** By a call, by an exception, or by a reset. */
  readonly arrival: 'call' | 'exception' | 'reset';
  readonly inputs: readonly Input[];
}

/** Something that a bound rests on, and the addresses of the instructions or variables that it concerns. */
export type Assumption =
  | 'stray-store'
  | 'page'
  | 'page-edge'
  | 'flash'
  | 'linear-addressing'
  | 'private-variable'
  | 'ram-pointer'
  | 'callback'
  | 'no-reset'
  | 'priority'
  | 'stub';

export type Assumptions = Map<Assumption, Set<number>>;

export function assume(assumptions: Assumptions, kind: Assumption, address: number): void {
  if (!assumptions.get(kind)?.add(address)) assumptions.set(kind, new Set([address]));
}

/** The chain of calls at the deepest point of the stack, and the bytes in use when each was entered. */
export type StackChain = readonly { readonly address: number; readonly depth: number }[];

export interface StackAnswer {
  readonly stackBytes: number;
  readonly chain: StackChain;
  readonly assumptions: Assumptions;
}

export interface Answer extends StackAnswer {
  readonly cycles: number;
  readonly trail: Trail | undefined;
}

export type ObstacleKind =
  | 'endless-loop'
  | 'dead-end'
  | 'long-loop'
  | 'recursion'
  | 'unknown-call'
  | 'unknown-jump'
  | 'stack-pointer'
  | 'stack-overflow'
  | 'return-address'
  | 'core-register'
  | 'hardware-loop'
  | 'sleep'
  | 'flash-write'
  | 'callback-set'
  | 'no-code'
  | 'no-return'
  | 'too-much-work';

/** Why there is no bound. It is thrown often, so it is no Error, which would capture a stack. */
export class Obstacle {
  /** The functions that were open, outermost first. */
  calls: readonly number[] = [];

  constructor(
    readonly kind: ObstacleKind,
    readonly address: number,
    readonly loop?: Loop,
  ) {}
}
