// The values of a lowered instruction. Each is an exact integer: nothing wraps unless an `And` says so.
import { Sr } from '../cpu/bits.js';

export const enum Op {
  /** `value` itself. */
  Constant,
  /** The W register numbered `value`, from 0 to 0xffff. */
  Register,
  /** Set once, earlier in the same instruction. Wide and narrow ones are numbered apart. */
  Temporary,
  /** The arithmetic flag whose mask in SR is `value`, as 0 or 1. */
  Flag,
  /** Whether the `Condition` in `value` holds, as 0 or 1. */
  Condition,
  /** ACCA or ACCB, signed. */
  Accumulator,
  /** The core register whose `Reg` is `value`. SR stands here without its arithmetic flags. */
  Core,
  /** What PUSH.S kept: W0 to W3, then the arithmetic flags. */
  Shadow,

  /** The low `value` bits of `a`, as a signed number. */
  SignExtend,
  /** How many bits `a` needs. It is not negative. */
  BitLength,
  /** The same number as `a`, held in 64 bits from here on. */
  Widen,
  /** The 24 bits of program memory at the address `a`. */
  ProgramWord,

  Add,
  Subtract,
  Multiply,
  /** Rounds toward zero. */
  Divide,
  And,
  Or,
  Xor,
  ShiftLeft,
  /** Rounds down. */
  ShiftRight,
  Equal,
  NotEqual,
  Less,

  /** `b` if `a` is not 0, and otherwise `c`. */
  Select,
}

/** The conditions of BRA. An odd one is the opposite of the one before it. */
export const enum Condition {
  Carry,
  NoCarry,
  Zero,
  NotZero,
  Negative,
  NotNegative,
  Overflow,
  NoOverflow,
  Less,
  GreaterOrEqual,
  LessOrEqual,
  Greater,
  LessOrEqualUnsigned,
  GreaterUnsigned,
}

interface Node<Kind extends Op> {
  readonly op: Kind;
  readonly value: number;
  /** Whether it may need more than 32 bits with a sign. None needs more than 64. */
  readonly isWide: boolean;
}

export type Place = Node<Op.Register | Op.Flag | Op.Accumulator | Op.Core | Op.Shadow>;
export type Temporary = Node<Op.Temporary>;
export type Leaf = Place | Temporary | Node<Op.Constant | Op.Condition>;

export interface Unary extends Node<Op.SignExtend | Op.BitLength | Op.Widen | Op.ProgramWord> {
  readonly a: Expression;
}

export type BinaryOp = Exclude<Op, Leaf['op'] | Unary['op'] | Op.Select>;

export interface Binary extends Node<BinaryOp> {
  readonly a: Expression;
  readonly b: Expression;
}

export interface Selection extends Node<Op.Select> {
  readonly a: Expression;
  readonly b: Expression;
  readonly c: Expression;
}

export type Expression = Leaf | Unary | Binary | Selection;

/** All nodes have one shape, which keeps their readers quick before V8 has optimised them. */
function node<Result extends Expression>(
  op: Result['op'],
  value: number,
  isWide: boolean,
  a?: Expression,
  b?: Expression,
  c?: Expression,
): Result {
  return { op, value, isWide, a, b, c } as unknown as Result;
}

export function constant(value: number): Expression {
  return node<Leaf>(Op.Constant, value, false);
}

const temporaries: Temporary[] = [];

export function temporary(number: number, isWide: boolean): Temporary {
  return (temporaries[number * 2 + (isWide ? 1 : 0)] ??= node<Temporary>(Op.Temporary, number, isWide));
}

export function condition(which: Condition): Expression {
  return node<Leaf>(Op.Condition, which, false);
}

export function core(register: number): Place {
  return node<Place>(Op.Core, register, false);
}

const places = (op: Place['op'], length: number): readonly Place[] =>
  Array.from({ length }, (_, number) => node<Place>(op, number, op === Op.Accumulator));

export const W = places(Op.Register, 16);
export const ACCUMULATORS = places(Op.Accumulator, 2);
export const SHADOWS = places(Op.Shadow, 5);
export const [C, Z, OV, N, DC] = [Sr.C, Sr.Z, Sr.OV, Sr.N, Sr.DC].map((mask) =>
  node<Place>(Op.Flag, mask, false),
);
export const ZERO = constant(0);
export const ONE = constant(1);

type Operand = Expression | number;

function of(operand: Operand): Expression {
  return typeof operand === 'number' ? constant(operand) : operand;
}

function binary(op: BinaryOp, first: Operand, second: Operand): Expression {
  const a = of(first);
  const b = of(second);
  return node<Binary>(op, 0, op < Op.Equal && (a.isWide || b.isWide), a, b);
}

export const add = (a: Expression, b: Operand): Expression => (b === 0 ? a : binary(Op.Add, a, b));
export const subtract = (a: Operand, b: Operand): Expression => binary(Op.Subtract, a, b);
export const multiply = (a: Operand, b: Operand): Expression => binary(Op.Multiply, a, b);
export const divide = (a: Operand, b: Operand): Expression => binary(Op.Divide, a, b);
export const and = (a: Operand, b: Operand): Expression => binary(Op.And, a, b);
export const or = (a: Operand, b: Operand): Expression => binary(Op.Or, a, b);
export const xor = (a: Operand, b: Operand): Expression => binary(Op.Xor, a, b);
export const shiftLeft = (a: Operand, b: Operand): Expression =>
  b === 0 ? of(a) : binary(Op.ShiftLeft, a, b);
export const shiftRight = (a: Expression, b: Operand): Expression =>
  b === 0 ? a : binary(Op.ShiftRight, a, b);
export const equal = (a: Operand, b: Operand): Expression => binary(Op.Equal, a, b);
export const notEqual = (a: Operand, b: Operand): Expression => binary(Op.NotEqual, a, b);
export const less = (a: Operand, b: Operand): Expression => binary(Op.Less, a, b);

export function bitOf(value: Expression, number: Operand): Expression {
  return and(shiftRight(value, number), ONE);
}

export function signed(a: Expression, bits = 16): Expression {
  return node<Unary>(Op.SignExtend, bits, false, a);
}

export function bitLength(a: Expression): Expression {
  return node<Unary>(Op.BitLength, 0, false, a);
}

export function widen(a: Expression): Expression {
  return node<Unary>(Op.Widen, 0, true, a);
}

export function programWord(address: Expression): Expression {
  return node<Unary>(Op.ProgramWord, 0, false, address);
}

export function select(test: Expression, then: Operand, otherwise: Operand): Expression {
  const b = of(then);
  const c = of(otherwise);
  return node<Selection>(Op.Select, 0, b.isWide || c.isWide, test, b, c);
}
