import { buildProfile, handlerCycles } from '../../analysis/build-profile.js';
import type { Profile } from '../../analysis/profile.js';
import type { Activity } from '../../cpu/call-tracker.js';
import type { ClockEra } from '../../chip/clock.js';
import type { CType } from '../../image/debug-info.js';
import type { Callee } from '../call/callee.js';
import type { Clobber } from '../checks/preserved-registers.js';
import type { Mcu } from '../mcu.js';
import { handlersOf, type HandlerActivity } from './handlers.js';
import { tasksByName, tasksOf, type TaskActivity } from './tasks.js';
import { counted } from '../../support/format.js';
import { MEASURE, type Measured } from './measured.js';
import { handleClass } from '../../support/handle.js';

/** Why a run ended: the function returned, the firmware exited, or what the test asked for was reached. */
export type StopReason = 'return' | 'exit' | 'cycles' | 'steps' | 'address' | 'predicate';

export interface RunFacts extends Activity {
  readonly name: string;
  readonly cycles: number;
  readonly instructions: number;
  readonly stackBytes: number;
  readonly stoppedBy: StopReason;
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
  /**
   * How far the stack grew at its deepest. For a call, the arguments and the return address are not counted. If the
   * firmware changed stacks, this is the deepest of them, from its base.
   */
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
  readonly #activity: Activity;
  readonly #call: CallFacts | undefined;
  readonly #startCycle: number;
  readonly #clock: ClockEra;
  #profile: Profile | undefined;
  #handlers: Readonly<Record<string, HandlerActivity>> | undefined;
  #tasks: TaskActivity[] | undefined;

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
    this.#activity = facts;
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

  /** Each interrupt handler by name, such as `handlers.T1`. It lists those that ran. */
  get handlers(): Readonly<Record<string, HandlerActivity>> {
    return (this.#handlers ??= handlersOf(this, this.#activity.handlers, this.#clock));
  }

  /** Each stack that ran, by the name of its task. */
  get tasks(): Readonly<Record<string, TaskActivity>> {
    return tasksByName(this, this.#activity.stacks, this.#allTasks);
  }

  /** The task on which the run began. For a call, this leaves out the tasks that the function woke. */
  get task(): TaskActivity {
    return this.#allTasks[0];
  }

  get #allTasks(): TaskActivity[] {
    return (this.#tasks ??= tasksOf(this, this.#activity.stacks));
  }

  /** @internal */
  get cycleNotes(): string[] {
    const others = this.cycles - this.task.cycles;
    if (others === 0 || this.#call === undefined) return [];
    return [
      `Other tasks ran for ${counted(others, 'cycle')} of the total. run.task has only the task ${this.task.name}.`,
    ];
  }

  /** @internal */
  get stackNotes(): string[] {
    const tasks = this.#allTasks;
    if (tasks.length === 1) return [];
    const depths = tasks.map(({ name, stackBytes }) => `  ${name}: ${counted(stackBytes, 'byte')}`);
    return [
      'The firmware changed stacks, and this is the deepest. run.tasks has each, from its base:',
      ...depths,
    ];
  }

  /** Calls, self and total cycles by function. */
  get profile(): Profile {
    return (this.#profile ??= buildProfile(this.#mcu.image, this.#activity.calls.children, this.name));
  }
}

handleClass(Run, { noun: 'a run', value: 'value' });
