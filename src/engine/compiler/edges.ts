import type { ExecutionCounts } from '../execution-counts.js';
import type { Step } from './compilable.js';
import { Area, Edge, EdgeKind, Meter } from './layout.js';

/** What passing an edge proves to have run: the first steps of a block. */
export interface Covered {
  readonly steps: readonly Step[];
  /** Whether the last of them took its branch. */
  readonly isTaken: boolean;
  readonly counter: Edge.Exits | Edge.Passes;
}

/** The edges of one program, written straight into the memory. */
export class Edges {
  private end: number = Area.Edges;
  private saved: Int32Array | undefined = undefined;
  private readonly covered = new Map<number, Covered>();

  constructor(private readonly ints: Int32Array) {}

  /** Whether another module's edges might not fit. */
  get isFull(): boolean {
    return this.end > (Area.Edges + Area.Entries) / 2;
  }

  add(kind: EdgeKind, pc: number, last: number, next: number, handover: number): number {
    const { ints, end: edge } = this;
    this.end += Edge.Size;
    ints[(edge + Edge.Kind) >> 2] = kind;
    ints[(edge + Edge.Pc) >> 2] = pc;
    ints[(edge + Edge.Last) >> 2] = last;
    ints[(edge + Edge.Next) >> 2] = next;
    ints[(edge + Edge.Handover) >> 2] = handover;
    return edge;
  }

  /** What the runtime adds to the meter when a region ends by this edge. */
  setCost(edge: number, cycles: number, instructions: number): void {
    this.ints[(edge + Edge.Meter) >> 2] = instructions << Meter.Instructions;
    this.ints[((edge + Edge.Meter) >> 2) + 1] = -cycles << (Meter.CyclesLeft - 32);
  }

  cover(edge: number, covered: Covered): void {
    this.covered.set(edge, covered);
    this.takeCount(edge + covered.counter);
  }

  /** The address of a count of further runs of one step. */
  addCounter(step: Step): number {
    const edge = this.add(EdgeKind.Straight, 0, 0, 0, 0);
    this.cover(edge, { steps: [step], isTaken: false, counter: Edge.Passes });
    return edge + Edge.Passes;
  }

  private takeCount(address: number): number {
    const { ints } = this;
    const count = (ints[address >> 2] >>> 0) + ints[(address >> 2) + 1] * 2 ** 32;
    ints[address >> 2] = ints[(address >> 2) + 1] = 0;
    return count;
  }

  /** Moves what compiled code has counted into the counts of the image. */
  flushInto({ runs, taken }: ExecutionCounts): void {
    this.covered.forEach(({ steps, isTaken, counter }, edge) => {
      const count = this.takeCount(edge + counter);
      if (count === 0) return;
      for (const { first, last, passes } of steps) {
        runs[first.address >> 1] += count;
        runs[last.address >> 1] += count * passes;
      }
      if (isTaken) taken[steps[steps.length - 1].first.address >> 1] += count;
    });
  }

  /** Another program is about to use the memory. */
  save(): void {
    this.saved = this.ints.slice(Area.Edges >> 2, this.end >> 2);
  }

  load(): void {
    if (this.saved !== undefined) this.ints.set(this.saved, Area.Edges >> 2);
    this.saved = undefined;
  }
}
