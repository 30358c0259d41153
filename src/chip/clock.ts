import { isDeepStrictEqual } from 'node:util';
import { checkInteger } from '../support/checks.js';
import { secondsOf, type Duration } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import type { Chip, Clock } from './chip.js';
import { SharedState } from './shared-state.js';

/** A frequency in hertz. Or else why it is unknown and what the user can do, as sentences, and a lower bound. */
export type Frequency = number | { readonly whyUnknown: string; readonly atLeast: number };

/**
 * The clocks that modules can take. FP is that of the peripherals. FVCODIV is FVCO after VCODIV, and the names with an A
 * are those of the dsPIC33C's auxiliary PLL. ACLK is the auxiliary clock of the other families, after its divider.
 */
// prettier-ignore
export type ClockName =
  | 'FP' | 'FOSC' | 'FRC' | 'LPRC' | 'POSC' | 'SOSC' | 'FPLLO' | 'FVCO' | 'FVCODIV'
  | 'AFPLLO' | 'AFVCO' | 'AFVCODIV' | 'ACLK' | 'REFCLK';

const NO_OSCILLATOR: Frequency = {
  whyUnknown: 'The oscillator of this device is not modelled. Give the option fcy, in hertz.',
  atLeast: 500_000,
};

function known(frequency: Frequency): number {
  if (typeof frequency === 'number') return frequency;
  throw new UsageError(`A time needs the frequency of the instruction clock. ${frequency.whyUnknown}`);
}

/** The clock from some cycle on, and what it was before. It never changes, so a Run can keep it. */
export class ClockEra {
  constructor(
    readonly start: number,
    /** The clock of the peripherals; the CPU's is `doze` times slower. */
    readonly frequency: Frequency,
    readonly doze: number,
    /** Told whenever a result rests on the frequency. */
    private readonly onUse: () => void,
    readonly previous?: ClockEra,
  ) {}

  get hz(): number {
    this.onUse();
    return known(this.frequency) / this.doze;
  }

  /** `hz`, or its lower bound where it is unknown. */
  get leastHz(): number {
    return (typeof this.frequency === 'number' ? this.frequency : this.frequency.atLeast) / this.doze;
  }

  secondsBetween(from: number, to: number): number {
    return this.sum(from, to, 'hz');
  }

  /** The same, or its upper bound where a frequency is unknown. */
  mostSecondsBetween(from: number, to: number): number {
    return this.sum(from, to, 'leastHz');
  }

  private sum(from: number, to: number, rate: 'hz' | 'leastHz'): number {
    let seconds = 0;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the start of a walk along a list
    for (let era: ClockEra | undefined = this, end = to; era && end > from; era = era.previous) {
      const start = Math.max(era.start, from);
      if (start >= end) continue;
      seconds += (end - start) / era[rate];
      end = start;
    }
    return seconds;
  }
}

/** The Clock of a chip. The oscillator model sets it. */
export class ChipClock implements Clock {
  /** Whether a time has been turned into cycles or back since this was last cleared. */
  wasUsed = false;
  private readonly noteUse = (): void => void (this.wasUsed = true);
  /** Set by the oscillator model. */
  ticksOfSource: (name: ClockName) => number | undefined = (name) => ({ FP: 1, FOSC: 0.5 })[name as string];
  private readonly eras: SharedState<ClockEra>;
  /** What `ticksIn` has worked out since the last change. A snapshot shares it along with the registers that it is right for. */
  private readonly periods: SharedState<Map<ClockName, number | undefined>>;
  private readonly sourceListeners: (() => void)[] = [];
  private readonly listeners: (() => void)[] = [];

  /** `fcy` is the user's figure, which wins over the oscillator's. */
  constructor(
    private readonly chip: Chip,
    readonly fcy: number | undefined,
  ) {
    this.periods = new SharedState(chip, new Map(), { keepOnReset: true });
    this.eras = new SharedState(chip, new ClockEra(0, fcy ?? NO_OSCILLATOR, 1, this.noteUse), {
      keepOnReset: true,
    });
  }

  get era(): ClockEra {
    return this.eras.value;
  }

  get hz(): number | undefined {
    return typeof this.era.frequency === 'number' ? this.era.hz : undefined;
  }

  get doze(): number {
    return this.era.doze;
  }

  cyclesIn(duration: Duration): number {
    if (typeof duration !== 'string') return checkInteger('A number of cycles', duration, 0);
    return Math.round(secondsOf(duration) * this.era.hz);
  }

  secondsIn(cycles: number): number {
    return cycles / this.era.hz;
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /**
   * Ticks of the peripheral clock in one period of another. Undefined if that one is off, if the part has none, or if
   * it takes a frequency that the user has not given. Clocks from one crystal need none.
   */
  ticksIn(name: ClockName): number | undefined {
    const periods = this.periods.value;
    const known = periods.get(name);
    if (known !== undefined || periods.has(name)) return known;
    return periods.set(name, this.ticksOfSource(name)).get(name);
  }

  /** The frequency of a clock, where both that and the instruction clock are known. */
  hzOf(name: ClockName): number | undefined {
    const { frequency } = this.era;
    const ticks = this.ticksIn(name);
    return ticks === undefined || typeof frequency !== 'number' ? undefined : frequency / ticks;
  }

  /** After any clock may have changed, the instruction clock included. */
  onSourcesChange(listener: () => void): void {
    this.sourceListeners.push(listener);
  }

  sourcesChanged(): void {
    this.periods.value = new Map();
    for (const listener of this.sourceListeners) listener();
  }

  set(oscillator: Frequency, doze: number): void {
    const { era } = this;
    const frequency = this.fcy ?? oscillator;
    const isSame =
      doze === era.doze && (frequency === era.frequency || isDeepStrictEqual(frequency, era.frequency));
    if (!isSame)
      this.eras.value = new ClockEra(Math.max(this.chip.now, era.start), frequency, doze, this.noteUse, era);
    this.sourcesChanged();
    if (!isSame) for (const listener of this.listeners) listener();
  }

  /** The cycle at which `duration` from now will be over. Ask again as the chip runs: a change of clock moves it. */
  endOf(duration: Duration): () => number {
    let from = this.chip.now;
    let end = from + this.cyclesIn(duration);
    if (typeof duration !== 'string') return () => end;
    let seconds = secondsOf(duration);
    let { era } = this;
    return () => {
      if (era === this.era) return end;
      era = this.era;
      seconds -= era.secondsBetween(from, era.start);
      from = Math.max(from, era.start);
      return (end = from + Math.round(seconds * era.hz));
    };
  }
}
