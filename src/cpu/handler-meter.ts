import { Arrival, CallNode } from './call-node.js';

/** One run of a handler that has not ended. */
export interface HandlerRun {
  readonly vector: number;
  /** Undefined for the rest of a run that a task switch cut off, which counts only as load. */
  readonly latency: number | undefined;
  /** Where its return address is: which stack, and the address in it. */
  stack: number;
  slot: number;
  node: CallNode;
  /** Where the tree goes on after its RETFIE. */
  interrupted: CallNode | undefined;
  /** The cycle of its first instruction. */
  startedAt: number;
  /** Its own, without the handlers that broke in. */
  cycles: number;
  /** The W15 from which its depth counts. */
  floor: number;
  stackBytes: number;
  /** Its calls before the test's current run began. */
  earlierCalls: CallNode | undefined;
}

/** What one handler did during a test's run. */
export class HandlerTally {
  calls = 0;
  /** With entry, and with the parts of runs that are not whole. */
  totalCycles = 0;
  longestCycles = 0;
  longestWithNested = 0;
  longestLatency = 0;
  stackBytes = 0;
  /** The longest run's calls. Undefined until a run has been seen. */
  longestCalls: CallNode | undefined = undefined;
  /** Whether the longest run was still going on when the test's run ended. */
  isLongestUnfinished = false;
  /** The longest run at each speed of the clock, since the longest in cycles need not be the longest in time. */
  readonly peaks: { clockChanges: number; startedAt: number; cycles: number }[] = [];
  /** Its part of the call tree, for each depth of nesting: a handler may break into itself. */
  readonly nodes: (CallNode | undefined)[] = [];
}

const NO_TALLIES: ReadonlyMap<number, HandlerTally> = new Map();

function callsOf({ node, earlierCalls }: HandlerRun): CallNode {
  const calls = new CallNode(node.address, Arrival.Exception, undefined);
  if (earlierCalls !== undefined) calls.addGains(earlierCalls);
  calls.addGains(node);
  return calls;
}

/** Times each run of each handler. It has work only where one starts or ends. */
export class HandlerMeter {
  /** Outermost first. */
  active: HandlerRun[] = [];
  /** In all handlers, during this run. */
  totalCycles = 0;
  clockChanges = 0;
  /** By vector. */
  private tallies = new Map<number, HandlerTally>();
  /** The one that was last asked for, as each run of a handler asks several times. */
  private lastVector = -1;
  private lastTally = new HandlerTally();
  private root = new CallNode(0, Arrival.Call, undefined);
  private charged = 0.5;
  /** The program's, while a test's call runs. */
  private setAside: HandlerRun[] | undefined = undefined;

  get innermost(): HandlerRun | undefined {
    return this.active.length === 0 ? undefined : this.active[this.active.length - 1];
  }

  private tallyOf(vector: number): HandlerTally {
    if (vector !== this.lastVector) this.findTally(vector);
    return this.lastTally;
  }

  private findTally(vector: number): void {
    let tally = this.tallies.get(vector);
    if (tally === undefined) this.tallies.set(vector, (tally = new HandlerTally()));
    this.lastVector = vector;
    this.lastTally = tally;
  }

  /** A handler's calls hang from the root of the tree, whatever it interrupted. */
  private nodeOf(vector: number, address: number, depth: number): CallNode {
    const { nodes } = this.tallyOf(vector);
    const known = nodes[depth];
    return known?.address === address
      ? known
      : (nodes[depth] = this.root.addChild(address, Arrival.Exception));
  }

  startRun(root: CallNode, cycle: number, isCall: boolean): void {
    this.root = root;
    this.charged = cycle;
    this.totalCycles = 0;
    if (isCall) [this.setAside, this.active] = [this.active, []];
    this.active.forEach((run, depth) => {
      run.node = this.nodeOf(run.vector, run.node.address, depth);
      run.interrupted = undefined;
    });
  }

  /** Gives the time up to `cycle` to the handler that is running, if any. */
  charge(cycle: number): void {
    const run = this.innermost;
    if (run !== undefined) {
      const cycles = cycle - this.charged;
      run.cycles += cycles;
      this.tallyOf(run.vector).totalCycles += cycles;
      this.totalCycles += cycles;
    }
    this.charged = cycle;
  }

  /** The CPU is in this handler from `cycle` on. */
  open(
    vector: number,
    address: number,
    stack: number,
    slot: number,
    cycle: number,
    latency?: number,
  ): HandlerRun {
    this.charge(cycle);
    const run: HandlerRun = {
      vector,
      latency,
      stack,
      slot,
      node: this.nodeOf(vector, address, this.active.length),
      interrupted: undefined,
      startedAt: cycle,
      cycles: 0,
      floor: slot + 4,
      stackBytes: 0,
      earlierCalls: undefined,
    };
    this.active.push(run);
    return run;
  }

  /** Entry is over at `cycle`. It counts as load, and is no part of the run. */
  begin(run: HandlerRun, cycle: number): void {
    this.charge(cycle);
    run.startedAt = cycle;
    run.cycles = 0;
    run.node.mark();
    run.node.calls++;
    this.tallyOf(run.vector).calls++;
  }

  /** Ends the innermost run. */
  close(cycle: number): void {
    this.charge(cycle);
    this.judge(this.active.pop()!, cycle, false);
  }

  private judge(run: HandlerRun, cycle: number, isUnfinished: boolean): void {
    const { latency, cycles, startedAt } = run;
    if (latency === undefined) return;
    const tally = this.tallyOf(run.vector);
    if (latency > tally.longestLatency) tally.longestLatency = latency;
    if (cycle - startedAt > tally.longestWithNested) tally.longestWithNested = cycle - startedAt;
    if (run.stackBytes > tally.stackBytes) tally.stackBytes = run.stackBytes;
    if (cycles > tally.longestCycles || tally.longestCalls === undefined) {
      tally.longestCycles = cycles;
      tally.longestCalls = callsOf(run);
      tally.isLongestUnfinished = isUnfinished;
    }
    const { clockChanges } = this;
    const { peaks } = tally;
    const peak = peaks.length === 0 ? undefined : peaks[peaks.length - 1];
    if (peak?.clockChanges !== clockChanges) peaks.push({ clockChanges, startedAt, cycles });
    else if (cycles > peak.cycles) Object.assign(peak, { startedAt, cycles });
  }

  /** A run of a handler that goes on is counted as far as it has got, and is carried into the test's next run. */
  endRun(cycle: number, runCycles: number): ReadonlyMap<number, HandlerTally> {
    this.charge(cycle);
    for (const run of this.active) {
      this.judge(run, cycle, true);
      run.earlierCalls = callsOf(run);
    }
    if (this.setAside !== undefined) {
      [this.active, this.setAside] = [this.setAside, undefined];
      for (const run of this.active) run.startedAt += runCycles;
    }
    const { tallies } = this;
    if (tallies.size === 0) return NO_TALLIES;
    this.tallies = new Map();
    this.lastVector = -1;
    return tallies;
  }

  /** A reset ends every handler. Between runs there is no run to count them in. */
  reset(cycle: number, isInRun: boolean): void {
    while (isInRun && this.active.length > 0) this.close(cycle);
    this.active = [];
    this.setAside = undefined;
  }

  snapshot(): readonly Readonly<HandlerRun>[] {
    return this.active.map((run) => ({ ...run }));
  }

  restore(active: readonly Readonly<HandlerRun>[]): void {
    this.active = active.map((run) => ({ ...run }));
  }
}
