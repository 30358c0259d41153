// CxTBC, the 32-bit counter from which CAN FD takes its time stamps.
import type { Alarm, Register, State } from '../../../chip/chip.js';
import type { FrameTimes } from '../controller.js';
import type { CanModel } from '../model.js';

const RANGE = 2 ** 32;
/** In CxTSCONH. */
const enum Setting {
  Counts = 1,
  StampsEnd = 2,
  StampsControl = 4,
}

export class TimeBase {
  /** The count at some cycle, and the cycles of one step from then on. */
  private readonly origin: State<{ cycle: number; count: number; stepCycles: number }>;
  private readonly prescaler: Register;
  private readonly settings: Register;
  private readonly overflow: Alarm;

  /** `clockCycles` gives the period of the module's clock, or Infinity if that stands still. */
  constructor(
    private readonly can: CanModel,
    private readonly clockCycles: () => number,
    onOverflow: () => void,
  ) {
    const { chip } = can;
    this.origin = chip.state(() => ({ cycle: 0, count: 0, stepCycles: Infinity }));
    this.prescaler = can.register('TSCONL').afterWrite(() => this.follow());
    this.settings = can.register('TSCONH').afterWrite(() => this.follow());
    this.overflow = chip.alarm(() => {
      this.follow();
      onOverflow();
    });
    const halves = [can.register('TBCL'), can.register('TBCH')];
    const refresh = (): void => this.wordsAt(chip.now).forEach((word, half) => (halves[half].value = word));
    for (const half of halves)
      half.refreshWith(refresh).afterWrite(() => this.restart(halves[0].value + halves[1].value * 0x10000));
  }

  /** After its settings or its clock may have changed. Turning it off clears it. */
  follow(): void {
    if (this.settings.value & Setting.Counts) this.restart(this.countAt(this.can.chip.now));
    else if (this.origin.value.stepCycles !== Infinity) this.restart(0);
  }

  stampOf({ start, control, end }: FrameTimes, isFd: boolean): number[] {
    const { value } = this.settings;
    return this.wordsAt(
      value & Setting.StampsEnd ? end : isFd && value & Setting.StampsControl ? control : start,
    );
  }

  private countAt(at: number): number {
    const { cycle, count, stepCycles } = this.origin.value;
    return (count + (at - cycle) / stepCycles + RANGE) % RANGE;
  }

  private wordsAt(cycle: number): number[] {
    const count = Math.floor(this.countAt(cycle));
    return [count & 0xffff, count >>> 16];
  }

  private restart(count: number): void {
    const { now } = this.can.chip;
    const stepCycles =
      this.settings.value & Setting.Counts
        ? this.clockCycles() * ((this.prescaler.value & 0x3ff) + 1)
        : Infinity;
    this.origin.value = { cycle: now, count, stepCycles };
    if (stepCycles === Infinity) this.overflow.cancel();
    else this.overflow.set(now + (RANGE - count) * stepCycles);
  }
}
