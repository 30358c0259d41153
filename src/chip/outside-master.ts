import type { Duration } from '../support/duration.js';
import type { Alarm, State } from './chip.js';
import type { MachineChip } from './machine-chip.js';
import { SharedState } from './shared-state.js';

/** What a message brought back, and why it was cut short, if it was. */
export interface Outcome {
  readonly words: readonly number[];
  readonly problem: string | undefined;
}

interface Queued<Message> {
  readonly message: Message;
  /** Whether the test waits for its outcome, and so hears of a problem by an error. */
  readonly isAwaited: boolean;
}

interface Progress {
  /** How many steps of the first message have begun. */
  steps: number;
  isInStep: boolean;
  isWaiting: boolean;
  /** When the last step began or ended, with its fraction. */
  at: number;
  words: number[];
  problem: string | undefined;
}

const fresh = (at: number): Progress => ({
  steps: 0,
  isInStep: false,
  isWaiting: false,
  at,
  words: [],
  problem: undefined,
});

/** The test as the master of a bus on which the chip is a slave. It sends its messages in order, a step at a time. */
export abstract class OutsideMaster<Message> {
  private readonly queue: SharedState<readonly Queued<Message>[]>;
  private readonly cell: State<Progress>;
  private readonly last: SharedState<Outcome | undefined>;
  private readonly alarm: Alarm;

  /** `handle` is how a test names the bus. */
  constructor(
    readonly chip: MachineChip,
    readonly handle: string,
  ) {
    const outside = { keepOnReset: true };
    this.queue = new SharedState(chip, [], outside);
    this.cell = chip.state(() => fresh(0), outside);
    this.last = new SharedState<Outcome | undefined>(chip, undefined, outside);
    this.alarm = chip.alarm(() => this.proceed(), outside);
    chip.onReset(() => this.resume());
  }

  /** Why the next step cannot begin, as sentences. */
  abstract get whyBlocked(): string | undefined;
  /** How long it waits for that to pass. */
  protected abstract get timeout(): Duration;
  /** Returns how many cycles the step takes, or undefined if the message is over. */
  protected abstract beginStep(message: Message, step: number): number | undefined;
  protected abstract endStep(message: Message, step: number): void;

  get waitingCount(): number {
    return this.queue.value.length;
  }

  get isInMessage(): boolean {
    return this.progress.steps > 0;
  }

  /** Of the last message. */
  get outcome(): Outcome | undefined {
    return this.last.value;
  }

  protected get progress(): Progress {
    return this.cell.value;
  }

  enqueue(message: Message, isAwaited: boolean): void {
    this.queue.value = [...this.queue.value, { message, isAwaited }];
    if (this.waitingCount === 1 || this.progress.isWaiting) this.restart();
  }

  /** For the slave to call when it may have ceased to be in the way. */
  resume(): void {
    if (this.progress.isWaiting && this.whyBlocked === undefined) this.restart();
  }

  private restart(): void {
    this.progress.isWaiting = false;
    this.alarm.set((this.progress.at = this.chip.now));
  }

  private proceed(): void {
    const { progress, chip } = this;
    const { message } = this.queue.value[0];
    if (progress.isInStep) this.endStep(message, progress.steps - 1);
    progress.isInStep = false;
    const why = this.whyBlocked;
    if (why !== undefined && progress.isWaiting) {
      progress.at = chip.now;
      progress.problem = `The master gave up after ${typeof this.timeout === 'string' ? this.timeout : `${this.timeout} cycles`}. ${why}`;
      return this.finish();
    }
    progress.isWaiting = why !== undefined;
    if (progress.isWaiting) {
      // A queued message waits for the firmware to start for as long as that takes.
      if (this.isInMessage || this.queue.value.some(({ isAwaited }) => isAwaited))
        this.alarm.set(chip.now + chip.clock.cyclesIn(this.timeout));
      return;
    }
    const cycles = this.beginStep(message, progress.steps++);
    if (cycles === undefined) return this.finish();
    progress.isInStep = true;
    this.alarm.set((progress.at += cycles));
  }

  private finish(): void {
    const { words, problem, at } = this.progress;
    const [{ isAwaited }, ...rest] = this.queue.value;
    this.queue.value = rest;
    this.last.value = { words, problem };
    this.cell.value = fresh(at);
    if (problem !== undefined && !isAwaited)
      this.chip.warn(
        'unused-stimulus',
        `A message given to ${this.handle}.send did not get through. ${problem}`,
      );
    if (rest.length > 0) this.alarm.set(at);
  }
}
