// The walk that only measures the stack. It needs no bound for a loop, and it follows each function once, not at each
// call, unless what the function does depends on its caller.
import { Reg } from '../cpu/bits.js';
import { AnyPass } from './any-pass.js';
import { skipCall } from './frames.js';
import type { Graphs, Loop } from './graph.js';
import {
  assume,
  Obstacle,
  type Addressing,
  type Question,
  type Setting,
  type StackAnswer,
} from './question.js';
import type { State } from './state.js';
import { anyWord } from './values/arithmetic.js';
import { Walker, type Exit } from './walker.js';

const MOST_WORK = 400_000;
/** A loop that pushes in each pass has this many at most. */
const MOST_DEPTHS = 130;
/** Enough to go through a table of functions. */
const PASSES_FOLLOWED = 40;

export interface StackUse extends StackAnswer {
  /** The lowest priority that the code surely gives the CPU, and where. */
  readonly lowestPriority: { readonly level: number; readonly address: number };
  /** The registers that it may change; undefined if it never returns. */
  readonly changes: readonly number[] | undefined;
  /** Whether it stores to what its caller pushed. */
  readonly changesArguments: boolean;
}

class StackWalker extends Walker {
  constructor(
    setting: Setting,
    graphs: Graphs,
    private readonly search: StackSearch,
    private readonly isThorough: boolean,
  ) {
    super(setting, graphs, isThorough ? 4 : 1, MOST_WORK, false, false);
  }

  answer(question: Question): StackUse {
    const [start, ends] = this.walk(question);
    const { stack, assumptions, memory } = this;
    const isChanged = (register: number): boolean =>
      register !== Reg.StackPointer &&
      ends.some(({ registers }) => registers[register] !== start.registers[register]);
    return {
      stackBytes: stack.bytes,
      chain: stack.chain,
      assumptions,
      lowestPriority: memory.lowestPriority,
      changes: ends.length === 0 ? undefined : [...start.registers.keys()].filter(isChanged),
      changesArguments: memory.lowestStore < start.stackPointer,
    };
  }

  protected outOfWork(address: number): Obstacle {
    const open = this.visits.map((visit) => visit.address);
    const recursive = open.find((each, level) => open.indexOf(each) < level);
    return recursive === undefined
      ? new Obstacle('too-much-work', address)
      : new Obstacle('recursion', recursive);
  }

  protected runLoop(loop: Loop, leave: (exit: Exit) => void): void {
    const pass = (states: State[]): State[] => {
      const { again, exits } = this.runPass(loop, states);
      exits.forEach(leave);
      return again;
    };
    let waiting = pass([]);
    for (let count = 0; this.isThorough && count < PASSES_FOLLOWED && waiting.length > 0; count++)
      waiting = pass(waiting);
    // A state stands for another only with the facts that both have.
    waiting = this.thin(waiting, 1);
    for (const state of waiting) for (const { facts } of waiting) state.facts = state.facts.sharedWith(facts);
    const depths: AnyPass[] = [];
    for (let state = waiting.pop(); state !== undefined; state = waiting.pop()) {
      let any = depths.find((each) => each.state.isLike(state));
      if (any?.admits(state)) continue;
      if (any === undefined && depths.push((any = new AnyPass(state))) > MOST_DEPTHS)
        throw new Obstacle('stack-pointer', loop.head.address & ~1);
      waiting.push(...pass([any.state.fork()]));
    }
  }

  protected override enter(target: number, from: number, callers: State[]): State[] {
    return callers.flatMap((state) => {
      const { facts, registers } = state;
      const addressing = {
        page: this.memory.pageOf(state),
        modcon: facts.exactValue(registers[Reg.MODCON]),
        xbrev: facts.exactValue(registers[Reg.XBREV]),
      };
      const use = state.doLoops.length === 0 ? this.search.ofFunction(target, addressing) : undefined;
      return use === undefined || use.changesArguments
        ? super.enter(target, from, [state])
        : this.apply(use, state);
    });
  }

  private apply(
    { stackBytes, chain, assumptions, lowestPriority, changes }: StackUse,
    state: State,
  ): State[] {
    const slot = state.stackPointer;
    this.stack.noteDepth(
      slot + 4 + stackBytes,
      chain.map(({ address, depth }, level) => ({ address, depth: level === 0 ? slot : slot + 4 + depth })),
    );
    for (const [kind, addresses] of assumptions)
      for (const address of addresses) assume(this.assumptions, kind, address);
    if (lowestPriority.level < this.memory.lowestPriority.level) this.memory.lowestPriority = lowestPriority;
    if (changes === undefined) return [];
    skipCall(this.memory, state);
    for (const register of changes) state.registers[register] = anyWord();
    return [state];
  }
}

export class StackSearch {
  /** Undefined while a function is being followed, and for one that has no bound by itself. */
  private readonly known = new Map<string, StackUse | undefined>();

  constructor(
    private readonly setting: Setting,
    private readonly graphs: Graphs,
  ) {}

  /** Throws an Obstacle where there is no bound. */
  of(question: Question, addressing = this.setting.addressing): StackUse {
    const walk = (isThorough: boolean): StackUse =>
      new StackWalker({ ...this.setting, addressing }, this.graphs, this, isThorough).answer(question);
    try {
      return walk(false);
    } catch (quick) {
      if (!(quick instanceof Obstacle) || !['unknown-call', 'unknown-jump'].includes(quick.kind)) throw quick;
      try {
        return walk(true);
      } catch (thorough) {
        throw thorough instanceof Obstacle && thorough.kind === 'too-much-work' ? quick : thorough;
      }
    }
  }

  /** Whoever calls it, and with whatever. */
  ofFunction(entry: number, addressing: Addressing): StackUse | undefined {
    const key = `${entry} ${Object.values(addressing)}`;
    if (this.known.has(key)) return this.known.get(key);
    this.known.set(key, undefined);
    try {
      if (this.setting.stubCyclesAt(entry) === undefined)
        this.known.set(key, this.of({ entry, arrival: 'call', inputs: [] }, addressing));
    } catch (thrown) {
      if (!(thrown instanceof Obstacle)) throw thrown;
    }
    return this.known.get(key);
  }
}
