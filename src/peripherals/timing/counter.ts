import type { Chip, Register } from '../../chip/chip.js';
import { SharedState } from '../../chip/shared-state.js';
import { Count, STOPPED, type CountFacts } from './count.js';

const STOPPED_COUNT = new Count(STOPPED);

export interface CounterListener {
  before?(): void;
  after(): void;
}

/** A counter with a prescaler and a period. It has no events: its value is worked out when someone asks. */
export class Counter {
  private readonly state: SharedState<Count>;
  private readonly listeners = new Set<CounterListener>();

  constructor(private readonly chip: Chip) {
    this.state = new SharedState(chip, STOPPED_COUNT);
  }

  get count(): Count {
    return this.state.value;
  }

  get value(): number {
    const { count } = this;
    return count.facts.rate === 0 ? count.facts.value : count.valueAfter(count.tickAt(this.chip.now));
  }

  /** Cycles from one wrap to the next. */
  get periodCycles(): number {
    const { length, prescale, rate } = this.count.facts;
    return (length * prescale) / rate;
  }

  listen(listener: CounterListener): void {
    this.listeners.add(listener);
  }

  /** The facts as of now. */
  get present(): CountFacts {
    const { count } = this;
    const since = Math.max(this.chip.now, count.facts.since);
    const phase = count.pulsesAt(since) % count.facts.prescale;
    return { ...count.facts, since, phase, value: count.valueAfter(count.tickAt(since)) };
  }

  /** Goes on from now with other facts. A value above the period counts through the overflow first. */
  change(changes: Partial<CountFacts>): void {
    for (const listener of this.listeners) listener.before?.();
    const facts = { ...this.present, ...changes };
    const { value, length, modulus, phase, prescale } = facts;
    const firstWrap = changes.firstWrap ?? length - value + (value < length ? 0 : modulus);
    this.state.value = new Count({ ...facts, phase: phase % prescale, firstWrap });
    for (const listener of this.listeners) listener.after();
  }

  /** A write clears the prescaler, and takes the place of this cycle's increment. */
  load(value: number): void {
    this.change({ value, phase: 0, since: this.chip.now + 1 });
  }

  /** One pulse from a pin. Returns whether the prescaler passed it on. */
  pulse(): boolean {
    const { phase, prescale } = this.present;
    const ticks = phase + 1 >= prescale;
    this.change({ phase: phase + 1, value: this.count.valueAfter(ticks ? 1 : 0) });
    return ticks;
  }

  get isWide(): boolean {
    return this.count.facts.modulus > 0x10000;
  }
}

/** Two 16-bit counters that can act as one of 32 bits, which the lower one then holds. */
export class CounterPair {
  constructor(
    readonly low: Counter,
    readonly high: Counter,
  ) {}

  get highValue(): number {
    return this.low.isWide ? Math.floor(this.low.value / 0x10000) : this.high.value;
  }

  /** `highOnLowWrite` gives the upper half that a write to the lower one loads, if not the present one. */
  bind(low: Register, high: Register, highOnLowWrite = (): number => this.highValue): void {
    low.refreshWith(() => (low.value = this.low.value % 0x10000));
    high.refreshWith(() => (high.value = this.highValue));
    low.afterWrite((value) => this.low.load(value + (this.low.isWide ? highOnLowWrite() * 0x10000 : 0)));
    high.afterWrite((value) => {
      if (this.low.isWide) this.low.load(value * 0x10000 + (this.low.value % 0x10000));
      else this.high.load(value);
    });
  }

  join(isWide: boolean): void {
    const { low, high, highValue } = this;
    if (isWide === low.isWide) return;
    low.change({
      modulus: isWide ? 2 ** 32 : 0x10000,
      value: (low.value % 0x10000) + (isWide ? highValue * 0x10000 : 0),
    });
    high.change({ value: highValue, rate: 0 });
  }
}
