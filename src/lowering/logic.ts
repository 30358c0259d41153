// Logic, shifts, single bits and bit fields.
import type { Operation } from '../cpu/instruction.js';
import * as bit from '../cpu/instructions/bit-operations.js';
import * as logic from '../cpu/instructions/logic.js';
import type { Builder, Lowerer } from './builder.js';
import {
  and,
  bitLength,
  bitOf,
  C,
  constant,
  equal,
  ONE,
  or,
  select,
  shiftLeft,
  shiftRight,
  signed,
  subtract,
  W,
  xor,
  Z,
  type Expression,
} from './expressions.js';
import { Use } from './lowered.js';

/** `top` is the number of the source's highest bit. */
type Formula = (source: Expression, top: number, out: Builder) => Expression;

function setsSign(formula: Formula, carry?: Formula): Lowerer {
  return (out) => {
    const { sourceSize, destinationSize } = out.locate().instruction;
    const source = carry === undefined ? out.source() : out.hold(out.source());
    const top = sourceSize * 8 - 1;
    const result = out.hold(formula(source, top, out));
    if (carry !== undefined) out.set(C, carry(source, top, out));
    out.setSignFlags(result, destinationSize);
    out.setDestination(result);
  };
}

const same: Formula = (source) => source;
const topBit: Formula = (source, top) => shiftRight(source, top);
const lowBit: Formula = (source) => and(source, ONE);

/** A register gives five bits of count: 16 to 31 shift everything out. */
function countOf({ instruction }: Builder, source: Expression): Expression {
  return source === W[instruction.source] ? and(source, 31) : source;
}

const shiftLeftBy: Formula = (source, _, out) =>
  source === W[out.instruction.source]
    ? select(and(source, 16), 0, shiftLeft(out.base(), and(source, 15)))
    : shiftLeft(out.base(), source);

function bitNumber({ instruction: { literal, base } }: Builder): Expression | number {
  return literal === bit.BIT_IN_BASE ? and(W[base], 15) : literal;
}

function changesBit(change: (source: Expression, mask: number) => Expression): Lowerer {
  return (out) => out.setSource(change(out.locate(Use.Modify).source(), 1 << out.instruction.literal));
}

function testsBit(flag: typeof C, sets: boolean): Lowerer {
  return (out) => {
    const source = out.locate(sets ? Use.Modify : Use.Read).source();
    const tested = bitOf(source, bitNumber(out));
    const value = out.hold(flag === Z ? xor(tested, ONE) : tested);
    if (sets) out.setSource(or(source, 1 << out.instruction.literal));
    out.set(flag, value);
  };
}

function writesBit(value: Expression): Lowerer {
  return (out) => {
    const source = out.locate(Use.Modify).source();
    const number = bitNumber(out);
    out.setSource(or(and(source, xor(shiftLeft(ONE, number), 0xffff)), shiftLeft(value, number)));
  };
}

/** C says that there was nothing to find. */
function finds(among: (source: Expression) => Expression, place: (bits: Expression) => Expression): Lowerer {
  return (out) => {
    const bits = out.hold(among(out.locate().source()));
    out.set(C, equal(bits, 0));
    out.setDestination(place(bits));
  };
}

function inserts(field: (base: number) => Expression): Lowerer {
  return (out) => {
    const { instruction } = out.locate(Use.Modify);
    const { base, literal } = instruction;
    const mask = bit.fieldMask(instruction);
    out.setSource(or(and(out.source(), ~(mask << literal)), shiftLeft(and(field(base), mask), literal)));
  };
}

function extractField(out: Builder): void {
  const { instruction } = out.locate();
  out.setDestination(and(shiftRight(out.source(), instruction.literal), bit.fieldMask(instruction)));
}

// prettier-ignore
export const LOGIC: readonly [Operation, Lowerer][] = [
  [logic.and, setsSign((source, _, out) => and(out.base(), source))],
  [logic.inclusiveOr, setsSign((source, _, out) => or(out.base(), source))],
  [logic.exclusiveOr, setsSign((source, _, out) => xor(out.base(), source))],
  [logic.complement, setsSign((source, top) => xor(source, (2 << top) - 1))],
  [logic.moveAndTest, setsSign(same)],
  [logic.signExtendByte, setsSign((source) => signed(source, 8), (source) => xor(shiftRight(source, 7), ONE))],
  [logic.zeroExtendByte, setsSign(same, () => ONE)],
  [logic.shiftLeft, setsSign((source) => shiftLeft(source, ONE), topBit)],
  [logic.shiftRight, setsSign((source) => shiftRight(source, ONE), lowBit)],
  [logic.shiftRightSigned, setsSign((source, top) => shiftRight(signed(source, top + 1), ONE), lowBit)],
  [logic.rotateLeft, setsSign((source, top) => or(shiftLeft(source, ONE), shiftRight(source, top)))],
  [logic.rotateRight, setsSign((source, top) => or(shiftRight(source, ONE), shiftLeft(source, top)))],
  [logic.rotateLeftThroughCarry, setsSign((source) => or(shiftLeft(source, ONE), C), topBit)],
  [logic.rotateRightThroughCarry, setsSign((source, top) => or(shiftRight(source, ONE), shiftLeft(C, top)), lowBit)],
  [logic.shiftLeftBy, setsSign(shiftLeftBy)],
  [logic.shiftRightBy, setsSign((source, _, out) => shiftRight(out.base(), countOf(out, source)))],
  [logic.shiftRightSignedBy, setsSign((source, _, out) => shiftRight(signed(out.base()), countOf(out, source)))],

  [bit.setBit, changesBit(or)],
  [bit.clearBit, changesBit((source, mask) => and(source, ~mask))],
  [bit.toggleBit, changesBit(xor)],
  [bit.testBitToZ, testsBit(Z, false)],
  [bit.testBitToC, testsBit(C, false)],
  [bit.testToZAndSetBit, testsBit(Z, true)],
  [bit.testToCAndSetBit, testsBit(C, true)],
  [bit.writeBitFromC, writesBit(C)],
  [bit.writeBitFromNotZ, writesBit(xor(Z, ONE))],
  [bit.findFirstOneFromLeft, finds((source) => source, (bits) => select(bits, subtract(17, bitLength(bits)), 0))],
  [bit.findFirstOneFromRight, finds((source) => and(source, subtract(0, source)), bitLength)],
  [bit.findFirstBitChange, finds((source) => xor(signed(source), shiftRight(signed(source), 15)), (bits) => subtract(bitLength(bits), 15))],
  [bit.extractField, extractField],
  [bit.insertField, inserts((base) => W[base])],
  [bit.insertLiteralField, inserts(constant)],
];
