// Makes terms. Each function folds constants, and sees through the wrapping and pairing that registers do.
import type { Facts } from './facts.js';
import { resultOf, spanOf, valueOf } from './operations.js';
import {
  BIT,
  BYTE,
  includes,
  intersection,
  isExact,
  power,
  range,
  union,
  WORD,
  type Range,
} from './range.js';
import { combined, constant, distance, Kind, linearOf, NOTHING, Term, type Linear } from './term.js';

const MOST_CHOICES = 16;
const TWO_WORDS = range(-(2 ** 32), 2 ** 32);

export const anyWord = (frames = 0): Term => new Term(WORD, frames);
export const anyByte = (frames = 0): Term => new Term(BYTE, frames);
export const anyBit = (): Term => new Term(BIT);

function linearFor(kind: Kind, a: Term, b: Term | undefined, width: number): Linear | undefined {
  if (kind === Kind.Add || kind === Kind.Subtract)
    return combined(linearOf(a), linearOf(b!), kind === Kind.Add ? 1 : -1);
  if (kind === Kind.Multiply && b!.isConstant) return combined(NOTHING, linearOf(a), b!.range.bits);
  return width >= 16 ? linearOf(a) : undefined;
}

/** Whether an operation only moves an address in the stack, so that it works alike wherever the stack really is. */
function movesAddress(kind: Kind, a: Term, b: Term | undefined, width: number): boolean {
  const mask = b?.isConstant && b.frames === 0 ? b.range.bits & 0xffff : undefined;
  switch (kind) {
    case Kind.Add:
      return a.frames === 0 || b!.frames === 0;
    case Kind.Subtract:
      return a.frames !== 0;
    // The stack is at an even address.
    case Kind.And:
      return mask === 0xfffe;
    case Kind.Or:
      return mask === 1;
    case Kind.ShiftRight:
      return mask === 16;
    default:
      return kind === Kind.Pair || width >= 16;
  }
}

/** What an operand may be, wherever the stack is. */
function anywhere({ frames }: Term, here: Range): Range {
  return frames === 0 ? here : includes(WORD, here) ? WORD : union(here, TWO_WORDS);
}

export function operation(facts: Facts, kind: Kind, a: Term, b?: Term, width = 0): Term {
  const first = facts.rangeOf(a);
  const second = b === undefined ? first : facts.rangeOf(b);
  let frames = a.frames | (b?.frames ?? 0);
  if (frames !== 0 && !movesAddress(kind, a, b, width))
    return new Term(resultOf(kind, anywhere(a, first), anywhere(b ?? a, second), width), frames);
  // The distance between two addresses is no address.
  if (kind === Kind.Subtract && a.frames === b!.frames) frames = 0;
  const mayFold = kind !== Kind.Pair || a.frames === b!.frames;
  if (isExact(first) && isExact(second) && mayFold) {
    const value = valueOf(kind, first.least, second.least, width);
    if (Number.isSafeInteger(value)) return constant(value, frames);
  }
  const range = resultOf(kind, first, second, width);
  if (isExact(range) && mayFold) return constant(range.least, frames);
  const term = new Term(range, frames, kind, a, b, width);
  term.linear = linearFor(kind, a, b, width);
  term.stamp = facts.stamp;
  return term;
}

const isZero = ({ range, frames }: Term): boolean => range.least === 0 && range.most === 0 && frames === 0;

export function add(facts: Facts, a: Term, b: Term): Term {
  return isZero(b) ? a : isZero(a) ? b : operation(facts, Kind.Add, a, b);
}

export function subtract(facts: Facts, a: Term, b: Term): Term {
  return isZero(b) ? a : a === b ? constant(0) : operation(facts, Kind.Subtract, a, b);
}

export function multiply(facts: Facts, a: Term, b: Term): Term {
  if (a.isConstant && !b.isConstant) return multiply(facts, b, a);
  return b === constant(1) ? a : operation(facts, Kind.Multiply, a, b);
}

/** Where the divisor is a remainder by the dividend, as in Euclid's algorithm, the result is under half the dividend. */
export function remainder(facts: Facts, a: Term, b: Term): Term {
  const term = operation(facts, Kind.Remainder, a, b);
  const { least, most } = facts.rangeOf(a);
  if (b.kind !== Kind.Remainder || b.b !== a || least < 0 || term.isConstant) return term;
  return new Term(
    intersection(term.range, range(0, Math.floor(most / 2))) ?? term.range,
    0,
    Kind.Remainder,
    a,
    b,
  );
}

export function shiftLeft(facts: Facts, a: Term, count: Term): Term {
  return multiply(facts, a, operation(facts, Kind.PowerOfTwo, count));
}

export function shiftRight(facts: Facts, a: Term, count: Term): Term {
  if (isZero(count)) return a;
  if (a.kind === Kind.Pair && count === constant(a.width)) return a.b!;
  return operation(facts, Kind.ShiftRight, a, count);
}

function fits({ least, most }: Range, from: number, width: number): boolean {
  return least >= from && most < from + power(width);
}

function fromLinear(facts: Facts, linear: Linear): Term {
  const total = linear.parts.reduce(
    (sum, [part, factor]) => add(facts, sum, multiply(facts, part, constant(factor))),
    constant(linear.constant),
  );
  return fits(facts.rangeOf(total), 0, 16) ? total : operation(facts, Kind.Unsigned, total, undefined, 16);
}

/** Whether a sum or a difference is simpler than its operands, as `end - pointer` is if both come from one base. */
export function cancels({ kind, a, b, linear }: Term): boolean {
  if ((kind !== Kind.Add && kind !== Kind.Subtract) || linear === undefined || linear.parts.length > 1)
    return false;
  return [...linearOf(a!).parts, ...linearOf(b!).parts].some(([part]) => part !== linear.parts[0]?.[0]);
}

/** A small number of either sign is all over the range of a word. This gives a term with the same low bits that is not. */
function narrowest(facts: Facts, word: Term): Term {
  const spanOfTerm = (term: Term): number => facts.rangeOf(term).most - facts.rangeOf(term).least;
  const inner = word.kind === Kind.Unsigned && word.width === 16 ? word.a : undefined;
  let best = word;
  for (const other of [inner, word.withSign]) if (other && spanOfTerm(other) < spanOfTerm(best)) best = other;
  return best;
}

/** The low `width` bits, without a sign. */
export function unsigned(facts: Facts, a: Term, width: number): Term {
  if (a.kind === Kind.Pair && a.width >= width) return unsigned(facts, a.a!, width);
  if (fits(facts.rangeOf(a), 0, width)) return a;
  if (a.kind === Kind.Signed && a.width >= width) return unsigned(facts, a.a!, width);
  if (width === 16 && a.frames === 0 && (a.kind === Kind.Add || a.kind === Kind.Subtract)) {
    if (cancels(a)) return fromLinear(facts, a.linear!);
    const [first, second] = [narrowest(facts, a.a!), narrowest(facts, a.b!)];
    if (first !== a.a || second !== a.b) a = operation(facts, a.kind, first, second);
  }
  return operation(facts, Kind.Unsigned, a, undefined, width);
}

export function signed(facts: Facts, a: Term, width: number): Term {
  const start = -power(width - 1);
  if (fits(facts.rangeOf(a), start, width)) return a;
  if (a.kind === Kind.Pair && a.width >= width) return signed(facts, a.a!, width);
  if (width !== 16 || a.isConstant) return operation(facts, Kind.Signed, a, undefined, width);
  const inner = narrowest(facts, a);
  if (inner !== a) return signed(facts, inner, width);
  if (isExact(facts.rangeOf(a))) return operation(facts, Kind.Signed, a, undefined, width);
  if (a.withSign === undefined) {
    a.withSign = new Term(
      resultOf(Kind.Signed, a.range, a.range, width),
      a.frames,
      Kind.Signed,
      a,
      undefined,
      width,
    );
    a.withSign.linear = linearOf(a);
  }
  return a.withSign;
}

/** `low`, which has `width` bits, with `high` above it. */
export function pair(facts: Facts, low: Term, high: Term, width: number): Term {
  if (isZero(high)) return low;
  const upper = high.kind === Kind.Unsigned && high.width === width ? high.a! : high;
  if (upper.kind === Kind.ShiftRight && upper.b === constant(width)) {
    const whole = upper.a!;
    const isItsLowPart =
      width === 16
        ? distance(low, whole) === 0
        : low.kind === Kind.Unsigned && low.width === width && low.a === whole;
    if (isItsLowPart) return upper === high ? whole : unsigned(facts, whole, 2 * width);
  }
  return operation(facts, Kind.Pair, low, high, width);
}

export const lowByte = (facts: Facts, word: Term): Term => unsigned(facts, word, 8);
export const highByte = (facts: Facts, word: Term): Term => shiftRight(facts, word, constant(8));

/** A word with the byte at an even or an odd address replaced. */
export function withByte(facts: Facts, word: Term, address: number, value: Term): Term {
  const byte = lowByte(facts, value);
  return address & 1
    ? pair(facts, lowByte(facts, word), byte, 8)
    : pair(facts, byte, highByte(facts, word), 8);
}

/** The width of a constant that is all ones, or -1. */
function maskWidth({ range: { least, most } }: Term): number {
  return least === most && least >= 0 && least < 2 ** 30 && (least & (least + 1)) === 0
    ? 32 - Math.clz32(least)
    : -1;
}

export function and(facts: Facts, a: Term, b: Term): Term {
  if (a === b) return a;
  if (a.isConstant && !b.isConstant) return and(facts, b, a);
  const width = maskWidth(b);
  return width > 0 ? unsigned(facts, a, width) : operation(facts, Kind.And, a, b);
}

export function or(facts: Facts, a: Term, b: Term): Term {
  return isZero(b) || a === b ? a : isZero(a) ? b : operation(facts, Kind.Or, a, b);
}

export function xor(facts: Facts, a: Term, b: Term): Term {
  if (a === b) return constant(0);
  const width = maskWidth(b);
  const isComplement = width > 0 && fits(facts.rangeOf(a), 0, width);
  return isComplement ? subtract(facts, b, a) : operation(facts, Kind.Xor, a, b);
}

export const not = (facts: Facts, bit: Term): Term => subtract(facts, constant(1), bit);

export function bitOf(facts: Facts, a: Term, number: number): Term {
  return unsigned(facts, shiftRight(facts, a, constant(number)), 1);
}

function comparison(facts: Facts, kind: Kind.Equal | Kind.Less, a: Term, b: Term): Term {
  const [first, second] = [facts.rangeOf(a), facts.rangeOf(b)];
  // The stack may be anywhere, so an address in it can only be compared with another, or with NULL.
  const isNullCheck = kind === Kind.Equal && isZero(b) && first.most > 0xff && first.least < 0x8000;
  if ((a.frames === 0) !== (b.frames === 0) && !isNullCheck) return anyBit();
  const outcome = resultOf(kind, first, second, 0);
  if (isExact(outcome)) return constant(outcome.least);
  const isWithinPeriod = Math.max(first.most, second.most) - Math.min(first.least, second.least) <= 0xffff;
  const gap = isWithinPeriod ? distance(a, b) : undefined;
  if (a === b || gap === 0) return constant(Number(kind === Kind.Equal));
  if (gap !== undefined && kind === Kind.Equal) return constant(0);
  // An interval can hold what such a comparison shows.
  if (a.isConstant || (b.isConstant && kind === Kind.Less)) return new Term(BIT, 0, kind, a, b);
  const made = (a.comparisons ??= [new Map(), new Map()])[kind - Kind.Equal];
  const key = b.isConstant ? b.range.least : b;
  if (!made.has(key)) made.set(key, new Term(BIT, 0, kind, a, b));
  return made.get(key)!;
}

export function equal(facts: Facts, a: Term, b: Term): Term {
  return a.isConstant && (a.frames === 0 || b.frames !== 0)
    ? comparison(facts, Kind.Equal, b, a)
    : comparison(facts, Kind.Equal, a, b);
}

export const less = (facts: Facts, a: Term, b: Term): Term => comparison(facts, Kind.Less, a, b);

export function lookUp(key: Term, table: ReadonlyMap<number, number>): Term {
  const range = spanOf([...table.values()])!;
  if (isExact(range)) return constant(range.least);
  const term = new Term(range, 0, Kind.Lookup, key);
  term.table = table;
  return term;
}

function choicesOf(term: Term, range: Range): readonly number[] | undefined {
  return isExact(range) ? [range.least] : term.choices;
}

/** A new value that is `a` under its facts or `b` under its own. */
export function oneOf(ours: Facts, a: Term, theirs: Facts, b: Term): Term {
  const [first, second] = [ours.rangeOf(a), theirs.rangeOf(b)];
  const range = union(first, second);
  if (isExact(range)) return constant(range.least, a.frames | b.frames);
  const term = new Term(range, a.frames | b.frames);
  const [some, others] = [choicesOf(a, first), choicesOf(b, second)];
  if (some && others && some.length + others.length <= MOST_CHOICES)
    term.choices = [...new Set([...some, ...others])];
  return term;
}

/** The same for the word in a register or in memory, keeping what its form says. `shared` holds on both paths. */
export function mergedWord(ours: Facts, a: Term, theirs: Facts, b: Term, shared: Facts): Term {
  if (a === b) return a;
  const plain = oneOf(ours, a, theirs, b);
  const hasBytes = [a, b].some(({ kind, width }) => kind === Kind.Pair && width === 8);
  const goesByBytes = hasBytes && (plain.frames !== 0 || (a.width === b.width && !plain.isConstant));
  if (plain.isConstant && !goesByBytes) return plain;
  const restated = ({ kind, a: first, b: second, width, linear, range }: Term): Term => {
    const term = new Term(
      intersection(plain.range, range) ?? plain.range,
      plain.frames,
      kind,
      first,
      second,
      width,
    );
    term.linear = linear;
    term.choices = plain.choices;
    return term;
  };
  if (!a.isConstant && distance(a, b) === 0) {
    const same = fromLinear(shared, linearOf(a));
    return restated(operation(shared, Kind.Unsigned, same, undefined, 16));
  }
  if (goesByBytes) {
    const [low, high] = [lowByte, highByte].map((part) => {
      const [first, second] = [part(ours, a), part(theirs, b)];
      return first === second ? first : oneOf(ours, first, theirs, second);
    });
    return restated(operation(shared, Kind.Pair, low, high, 8));
  }
  const { least, most } = plain.range;
  if (least >= 0x8000 || most < 0x8000) return plain;
  const withSign = oneOf(ours, signed(ours, a, 16), theirs, signed(theirs, b, 16));
  const isNarrower = withSign.range.most - withSign.range.least < most - least;
  return isNarrower ? restated(operation(shared, Kind.Unsigned, withSign, undefined, 16)) : plain;
}
