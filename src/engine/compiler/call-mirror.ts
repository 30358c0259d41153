import { Arrival, type CallNode } from '../../cpu/call-node.js';
import type { CallTracker } from '../../cpu/call-tracker.js';
import { Area, Cell, Link, Node } from './layout.js';

/** So many callers are made known at a time. A return beyond them is left to the interpreter. */
const CALLERS_AT_ONCE = 16;
/** There is room for a further node beyond these, with its link and its callers. */
const MOST_PLACES = Math.floor((Area.Edges - Area.Nodes) / Node.Size) - CALLERS_AT_ONCE - 3;

/** The part of a call tree that compiled code has met, copied to where it can count calls and cycles itself. */
export class CallMirror {
  private calls!: CallTracker;
  /** By place in the memory. Links take places too, and have no node. */
  private readonly nodes: (CallNode | undefined)[] = [];

  constructor(private readonly ints: Int32Array) {}

  private allocate(node: CallNode | undefined): number {
    const place = Area.Nodes + (this.nodes.push(node) - 1) * Node.Size;
    for (let field = 0; field <= Node.Links; field += 4) this.ints[(place + field) >> 2] = 0;
    return place;
  }

  private nodeAt(place: number): CallNode {
    return this.nodes[(place - Area.Nodes) >> Node.SizeInBits]!;
  }

  private placeOf(node: CallNode): number {
    if (node.mirror !== 0 && this.nodeAt(node.mirror) === node) return node.mirror;
    return (node.mirror = this.allocate(node));
  }

  private placeWithCallers(node: CallNode): number {
    const { ints } = this;
    const place = this.placeOf(node);
    let callee: CallNode | undefined = node;
    for (let level = 0; level < CALLERS_AT_ONCE && ints[(callee.mirror + Node.Caller) >> 2] === 0; level++) {
      const field = (callee.mirror + Node.Caller) >> 2;
      callee = this.calls.expectedCaller(callee);
      if (callee === undefined) break;
      ints[field] = this.placeOf(callee);
    }
    return place;
  }

  private get isFull(): boolean {
    return this.nodes.length > MOST_PLACES;
  }

  /** Nodes of an earlier run are of no more use, and must not be kept alive. */
  clear(): void {
    this.nodes.length = 0;
  }

  enter(calls: CallTracker): void {
    this.calls = calls;
    if (this.isFull) this.clear();
    this.ints[Cell.Node >> 2] = this.placeWithCallers(calls.current);
    this.ints[Cell.Dirty >> 2] = -1;
  }

  /** Compiled code asks this the first time that it makes a call from a node. */
  findNode(from: number, key: number): number {
    const { ints } = this;
    const parent = this.nodeAt(from);
    const node = key & 1 ? parent.afterTailCall(key - 1) : parent.child(key, Arrival.Call);
    if (this.isFull) {
      this.flush();
      this.clear();
      return this.placeWithCallers(node);
    }
    const link = this.allocate(undefined);
    ints[(link + Link.Key) >> 2] = key;
    ints[(link + Link.Next) >> 2] = ints[(from + Node.Links) >> 2];
    ints[(from + Node.Links) >> 2] = link;
    return (ints[(link + Link.Node) >> 2] = this.placeWithCallers(node));
  }

  private takeCounts(place: number): CallNode {
    const { ints } = this;
    const node = this.nodeAt(place);
    node.selfCycles += ints[(place + Node.Cycles) >> 2];
    node.calls += ints[(place + Node.Calls) >> 2];
    ints[(place + Node.Cycles) >> 2] = ints[(place + Node.Calls) >> 2] = 0;
    return node;
  }

  private flush(): void {
    const { ints } = this;
    for (let place = ints[Cell.Dirty >> 2]; place !== -1;) {
      const field = (place + Node.NextDirty) >> 2;
      this.takeCounts(place);
      place = ints[field];
      ints[field] = 0;
    }
    ints[Cell.Dirty >> 2] = -1;
  }

  /** Compiled code has made calls or returns. It was entered at `startCycle`, with a budget up to `endCycle`. */
  leave(startCycle: number, endCycle: number): void {
    const { ints, calls } = this;
    this.flush();
    calls.charge(startCycle);
    calls.moveTo(this.takeCounts(ints[Cell.Node >> 2]), endCycle - ints[Cell.Charged >> 2]);
  }
}
