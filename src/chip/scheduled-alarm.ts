import type { Scheduler } from '../engine/scheduler.js';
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
    this.cancel();
    this.scheduler.schedule(cycle, (this.fire ??= (): void => this.action()), this.keepOnReset);
  }

  cancel(): void {
    if (this.fire !== undefined) this.scheduler.cancel(this.fire);
  }
}
