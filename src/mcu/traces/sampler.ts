// Takes the samples of one trace as time passes.
import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { shown } from '../../support/checks.js';
import { secondsOf, type Duration } from '../../support/duration.js';
import { UsageError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import { handleAsValue, handleKindOf } from '../../support/handle.js';
import type { Emulator } from '../emulator.js';

const MOST_SAMPLES = 2_000_000;

/** Lists in step, oldest first. They only grow. */
export interface Samples {
  readonly cycles: number[];
  readonly values: number[];
}

interface Progress {
  /** A snapshot copies no function, so snapshots share the lists. */
  samples: () => Samples;
  count: number;
  /** The cycle of the next sample, with its fraction, so that the rounding does not add up. */
  due: number;
  /** Cycles between samples. */
  interval: number;
}

export class Sampler {
  private readonly chip: MachineChip;
  private readonly progress: State<Progress>;
  private readonly alarm: Alarm;
  private final: Samples | undefined = undefined;

  constructor(
    { chip, callbackErrors }: Emulator,
    private readonly name: string,
    private readonly read: () => unknown,
    private readonly every: Duration,
  ) {
    this.chip = chip;
    if (this.interval < 1)
      throw new UsageError(`The option every must be at least one instruction cycle, not ${shown(every)}.`);
    this.progress = chip.state<Progress>(
      () => {
        const samples = { cycles: [], values: [] };
        return { samples: () => samples, count: 0, due: chip.now, interval: 0 };
      },
      { keepOnReset: true },
    );
    const sample = callbackErrors.guard(() => this.sample());
    this.alarm = chip.alarm(() => this.final ?? sample(), { keepOnReset: true });
    this.resume();
  }

  private get interval(): number {
    const { every, chip } = this;
    return typeof every === 'string' ? secondsOf(every) * chip.clock.era.hz : chip.clock.cyclesIn(every);
  }

  get samples(): Samples {
    if (this.final !== undefined) return this.final;
    const { samples, count } = this.progress.value;
    return { cycles: samples().cycles.slice(0, count), values: samples().values.slice(0, count) };
  }

  /** Also after a restore. One that went back to before the first sample starts the trace again. */
  resume(): void {
    const progress = this.progress.value;
    if (progress.count > 0) return;
    progress.interval = this.interval;
    this.add(this.numberOf(this.read()));
  }

  /** After a change of the clock. */
  retime(): void {
    const progress = this.progress.value;
    const { interval, chip } = this;
    progress.due = chip.now + (Math.max(progress.due - chip.now, 0) * interval) / progress.interval;
    progress.interval = interval;
    this.alarm.set(Math.round(progress.due));
  }

  stop(): void {
    this.final ??= this.samples;
    this.alarm.cancel();
  }

  /** A sample that fails is NaN, so that a test which goes on cannot take the trace for whole. */
  private sample(): void {
    let value = NaN;
    try {
      value = this.numberOf(this.read());
    } finally {
      this.add(value);
    }
  }

  private add(value: number): void {
    const progress = this.progress.value;
    if (progress.count === MOST_SAMPLES) {
      throw new UsageError(
        `The trace of ${this.name} has ${grouped(MOST_SAMPLES)} samples, which is all that one keeps. ` +
          'Give record a longer interval, or stop() the trace sooner.',
      );
    }
    // After a restore, the rest of the lists may belong to a later snapshot.
    if (progress.samples().cycles.length > progress.count) {
      const own = this.samples;
      progress.samples = () => own;
    }
    progress.samples().cycles.push(this.chip.now);
    progress.samples().values.push(value);
    progress.count++;
    progress.due += progress.interval;
    this.alarm.set(Math.round(progress.due));
  }

  private numberOf(value: unknown): number {
    if (['number', 'boolean', 'bigint'].includes(typeof value)) return Number(value);
    const kind = handleKindOf(value);
    if (kind !== undefined) throw handleAsValue(kind, 'cannot be recorded as if it were a number');
    const hint =
      typeof value === 'string'
        ? ` For an enum, record a comparison, such as state === ${shown(value)}.`
        : value === undefined
          ? ' Check its spelling, and that the function returns it.'
          : '';
    throw new UsageError(`record needs a number, but ${this.name} was ${shown(value)}.${hint}`);
  }
}
