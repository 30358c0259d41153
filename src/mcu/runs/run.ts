import { buildProfile, handlerCycles } from '../../analysis/build-profile.js';
import type { Profile } from '../../analysis/profile.js';
import type { CallNode } from '../../cpu/call-tracker.js';
import type { ClockEra } from '../../chip/clock.js';
import type { CType } from '../../image/debug-info.js';
import type { Callee } from '../call/callee.js';
import type { Clobber } from '../checks/preserved-registers.js';
import type { Mcu } from '../mcu.js';
import { MEASURE, type Measured } from './measured.js';
import { handleClass } from '../../support/handle.js';

/** Why a run ended: the function returned, the firmware exited, or what the test asked for was reached. */
export type StopReason = 'return' | 'exit' | 'cycles' | 'steps' | 'address' | 'predicate';

export interface RunFacts {
  readonly name: string;
  readonly cycles: number;
  readonly instructions: number;
  readonly stackBytes: number;
  readonly stoppedBy: StopReason;
  readonly calls: CallNode;
  readonly stubs: ReadonlySet<Callee> | undefined;
  readonly startCycle: number;
  readonly clock: ClockEra;
}

/** @internal */
export interface CallFacts {
  readonly args: readonly unknown[];
  readonly clobbers: readonly Clobber[];
  /** Undefined where the function has no prototype. */
  readonly returns: CType | undefined;
}

const NONE: readonly string[] = Object.freeze([]);

/** What happened during one `step`, `runFor`, `runUntil` or `call`. */
export class Run<Value = unknown> {
  /** The function called, or what else the run was. */
  readonly name: string;
  /** For a call: from the function's first instruction through its return. */
  readonly cycles: number;
  /** How many were executed; each pass of a REPEAT is one. */
  readonly instructions: number;
  /** How far the stack grew at its deepest. For a call, the arguments and the return address are not counted. */
  readonly stackBytes: number;
  /** The part of `cycles` spent entering, running and leaving handlers. */
  readonly interruptCycles: number;
  /** Why it ended. */
  readonly stoppedBy: StopReason;
  /** What the function returned; after an exit, W0. */
  readonly value: Value;
  /** The functions that a stub stood in for. Their own cycles and stack are missing from this run. */
  readonly stubbed: readonly string[];
  readonly #mcu: Mcu;
  readonly #calls: CallNode;
  readonly #call: CallFacts | undefined;
  readonly #startCycle: number;
  readonly #clock: ClockEra;
  #profile: Profile | undefined;

  /** @internal */
  constructor(mcu: Mcu, facts: RunFacts, value: Value, call?: CallFacts) {
    this.name = facts.name;
    this.cycles = facts.cycles;
    this.instructions = facts.instructions;
    this.stackBytes = facts.stackBytes;
    this.interruptCycles = handlerCycles(facts.calls);
    this.stoppedBy = facts.stoppedBy;
    this.value = value;
    this.stubbed = facts.stubs === undefined ? NONE : [...facts.stubs].map(({ name }) => name);
    this.#mcu = mcu;
    this.#calls = facts.calls;
    this.#call = call;
    this.#startCycle = facts.startCycle;
    this.#clock = facts.clock;
  }

  /** @internal */
  static callOf(run: Run): CallFacts | undefined {
    return run.#call;
  }

  /** @internal */
  [MEASURE](): Measured {
    return this;
  }

  /** The arguments of a call as the function left them. This is how to see what it did to a string. */
  get args(): readonly unknown[] {
    return this.#call?.args ?? [];
  }

  /** How long `cycles` took, at the clock that the chip had while it ran. */
  get seconds(): number {
    return this.#clock.secondsBetween(this.#startCycle, this.#startCycle + this.cycles);
  }

  /** The chip that ran. */
  get mcu(): Mcu {
    return this.#mcu;
  }

  /** Calls, self and total cycles by function. */
  get profile(): Profile {
    return (this.#profile ??= buildProfile(this.#mcu.image, this.#calls, this.name));
  }
}

handleClass(Run, { noun: 'a run', value: 'value' });
