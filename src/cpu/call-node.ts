export const enum Arrival {
  Call,
  Exception,
  TailCall,
}

/** The stack of `mark`, which runs at each entry to a handler and so must allocate nothing. */
const unmarked: (CallNode | undefined)[] = [];

/** A function as reached by one chain of calls, and what it has cost there. */
export class CallNode {
  calls = 0;
  // These start as fractions so that V8 holds them as doubles, which sums of cycles would make them later.
  selfCycles = 0.5;
  /** The two counts at the last `mark`. */
  private markedCalls = 0;
  private markedCycles = 0.5;
  /** Its place in the compiler's copy of the tree, if that still has it. */
  mirror = 0;
  readonly children: CallNode[] = [];
  /** Where a return leads: past any tail calls, to the caller. */
  readonly caller: CallNode | undefined;

  readonly address: number;

  constructor(
    address: number,
    readonly arrival: Arrival,
    readonly parent: CallNode | undefined,
  ) {
    // A symbol has its address as a double, and one such node would make V8 lay out all of them anew.
    this.address = address | 0;
    this.selfCycles = this.markedCycles = 0;
    this.caller = arrival === Arrival.TailCall ? parent?.caller : parent;
  }

  child(address: number, arrival: Arrival): CallNode {
    const { children } = this;
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (child.address === address && child.arrival === arrival) return child;
    }
    return this.addChild(address, arrival);
  }

  /** Functions that jump to each other in a ring must not deepen the tree for ever. */
  afterTailCall(address: number): CallNode {
    let earlier = this as CallNode;
    while (earlier.address !== address && earlier.arrival === Arrival.TailCall) earlier = earlier.parent!;
    return earlier.address === address ? earlier : this.child(address, Arrival.TailCall);
  }

  addChild(address: number, arrival: Arrival): CallNode {
    const child = new CallNode(address, arrival, this);
    this.children.push(child);
    return child;
  }

  // These walks keep their own stacks, since recursion in firmware can be deeper than JavaScript's.

  /** Notes the counts of this node and of all below it. */
  mark(): void {
    let count = 0;
    for (let node = this as CallNode; ; node = unmarked[--count]!, unmarked[count] = undefined) {
      const { children } = node;
      node.markedCalls = node.calls;
      node.markedCycles = node.selfCycles;
      for (let index = 0; index < children.length; index++) unmarked[count++] = children[index];
      if (count === 0) return;
    }
  }

  /** Adds what `other` and the nodes below it have gained since they were marked. */
  addGains(other: CallNode): void {
    const pending: [CallNode, CallNode][] = [[this, other]];
    for (const [sum, node] of pending) {
      sum.calls += node.calls - node.markedCalls;
      sum.selfCycles += node.selfCycles - node.markedCycles;
      for (const child of node.children) pending.push([sum.child(child.address, child.arrival), child]);
    }
  }
}
