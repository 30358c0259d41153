import type { Chip, Register, State } from '../../chip/chip.js';
import { Count, modulo, STOPPED, type CountFacts } from './count.js';

export interface CounterListener {
  before?(): void;
  after(): void;
}

/** A counter with a prescaler and a period. It has no events: its value is worked out when someone asks. */
export class Counter {
  readonly count: Count;
  private readonly state: State<CountFacts>;
  private readonly listeners: CounterListener[] = [];

  constructor(private readonly chip: Chip) {
    this.state = chip.state(() => ({ ...STOPPED }));
    this.count = new Count(this.state);
  }

  get value(): number {
    return this.count.facts.rate === 0 ? this.count.facts.value : this.valueAt(this.chip.now);
  }

  valueAt(cycle: number): number {
    const { count } = this;
    return count.facts.rate === 0 ? count.facts.value : count.valueAfter(count.tickAt(cycle));
  }

  /** Cycles from one wrap to the next. */
  get periodCycles(): number {
    const { length, prescale, rate } = this.count.facts;
    return (length * prescale) / rate;
  }

  get isWide(): boolean {
    return this.count.facts.modulus > 0x10000;
  }

  /** Now, or the next cycle if it has just been loaded. */
  get since(): number {
    return Math.max(this.chip.now, this.count.facts.since);
  }

  /** The pulses that the prescaler has taken by then. */
  get phase(): number {
    return modulo(this.count.pulsesAt(this.since), this.count.facts.prescale);
  }

  listen(listener: CounterListener): void {
    if (!this.listeners.includes(listener)) this.listeners.push(listener);
  }

  /** Gives the facts as of now, to be changed in place. `commit` must follow. */
  edit(): CountFacts {
    const { count, listeners } = this;
    for (let index = 0; index < listeners.length; index++) listeners[index].before?.();
    const { since } = this;
    const facts = this.state.value;
    const pulses = count.pulsesAt(since);
    const tick = Math.floor(pulses / facts.prescale);
    facts.value = count.valueAfter(tick);
    facts.since = since;
    facts.phase = pulses - tick * facts.prescale;
    return facts;
  }

  /** Unless `firstWrap` says otherwise, a value above the period counts through the overflow first. */
  commit(firstWrap?: number): void {
    const facts = this.state.value;
    const { value, length, modulus } = facts;
    if (facts.phase >= facts.prescale) facts.phase = modulo(facts.phase, facts.prescale);
    facts.firstWrap = firstWrap ?? length - value + (value < length ? 0 : modulus);
    const { listeners } = this;
    for (let index = 0; index < listeners.length; index++) listeners[index].after();
  }

  run(rate: number, prescale: number, length: number, clearsPrescaler: boolean): void {
    const facts = this.edit();
    facts.rate = rate;
    facts.prescale = prescale;
    facts.length = length;
    if (clearsPrescaler) facts.phase = 0;
    this.commit();
  }

  /** Stands still at this value. */
  hold(value: number): void {
    const facts = this.edit();
    facts.rate = facts.phase = 0;
    facts.value = value;
    this.commit();
  }

  /** A write clears the prescaler, and takes the place of this cycle's increment. */
  load(value: number): void {
    const facts = this.edit();
    facts.value = value;
    facts.phase = 0;
    facts.since = this.chip.now + 1;
    this.commit();
  }

  /** One pulse from a pin. Returns whether the prescaler passed it on. */
  pulse(): boolean {
    const ticks = this.phase + 1 >= this.count.facts.prescale;
    const value = this.count.valueAfter(ticks ? 1 : 0);
    const facts = this.edit();
    facts.phase++;
    facts.value = value;
    this.commit();
    return ticks;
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
    low.refreshWith(() => (low.value = this.low.value & 0xffff));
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
    const facts = low.edit();
    facts.modulus = isWide ? 2 ** 32 : 0x10000;
    facts.value = (facts.value % 0x10000) + (isWide ? highValue * 0x10000 : 0);
    low.commit();
    high.hold(highValue);
  }
}
