import type { State } from '../../../chip/chip.js';
import type { Timeline } from './timeline.js';
import type { Unit } from './unit.js';

/** What makes a time base that of one kind of PWM. */
export interface CycleRules {
  /** Fills in how long after the start of a cycle each compare matches, and returns the length of the cycle. */
  plan(offsets: number[]): number;
  /** For the compares from `firstSignal` on. */
  onMatch(compare: number): void;
  /** The time base has stopped, and this may start it again. */
  onEnd(): void;
}

export interface Cycle {
  /** Infinity while it stands still. */
  startAt: number;
  length: number;
  readonly offsets: number[];
  /** A bit for each signal that has matched in this cycle. */
  matched: number;
  nextAt: number;
  next: number;
}

const END = -1;

/**
 * One cycle of a PWM counter at a time, whichever way it counts, with its compares. Those below `firstSignal` come in
 * pairs, which begin and end a pulse. A pulse follows from the time alone, so they are no events. The others make
 * triggers and interrupts.
 */
export class TimeBase {
  readonly cycle: State<Readonly<Cycle>>;
  private readonly timeline: Timeline;
  private isCounting = false;

  constructor(
    unit: Unit,
    private readonly rules: CycleRules,
    private readonly firstSignal: number,
    compares: number,
  ) {
    this.timeline = unit.timeline;
    this.cycle = unit.state<Cycle>(() => ({
      startAt: Infinity,
      length: Infinity,
      offsets: Array.from({ length: compares }, () => Infinity),
      matched: 0,
      nextAt: Infinity,
      next: END,
    }));
  }

  get isRunning(): boolean {
    return this.cycle.value.startAt !== Infinity;
  }

  /** Whether its cycle has no end, as with a period of 0. */
  get isStalled(): boolean {
    const { startAt, length } = this.cycle.value;
    return length === Infinity && startAt !== Infinity;
  }

  get position(): number {
    const { startAt } = this.cycle.value;
    return startAt === Infinity ? 0 : this.timeline.time - startAt;
  }

  get length(): number {
    return this.cycle.value.length;
  }

  get periods(): number[] {
    return this.isRunning && !this.isStalled ? [this.length] : [];
  }

  /** The next signal, or the end of the cycle. */
  get nextAt(): number {
    return this.cycle.value.nextAt;
  }

  /** The same, or the next edge of a pulse if that comes sooner. */
  nextWithPulse(rise: number): number {
    const { startAt, offsets, nextAt } = this.cycle.value;
    const { time } = this.timeline;
    const edgeAt = startAt + offsets[startAt + offsets[rise] > time ? rise : rise + 1];
    return edgeAt > time ? Math.min(edgeAt, nextAt) : nextAt;
  }

  hasMatched(signal: number): boolean {
    return ((this.cycle.value.matched >> signal) & 1) === 1;
  }

  /** Whether a compare has matched, and the one after it has not. */
  isInPulse(rise: number): boolean {
    const { startAt, offsets } = this.cycle.value;
    const position = this.timeline.time - startAt;
    return position >= offsets[rise] && position < offsets[rise + 1];
  }

  /** Begins a cycle, or jumps to a place in one. The compares before that place are passed over. */
  start(position = 0): void {
    const cycle: Cycle = this.cycle.value;
    const { time } = this.timeline;
    cycle.startAt = time - position;
    cycle.matched = 0;
    this.place(cycle, position);
    if (cycle.nextAt <= time) this.count();
  }

  /** Takes other compares and another length in the middle of a cycle. */
  replan(): void {
    const cycle = this.cycle.value;
    if (cycle.startAt !== Infinity) this.place(cycle, this.timeline.time - cycle.startAt);
  }

  stop(): void {
    const cycle: Cycle = this.cycle.value;
    cycle.startAt = cycle.nextAt = Infinity;
    cycle.matched = 0;
  }

  /** Deals with what is due. Returns whether a cycle has ended. */
  count(): boolean {
    const cycle: Cycle = this.cycle.value;
    const { time } = this.timeline;
    if (cycle.nextAt > time || this.isCounting) return false;
    let hasEnded = false;
    this.isCounting = true;
    try {
      while (cycle.nextAt <= time) {
        const { next } = cycle;
        if (next === END) {
          hasEnded = true;
          cycle.startAt = cycle.nextAt = Infinity;
          cycle.matched = 0;
          this.rules.onEnd();
        } else {
          cycle.matched |= 1 << next;
          this.findNext(cycle);
          this.rules.onMatch(next);
        }
      }
    } finally {
      this.isCounting = false;
    }
    return hasEnded;
  }

  /** A signal at that very place is still to come, unless it has matched already. */
  private place(cycle: Cycle, position: number): void {
    const { offsets } = cycle;
    const length = this.rules.plan(offsets);
    cycle.length = length < position ? position : length;
    let { matched } = cycle;
    for (let index = this.firstSignal; index < offsets.length; index++) {
      if (offsets[index] > position) matched &= ~(1 << index);
      else if (offsets[index] < position) matched |= 1 << index;
    }
    cycle.matched = matched;
    this.findNext(cycle);
  }

  private findNext(cycle: Cycle): void {
    const { offsets, matched } = cycle;
    let offset = cycle.length;
    let next = END;
    for (let index = offsets.length - 1; index >= this.firstSignal; index--) {
      if (offsets[index] > offset || (matched >> index) & 1) continue;
      offset = offsets[index];
      next = index;
    }
    cycle.next = next;
    cycle.nextAt = cycle.startAt + offset;
  }
}
