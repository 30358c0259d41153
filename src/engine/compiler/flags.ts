// The arithmetic flags, as the three cells that are cheapest to set: `Cell.Result`, `Cell.Carry` and `Cell.Carries`.
import { Sr } from '../../cpu/bits.js';
import { Condition } from '../../lowering/expressions.js';
import { and, at, i32, isZero, load16, or, shr, shrUnsigned, xor, type I32 } from '../wasm/code.js';
import { Cell } from './layout.js';
import { cell } from './state.js';

export const NEGATIVE = 1 << 31;

export function putFlags(ints: Int32Array, sr: number): void {
  ints[Cell.Result >> 2] = ((sr & Sr.N) << 28) | (~sr & Sr.Z);
  ints[Cell.Carry >> 2] = sr & Sr.C;
  ints[Cell.Carries >> 2] = (sr & Sr.DC) | ((sr & Sr.OV) << 13);
}

export function takeFlags(ints: Int32Array): number {
  const result = ints[Cell.Result >> 2];
  const carries = ints[Cell.Carries >> 2];
  const overflow = ((carries >> 13) ^ (carries >> 14)) & Sr.OV;
  return (
    ints[Cell.Carry >> 2] |
    (result & 0xffff ? 0 : Sr.Z) |
    overflow |
    ((result >> 28) & Sr.N) |
    (carries & Sr.DC)
  );
}

export function flagValue(flag: Sr): I32 {
  if (flag === Sr.C) return cell(Cell.Carry);
  if (flag === Sr.Z) return isZero(load16(at(Cell.Result)));
  if (flag === Sr.N) return shrUnsigned(cell(Cell.Result), i32(31));
  if (flag === Sr.DC) return and(shr(cell(Cell.Carries), i32(8)), i32(1));
  return and(shr(xor(cell(Cell.Carries), shr(cell(Cell.Carries), i32(1))), i32(15)), i32(1));
}

const FLAGS_BY_CONDITION = [Sr.C, Sr.Z, Sr.N, Sr.OV];

export function conditionValue(condition: Condition): I32 {
  if (condition & 1) return isZero(conditionValue(condition ^ 1));
  if (condition === Condition.Less) return xor(flagValue(Sr.N), flagValue(Sr.OV));
  if (condition === Condition.LessOrEqual) return or(conditionValue(Condition.Less), flagValue(Sr.Z));
  if (condition === Condition.LessOrEqualUnsigned) return or(isZero(flagValue(Sr.C)), flagValue(Sr.Z));
  return flagValue(FLAGS_BY_CONDITION[condition >> 1]);
}
