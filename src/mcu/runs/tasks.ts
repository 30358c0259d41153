import { buildProfile } from '../../analysis/build-profile.js';
import type { Profile } from '../../analysis/profile.js';
import type { StackUse } from '../../cpu/stack-meter.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import { readOnlyObject } from '../handles/strict-object.js';
import { endedAtCycleLimit } from './cycle-limit.js';
import { MEASURE, type Measured } from './measured.js';
import type { Run } from './run.js';

/** The kernel's name for it; else `main` for the stack that the chip starts on, and an address for any other. */
export function taskName({ name, index, base }: StackUse): string {
  return name || (index === 0 ? 'main' : hex(base));
}

/** Tells apart tasks that share a name, as they do where FreeRTOS has cut their names short. */
function fullName(use: StackUse): string {
  return `${taskName(use)}@${hex(use.base)}`;
}

export function isTask(use: StackUse, name: string): boolean {
  return name === taskName(use) || name === fullName(use);
}

function stackDepth({ highest, base }: StackUse): number {
  return highest - base;
}

/** On the stack where a call or an unswitched run began, only the growth is that run's doing. */
export function deepestStack(uses: readonly StackUse[], isCall: boolean): number {
  const [first] = uses;
  let deepest = isCall || uses.length === 1 ? first.highest - first.start : stackDepth(first);
  for (let index = 1; index < uses.length; index++) deepest = Math.max(deepest, stackDepth(uses[index]));
  return deepest;
}

/** Ends the cause of a call that failed: it ran as whichever task had the CPU. */
export function taskOfCall(uses: readonly StackUse[]): string {
  const [first, ...others] = uses;
  if (first.index === 0 && others.length === 0) return '';
  const name = taskName(first);
  const since = others.length === 0 ? '' : ` Then ${others.map(taskName).join(', ')} ran.`;
  const advice = /^IDLE?$/.test(name)
    ? " The idle task must never block. To make a call that may wait, first stop in another task: mcu.runUntil(() => mcu.task === '<name>')."
    : '';
  return `.\nThe call ran on the task ${name}, which had the CPU when the test made it.${since}${advice}`;
}

/** What ran on one stack during a run. The stack, cycle, time and baseline matchers take it. */
export class TaskActivity {
  /** The task's name under FreeRTOS. Otherwise `main` for the first stack, and the address of any other. */
  readonly name: string;
  /** The cycles for which W15 was on this stack. Over all tasks these add up to the run's cycles. */
  readonly cycles: number;
  /** The part of `cycles` that went to interrupt handlers. */
  readonly interruptCycles: number;
  /** Its share of the run, from 0 to 1, without the handlers. */
  readonly load: number;
  /** The most that the stack held, counted from its base, with the handlers that ran on it. */
  readonly stackBytes: number;
  readonly #run: Run;
  readonly #use: StackUse;
  #profile: Profile | undefined;

  /** @internal */
  constructor(run: Run, use: StackUse, name: string) {
    this.name = name;
    this.cycles = use.cycles;
    this.interruptCycles = use.interruptCycles;
    this.load = run.cycles === 0 ? 0 : (use.cycles - use.interruptCycles) / run.cycles;
    this.stackBytes = stackDepth(use);
    this.#run = run;
    this.#use = use;
  }

  /** Its calls and cycles by function, without the handlers. The end of a switch counts for the task that leaves. */
  get profile(): Profile {
    return (this.#profile ??= buildProfile(this.#run.mcu.image, this.#use.calls, `task ${this.name}`));
  }

  /** @internal */
  [MEASURE](): Measured {
    const run = this.#run;
    const { cycles, interruptCycles, stackBytes } = this;
    const name = `task ${this.name}`;
    const isAlone = cycles === run.cycles;
    return {
      name,
      mcu: run.mcu,
      get cycles(): number {
        if (!isAlone || (run.stoppedBy !== 'cycles' && !endedAtCycleLimit(run))) return cycles;
        throw new UsageError(
          `The ${name} had the CPU for all of ${run.name}, so its cycles are the test's own choice, and slower firmware ` +
            "would pass too. Measure one turn of its loop with mcu.runUntil('f'), or a handler of this run.",
        );
      },
      get seconds(): number {
        return isAlone ? run.seconds : (run.seconds * cycles) / run.cycles;
      },
      stackBytes,
      interruptCycles,
      profile: this.profile,
      stubbed: run.stubbed,
    };
  }
}

handleClass(TaskActivity, { noun: 'a task', value: 'cycles' });

/** The task on which the run began comes first. */
export function tasksOf(run: Run, uses: readonly StackUse[]): TaskActivity[] {
  const names = uses.map(taskName);
  return uses.map((use, index) => {
    const name = names[index];
    const isShared = use.index !== 0 && names.indexOf(name) !== names.lastIndexOf(name);
    return new TaskActivity(run, use, isShared ? fullName(use) : name);
  });
}

export function tasksByName(
  run: Run,
  uses: readonly StackUse[],
  tasks: readonly TaskActivity[],
): Readonly<Record<string, TaskActivity>> {
  const names = tasks.map(({ name }) => name);
  return readOnlyObject({
    names,
    find: (name) => tasks.find((task, index) => task.name === name || fullName(uses[index]) === name),
    unknown: (name) =>
      new UsageError(
        `No task named ${name} ran during ${run.name}.${didYouMean(name, names)} Those that ran: ${names.join(', ')}.`,
      ),
  });
}
