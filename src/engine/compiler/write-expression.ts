import { Reg, type Sr } from '../../cpu/bits.js';
import { CoreMemory } from '../../cpu/core-memory.js';
import { Op, type BinaryOp, type Expression, type Temporary } from '../../lowering/expressions.js';
import type { Lowered } from '../../lowering/lowered.js';
import {
  add,
  and,
  at,
  div,
  eq,
  extend16,
  extend8,
  get,
  geUnsigned,
  i32,
  i64,
  load16,
  load32,
  load64,
  long,
  lt,
  mul,
  narrow,
  ne,
  or,
  past,
  select,
  set,
  shl,
  shr,
  sub,
  tee,
  widen,
  xor,
  type Address,
  type I32,
  type I64,
  type Local,
  type Operator,
} from '../wasm/code.js';
import { Area, Cell } from './layout.js';
import {
  FIRST_TEMPORARY,
  FIRST_WIDE_TEMPORARY,
  HELD_SUM,
  SCRATCH,
  type RegionWriter,
} from './region-writer.js';
import { accumulatorAt, cell, registerAt } from './state.js';
import { conditionValue, flagValue } from './flags.js';

const OPERATORS: Readonly<Record<BinaryOp, readonly [Operator<I32>, Operator<I64, I64 | I32>]>> = {
  [Op.Add]: [add, long.add],
  [Op.Subtract]: [sub, long.sub],
  [Op.Multiply]: [mul, long.mul],
  [Op.Divide]: [div, long.div],
  [Op.And]: [and, long.and],
  [Op.Or]: [or, long.or],
  [Op.Xor]: [xor, long.xor],
  [Op.ShiftLeft]: [shl, long.shl],
  [Op.ShiftRight]: [shr, long.shr],
  [Op.Equal]: [eq, long.eq],
  [Op.NotEqual]: [ne, long.ne],
  [Op.Less]: [lt, long.lt],
};

export const localOf = ({ value }: Temporary): Local<I32> => (FIRST_TEMPORARY + value) as Local<I32>;

export const wideLocalOf = ({ value }: Temporary): Local<I64> => (FIRST_WIDE_TEMPORARY + value) as Local<I64>;

export const shadowAt = (number: number): Address => at(Area.Core + CoreMemory.Shadow + number * 2);

/** Gives up for a word that is not in the copy of flash. */
function programWord(out: RegionWriter, address: Expression): I32 {
  out.giveUpIf(geUnsigned(tee(SCRATCH, valueOf(out, address)), i32(out.setting.program.near.length * 2)));
  return load32(past(shl(and(get(SCRATCH), i32(~1)), i32(1)), Area.Flash));
}

function signExtended(out: RegionWriter, value: Expression, bits: number): I32 {
  if (bits === 16) return extend16(valueOf(out, value));
  if (bits === 8) return extend8(valueOf(out, value));
  return shr(shl(valueOf(out, value), i32(32 - bits)), i32(32 - bits));
}

function heldValueOf({ heldRegisters }: RegionWriter, register: number): I32 {
  const held = heldRegisters!.get(register);
  return held === undefined ? load16(registerAt(register)) : get(held);
}

/** The low 32 bits. */
export function valueOf(out: RegionWriter, expression: Expression): I32 {
  if (expression.isWide) return narrow(wideValueOf(out, expression));
  switch (expression.op) {
    case Op.Constant:
      return i32(expression.value);
    case Op.Temporary:
      return get(localOf(expression));
    case Op.Register:
      return out.heldRegisters === undefined
        ? load16(registerAt(expression.value))
        : heldValueOf(out, expression.value);
    case Op.Flag:
      return flagValue(expression.value as Sr);
    case Op.Condition:
      return conditionValue(expression.value);
    case Op.Core:
      if (expression.value === Reg.SR) return cell(Cell.Status);
      return expression.value === Reg.CORCON ? cell(Cell.Corcon) : load16(registerAt(expression.value));
    case Op.Shadow:
      return load16(shadowAt(expression.value));
    case Op.SignExtend:
      return signExtended(out, expression.a, expression.value);
    case Op.BitLength:
      return sub(i32(64), narrow(long.leadingZeros(wideValueOf(out, expression.a))));
    case Op.ProgramWord:
      return programWord(out, expression.a);
    case Op.Select:
      return select(valueOf(out, expression.b), valueOf(out, expression.c), valueOf(out, expression.a));
    case Op.Accumulator:
    case Op.Widen:
      throw new Error('It is always wide');
    default: {
      const { op, a, b } = expression;
      if (a.isWide || b.isWide) return OPERATORS[op][1](wideValueOf(out, a), wideValueOf(out, b)) as I32;
      return OPERATORS[op][0](valueOf(out, a), valueOf(out, b));
    }
  }
}

export function wideValueOf(out: RegionWriter, expression: Expression): I64 {
  if (expression.op === Op.Constant) return i64(expression.value);
  if (!expression.isWide) return widen(valueOf(out, expression));
  if (expression.op === Op.Temporary) return get(wideLocalOf(expression));
  if (expression.op === Op.Widen) return wideValueOf(out, expression.a);
  if (expression.op === Op.Select) {
    return select(wideValueOf(out, expression.b), wideValueOf(out, expression.c), valueOf(out, expression.a));
  }
  if (expression.op === Op.Accumulator)
    return expression.value === out.heldAccumulator ? get(HELD_SUM) : load64(accumulatorAt(expression.value));
  const { op, a, b } = expression as Extract<Expression, { op: BinaryOp }>;
  return OPERATORS[op][1](wideValueOf(out, a), wideValueOf(out, b)) as I64;
}

export function writeDefinitions(out: RegionWriter, { definitions }: Lowered): void {
  for (let index = 0; index < definitions.length; index++) {
    const { temporary, value } = definitions[index];
    if (value.isWide) set(wideLocalOf(temporary), wideValueOf(out, value));
    else set(localOf(temporary), valueOf(out, value));
  }
}
