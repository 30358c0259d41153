import type { Band } from '../../src/analysis/plots.js';
import { Trace, type Sample } from '../../src/mcu/traces/trace.js';
import { shownTime } from '../../src/support/duration.js';
import { significant } from '../../src/support/format.js';
import { wrongSubject } from './subjects.js';

type BandListener = (trace: Trace, band: Band) => void;

const listeners = new Set<BandListener>();

/** Tells `listener` of each band that a test holds a trace against. */
export function observeBands(listener: BandListener): void {
  listeners.add(listener);
}

export function asTrace(matcher: string, received: unknown): Trace {
  if (received instanceof Trace) return received;
  throw wrongSubject(matcher, "a trace from mcu.record(() => value, { every: '1ms' })", received);
}

/** How some samples lie against a band. */
export class Judgement {
  readonly outside: readonly Sample[];

  constructor(
    private readonly trace: Trace,
    private readonly samples: readonly Sample[],
    private readonly low: number,
    private readonly high: number,
  ) {
    this.outside = samples.filter(({ value }) => value < low || value > high);
  }

  get pass(): boolean {
    return this.outside.length === 0;
  }

  /** The sample that lies furthest outside. */
  get worst(): Sample {
    const excess = ({ value }: Sample): number => Math.max(this.low - value, value - this.high);
    return this.outside.reduce((worst, sample) => (excess(sample) > excess(worst) ? sample : worst));
  }

  /** With the unit, and with more digits where it would else read as an end of the band. */
  amount(value: number): string {
    const { unit } = Trace.sourceOf(this.trace);
    const isTooClose = [this.low, this.high].some(
      (end) => end !== value && significant(end) === significant(value),
    );
    return `${isTooClose ? value : significant(value)} ${unit}`.trimEnd();
  }

  point({ value, seconds }: Sample): string {
    return `${this.amount(value)} at ${shownTime(seconds, 5)}`;
  }

  get band(): string {
    const { low, high } = this;
    if (low === -Infinity) return `at most ${this.amount(high)}`;
    return high === Infinity ? `at least ${this.amount(low)}` : `${significant(low)} to ${this.amount(high)}`;
  }

  /** For the plot. A failing point is marked only where the test fails by it. */
  announce(label: string, isNot: boolean | undefined): void {
    const { samples, low, high, outside } = this;
    const failure = this.pass || isNot ? undefined : outside[0];
    const band: Band = {
      label: `${isNot ? 'not ' : ''}${label}`,
      from: samples[0].seconds,
      to: samples.at(-1)!.seconds,
      low: Number.isFinite(low) ? low : undefined,
      high: Number.isFinite(high) ? high : undefined,
      isMet: this.pass !== Boolean(isNot),
      failure: failure && { seconds: failure.seconds, value: failure.value, text: this.point(failure) },
    };
    for (const listener of listeners) listener(this.trace, band);
  }
}
