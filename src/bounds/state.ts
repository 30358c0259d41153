// All that is known at one point of one path, or of several that have been merged.
import { Reg } from '../cpu/bits.js';
import type { CallNode } from '../cpu/call-node.js';
import type { Trail } from './trail.js';
import { anyWord, mergedWord } from './values/arithmetic.js';
import type { Facts } from './values/facts.js';
import { mergedFlags, termsOf, type Flags } from './values/flags.js';
import type { Range } from './values/range.js';
import type { Term } from './values/term.js';

/** In `registers`, what PUSH.S keeps comes after the core's own. */
export const FIRST_SHADOW = Reg.TBLPAG + 1;
export const REGISTER_COUNT = FIRST_SHADOW + 5;

/** Added to the address of a word on the stack. The stack is not really where the analysis puts it, so it is kept apart. */
export const STACK = 0x10000;

/** A word of memory whose value is followed. */
export interface Cell {
  readonly value: Term;
  /** The stack frames that it may belong to; 0 for a variable. */
  readonly frames: number;
  /** It was pushed, or given by the test, so a store through a pointer of unknown value is taken to miss it. */
  readonly isGuarded: boolean;
}

export interface DoLoop {
  readonly end: number;
  /** The passes after the present one. */
  readonly count: Term;
}

/** Gives what stands for two values in one place. */
export type Combine = (ours: Term, theirs: Term) => Term;

export class State {
  /** By address. The map is copied before it is first changed. */
  cells = new Map<number, Cell>();
  private ownsCells = true;
  doLoops: readonly DoLoop[] = [];
  /** The frames that a pointer of unknown origin may lead into. */
  escaped = 0;
  /** The frames whose address is in a variable or an SFR, so that a handler or DMA may change them. */
  published = 0;
  /** The W registers that the last instruction may have written. */
  written = 0;
  cycles = 0;
  trail: Trail | undefined = undefined;
  /** How many of `cycles` are on the trail. */
  trailCycles = 0;
  isAtEntry = false;

  constructor(
    readonly registers: Term[],
    public flags: Flags,
    public facts: Facts,
    public call: CallNode,
  ) {}

  get stackPointer(): number {
    return this.registers[Reg.StackPointer].range.least;
  }

  fork(): State {
    const twin = new State(this.registers.slice(), this.flags, this.facts, this.call);
    twin.cells = this.cells;
    twin.ownsCells = this.ownsCells = false;
    twin.doLoops = this.doLoops;
    twin.escaped = this.escaped;
    twin.published = this.published;
    twin.written = this.written;
    twin.cycles = this.cycles;
    twin.trail = this.trail;
    twin.trailCycles = this.trailCycles;
    twin.isAtEntry = this.isAtEntry;
    return twin;
  }

  /** The cells, to be changed. */
  ownCells(): Map<number, Cell> {
    if (!this.ownsCells) this.cells = new Map(this.cells);
    this.ownsCells = true;
    return this.cells;
  }

  forget(address: number): void {
    const cell = this.cells.get(address);
    if (cell === undefined) return;
    this.escaped |= cell.value.frames;
    this.ownCells().delete(address);
  }

  /** Lets a handler or DMA have these frames, and so those that their locals point to. */
  publish(frames: number): void {
    this.escaped |= frames;
    const added = frames & ~this.published;
    if (added === 0) return;
    this.published |= added;
    for (const cell of this.cells.values())
      if (!cell.isGuarded && cell.frames & added) this.publish(cell.value.frames);
  }

  /** Another set of working registers may have come into use. */
  switchContext(): void {
    for (let register = 0; register < Reg.StackPointer; register++) {
      this.escaped |= this.registers[register].frames;
      this.registers[register] = anyWord();
    }
  }

  /** Takes it that a term is within a range. False if it cannot be. */
  suppose(term: Term, range: Range): boolean {
    const facts = this.facts.given(term, range);
    if (facts === undefined) return false;
    this.facts = facts.isCrowded ? facts.about([term, ...this.terms()]) : facts;
    return true;
  }

  private terms(): Term[] {
    return [
      ...this.registers,
      ...[...this.cells.values()].map(({ value }) => value),
      ...this.doLoops.map(({ count }) => count),
      ...this.flags.flatMap(termsOf),
    ];
  }

  /** Puts the cycles since the last stretch on the trail. */
  endStretch(address: number): void {
    const { trail: previous, call, isAtEntry: isEntry } = this;
    this.trail = { previous, address, cycles: this.cycles - this.trailCycles, call, isEntry };
    this.trailCycles = this.cycles;
    this.isAtEntry = false;
  }

  /** States can be merged only if their stacks are as deep and they are in the same DO loops. */
  isLike({ stackPointer, doLoops }: State): boolean {
    return (
      stackPointer === this.stackPointer &&
      doLoops.length === this.doLoops.length &&
      doLoops.every(({ end }, level) => end === this.doLoops[level].end)
    );
  }

  /** Gives each place where `other` has another value what `combine` makes of the two. Cells that it lacks are dropped. */
  combineWith(other: State, combine: Combine): void {
    const { registers } = this;
    for (let index = 0; index < REGISTER_COUNT; index++) {
      const theirs = other.registers[index];
      if (registers[index] !== theirs && index !== Reg.StackPointer)
        registers[index] = combine(registers[index], theirs);
    }
    if (this.doLoops !== other.doLoops) {
      this.doLoops = this.doLoops.map(({ end, count }, level) => {
        const theirs = other.doLoops[level].count;
        return { end, count: count === theirs ? count : combine(count, theirs) };
      });
    }
    this.escaped |= other.escaped;
    this.published |= other.published;
    this.written |= other.written;
    if (this.cells === other.cells) return;
    for (const [address, { value }] of other.cells)
      if (!this.cells.has(address)) this.escaped |= value.frames;
    for (const [address, ours] of this.cells) {
      const theirs = other.cells.get(address);
      if (theirs === undefined) this.forget(address);
      else if (theirs !== ours) {
        this.ownCells().set(address, {
          value: ours.value === theirs.value ? ours.value : combine(ours.value, theirs.value),
          frames: ours.frames | theirs.frames,
          isGuarded: ours.isGuarded && theirs.isGuarded,
        });
      }
    }
  }

  /** Makes this state stand for `other` too, which must not have cost more. */
  absorb(other: State): void {
    const [ours, theirs] = [this.facts, other.facts];
    const shared = ours.sharedWith(theirs);
    // Two places that agree on each path still agree afterwards.
    const made = new Map<Term, [theirs: Term, merged: Term]>();
    this.combineWith(other, (a, b) => {
      if (made.get(a)?.[0] !== b) made.set(a, [b, mergedWord(ours, a, theirs, b, shared)]);
      return made.get(a)![1];
    });
    this.flags = mergedFlags(ours, this.flags, theirs, other.flags);
    this.facts = shared;
  }
}

/** Keeps the costliest states apart, and merges the others until there are no more than `most` of each shape. */
export function thinned(states: State[], most: number, onMerge: (state: State) => void): State[] {
  if (states.length <= most) return states;
  const shapes: State[][] = [];
  for (const state of states.sort((a, b) => b.cycles - a.cycles)) {
    const alike = shapes.find(([first]) => first.isLike(state));
    if (alike === undefined) shapes.push([state]);
    else if (alike.length < most) alike.push(state);
    else {
      alike[most - 1].absorb(state);
      onMerge(state);
    }
  }
  return shapes.flat();
}
