import type { ClockEra } from '../../chip/clock.js';
import { checkInteger, shown } from '../../support/checks.js';
import { secondsOf, shownTime, type Duration } from '../../support/duration.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { strictRecords } from '../../support/strict-data.js';
import type { Samples } from './sampler.js';

const strictSample = strictRecords('A sample');

/** One value of a trace. */
export interface Sample {
  /** When it was taken, counted from power-on. */
  readonly cycle: number;
  /** The same, counted from the start of the recording. */
  readonly seconds: number;
  /** What the function gave. */
  readonly value: number;
}

/** @internal A recording, which its parts share. */
export interface TraceSource {
  readonly name: string;
  readonly unit: string;
  samples(): Samples;
  clock(): ClockEra;
  stop(): void;
}

/** A sample is taken at the nearest whole cycle, so it counts as at a time that is up to a cycle away. */
function comparer(clock: ClockEra, origin: Sample, time: Duration): (sample: Sample) => number {
  if (typeof time !== 'string') {
    const cycle = origin.cycle + checkInteger('A number of cycles', time, 0);
    return (sample) => sample.cycle - cycle;
  }
  const seconds = origin.seconds + secondsOf(time);
  return (sample) =>
    Math.abs(sample.seconds - seconds) < clock.secondsBetween(sample.cycle, sample.cycle + 1)
      ? 0
      : sample.seconds - seconds;
}

/** A number over time, from `mcu.record`. */
export class Trace {
  /** For messages and plots. */
  readonly name: string;
  readonly #source: TraceSource;
  readonly #part: readonly Sample[] | undefined;

  /** @internal */
  constructor(source: TraceSource, part?: readonly Sample[]) {
    this.name = source.name;
    this.#source = source;
    this.#part = part;
  }

  /** @internal */
  static sourceOf(trace: Trace): TraceSource {
    return trace.#source;
  }

  /** Oldest first. */
  get samples(): readonly Sample[] {
    return this.#samples.map(strictSample);
  }

  get #samples(): readonly Sample[] {
    if (this.#part !== undefined) return this.#part;
    const { cycles, values } = this.#source.samples();
    const clock = this.#source.clock();
    return cycles.map((cycle, index) => ({
      cycle,
      seconds: clock.secondsBetween(cycles[0], cycle),
      value: values[index],
    }));
  }

  /** The same without their times. */
  get values(): readonly number[] {
    return this.#part?.map(({ value }) => value) ?? this.#source.samples().values;
  }

  /** The least value. */
  get min(): number {
    return this.#numbers().reduce((least, value) => Math.min(least, value));
  }

  /** The greatest value. */
  get max(): number {
    return this.#numbers().reduce((most, value) => Math.max(most, value));
  }

  /** The mean of the values. */
  get mean(): number {
    const values = this.#numbers();
    return values.reduce((sum, value) => sum + value) / values.length;
  }

  /** NaN would pass every negated comparison. */
  #numbers(): readonly number[] {
    const { values } = this;
    const index = values.findIndex(Number.isNaN);
    if (index < 0) return values;
    throw new UsageError(
      `${this.name} was NaN at ${shownTime(this.#samples[index].seconds)}. Check the function given to record.`,
    );
  }

  /** @internal Only numbers, and at least two. `user` is the matcher. */
  static samplesToJudge(trace: Trace, user: string): readonly Sample[] {
    if (trace.#numbers().length > 1) return trace.#samples;
    throw new UsageError(
      `${user} needs at least two samples, and the trace of ${trace.name} has one. ` +
        'Run the chip after mcu.record, for longer than the interval.',
    );
  }

  /** @internal The samples from a time on, counted from the first. */
  static from(trace: Trace, time: Duration): readonly Sample[] {
    const samples = trace.#samples;
    const compare = comparer(trace.#source.clock(), samples[0], time);
    return samples.filter((sample) => compare(sample) >= 0);
  }

  /** The part between two times from its start, or from one to its end. The chip must have run that far. */
  between(from: Duration, to?: Duration): Trace {
    const samples = this.#samples;
    const isAfter = to === undefined ? undefined : comparer(this.#source.clock(), samples[0], to);
    const part = Trace.from(this, from).filter((sample) => (isAfter?.(sample) ?? 0) <= 0);
    const [first, previous, last] = [samples[0], samples.at(-2) ?? samples[0], samples.at(-1)!];
    const next = {
      cycle: 2 * last.cycle - previous.cycle,
      seconds: 2 * last.seconds - previous.seconds,
      value: 0,
    };
    const call = `between(${[from, to].flatMap((time) => (time === undefined ? [] : shown(time))).join(', ')})`;
    const length = `The trace of ${this.name} is ${shownTime(last.seconds - first.seconds)} long`;
    if (isAfter !== undefined && isAfter(next) < 0)
      throw new UsageError(`${length}, which is too short for ${call}. Run the chip for longer first.`);
    if (part.length === 0) throw new UsageError(`${length}, and has no sample ${call}.`);
    return new Trace(this.#source, part);
  }

  /** Ends the recording, as `clearMocks` does. The samples stay. */
  stop(): this {
    this.#source.stop();
    return this;
  }
}

handleClass(Trace, { noun: 'a trace', value: 'values' });
