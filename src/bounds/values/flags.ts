// The arithmetic flags, kept as the operation that set them, so that a branch can narrow its operands.
import { Sr } from '../../cpu/bits.js';
import { Condition } from '../../lowering/expressions.js';
import { add, and, anyBit, cancels, equal, less, not, or, pair, signed, subtract } from './arithmetic.js';
import { unsigned, xor } from './arithmetic.js';
import type { Facts } from './facts.js';
import { constant, Term } from './term.js';

/** A sum or a difference of terms of `width` bits. */
export interface Sum {
  readonly width: number;
  readonly subtracts: boolean;
  readonly a: Term;
  readonly b: Term;
  readonly total: Term;
  /** What went into a register, if anything did. A branch then tells most about this. */
  readonly result?: Term;
  /** For one that took in a carry: that carry, and Z as it was. */
  readonly before?: { readonly carry: Term; readonly zero: Term };
}

/** What sets N and Z alone. */
export interface Result {
  readonly width: number;
  readonly total: Term;
  readonly a?: undefined;
}

export type Flag = Term | Sum | Result;

/** In the order of their bits in SR. DC is not followed. */
export type Flags = readonly [c: Flag, z: Flag, ov: Flag, n: Flag];
export const FLAG_MASKS = [Sr.C, Sr.Z, Sr.OV, Sr.N];

export function anyFlags(): Flags {
  return [anyBit(), anyBit(), anyBit(), anyBit()];
}

function isSum(flag: Flag): flag is Sum {
  return !(flag instanceof Term) && flag.a !== undefined;
}

function signedTotal(facts: Facts, { width, subtracts, a, b, before }: Sum): Term {
  const combine = subtracts ? subtract : add;
  const total = combine(facts, signed(facts, a, width), signed(facts, b, width));
  if (before === undefined) return total;
  return combine(facts, total, subtracts ? not(facts, before.carry) : before.carry);
}

function zeroOf(facts: Facts, flag: Sum | Result): Term {
  const isZero = (): Term => equal(facts, unsigned(facts, flag.total, flag.width), constant(0));
  if (!isSum(flag)) return isZero();
  if (flag.result !== undefined) return equal(facts, flag.result, constant(0));
  if (flag.before !== undefined) return and(facts, flag.before.zero, isZero());
  if (flag.subtracts) return cancels(flag.total) ? isZero() : equal(facts, flag.a, flag.b);
  return isZero();
}

export function flagOf(facts: Facts, flags: Flags, mask: number): Term {
  const flag = flags[FLAG_MASKS.indexOf(mask)] as Flag | undefined;
  if (flag === undefined) return anyBit();
  if (flag instanceof Term) return flag;
  const { width, total } = flag;
  if (mask === Sr.Z) return zeroOf(facts, flag);
  const sum = flag as Sum;
  if (mask === Sr.N) return less(facts, signed(facts, sum.result ?? total, width), constant(0));
  if (mask === Sr.C) {
    if (!sum.subtracts) return less(facts, constant(2 ** width - 1), total);
    return not(facts, sum.before || sum.result ? less(facts, total, constant(0)) : less(facts, sum.a, sum.b));
  }
  const exact = signedTotal(facts, sum);
  const limit = 2 ** (width - 1);
  return or(facts, less(facts, exact, constant(-limit)), less(facts, constant(limit - 1), exact));
}

/** The second half of a sum of two words, together with the first, if the flags are still those of the first. */
export function widened(facts: Facts, [carry, zero]: Flags, high: Sum): Sum | undefined {
  if (carry !== zero || !isSum(carry) || carry.before !== undefined) return undefined;
  if (carry.width !== 16 || high.width !== 16 || carry.subtracts !== high.subtracts) return undefined;
  const [a, b] = [pair(facts, carry.a, high.a, 16), pair(facts, carry.b, high.b, 16)];
  const { subtracts } = high;
  return { width: 32, subtracts, a, b, total: (subtracts ? subtract : add)(facts, a, b) };
}

function evenCondition(facts: Facts, flags: Flags, condition: Condition): Term {
  const flag = (mask: number): Term => flagOf(facts, flags, mask);
  const [sum] = flags;
  const isWhole = isSum(sum) && flags[1] === sum && flags[2] === sum && flags[3] === sum;
  const isResultExact = isWhole && sum.result !== undefined && flag(Sr.OV) === constant(0);
  const compares = isWhole && sum.subtracts && sum.before === undefined;
  const withSign = (term: Term): Term => signed(facts, term, sum.width);
  switch (condition) {
    case Condition.Less:
      if (isResultExact) return flag(Sr.N);
      if (compares) return less(facts, withSign(sum.a), withSign(sum.b));
      return isWhole
        ? less(facts, signedTotal(facts, sum), constant(0))
        : xor(facts, flag(Sr.N), flag(Sr.OV));
    case Condition.LessOrEqual:
      if (isResultExact) return less(facts, withSign(sum.result!), constant(1));
      if (compares) return not(facts, less(facts, withSign(sum.b), withSign(sum.a)));
      if (
        isWhole &&
        sum.before === undefined &&
        facts.rangeOf(signedTotal(facts, sum)).least > -(2 ** sum.width)
      )
        return less(facts, signedTotal(facts, sum), constant(1));
      return or(facts, flag(Sr.Z), evenCondition(facts, flags, Condition.Less));
    case Condition.LessOrEqualUnsigned:
      return compares ? not(facts, less(facts, sum.b, sum.a)) : or(facts, flag(Sr.Z), not(facts, flag(Sr.C)));
    default:
      return flag([Sr.C, Sr.Z, Sr.N, Sr.OV][condition >> 1]);
  }
}

export function conditionOf(facts: Facts, flags: Flags, condition: Condition): Term {
  const even = evenCondition(facts, flags, condition & ~1);
  return condition & 1 ? not(facts, even) : even;
}

export function mergedFlags(ours: Facts, a: Flags, theirs: Facts, b: Flags): Flags {
  if (a === b) return a;
  return FLAG_MASKS.map((mask, index) => {
    if (a[index] === b[index]) return a[index];
    const value = ours.exactValue(flagOf(ours, a, mask));
    return value !== undefined && value === theirs.exactValue(flagOf(theirs, b, mask))
      ? constant(value)
      : anyBit();
  }) as unknown as Flags;
}

export function termsOf(flag: Flag): Term[] {
  return flag instanceof Term ? [flag] : isSum(flag) ? [flag.a, flag.b, flag.total] : [flag.total];
}
