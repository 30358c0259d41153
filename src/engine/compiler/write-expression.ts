import { Reg, type Sr } from '../../cpu/bits.js';
import { CoreMemory } from '../../cpu/core-memory.js';
import { Op, type BinaryOp, type Expression, type Temporary } from '../../lowering/expressions.js';
import * as w from '../wasm/code.js';
import { at, get, i32, load16, long, type I32, type I64, type Local, type Operator } from '../wasm/code.js';
import { Area, Cell } from './layout.js';
import { FIRST_TEMPORARY, NARROW_TEMPORARIES, SCRATCH, type RegionWriter } from './region-writer.js';
import { cell, registerAt } from './state.js';
import { conditionValue, flagValue } from './flags.js';

const OPERATORS: Readonly<Record<BinaryOp, readonly [Operator<I32>, Operator<I64, I64 | I32>]>> = {
  [Op.Add]: [w.add, long.add],
  [Op.Subtract]: [w.sub, long.sub],
  [Op.Multiply]: [w.mul, long.mul],
  [Op.Divide]: [w.div, long.div],
  [Op.And]: [w.and, long.and],
  [Op.Or]: [w.or, long.or],
  [Op.Xor]: [w.xor, long.xor],
  [Op.ShiftLeft]: [w.shl, long.shl],
  [Op.ShiftRight]: [w.shr, long.shr],
  [Op.Equal]: [w.eq, long.eq],
  [Op.NotEqual]: [w.ne, long.ne],
  [Op.Less]: [w.lt, long.lt],
};

export const localOf = ({ value }: Temporary): Local<I32> => (FIRST_TEMPORARY + value) as Local<I32>;

export const wideLocalOf = ({ value }: Temporary): Local<I64> =>
  (FIRST_TEMPORARY + NARROW_TEMPORARIES + value) as Local<I64>;

export const shadowAt = (number: number): w.Address => at(Area.Core + CoreMemory.Shadow + number * 2);

/** Gives up for a word that is not in the copy of flash. */
function programWord(out: RegionWriter, address: Expression): I32 {
  out.giveUpIf(w.geUnsigned(w.tee(SCRATCH, valueOf(out, address)), i32(out.setting.program.near.length * 2)));
  return w.load32(w.past(w.shl(w.and(get(SCRATCH), i32(~1)), i32(1)), Area.Flash));
}

function signExtended(out: RegionWriter, value: Expression, bits: number): I32 {
  if (bits === 16) return w.extend16(valueOf(out, value));
  if (bits === 8) return w.extend8(valueOf(out, value));
  return w.shr(w.shl(valueOf(out, value), i32(32 - bits)), i32(32 - bits));
}

/** The low 32 bits. */
export function valueOf(out: RegionWriter, expression: Expression): I32 {
  if (expression.isWide) return w.narrow(wideValueOf(out, expression));
  switch (expression.op) {
    case Op.Constant:
      return i32(expression.value);
    case Op.Temporary:
      return get(localOf(expression));
    case Op.Register:
      return load16(registerAt(expression.value));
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
      return w.sub(i32(64), w.narrow(long.leadingZeros(wideValueOf(out, expression.a))));
    case Op.ProgramWord:
      return programWord(out, expression.a);
    case Op.Select:
      return w.select(valueOf(out, expression.b), valueOf(out, expression.c), valueOf(out, expression.a));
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
  if (expression.op === Op.Constant) return w.i64(expression.value);
  if (!expression.isWide) return w.widen(valueOf(out, expression));
  if (expression.op === Op.Temporary) return get(wideLocalOf(expression));
  if (expression.op === Op.Widen) return wideValueOf(out, expression.a);
  if (expression.op === Op.Select) {
    return w.select(
      wideValueOf(out, expression.b),
      wideValueOf(out, expression.c),
      valueOf(out, expression.a),
    );
  }
  if (expression.op === Op.Accumulator) return w.load64(at(Cell.Accumulators + expression.value * 8));
  const { op, a, b } = expression as Extract<Expression, { op: BinaryOp }>;
  return OPERATORS[op][1](wideValueOf(out, a), wideValueOf(out, b)) as I64;
}
