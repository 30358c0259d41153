import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';

/** A signed count in one register, or in a low and a high one. */
export class LongRegister {
  readonly low: Register;
  readonly high: Register | undefined;
  readonly halves: readonly Register[];
  /** The highest count. */
  readonly most: number;

  constructor(
    private readonly chip: MachineChip,
    low: string,
    high: string,
  ) {
    this.low = chip.register(low);
    this.high = chip.findRegister(high);
    this.halves = this.high === undefined ? [this.low] : [this.low, this.high];
    this.most = this.high === undefined ? 0x7fff : 0x7fffffff;
  }

  get value(): number {
    return this.high === undefined ? (this.low.value << 16) >> 16 : this.low.value | (this.high.value << 16);
  }

  set value(value: number) {
    this.low.value = value & 0xffff;
    if (this.high !== undefined) this.high.value = value >>> 16;
  }

  /** Returns whether it overflowed. */
  add(amount: number): boolean {
    const sum = this.value + amount;
    this.value = sum;
    return sum > this.most || sum < -this.most - 1;
  }

  /**
   * A read of the low word copies the high one to the hold register, and a write takes it from there. A test sets each
   * word by itself, and what it puts into the hold register is what firmware then finds there.
   */
  holdIn(name: string): void {
    const { chip, low, high } = this;
    const hold = chip.findRegister(name);
    if (hold === undefined || high === undefined) return;
    low.afterRead(() => (hold.value = high.value));
    low.afterWrite(() => chip.isRunning() && (high.value = hold.value));
    hold.afterWrite(() => chip.isRunning() || (high.value = hold.value));
  }
}
