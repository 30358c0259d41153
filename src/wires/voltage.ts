import type { StateCell } from '../engine/state-cell.js';
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { Rank, type Detach } from './digital-wire.js';
import type { Fabric } from './fabric.js';
import type { AnalogWire } from './signals.js';

type ReadVolts = () => number | undefined;

/** An analog signal. Nothing is worked out until a module samples it. */
export class Voltage implements AnalogWire {
  /** The strongest is last. */
  private sources: readonly { readonly rank: Rank; readonly read: ReadVolts }[] = [];
  private readonly applied: StateCell<ReadVolts | undefined>;

  constructor(
    fabric: Fabric,
    readonly name: string,
  ) {
    this.applied = fabric.machine.state<ReadVolts | undefined>(() => undefined);
  }

  get volts(): number | undefined {
    const { sources } = this;
    let volts = this.applied.value?.();
    for (let index = sources.length - 1; volts === undefined && index >= 0; index--)
      volts = sources[index].read();
    if (volts === undefined || Number.isFinite(volts)) return volts;
    throw new UsageError(`The source of ${this.name} must give a number of volts, not ${shown(volts)}.`);
  }

  supply(read: ReadVolts, rank = Rank.Module): Detach {
    const source = { rank, read };
    this.sources = [...this.sources, source].sort((one, other) => one.rank - other.rank);
    return () => void (this.sources = this.sources.filter((other) => other !== source));
  }

  /** The test's own value. Like a driven pin, it is part of a snapshot and outlives a reset. */
  apply(read: ReadVolts | undefined): void {
    this.applied.value = read;
  }
}
