// What each kind of term gives: for numbers, for ranges, and backwards from its result.
import * as ranges from './range.js';
import {
  BIT,
  exactly,
  has,
  isExact,
  lowMask,
  modulo,
  power,
  range,
  rangeOrNone,
  type Range,
} from './range.js';
import { Kind, type Term } from './term.js';

const [FALSE, TRUE] = [exactly(0), exactly(1)];

function bitwise(kind: Kind, a: number, b: number): number {
  if (a === (a | 0) && b === (b | 0)) return kind === Kind.And ? a & b : kind === Kind.Or ? a | b : a ^ b;
  const [x, y] = [BigInt(a), BigInt(b)];
  return Number(kind === Kind.And ? x & y : kind === Kind.Or ? x | y : x ^ y);
}

/** Not a safe integer where there is no exact result. */
export function valueOf(kind: Kind, a: number, b: number, width: number): number {
  switch (kind) {
    case Kind.Add:
      return a + b;
    case Kind.Subtract:
      return a - b;
    case Kind.Multiply:
      return a * b;
    case Kind.Divide:
      return Math.trunc(a / b);
    case Kind.Remainder:
      return a % b;
    case Kind.And:
    case Kind.Or:
    case Kind.Xor:
      return bitwise(kind, a, b);
    case Kind.ShiftRight:
      return Math.floor(a / power(b));
    case Kind.PowerOfTwo:
      return power(a);
    case Kind.Equal:
      return a === b ? 1 : 0;
    case Kind.Less:
      return a < b ? 1 : 0;
    case Kind.Unsigned:
      return width < 32 ? a & lowMask(width) : modulo(a, power(width));
    case Kind.Signed:
      return (a << (32 - width)) >> (32 - width);
    case Kind.Pair:
      return a + b * power(width);
    default:
      return NaN;
  }
}

export function spanOf(values: readonly number[]): Range | undefined {
  if (values.length === 0) return undefined;
  const differences = values.reduce((all, value) => all | (value ^ values[0]), 0);
  return range(Math.min(...values), Math.max(...values), ~differences, values[0]);
}

export function resultOf(kind: Kind, a: Range, b: Range, width: number): Range {
  switch (kind) {
    case Kind.Add:
      return ranges.sum(a, b);
    case Kind.Subtract:
      return ranges.difference(a, b);
    case Kind.Multiply:
      return ranges.product(a, b);
    case Kind.Divide:
      return ranges.quotient(a, b);
    case Kind.Remainder:
      return ranges.remainder(a, b);
    case Kind.And:
      return ranges.both(a, b);
    case Kind.Or:
      return ranges.either(a, b);
    case Kind.Xor:
      return ranges.differing(a, b);
    case Kind.ShiftRight:
      return ranges.shiftedRight(a, b);
    case Kind.PowerOfTwo:
      return ranges.powerOfTwo(a);
    case Kind.BitLength:
      return ranges.bitLengths(a);
    case Kind.Equal:
      if (ranges.intersection(a, b) === undefined) return FALSE;
      return isExact(a) && isExact(b) ? TRUE : BIT;
    case Kind.Less:
      return a.most < b.least ? TRUE : a.least >= b.most ? FALSE : BIT;
    case Kind.Unsigned:
      return ranges.wrapped(a, width, 0);
    case Kind.Signed:
      return ranges.wrapped(a, width, -power(width - 1));
    default:
      return ranges.sum(a, ranges.product(b, exactly(power(width))));
  }
}

function without(values: Range, other: Range): Range | undefined {
  if (!isExact(other)) return values;
  const { least, most } = values;
  return rangeOrNone(least + Number(least === other.least), most - Number(most === other.least));
}

function withBits({ least, most }: Range, known: number, bits: number): Range | undefined {
  return rangeOrNone(least, most, known, bits);
}

/** What one operand, now within `own`, must be if the term is within `result`. Undefined if nothing will do. */
export function operandOf(
  { kind, width, table }: Term,
  isFirst: boolean,
  result: Range,
  own: Range,
  other: Range,
): Range | undefined {
  const { least, most, known, bits } = result;
  switch (kind) {
    case Kind.Add:
      return ranges.difference(result, other);
    case Kind.Subtract:
      return isFirst ? ranges.sum(result, other) : ranges.difference(other, result);
    case Kind.Multiply: {
      if (!isExact(other) || other.least === 0) return own;
      const [from, to] = other.least > 0 ? [least, most] : [most, least];
      const shift = ranges.exponentOf(other);
      const kept = shift < 0 ? 0 : known >>> shift;
      return rangeOrNone(Math.ceil(from / other.least), Math.floor(to / other.least), kept, bits >>> shift);
    }
    case Kind.Divide:
      if (!isFirst || own.least < 0 || other.least <= 0) return own;
      return rangeOrNone(least * other.least, (most + 1) * other.most - 1);
    case Kind.ShiftRight: {
      if (!isFirst || !isExact(other) || other.least < 0 || other.least > 31) return own;
      const scale = power(other.least);
      return rangeOrNone(least * scale, (most + 1) * scale - 1, known << other.least, bits << other.least);
    }
    case Kind.And:
      return withBits(own, bits | (known & other.bits), bits);
    case Kind.Or:
      return withBits(own, known & (~bits | (other.known & ~other.bits)), bits);
    case Kind.Xor:
      return withBits(own, known & other.known, bits ^ other.bits);
    case Kind.Equal:
      return least === 1 ? other : without(own, other);
    case Kind.Less:
      return isFirst === (least === 1)
        ? rangeOrNone(own.least, other.most - least)
        : rangeOrNone(other.least + least, own.most);
    case Kind.Unsigned:
    case Kind.Signed:
      return ranges.unwrapped(own, width, result);
    case Kind.Pair:
      return isFirst
        ? ranges.difference(result, ranges.product(other, exactly(power(width))))
        : ranges.shiftedRight(result, exactly(width));
    case Kind.Lookup:
      return spanOf([...table!.keys()].filter((key) => has(own, key) && has(result, table!.get(key)!)));
    default:
      return own;
  }
}
