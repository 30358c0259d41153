import type { State } from '../../chip/chip.js';

/** Never negative. It is also several times as fast as `%` on numbers that V8 holds as doubles. */
export const modulo = (value: number, divisor: number): number =>
  value - Math.floor(value / divisor) * divisor;

export interface CountFacts {
  /** The cycle in which it has `value`. Ticks are numbered from there. */
  since: number;
  value: number;
  /** Pulses that the prescaler has taken already. */
  phase: number;
  /** Pulses into the prescaler in one cycle; 0 while it stands still. */
  rate: number;
  prescale: number;
  /** The tick that first returns it to zero, and the ticks from one such wrap to the next. */
  firstWrap: number;
  length: number;
  /** One more than the highest value that it can hold. */
  modulus: number;
}

export const STOPPED: Readonly<CountFacts> = {
  since: 0,
  value: 0,
  phase: 0,
  rate: 0,
  prescale: 1,
  firstWrap: 0x10000,
  length: 0x10000,
  modulus: 0x10000,
};

/** How a counter goes on as long as nobody changes it. Every question is answered by arithmetic. */
export class Count {
  constructor(private readonly state: State<CountFacts>) {}

  get facts(): Readonly<CountFacts> {
    return this.state.value;
  }

  /** Pulses into the prescaler, `phase` included. */
  pulsesAt(cycle: number): number {
    const { phase, since, rate } = this.facts;
    return phase + Math.max(cycle - since, 0) * rate;
  }

  tickAt(cycle: number): number {
    return Math.floor(this.pulsesAt(cycle) / this.facts.prescale);
  }

  valueAfter(tick: number): number {
    const { value, firstWrap, length, modulus } = this.facts;
    const count = tick < firstWrap ? value + tick : modulo(tick - firstWrap, length);
    return count < modulus ? count : modulo(count, modulus);
  }

  /** The first cycle that sees the value after this tick. */
  cycleOf(tick: number): number {
    const { since, prescale, phase, rate } = this.facts;
    if (rate === 0 || tick === Infinity) return Infinity;
    const cycle = since + Math.ceil((tick * prescale - phase) / rate);
    // A rate that is a fraction can round either way.
    return this.tickAt(cycle) < tick ? cycle + 1 : cycle;
  }

  isWrap(tick: number): boolean {
    const { firstWrap, length } = this.facts;
    return tick >= firstWrap && modulo(tick - firstWrap, length) === 0;
  }

  wrapAfter(tick: number): number {
    const { firstWrap, length } = this.facts;
    return tick < firstWrap ? firstWrap : tick + length - modulo(tick - firstWrap, length);
  }

  /** The first tick after `tick` that moves the counter on from `wanted`. */
  tickLeaving(wanted: number, tick: number): number {
    const { value, firstWrap, length, modulus } = this.facts;
    const early = tick + modulo(wanted - value - tick, modulus);
    if (early < firstWrap) return early + 1;
    if (wanted >= length) return Infinity;
    const start = Math.max(tick, firstWrap);
    return start + modulo(wanted - (start - firstWrap), length) + 1;
  }
}
