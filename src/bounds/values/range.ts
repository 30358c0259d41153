// A set of integers, as an interval and the bits that all its members share. Each operation gives a set that holds
// every possible result.

export interface Range {
  readonly least: number;
  readonly most: number;
  /** Which of the low 32 bits, in two's complement, are the same in every member. */
  readonly known: number;
  /** Their values, and 0 elsewhere. */
  readonly bits: number;
}

/** Beyond this, sums of doubles are not exact. */
const LARGEST = 2 ** 52;
const ANYTHING: Range = { least: -Infinity, most: Infinity, known: 0, bits: 0 };

export function exactly(value: number): Range {
  return { least: value + 0, most: value + 0, known: -1, bits: value | 0 };
}

export function isExact({ least, most }: Range): boolean {
  return least === most;
}

export function modulo(value: number, period: number): number {
  return value - Math.floor(value / period) * period;
}

function trailingOnes(mask: number): number {
  return mask === -1 ? 32 : 31 - Math.clz32(~mask & (mask + 1));
}

export function lowMask(width: number): number {
  return width >= 32 ? -1 : ~(-1 << width);
}

/** The distance between neighbouring members is a multiple of this. */
export function strideOf({ known }: Range): number {
  return power(trailingOnes(known));
}

/** Lets the interval and the bits narrow each other. Undefined if nothing fits both. */
export function rangeOrNone(least: number, most: number, known = 0, bits = 0): Range | undefined {
  if (least > most) return undefined;
  if (!(least >= -LARGEST && most <= LARGEST)) return ANYTHING;
  known |= 0;
  bits &= known;
  for (;;) {
    let from = least;
    let to = most;
    if (known & 1) {
      const stride = power(trailingOnes(known));
      from += modulo((bits >>> 0) - from, stride);
      to -= modulo(to - (bits >>> 0), stride);
      if (from > to) return undefined;
    }
    const base = from - (from >>> 0);
    if (to - base < 2 ** 32) {
      const shared = ~lowMask(32 - Math.clz32(from ^ to));
      if ((from ^ bits) & known & shared) return undefined;
      known |= shared;
      bits |= from & shared;
      from = Math.max(from, base + (bits >>> 0));
      to = Math.min(to, base + ((bits | ~known) >>> 0));
      if (from > to) return undefined;
    }
    if (from === least && to === most) return { least: least + 0, most: most + 0, known, bits };
    least = from;
    most = to;
  }
}

/** For a set that cannot be empty. */
export function range(least: number, most: number, known = 0, bits = 0): Range {
  return rangeOrNone(least, most, known, bits) ?? ANYTHING;
}

export const BIT = range(0, 1);
export const BYTE = range(0, 0xff);
export const WORD = range(0, 0xffff);

export function includes(outer: Range, inner: Range): boolean {
  return (
    outer.least <= inner.least &&
    outer.most >= inner.most &&
    (outer.known & (~inner.known | (outer.bits ^ inner.bits))) === 0
  );
}

export function has({ least, most, known, bits }: Range, value: number): boolean {
  return value >= least && value <= most && (value & known) === bits;
}

export function intersection(a: Range, b: Range): Range | undefined {
  if (includes(b, a)) return a;
  if (includes(a, b)) return b;
  if ((a.bits ^ b.bits) & a.known & b.known) return undefined;
  return rangeOrNone(
    Math.max(a.least, b.least),
    Math.min(a.most, b.most),
    a.known | b.known,
    a.bits | b.bits,
  );
}

export function union(a: Range, b: Range): Range {
  if (includes(a, b)) return a;
  const known = a.known & b.known & ~(a.bits ^ b.bits);
  return range(Math.min(a.least, b.least), Math.max(a.most, b.most), known, a.bits);
}

export function sum(a: Range, b: Range): Range {
  // A bit is known if the least and the greatest carries into it agree.
  const low = (a.bits + b.bits) | 0;
  const high = (low + ~a.known + ~b.known) | 0;
  return range(a.least + b.least, a.most + b.most, a.known & b.known & ~(low ^ high), low);
}

export function difference(a: Range, b: Range): Range {
  const middle = (a.bits - b.bits) | 0;
  const doubtful = (middle + ~a.known) ^ (middle - ~b.known);
  return range(a.least - b.most, a.most - b.least, a.known & b.known & ~doubtful, middle);
}

/** For an operation that takes its extremes where its operands do. */
function overCorners(
  operate: (a: number, b: number) => number,
  a: Range,
  from: number,
  to: number,
  known = 0,
  bits = 0,
): Range {
  const first = operate(a.least, from);
  const second = operate(a.least, to);
  const third = operate(a.most, from);
  const fourth = operate(a.most, to);
  return range(Math.min(first, second, third, fourth), Math.max(first, second, third, fourth), known, bits);
}

const times = (a: number, b: number): number => a * b;
const roundedDown = (a: number, b: number): number => Math.floor(a / b);
const truncated = (a: number, b: number): number => Math.trunc(a / b);

/** The power of two that a set is, or -1. */
export function exponentOf({ least, most }: Range): number {
  return least === most && least > 0 && least < 2 ** 31 && (least & (least - 1)) === 0
    ? 31 - Math.clz32(least)
    : -1;
}

export function product(a: Range, b: Range): Range {
  const shift = exponentOf(b);
  if (shift >= 0)
    return overCorners(times, a, b.least, b.most, (a.known << shift) | lowMask(shift), a.bits << shift);
  return overCorners(
    times,
    a,
    b.least,
    b.most,
    lowMask(trailingOnes(a.known & ~a.bits) + trailingOnes(b.known & ~b.bits)),
  );
}

const POWERS = Array.from({ length: 53 }, (_, exponent) => 2 ** exponent);

/** 2 to the power of a shift count. A negative count belongs to a result that is not used. */
export function power(count: number): number {
  return POWERS[Math.min(Math.max(count, 0), POWERS.length - 1)];
}

export function powerOfTwo({ least, most }: Range): Range {
  return range(power(least), power(most), lowMask(Math.max(least, 0)));
}

export function shiftedRight(a: Range, count: Range): Range {
  const keepsBits = isExact(count) && count.least >= 0 && count.least < 32;
  const known = keepsBits ? a.known >>> count.least : 0;
  return overCorners(roundedDown, a, power(count.least), power(count.most), known, a.bits >>> count.least);
}

/** A division by zero traps, so it has no result. */
export function quotient(a: Range, b: Range): Range {
  const above = b.most > 0 ? overCorners(truncated, a, Math.max(b.least, 1), b.most) : undefined;
  const below = b.least < 0 ? overCorners(truncated, a, b.least, Math.min(b.most, -1)) : undefined;
  return above && below ? union(above, below) : (above ?? below ?? ANYTHING);
}

export function remainder(a: Range, b: Range): Range {
  const largest = Math.max(-b.least, b.most, 1) - 1;
  const bounded = range(Math.max(Math.min(a.least, 0), -largest), Math.min(Math.max(a.most, 0), largest));
  return intersection(bounded, difference(a, product(quotient(a, b), b))) ?? bounded;
}

/** The least power of two such that both sets lie from its negative up to just below it. */
function reach(a: Range, b: Range): number {
  const size = Math.max(a.most + 1, b.most + 1, -a.least, -b.least, 1);
  return size <= 2 ** 31 ? power(32 - Math.clz32(size - 1)) : 2 ** (Math.ceil(Math.log2(size)) + 1);
}

function bitwise(a: Range, b: Range, known: number, bits: number, least = 0): Range {
  const limit = reach(a, b);
  if (a.least < 0 || b.least < 0) return range(-limit, limit - 1, known, bits);
  return range(least, Math.min(limit - 1, a.most + b.most), known, bits);
}

export function both(a: Range, b: Range): Range {
  const ones = a.bits & b.bits;
  const known = ones | (a.known & ~a.bits) | (b.known & ~b.bits);
  const most = Math.min(a.least < 0 ? Infinity : a.most, b.least < 0 ? Infinity : b.most);
  return most === Infinity ? bitwise(a, b, known, ones) : range(0, most, known, ones);
}

export function either(a: Range, b: Range): Range {
  const ones = a.bits | b.bits;
  return bitwise(a, b, ones | (a.known & b.known), ones, Math.max(a.least, b.least));
}

export function differing(a: Range, b: Range): Range {
  return bitwise(a, b, a.known & b.known, a.bits ^ b.bits);
}

/** The low `width` bits, as a number from `start` up: 0 without a sign, and half the period below that with one. */
export function wrapped(a: Range, width: number, start: number): Range {
  const period = power(width);
  const least = modulo(a.least - start, period) + start;
  const most = least + (a.most - a.least);
  const known = a.known & lowMask(width);
  if (most < start + period) return range(least, most, known, a.bits);
  const sign = 1 << (width - 1);
  if (start === 0 || (known & sign) === 0) return range(start, start + period - 1, known, a.bits);
  return a.bits & sign ? range(start, -1, known, a.bits) : range(0, -start - 1, known, a.bits);
}

/** The members of `a` whose low `width` bits can give one of `result`. */
export function unwrapped(a: Range, width: number, result: Range): Range | undefined {
  const period = power(width);
  const span = result.most - result.least;
  const first = modulo(a.least - result.least, period);
  const last = modulo(a.most - result.least, period);
  return rangeOrNone(
    first > span ? a.least + period - first : a.least,
    last > span ? a.most - last + span : a.most,
    result.known & lowMask(width),
    result.bits,
  );
}

export function bitLengths({ least, most }: Range): Range {
  const lengthOf = (value: number): number => (value <= 0 ? 0 : value.toString(2).length);
  return range(lengthOf(least), most === Infinity ? 64 : lengthOf(most));
}
