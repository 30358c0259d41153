// Gathers the flame graphs and waveforms of one test, for the HTML report.
import { type Flame, flameOf } from '../analysis/flame.js';
import { type Band, type Plot, plotPoints } from '../analysis/plots.js';
import { type Waveforms, waveOf } from '../analysis/waves.js';
import { costliestLines, placeOfLine } from '../mcu/bounds/worst-path.js';
import { Mcu } from '../mcu/mcu.js';
import { loggedSignalNames, signalTrace } from '../mcu/handles/waveforms.js';
import type { Measured } from '../mcu/runs/measured.js';
import { Trace, type TraceSource } from '../mcu/traces/trace.js';
import { UsageError } from '../support/errors.js';
import { framesOn } from './can-pictures.js';
import type { Pictures } from './records.js';

// A test may make a million calls, on as many chips.
const MOST_FLAMES = 12;
const MOST_LINES = 80;
const MOST_CHIPS = 4;
const MOST_SIGNALS = 24;
const MOST_PLOTS = 8;
const MOST_BANDS = 8;

function unlessRefused<Result>(attempt: () => Result, otherwise: (reason: string) => Result): Result {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof UsageError) return otherwise(error.message);
    throw error;
  }
}

function waveformsOf(mcu: Mcu, start: number): Waveforms {
  const emulator = Mcu.emulatorOf(mcu);
  const end = mcu.cycles;
  const notes: string[] = [];
  const waves = loggedSignalNames(emulator).flatMap((name) =>
    unlessRefused(
      () => waveOf(signalTrace(mcu, emulator, name), start, end) ?? [],
      (reason) => (notes.push(reason), []),
    ),
  );
  if (waves.length > MOST_SIGNALS) notes.push(`${waves.length - MOST_SIGNALS} more signals changed.`);
  const buses = [...emulator.builtIns.cans.attached.values()].flatMap((can) =>
    unlessRefused(
      () => framesOn(can, start, end),
      (reason) => (notes.push(reason), []),
    ),
  );
  const seconds = unlessRefused<number | undefined>(
    () => emulator.chip.clock.era.secondsBetween(start, end),
    () => undefined,
  );
  return {
    device: mcu.device.name,
    cycles: end - start,
    seconds,
    waves: waves.slice(0, MOST_SIGNALS),
    buses,
    notes,
  };
}

function plotOf(source: TraceSource, bands: readonly Band[]): Plot[] {
  const samples = unlessRefused(
    () => new Trace(source).samples,
    () => [],
  );
  const points = plotPoints(samples);
  return points.length < 2
    ? []
    : [{ name: source.name, unit: source.unit, samples: samples.length, points, bands }];
}

/** The costliest run under each name. Only those that are left at the end need a profile. */
class CostliestRuns extends Map<string, Measured> {
  isIncomplete = false;

  offer(name: string, run: Measured): void {
    const kept = this.get(name);
    if (kept === undefined && this.size === MOST_FLAMES) this.isIncomplete = true;
    else if (kept === undefined || run.cycles > kept.cycles) this.set(name, run);
  }
}

export class PictureRecorder {
  private readonly byBaseline = new CostliestRuns();
  private readonly byBudget = new CostliestRuns();
  private readonly byName = new CostliestRuns();
  private readonly startCycles = new Map<Mcu, number>();
  private readonly bands = new Map<TraceSource, Band[]>();

  /** For a run that has just ended, in a fault or not. */
  noteCycles(mcu: Mcu, cycles: number): void {
    const start = this.startCycles.get(mcu);
    if (start === undefined && this.startCycles.size === MOST_CHIPS) return;
    this.startCycles.set(mcu, Math.min(start ?? Infinity, Mcu.emulatorOf(mcu).machine.cpu.cycles - cycles));
  }

  noteRun(run: Measured): void {
    this.byName.offer(run.name, run);
  }

  noteBudget(run: Measured): void {
    this.byBudget.offer(run.name, run);
  }

  noteBaseline(run: Measured, label: string): void {
    this.byBaseline.offer(label, run);
  }

  noteBand(trace: Trace, band: Band): void {
    const source = Trace.sourceOf(trace);
    const bands = this.bands.get(source) ?? [];
    if (band.isMet && (bands.length >= MOST_BANDS || (bands.length === 0 && this.bands.size > MOST_PLOTS)))
      return;
    this.bands.set(source, [...bands.slice(0, MOST_BANDS - 1), band]);
  }

  /** Those that failed come first, and then the others that were judged. */
  private traces(): TraceSource[] {
    const failed = [...this.bands].filter(([, bands]) => bands.some(({ isMet }) => !isMet));
    const recorded = [...this.startCycles.keys()].flatMap((mcu) => Mcu.tracesOf(mcu).map(Trace.sourceOf));
    return [...new Set([...failed.map(([source]) => source), ...this.bands.keys(), ...recorded])];
  }

  finish(): Pictures {
    const traces = this.traces();
    const kinds = [this.byBaseline, this.byBudget, this.byName];
    const labels = new Map([...this.byBaseline].map(([label, run]) => [run, label]));
    const runs = [...new Set(kinds.flatMap((kind) => [...kind.values()]))].filter(({ cycles }) => cycles > 0);
    return {
      flames: runs.map((run): Flame => ({
        ...flameOf(run.profile),
        name: run.name,
        baseline: labels.get(run),
        stubbed: run.stubbed,
        path:
          run.path &&
          costliestLines(run.path, MOST_LINES).map((line) => ({
            function: line.function,
            source: placeOfLine(line),
            cycles: line.cycles,
            times: line.times,
          })),
        assumptions: run.assumptions,
      })),
      hasMoreFlames: kinds.some(({ isIncomplete }) => isIncomplete),
      plots: traces.slice(0, MOST_PLOTS).flatMap((source) => plotOf(source, this.bands.get(source) ?? [])),
      hasMorePlots: traces.length > MOST_PLOTS,
      waveforms: [...this.startCycles]
        .filter(([mcu, start]) => mcu.cycles > start)
        .map(([mcu, start]) => waveformsOf(mcu, start))
        .filter(({ waves, buses = [], notes }) => waves.length + buses.length + notes.length > 0),
    };
  }
}
