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

interface Cycle {
  /** Infinity while it stands still. */
  startAt: number;
  length: number;
  readonly offsets: number[];
  /** A bit for each compare that has matched in this cycle. */
  matched: number;
  nextAt: number;
  next: number;
}

const END = -1;

/**
 * One cycle of a PWM counter at a time, whichever way it counts, with its compares. Those below `firstSignal` come in
 * pairs, which begin and end a pulse. The others make triggers and interrupts.
 */
export class TimeBase {
  private readonly cycle: State<Cycle>;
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
      length: 0,
      offsets: new Array(compares).fill(Infinity),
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
    return this.isRunning && this.length === Infinity;
  }

  get position(): number {
    return this.isRunning ? this.timeline.time - this.cycle.value.startAt : 0;
  }

  get length(): number {
    return this.cycle.value.length;
  }

  get periods(): number[] {
    return this.isRunning && !this.isStalled ? [this.length] : [];
  }

  get nextAt(): number {
    return this.cycle.value.nextAt;
  }

  /** The next match that is no edge, or the end of the cycle. */
  get nextSignalAt(): number {
    const { startAt, length, offsets, matched } = this.cycle.value;
    let offset = length;
    for (let index = this.firstSignal; index < offsets.length; index++)
      if (offsets[index] < offset && !((matched >> index) & 1)) offset = offsets[index];
    return startAt + offset;
  }

  hasMatched(compare: number): boolean {
    return ((this.cycle.value.matched >> compare) & 1) === 1;
  }

  /** Whether a compare has matched, and the one after it has not. */
  isInPulse(rise: number): boolean {
    return ((this.cycle.value.matched >> rise) & 3) === 1;
  }

  /** Begins a cycle, or jumps to a place in one. The compares before that place are passed over. */
  start(position = 0): void {
    const cycle = this.cycle.value;
    cycle.startAt = this.timeline.time - position;
    this.place(cycle, position, false);
    this.count();
  }

  /** Takes other compares and another length in the middle of a cycle. */
  replan(): void {
    if (this.isRunning) this.place(this.cycle.value, this.position, true);
  }

  stop(): void {
    const cycle = this.cycle.value;
    cycle.startAt = cycle.nextAt = Infinity;
    cycle.matched = 0;
  }

  /** Deals with what is due. */
  count(): void {
    const cycle = this.cycle.value;
    const { time } = this.timeline;
    if (cycle.nextAt > time || this.isCounting) return;
    this.isCounting = true;
    try {
      while (cycle.nextAt <= time) {
        const { next } = cycle;
        if (next === END) {
          this.stop();
          this.rules.onEnd();
          continue;
        }
        cycle.matched |= 1 << next;
        this.findNext(cycle);
        if (next >= this.firstSignal) this.rules.onMatch(next);
      }
    } finally {
      this.isCounting = false;
    }
  }

  private place(cycle: Cycle, position: number, keepsMatches: boolean): void {
    const { offsets } = cycle;
    cycle.length = Math.max(this.rules.plan(offsets), position);
    let matched = 0;
    for (let index = 0; index < offsets.length; index++) {
      const isDone = index < this.firstSignal || (keepsMatches && (cycle.matched >> index) & 1);
      if (offsets[index] < position || (offsets[index] === position && isDone)) matched |= 1 << index;
    }
    cycle.matched = matched;
    this.findNext(cycle);
  }

  private findNext(cycle: Cycle): void {
    const { offsets, matched } = cycle;
    let offset = cycle.length;
    let next = END;
    for (let index = offsets.length - 1; index >= 0; index--) {
      if (offsets[index] > offset || (matched >> index) & 1) continue;
      offset = offsets[index];
      next = index;
    }
    cycle.next = next;
    cycle.nextAt = cycle.startAt + offset;
  }
}
