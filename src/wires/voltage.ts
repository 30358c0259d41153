import type { StateCell } from '../engine/state-cell.js';
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { Rank, type Detach } from './digital-wire.js';
import type { Fabric } from './fabric.js';
import type { AnalogWire } from './signals.js';

type ReadVolts = () => number | undefined;

interface Source {
  readonly rank: Rank;
  readonly read: ReadVolts;
  /** Whether it stays as it is until its owner calls `changed`. */
  readonly isSteady: () => boolean;
}

const NEVER = (): boolean => false;
const ALWAYS = (): boolean => true;

/** An analog signal. Nothing is worked out until a module samples it. */
export class Voltage implements AnalogWire {
  /** The strongest is last. */
  private sources: readonly Source[] = [];
  private readonly applied: StateCell<Source | undefined>;
  private readonly watchers: (() => void)[] = [];

  constructor(
    fabric: Fabric,
    readonly name: string,
  ) {
    this.applied = fabric.machine.state<Source | undefined>(() => undefined);
  }

  get volts(): number | undefined {
    const { sources } = this;
    let volts = this.applied.value?.read();
    for (let index = sources.length - 1; volts === undefined && index >= 0; index--)
      volts = sources[index].read();
    if (volts === undefined || Number.isFinite(volts)) return volts;
    throw new UsageError(`The source of ${this.name} must give a number of volts, not ${shown(volts)}.`);
  }

  /** Whether the test or the board has a source on it, or a module drives it now. No function of the user's is called. */
  get isSupplied(): boolean {
    const { sources } = this;
    if (this.applied.value !== undefined) return true;
    for (let index = 0; index < sources.length; index++)
      if (sources[index].rank > Rank.Module || sources[index].read() !== undefined) return true;
    return false;
  }

  /** Whether it can change only with a call to the watchers, so that nobody need look in between. */
  get isSteady(): boolean {
    const { sources } = this;
    if (this.applied.value !== undefined) return this.applied.value.isSteady();
    for (let index = 0; index < sources.length; index++) if (!sources[index].isSteady()) return false;
    return true;
  }

  supply(read: ReadVolts, rank = Rank.Module, isSteady = NEVER): Detach {
    const source = { rank, read, isSteady };
    this.sources = [...this.sources, source].sort((one, other) => one.rank - other.rank);
    this.changed();
    return () => {
      this.sources = this.sources.filter((other) => other !== source);
      this.changed();
    };
  }

  /** The test's own value. Like a driven pin, it is part of a snapshot and outlives a reset. */
  apply(read: ReadVolts | undefined, isSteady = false): void {
    this.applied.value = read && { rank: Rank.Test, read, isSteady: isSteady ? ALWAYS : NEVER };
    this.changed();
  }

  /** `watcher` is told when a source comes or goes, or steps to another voltage. */
  watch(watcher: () => void): void {
    if (!this.watchers.includes(watcher)) this.watchers.push(watcher);
  }

  changed(): void {
    for (let index = 0; index < this.watchers.length; index++) this.watchers[index]();
  }
}
