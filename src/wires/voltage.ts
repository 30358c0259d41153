import type { StateCell } from '../engine/state-cell.js';
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { Rank, type Detach } from './digital-wire.js';
import type { Fabric } from './fabric.js';
import type { AnalogWire, SupplyOptions } from './signals.js';

type ReadVolts = () => number | undefined;

interface Source {
  readonly rank: Rank;
  readonly read: ReadVolts;
  readonly pace: () => Pace;
}

/** For how many cycles a comparator may leave a voltage unwatched, unless it is told that it has `changed`. */
export const enum Pace {
  Unknown = 16,
  Smooth = 256,
  Steady = 1 << 30,
}

const UNKNOWN = (): Pace => Pace.Unknown;
const SMOOTH = (): Pace => Pace.Smooth;
export const STEADY = (): Pace => Pace.Steady;

/** An analog signal. Nothing is worked out until a module samples it. */
export class Voltage implements AnalogWire {
  /** The strongest is last. */
  private sources: readonly Source[] = [];
  private readonly applied: StateCell<Source | undefined>;

  constructor(
    private readonly fabric: Fabric,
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

  get pace(): Pace {
    const { sources } = this;
    if (this.applied.value !== undefined) return this.applied.value.pace();
    let pace = Pace.Steady;
    for (let index = 0; index < sources.length; index++) pace = Math.min(pace, sources[index].pace());
    return pace;
  }

  supply(read: ReadVolts, { isSmooth }: SupplyOptions = {}, rank = Rank.Module): Detach {
    return this.add({ rank, read, pace: isSmooth ? SMOOTH : UNKNOWN });
  }

  /** For the chip's own sources, which know how they move. */
  drive(read: ReadVolts, pace: () => Pace): void {
    this.add({ rank: Rank.Module, read, pace });
  }

  private add(source: Source): Detach {
    this.sources = [...this.sources, source].sort((one, other) => one.rank - other.rank);
    this.changed();
    return () => {
      this.sources = this.sources.filter((other) => other !== source);
      this.changed();
    };
  }

  /** The test's own value. Like a driven pin, it is part of a snapshot and outlives a reset. */
  apply(read: ReadVolts | undefined, isSteady = false): void {
    this.applied.value = read && { rank: Rank.Test, read, pace: isSteady ? STEADY : UNKNOWN };
    this.changed();
  }

  changed(): void {
    const listeners = this.fabric.voltageListeners;
    for (let index = 0; index < listeners.length; index++) listeners[index]();
  }
}
