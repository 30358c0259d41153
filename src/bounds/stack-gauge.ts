// Follows W15 along the paths of one walk, and keeps its deepest point.
import { Reg } from '../cpu/bits.js';
import { frameBit, type Call } from './frames.js';
import { Obstacle, type Question, type StackChain } from './question.js';
import { STACK, type State } from './state.js';
import { exactly } from './values/range.js';
import { constant, type Term } from './values/term.js';

export class StackGauge {
  bytes = 0;
  chain: StackChain = [];
  private floor = 0;
  private mayBeLoaded = false;

  constructor(
    private readonly base: number,
    /** The calls that are open, outermost first. */
    private readonly open: readonly Call[],
  ) {}

  start({ entry, arrival }: Question, { slot }: Call): void {
    this.mayBeLoaded = arrival === 'reset';
    this.floor = slot + (this.mayBeLoaded ? 0 : 4);
    this.bytes = 0;
    this.chain = [{ address: entry, depth: 0 }];
  }

  /** W15 must be known, so a step that leaves it with several values adds a path to `variants` for each. */
  follow(state: State, before: Term, address: number, variants: State[]): void {
    const after = state.registers[Reg.StackPointer];
    if (after === before) return;
    const values = state.facts.valuesOf(after);
    const isOnOurStack = after.frames !== 0 || (this.mayBeLoaded && values?.[0] === this.floor);
    if (!values?.length || !isOnOurStack) throw new Obstacle('stack-pointer', address);
    for (const value of values.slice(1)) {
      const variant = state.fork();
      if (variant.suppose(after, exactly(value)))
        variants.push(this.move(variant, before.range.least, value, address));
    }
    state.suppose(after, exactly(values[0]));
    this.move(state, before.range.least, values[0], address);
  }

  move(state: State, from: number, to: number, address: number): State {
    to &= 0xfffe;
    if (to < this.base || Math.abs(to - from) >= 0x8000) throw new Obstacle('stack-overflow', address);
    state.registers[Reg.StackPointer] = constant(to, frameBit(this.open.length - 1));
    // An interrupt may overwrite what is above W15.
    for (let at = to; at < from; at += 2)
      if (state.cells.has(at + STACK)) state.ownCells().delete(at + STACK);
    this.noteDepth(to, []);
    return state;
  }

  noteDepth(stackPointer: number, deeper: StackChain): void {
    if (stackPointer - this.floor <= this.bytes) return;
    this.bytes = stackPointer - this.floor;
    const open = this.open.map(({ address, slot }, level) => ({
      address,
      depth: level && slot - this.floor,
    }));
    this.chain = [...open, ...deeper.map(({ address, depth }) => ({ address, depth: depth - this.floor }))];
  }
}
