import type { Machine } from '../engine/machine.js';
import type { StateCell } from '../engine/state-cell.js';
import { NumberList } from '../support/number-list.js';
import type { Edge, Level } from './signals.js';

export const EDGE_LIMIT = 50_000;
/** Enough for the last whole period. */
const KEPT_AFTER_OVERFLOW = 4;

interface Progress {
  /** The cycle of each edge, in a list that only grows. A snapshot copies no function, so snapshots share the list. */
  cycles: () => NumberList;
  count: number;
  /** A ring of the latest cycles, for after an overflow. It is kept from the start, as a new path would cost V8 its code. */
  readonly latest: number[];
  level: Level;
  since: number;
}

function emptyAt(since: number): Progress {
  const cycles = new NumberList(Float64Array);
  return { cycles: () => cycles, count: 0, latest: [NaN, NaN, NaN, NaN], level: 0, since };
}

/** The edges of one signal. A restore takes them back to the snapshot, and a reset keeps them. */
export class EdgeLog {
  private readonly progress: StateCell<Progress>;

  constructor(machine: Machine) {
    this.progress = machine.state(() => emptyAt(0));
  }

  get count(): number {
    return this.progress.value.count;
  }

  get overflowed(): boolean {
    return this.count > EDGE_LIMIT;
  }

  /** The cycle from which it has every edge, unless it has overflowed. */
  get since(): number {
    return this.progress.value.since;
  }

  /** Returns false once it has overflowed. */
  add(level: Level, cycle: number): boolean {
    const progress = this.progress.value;
    const index = progress.count++;
    progress.level = level;
    progress.latest[index % KEPT_AFTER_OVERFLOW] = cycle;
    if (index < EDGE_LIMIT) this.listOf(progress, index).push(cycle);
    return index < EDGE_LIMIT;
  }

  /** After a restore, the rest of the list may belong to a later snapshot. */
  private listOf(progress: Progress, length: number): NumberList {
    const shared = progress.cycles();
    if (shared.length === length) return shared;
    const cycles = shared.upTo(length);
    progress.cycles = () => cycles;
    return cycles;
  }

  /** Oldest first. After an overflow, only the last few. */
  edges(): Edge[] {
    const { cycles, count, latest, level } = this.progress.value;
    const kept = this.overflowed ? [] : cycles().slice(0, count);
    const edges: Edge[] = [];
    for (let index = this.overflowed ? count - KEPT_AFTER_OVERFLOW : 0; index < count; index++) {
      const cycle = kept[index] ?? latest[index % KEPT_AFTER_OVERFLOW];
      edges.push({ cycle, level: (level ^ ((count - 1 - index) & 1)) as Level });
    }
    return edges;
  }

  clear(now: number): void {
    this.progress.value = emptyAt(now);
  }
}
