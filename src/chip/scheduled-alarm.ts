import { EventKind, type Scheduler } from '../engine/scheduler.js';
import type { Alarm } from './chip.js';

export class ScheduledAlarm implements Alarm {
  /** The scheduler tells events apart by their function, so two alarms must not share one. */
  private fire: (() => void) | undefined = undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly action: () => void,
    private readonly keepOnReset: boolean,
  ) {}

  get cycle(): number | undefined {
    return this.fire && this.scheduler.cycleOf(this.fire);
  }

  set(cycle: number): void {
    this.schedule(cycle, this.keepOnReset ? EventKind.External : EventKind.Internal);
  }

  protected schedule(cycle: number, kind: EventKind): void {
    this.cancel();
    this.scheduler.schedule(cycle, (this.fire ??= (): void => this.action()), kind);
  }

  cancel(): void {
    if (this.fire !== undefined) this.scheduler.cancel(this.fire);
  }
}

/** An alarm that ends no slice of instructions, if `isQuiet` holds when it is set. See `EventKind.Quiet`. */
export class QuietAlarm extends ScheduledAlarm {
  constructor(
    scheduler: Scheduler,
    action: () => void,
    private readonly isQuiet: () => boolean,
  ) {
    super(scheduler, action, false);
  }

  override set(cycle: number): void {
    this.schedule(cycle, this.isQuiet() ? EventKind.Quiet : EventKind.Internal);
  }
}
