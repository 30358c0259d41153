import type { Chip } from '../../chip/chip.js';
import { SharedState } from '../../chip/shared-state.js';

/** A logic level: low or high. */
export type Level = 0 | 1;

/** A change of level. */
export interface Edge {
  /** When it changed, counted from power-on. */
  readonly cycle: number;
  /** The level from then on. */
  readonly level: Level;
}

export const EDGE_LIMIT = 50_000;
/** Enough for the last whole period. */
const KEPT_AFTER_OVERFLOW = 4;

interface Entry extends Edge {
  /** Of the edges up to and including this one. Zero marks where the log was cleared, and is no edge. */
  readonly count: number;
  readonly previous: Entry | undefined;
}

function latest(entry: Entry | undefined, count: number): Entry | undefined {
  if (entry === undefined || count === 0) return undefined;
  return {
    cycle: entry.cycle,
    level: entry.level,
    count: entry.count,
    previous: latest(entry.previous, count - 1),
  };
}

/** The edges of one signal. They are a list that only grows at its head, so that snapshots share it. */
export class EdgeLog {
  /** The test's own, which are not part of a snapshot. */
  readonly listeners: ((edge: Edge) => void)[] = [];
  private readonly head: SharedState<Entry | undefined>;

  constructor(private readonly chip: Chip) {
    this.head = new SharedState<Entry | undefined>(chip, undefined, { keepOnReset: true });
  }

  get overflowed(): boolean {
    return (this.head.value?.count ?? 0) > EDGE_LIMIT;
  }

  /** Whether further edges would go unseen. */
  get isUnobserved(): boolean {
    return this.overflowed && this.listeners.length === 0;
  }

  add(level: Level, cycle: number): void {
    const head = this.head.value;
    const count = (head?.count ?? 0) + 1;
    const previous = count > EDGE_LIMIT ? latest(head, KEPT_AFTER_OVERFLOW - 1) : head;
    this.head.value = { cycle, level, count, previous };
    for (const listener of this.listeners) listener({ cycle, level });
  }

  /** Oldest first. After an overflow, only the last few. */
  edges(): Edge[] {
    const edges: Edge[] = [];
    for (let entry = this.head.value; entry !== undefined && entry.count > 0; entry = entry.previous) {
      edges.push({ cycle: entry.cycle, level: entry.level });
    }
    return edges.reverse();
  }

  /** The cycle from which it has every edge, unless it has overflowed. */
  get since(): number {
    let entry = this.head.value;
    while (entry !== undefined && entry.count > 0) entry = entry.previous;
    return entry?.cycle ?? 0;
  }

  clear(): void {
    this.head.value = { cycle: this.chip.now, level: 0, count: 0, previous: undefined };
  }
}

/** Something with a level that a test can watch. */
export interface Wire {
  readonly name: string;
  readonly log: EdgeLog;
  /** The present level, with the log brought up to date. It throws if what drives the wire is not modelled. */
  look(): Level;
}
