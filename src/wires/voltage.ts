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
  /** Which of the pin's names the test or the board gave. */
  readonly alias?: string | undefined;
}

export interface VoltageListener {
  readonly isOn: boolean;
  lookSoon(): void;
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

  /** Whether the test or a model of the user's has a source on it. */
  get isSuppliedByBoard(): boolean {
    return this.applied.value !== undefined || (this.sources.at(-1)?.rank ?? Rank.Module) > Rank.Module;
  }

  /** Whether it has that, or a module drives it now. */
  get isSupplied(): boolean {
    return this.isSuppliedByBoard || this.volts !== undefined;
  }

  isSuppliedAs(name: string): boolean {
    return this.applied.value?.alias === name || this.sources.some(({ alias }) => alias === name);
  }

  get pace(): Pace {
    const { sources } = this;
    if (this.applied.value !== undefined) return this.applied.value.pace();
    let pace = Pace.Steady;
    for (let index = 0; index < sources.length; index++) pace = Math.min(pace, sources[index].pace());
    return pace;
  }

  supply(read: ReadVolts, { isSmooth }: SupplyOptions = {}, rank = Rank.Module, alias?: string): Detach {
    this.fabric.noteUserSource();
    return this.add({ rank, read, alias, pace: isSmooth ? SMOOTH : UNKNOWN });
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
  apply(read: ReadVolts | undefined, isSteady = false, alias?: string): void {
    if (read && !isSteady) this.fabric.noteUserSource();
    this.applied.value = read && { rank: Rank.Test, read, alias, pace: isSteady ? STEADY : UNKNOWN };
    this.changed();
  }

  get isWatched(): boolean {
    return this.fabric.voltageListeners.some(({ isOn }) => isOn);
  }

  changed(): void {
    const listeners = this.fabric.voltageListeners;
    for (let index = 0; index < listeners.length; index++) listeners[index].lookSoon();
  }
}
