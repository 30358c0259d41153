// The most that each chain of calls has cost in any run so far. A test may make a million runs, so none is kept.
import { Arrival, type CallNode } from '../../cpu/call-node.js';
import type { Activity } from '../../cpu/call-tracker.js';

/** No bound follows calls deeper than this, and firmware can recurse deeper than JavaScript. */
const DEEPEST = 400;

export class EarlierCall {
  /** Some call took at least this, with what it called. A run has only the sum of its calls, so this is their mean. */
  longestCycles = 0;
  /** No call took more than this in the function itself. */
  mostOwnCycles = 0;
  private readonly callees = new Map<number, EarlierCall>();

  constructor(readonly address: number) {}

  /** This call and all that it led to. */
  get all(): EarlierCall[] {
    return [this, ...[...this.callees.values()].flatMap(({ all }) => all)];
  }

  addRun({ calls, handlers }: Pick<Activity, 'calls' | 'handlers'>): void {
    this.add(calls, handlers, Infinity, 0);
    for (const { longestCalls } of handlers.values())
      if (longestCalls) this.add(longestCalls, handlers, Infinity, 0);
  }

  /** Returns the cycles of `node` and its callees. `ceiling` is the longest run of the handler that it is in. */
  private add(node: CallNode, handlers: Activity['handlers'], ceiling: number, depth: number): number {
    const { address, arrival, calls, selfCycles, children } = node;
    const isHandler = arrival === Arrival.Exception;
    if (isHandler) {
      const own = [...handlers.values()].filter(({ longestCalls }) => longestCalls?.address === address);
      ceiling = own.length === 0 ? Infinity : Math.max(...own.map(({ longestCycles }) => longestCycles));
    }
    let call = this.callees.get(address);
    if (call === undefined) this.callees.set(address, (call = new EarlierCall(address)));
    let total = selfCycles;
    if (depth < DEEPEST) for (const child of children) total += call.add(child, handlers, ceiling, depth + 1);
    call.mostOwnCycles = Math.max(call.mostOwnCycles, Math.min(selfCycles, ceiling));
    if (calls > 0)
      call.longestCycles = Math.max(call.longestCycles, Math.min(Math.floor(total / calls), ceiling));
    return isHandler ? 0 : total;
  }
}
