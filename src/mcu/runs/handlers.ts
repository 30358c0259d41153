import { buildProfile } from '../../analysis/build-profile.js';
import type { Profile } from '../../analysis/profile.js';
import type { ClockEra } from '../../chip/clock.js';
import { findVector } from '../../chip/machine-chip.js';
import type { HandlerTally } from '../../cpu/handler-meter.js';
import type { Device } from '../../devices/device.js';
import { UsageError } from '../../support/errors.js';
import { counted, grouped } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import { readOnlyObject } from '../handles/strict-object.js';
import { MEASURE, type IsOver, type Measured } from './measured.js';
import type { Run } from './run.js';

const FIGURES = ['longestCycles', 'longestWithNested', 'longestLatency', 'stackBytes', 'load'] as const;

/** `T1` for T1Interrupt, and `AddressError` for that trap. */
export function vectorName(device: Device, vector: number): string {
  const name = device.vectors.find((entry) => entry.vector === vector)?.name;
  return name?.replace(/Interrupt$/, '') ?? `vector ${vector}`;
}

/**
 * What one interrupt handler did during a run. The cycle, time and baseline matchers judge its longest run, and the
 * stack matcher its deepest. If it never ran, `calls` is 0 and every other figure is an error to read.
 */
export class HandlerActivity {
  /** As in `run.handlers`: `T1`. */
  readonly name: string;
  /** How often it was entered. */
  readonly calls: number;
  /** Its longest run, from its first instruction through its RETFIE, without the handlers that broke into it. */
  declare readonly longestCycles: number;
  /** The same with those handlers. */
  declare readonly longestWithNested: number;
  /** The longest wait from its flag being set to its first instruction, in cycles. */
  declare readonly longestLatency: number;
  /** The most stack that it used, without its return address and without the handlers that broke into it. */
  declare readonly stackBytes: number;
  /** Its share of the run, from 0 to 1, entry included. */
  declare readonly load: number;
  readonly #run: Run;
  readonly #tally: HandlerTally | undefined;
  readonly #clock: ClockEra;
  #profile: Profile | undefined;

  /** @internal */
  constructor(run: Run, name: string, tally: HandlerTally | undefined, clock: ClockEra) {
    this.name = name;
    this.calls = tally?.calls ?? 0;
    this.#run = run;
    this.#tally = tally;
    this.#clock = clock;
    for (const figure of FIGURES) {
      const isKnown = figure === 'load' ? tally !== undefined : tally?.longestCalls !== undefined;
      const get = (): number =>
        figure === 'load' ? (tally ?? this.#seen()).totalCycles / (run.cycles || 1) : this.#seen()[figure];
      Object.defineProperty(this, figure, isKnown ? { value: get(), enumerable: true } : { get });
    }
  }

  #seen(): HandlerTally {
    if (this.#tally?.longestCalls !== undefined) return this.#tally;
    const ran = Object.keys(this.#run.handlers).filter((name) => name !== this.name);
    throw new UsageError(
      `The ${this.name} handler never ran during ${this.#run.name}, so there is nothing to measure. ` +
        `${ran.length === 0 ? 'No handler ran' : `Those that ran: ${ran.join(', ')}`}. ` +
        'Run for longer, or give its peripheral the input that raises it. To check that it did not run, compare its calls with 0.',
    );
  }

  /** Where the cycles of its longest run went. */
  get profile(): Profile {
    return (this.#profile ??= buildProfile(
      this.#run.mcu.image,
      [this.#seen().longestCalls!],
      `${this.name} handler`,
    ));
  }

  /** @internal */
  [MEASURE](isOver?: IsOver): Measured {
    const { longestCycles, stackBytes, isLongestUnfinished, peaks } = this.#seen();
    const { mcu, stubbed, name: runName } = this.#run;
    const clock = this.#clock;
    const { startedAt } = peaks.find(({ cycles }) => cycles === longestCycles)!;
    const which = this.calls > 1 ? `This is the longest of its ${grouped(this.calls)} runs. It` : 'This run';
    const unfinished = isLongestUnfinished ? [`It had not returned when ${runName} ended.`] : [];
    const measured: Measured = {
      name: `${this.name} handler`,
      mcu,
      cycles: longestCycles,
      get seconds(): number {
        return Math.max(
          ...peaks.map((peak) => clock.secondsBetween(peak.startedAt, peak.startedAt + peak.cycles)),
        );
      },
      stackBytes,
      interruptCycles: 0,
      profile: this.profile,
      stubbed,
      cycleNotes: [`${which} began at cycle ${grouped(startedAt)}.`, ...unfinished],
      stackNotes: unfinished,
    };
    if (!isLongestUnfinished || isOver?.(measured)) return measured;
    const [busiest] = this.profile.functions;
    const where = busiest === undefined ? '' : ` It spent most of that time in ${busiest.name}.`;
    throw new UsageError(
      `The ${this.name} handler had run for ${counted(longestCycles, 'cycle')} and had not returned when ${runName} ended, ` +
        'so its longest run is not known. If it does not hang, let the chip run for longer.' +
        where,
    );
  }
}

handleClass(HandlerActivity, { noun: 'a handler', value: 'longestCycles' });

/** It lists the handlers that ran, and knows every vector of the device. */
export function handlersOf(
  run: Run,
  tallies: ReadonlyMap<number, HandlerTally>,
  clock: ClockEra,
): Readonly<Record<string, HandlerActivity>> {
  const { device } = run.mcu;
  const ran = new Map([...tallies.keys()].map((vector) => [vectorName(device, vector), vector]));
  const made = new Map<number, HandlerActivity>();
  return readOnlyObject({
    names: [...ran.keys()],
    find(name): HandlerActivity | undefined {
      const vector =
        ran.get(name) ??
        (findVector(device, name) ?? device.vectors.find((trap) => trap.name === name.replace(/^_+/, '')))
          ?.vector;
      if (vector === undefined) return undefined;
      if (!made.has(vector))
        made.set(vector, new HandlerActivity(run, vectorName(device, vector), tallies.get(vector), clock));
      return made.get(vector);
    },
    unknown(name): UsageError {
      const known = device.vectors.map(({ vector }) => vectorName(device, vector));
      return new UsageError(`The ${device.name} has no interrupt named ${name}.${didYouMean(name, known)}`);
    },
  });
}
