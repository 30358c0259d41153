// One state that stands for many passes of a loop. What changes by the same step in each pass becomes a multiple of the
// number of the pass, and whatever else changes may be anything.
import type { State } from './state.js';
import { add, anyWord, multiply, unsigned } from './values/arithmetic.js';
import { anyFlags } from './values/flags.js';
import { range } from './values/range.js';
import { constant, distance, Term } from './values/term.js';

/** What a state says of memory and stalls, beside its values. */
function outlineOf({ escaped, published, written, cells }: State): string {
  return [
    escaped,
    published,
    written,
    ...[...cells.values()].flatMap((cell) => [cell.frames, cell.isGuarded]),
  ].join();
}

export class AnyPass {
  /** How many passes have gone by since `start`. */
  readonly number: Term;
  readonly state: State;
  private readonly steps = new Map<Term, number>();
  private counters = 0;
  private readonly free = new Set<Term>();

  /** For so many passes from `start` on. `earlier` is the state of the pass before it. */
  constructor(
    private readonly start: State,
    earlier = start,
    readonly passes = 2,
  ) {
    const { facts } = start;
    this.number = new Term(range(0, passes - 1));
    this.state = start.fork();
    this.state.flags = anyFlags();
    this.state.combineWith(earlier, (now, before) => {
      const step = distance(now, before);
      if (step === undefined) return this.freed(now.frames | before.frames);
      if (step === 0) return now;
      const counter = unsigned(facts, add(facts, now, multiply(facts, this.number, constant(step))), 16);
      this.steps.set(counter, step);
      this.counters++;
      return counter;
    });
  }

  private freed(frames: number): Term {
    const term = anyWord(frames);
    this.free.add(term);
    return term;
  }

  /** Whether `next`, which came round from `state`, is one of the states that it stands for. If not, it is widened. */
  admits(next: State): boolean {
    const before = outlineOf(this.state);
    let hasRoom = true;
    let counted = 0;
    this.state.combineWith(next, (ours, theirs) => {
      const isCovered = this.free.has(ours) || distance(theirs, ours) === (this.steps.get(ours) ?? 0);
      if (this.steps.has(ours)) counted++;
      if (isCovered && (theirs.frames & ~ours.frames) === 0) return ours;
      hasRoom = false;
      if (this.steps.has(ours)) this.counters--;
      return this.freed(ours.frames | theirs.frames);
    });
    return hasRoom && counted === this.counters && outlineOf(this.state) === before;
  }

  /** The state once all its passes are over. */
  afterwards(): State {
    const state = this.start.fork();
    const { facts } = state;
    state.flags = anyFlags();
    state.combineWith(this.state, (first, general) => {
      const step = this.steps.get(general);
      return step === undefined
        ? general
        : unsigned(facts, add(facts, first, constant(step * this.passes)), 16);
    });
    return state;
  }
}
