import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';

/** The prescaled clock of a QEI that is used as a timer. It hands over its ticks in lots, when asked or at an event. */
export class TickSource {
  /** `period` is in cycles, and 0 while it stands still. `since` is the cycle of the last tick that was handed over. */
  private readonly state: State<{ since: number; period: number }>;
  private readonly alarm: Alarm;

  /** `take` is never given more ticks than `ticksToEvent` has just said. */
  constructor(
    private readonly chip: MachineChip,
    private readonly ticksToEvent: () => number,
    private readonly take: (ticks: number) => void,
  ) {
    this.state = chip.state(() => ({ since: 0, period: 0 }));
    this.alarm = chip.alarm(() => {
      this.catchUp();
      this.arm();
    });
  }

  catchUp(): void {
    const state = this.state.value;
    if (state.period === 0) return;
    for (let ticks; (ticks = Math.floor((this.chip.now - state.since) / state.period)) > 0;) {
      ticks = Math.min(ticks, this.ticksToEvent());
      state.since += ticks * state.period;
      this.take(ticks);
    }
  }

  /** To be called after anything that moves the next event. A prescale of 0 stops it. */
  run(prescale: number): void {
    const state = this.state.value;
    const period = prescale / this.chip.clock.doze;
    if (period === 0 && state.period === 0) return;
    if (period !== state.period) state.since = this.chip.now;
    state.period = period;
    this.arm();
  }

  private arm(): void {
    const { since, period } = this.state.value;
    if (period === 0) this.alarm.cancel();
    else this.alarm.set(since + this.ticksToEvent() * period);
  }
}
