// A value that the analysis does not know exactly, with how it was worked out. So what a branch shows about one
// value tells about those that it came from, and about those that came from them.
import { exactly, isExact, type Range } from './range.js';

export const enum Kind {
  /** A constant, or a value with no history. */
  Leaf,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  And,
  Or,
  Xor,
  ShiftRight,
  PowerOfTwo,
  BitLength,
  Equal,
  Less,
  /** The low `width` bits of `a`, without a sign and with one. */
  Unsigned,
  Signed,
  /** `a`, which has `width` bits, with `b` above it. */
  Pair,
  /** The entry of `table` at `a`. */
  Lookup,
}

/** A value is `constant` plus these multiples of other terms, in its low 16 bits. */
export interface Linear {
  readonly constant: number;
  readonly parts: readonly (readonly [term: Term, factor: number])[];
}

export class Term {
  /** Absent where the term is no sum of others. */
  linear: Linear | undefined = undefined;
  table: ReadonlyMap<number, number> | undefined = undefined;
  /** The few values that a leaf can have, where paths with different constants have met. */
  choices: readonly number[] | undefined = undefined;
  /** Each comparison with this term is made once, so that its outcome can be remembered: `==`, then `<`. */
  comparisons: Map<Term | number, Term>[] | undefined = undefined;
  /** The same word with a sign. It is made once, so that what several comparisons show of it adds up. */
  withSign: Term | undefined = undefined;
  /** `latest` is its range under the facts that have this stamp. */
  stamp = 0;
  latest: Range;

  constructor(
    /** Holds on the path that made it. */
    readonly range: Range,
    /** The stack frames whose address went into it, one bit for each depth of call. */
    readonly frames = 0,
    readonly kind = Kind.Leaf,
    readonly a: Term | undefined = undefined,
    readonly b: Term | undefined = undefined,
    readonly width = 0,
  ) {
    this.latest = range;
  }

  get isConstant(): boolean {
    return isExact(this.range);
  }
}

const WORDS: (Term | undefined)[] = new Array(0x10000);

export function constant(value: number, frames = 0): Term {
  if (frames !== 0 || value !== (value & 0xffff)) return new Term(exactly(value), frames);
  return (WORDS[value] ??= new Term(exactly(value)));
}

const MOST_PARTS = 4;
const NO_PARTS: Linear['parts'] = [];

export function linearOf(term: Term): Linear {
  if (term.isConstant) return { constant: term.range.least & 0xffff, parts: NO_PARTS };
  return term.linear ?? { constant: 0, parts: [[term, 1]] };
}

export const NOTHING: Linear = { constant: 0, parts: NO_PARTS };

/** `a + b * factor`, unless that has too many parts to be of use. */
export function combined(a: Linear, b: Linear, factor: number): Linear | undefined {
  let { parts } = a;
  for (const [term, own] of b.parts) {
    const earlier = parts.find((part) => part[0] === term)?.[1] ?? 0;
    const total = ((earlier + Math.imul(own, factor)) << 16) >> 16;
    const others = parts.filter((part) => part[0] !== term);
    parts = total === 0 ? others : [...others, [term, total]];
  }
  const constant = (a.constant + Math.imul(b.constant, factor)) & 0xffff;
  return parts.length > MOST_PARTS ? undefined : { constant, parts };
}

/** By how much the low 16 bits of `a` exceed those of `b`, if that is always the same. */
export function distance(a: Term, b: Term): number | undefined {
  const gap = combined(linearOf(a), linearOf(b), -1);
  return gap?.parts.length === 0 ? (gap.constant << 16) >> 16 : undefined;
}
