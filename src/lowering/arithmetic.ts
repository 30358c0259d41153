// Sums, products and quotients.
import { Corcon, Reg, Sr } from '../cpu/bits.js';
import type { Operation } from '../cpu/instruction.js';
import * as arithmetic from '../cpu/instructions/arithmetic.js';
import * as products from '../cpu/instructions/multiply.js';
import { Dividend, Signed } from '../cpu/instructions/multiply.js';
import type { Builder, Lowerer } from './builder.js';
import {
  ACCUMULATORS,
  add,
  and,
  C,
  constant,
  core,
  DC,
  divide,
  equal,
  less,
  multiply,
  N,
  notEqual,
  or,
  OV,
  select,
  shiftLeft,
  signed,
  subtract,
  W,
  widen,
  xor,
  Z,
  ZERO,
  type Expression,
} from './expressions.js';
import { EffectKind } from './lowered.js';

type Term = (out: Builder) => Expression;

const base: Term = (out) => out.base();
const source: Term = (out) => out.source();
const literal: Term = (out) => constant(out.instruction.literal);

function sum(first: Term, sign: '+' | '-', second: Term, isChained = false): Lowerer {
  const subtracts = sign === '-';
  return (out) => {
    const a = out.locate().hold(first(out));
    const b = out.hold(second(out));
    let exact = subtracts ? subtract(a, b) : add(a, b);
    if (isChained) exact = subtracts ? subtract(exact, xor(C, 1)) : add(exact, C);
    const total = out.hold(exact);
    const size = out.instruction.sourceSize;
    out.addEffect({ kind: EffectKind.SumFlags, size, subtracts, isChained, a, b, total });
    out.setDestination(total);
  };
}

function decimalAdjust(out: Builder): void {
  const value = out.source();
  const lowAdjusted = out.hold(add(value, select(or(less(9, and(value, 0xf)), DC), 6, 0)));
  const carries = out.hold(or(less(0x9f, lowAdjusted), C));
  out.set(C, carries);
  out.setDestination(add(lowAdjusted, select(carries, 0x60, 0)));
}

function product(out: Builder): Expression {
  const { literal: signs } = out.locate().instruction;
  const a = signs & Signed.Base ? signed(out.base()) : out.base();
  const b = signs & Signed.Source ? signed(out.source()) : out.source();
  return multiply(signs === Signed.Neither ? widen(a) : a, b);
}

/** Fractional mode doubles a product. */
export function scaled(value: Expression): Expression {
  return shiftLeft(widen(value), equal(and(core(Reg.CORCON), Corcon.IF), 0));
}

function dividendOf({ instruction: { literal: kind, base: register } }: Builder): Expression {
  const low = W[register];
  const high = W[(register + 1) & 15];
  switch (kind as Dividend) {
    case Dividend.UnsignedWord:
      return low;
    case Dividend.UnsignedPair:
      return or(low, shiftLeft(widen(high), 16));
    case Dividend.SignedWord:
      return signed(low);
    case Dividend.SignedPair:
      return or(low, shiftLeft(widen(signed(high)), 16));
    case Dividend.Fraction:
      return shiftLeft(signed(low), 15);
  }
}

function divideInLastPass(out: Builder): void {
  const { literal: kind, source: register, destination } = out.instruction;
  const isSigned = kind >= Dividend.SignedWord;
  out.onlyIf = equal(and(core(Reg.SR), Sr.RA), 0);
  out.trapsIf = equal(W[register], 0);
  const dividend = out.hold(dividendOf(out));
  const divisor = out.hold(isSigned ? signed(W[register]) : W[register]);
  const quotient = out.hold(divide(dividend, divisor));
  const remainder = out.hold(subtract(dividend, multiply(quotient, divisor)));
  out.set(W[destination], quotient);
  out.set(W[(destination + 1) & 15], remainder);
  out.set(N, less(remainder, 0));
  out.set(Z, equal(remainder, 0));
  out.set(OV, notEqual(quotient, isSigned ? signed(quotient) : and(quotient, 0xffff)));
}

export const ARITHMETIC: readonly [Operation, Lowerer][] = [
  [arithmetic.add, sum(base, '+', source)],
  [arithmetic.addWithCarry, sum(base, '+', source, true)],
  [arithmetic.subtract, sum(base, '-', source)],
  [arithmetic.subtractWithBorrow, sum(base, '-', source, true)],
  [arithmetic.subtractReversed, sum(source, '-', base)],
  [arithmetic.subtractReversedWithBorrow, sum(source, '-', base, true)],
  [arithmetic.increment, sum(source, '+', literal)],
  [arithmetic.decrement, sum(source, '-', literal)],
  [arithmetic.negate, sum(() => ZERO, '-', source)],
  [arithmetic.decimalAdjust, decimalAdjust],
  [products.multiply, (out) => out.setDestination(product(out))],
  [
    products.multiplyToAccumulator,
    (out) => out.set(ACCUMULATORS[out.instruction.accumulator], out.hold(scaled(product(out)))),
  ],
  [products.divide, divideInLastPass],
];
