// Gathers the flame graphs and waveforms of one test, for the HTML report.
import { type Flame, flameOf } from '../analysis/flame.js';
import { type Waveforms, waveOf } from '../analysis/waves.js';
import { Mcu } from '../mcu/mcu.js';
import { loggedSignalNames, signalTrace } from '../mcu/handles/waveforms.js';
import type { Measured } from '../mcu/runs/measured.js';
import { UsageError } from '../support/errors.js';
import type { Pictures } from './records.js';

// A test may make a million calls, on as many chips.
const MOST_FLAMES = 12;
const MOST_CHIPS = 4;
const MOST_SIGNALS = 24;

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
  const seconds = unlessRefused<number | undefined>(
    () => emulator.chip.clock.era.secondsBetween(start, end),
    () => undefined,
  );
  return {
    device: mcu.device.name,
    cycles: end - start,
    seconds,
    waves: waves.slice(0, MOST_SIGNALS),
    notes,
  };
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

  finish(): Pictures {
    const kinds = [this.byBaseline, this.byBudget, this.byName];
    const labels = new Map([...this.byBaseline].map(([label, run]) => [run, label]));
    const runs = [...new Set(kinds.flatMap((kind) => [...kind.values()]))].filter(({ cycles }) => cycles > 0);
    return {
      flames: runs.map((run): Flame => ({
        ...flameOf(run.profile),
        name: run.name,
        baseline: labels.get(run),
        stubbed: run.stubbed,
      })),
      hasMoreFlames: kinds.some(({ isIncomplete }) => isIncomplete),
      waveforms: [...this.startCycles]
        .filter(([mcu, start]) => mcu.cycles > start)
        .map(([mcu, start]) => waveformsOf(mcu, start))
        .filter(({ waves, notes }) => waves.length + notes.length > 0),
    };
  }
}
