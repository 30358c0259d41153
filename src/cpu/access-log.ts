/** How many reads, and how many writes, are kept for each register. */
export const LOG_LIMIT = 100_000;

export interface LoggedAccess {
  readonly value: number;
  /** The bits of the register that the access covered: one byte or both. */
  readonly mask: number;
  readonly cycle: number;
  readonly pc: number;
}

const NOTHING = new Float64Array(0);
const PC_SCALE = 2 ** 32;

function unpacked(packed: number, cycle: number): LoggedAccess {
  return { value: packed & 0xffff, mask: packed >>> 16, cycle, pc: Math.floor(packed / PC_SCALE) };
}

/** The accesses of one kind to one register. Past LOG_LIMIT only their number is kept, as a part could mislead. */
export class AccessLog {
  count = 0;
  /** Two for each access: its PC, mask and value in one, then its cycle. */
  private numbers = NOTHING;
  /** The latest, which outlives an overflow and `clear`. */
  lastValue = -1;
  lastMask = 0;
  lastPc = 0;
  lastCycle = NaN;

  add(value: number, mask: number, cycle: number, pc: number): void {
    this.lastValue = value;
    this.lastMask = mask;
    this.lastPc = pc;
    this.lastCycle = cycle;
    if (this.count++ <= LOG_LIMIT) this.keepLast();
  }

  private keepLast(): void {
    const index = this.count * 2 - 2;
    if (index >= this.numbers.length && !this.grow()) return;
    this.numbers[index] = this.lastPc * PC_SCALE + this.lastMask * 0x10000 + this.lastValue;
    this.numbers[index + 1] = this.lastCycle;
  }

  private grow(): boolean {
    const { numbers, overflowed } = this;
    this.numbers = overflowed ? NOTHING : new Float64Array(Math.min(numbers.length * 4 || 8, LOG_LIMIT * 2));
    if (!overflowed) this.numbers.set(numbers);
    return !overflowed;
  }

  /** Adds the accesses of one pass of a loop for so many further passes, `period` cycles apart. */
  addRepeats(accesses: readonly LoggedAccess[], period: number, passes: number): void {
    const total = this.count + passes * accesses.length;
    if (total > LOG_LIMIT) this.numbers = NOTHING;
    for (let pass = 1; pass <= passes && total <= LOG_LIMIT; pass++) {
      for (let index = 0; index < accesses.length; index++) {
        const { value, mask, cycle, pc } = accesses[index];
        this.add(value, mask, cycle + pass * period, pc);
      }
    }
    this.count = total;
  }

  get overflowed(): boolean {
    return this.count > LOG_LIMIT;
  }

  entries(): LoggedAccess[] {
    return Array.from({ length: this.overflowed ? 0 : this.count }, (_, index) =>
      unpacked(this.numbers[index * 2], this.numbers[index * 2 + 1]),
    );
  }

  get last(): LoggedAccess | undefined {
    const { lastValue: value, lastMask: mask, lastCycle: cycle, lastPc: pc } = this;
    return value < 0 ? undefined : { value, mask, cycle, pc };
  }

  clear(): void {
    this.count = 0;
  }
}
