import { Intcon1, Reg, Sr } from '../../cpu/bits.js';
import { Seen } from '../../cpu/instruction.js';
import { Op, W } from '../../lowering/expressions.js';
import {
  EffectKind,
  type Accumulate,
  type Effect,
  type SetPlace,
  type SumFlags,
} from '../../lowering/lowered.js';
import {
  and,
  at,
  end,
  extend16,
  extend8,
  ge,
  i32,
  isZero,
  load16,
  long,
  mul,
  ne,
  or,
  orElse,
  set,
  shl,
  shr,
  store16,
  store32,
  store64,
  store8,
  when,
  xor,
  type I32,
} from '../wasm/code.js';
import { NEGATIVE } from './flags.js';
import { Cell } from './layout.js';
import { SCRATCH, type RegionWriter } from './region-writer.js';
import { callHelper, Helper } from './signatures.js';
import { accumulatorAt, cell, noteStackHeight, registerAt } from './state.js';
import { FlagCells, needsGuard } from './work.js';
import { writeStore } from './write-access.js';
import { shadowAt, valueOf, wideValueOf } from './write-expression.js';

export const exceeds32Bits = (out: RegionWriter, { value }: Accumulate): I32 =>
  long.ne(wideValueOf(out, value), long.extend32(wideValueOf(out, value)));

export const hasOverflowed = (): I32 => and(cell(Cell.Status), i32(Sr.OA | Sr.OB | Sr.OAB));

/** No other effect of its instruction touches the accumulator or its flags, so it is done with its check. */
function accumulate(out: RegionWriter, effect: Accumulate): void {
  const { accumulator, value } = effect;
  const storePlainly = (): void => store64(accumulatorAt(accumulator), wideValueOf(out, value));
  // V8 keeps fewer values in registers around a call, even one that is never made.
  if ((out.instruction.seen & Seen.Large) === 0) {
    out.giveUpIf(exceeds32Bits(out, effect));
    out.giveUpIf(hasOverflowed());
    return storePlainly();
  }
  when(or(exceeds32Bits(out, effect), hasOverflowed()));
  out.giveUpIf(
    and(load16(registerAt(out.setting.intcon1)), i32(Intcon1.OVATE | Intcon1.OVBTE | Intcon1.COVTE)),
  );
  callHelper(Helper.Accumulate, i32(accumulator), wideValueOf(out, value));
  orElse();
  storePlainly();
  end();
}

/** The last check of a step: it gives up where an effect could trap, or would change a page. */
export function writeGuard(out: RegionWriter, effect: Effect): void {
  if (effect.kind === EffectKind.Accumulate) accumulate(out, effect);
  else if (effect.kind === EffectKind.Set && needsGuard(effect)) {
    out.giveUpIf(ne(valueOf(out, effect.place), valueOf(out, effect.value)));
  }
}

function setFlag(out: RegionWriter, { place, value }: SetPlace, live: FlagCells): void {
  if (place.value === Sr.C) {
    if (live & FlagCells.Carry) store32(at(Cell.Carry), valueOf(out, value));
  } else if (place.value === Sr.Z) {
    store32(at(Cell.Result), or(and(cell(Cell.Result), i32(NEGATIVE)), isZero(valueOf(out, value))));
  } else if (place.value === Sr.N) {
    store32(at(Cell.Result), or(load16(at(Cell.Result)), shl(valueOf(out, value), i32(31))));
  } else {
    const [kept, shift] = place.value === Sr.OV ? [Sr.DC, 15] : [~Sr.DC, 8];
    store32(at(Cell.Carries), or(and(cell(Cell.Carries), i32(kept)), shl(valueOf(out, value), i32(shift))));
  }
}

function setRegister(out: RegionWriter, { place: { value: register }, size, value }: SetPlace): void {
  const held = out.heldRegisters?.get(register);
  if (held !== undefined) return set(held, and(valueOf(out, value), i32(0xffff)));
  const store = size === 1 ? store8 : store16;
  if (register !== Reg.StackPointer) return store(registerAt(register), valueOf(out, value));
  store(registerAt(register), and(valueOf(out, value), i32(0xfffe)));
}

function setPlace(out: RegionWriter, effect: SetPlace, live: FlagCells): void {
  const { place, value } = effect;
  if (place.op === Op.Register) setRegister(out, effect);
  else if (place.op === Op.Flag) setFlag(out, effect, live);
  else if (place.op === Op.Accumulator) store64(accumulatorAt(place.value), wideValueOf(out, value));
  else if (place.op === Op.Shadow) store16(shadowAt(place.value), valueOf(out, value));
  else if (place.value === Reg.SR) store32(at(Cell.Status), valueOf(out, value));
  else if (place.value === Reg.CORCON) store32(at(Cell.Corcon), valueOf(out, value));
  else store16(registerAt(place.value), valueOf(out, value));
}

function carriesOf(out: RegionWriter, { size, subtracts, a, b, total }: SumFlags): I32 {
  // In a subtraction these are borrows. Only DC needs turning round, as OV compares two of them.
  const turned = subtracts ? 1 << (size * 4) : 0;
  const sum = xor(valueOf(out, a), valueOf(out, total));
  let carries: I32;
  if (b.op === Op.Constant) carries = xor(sum, i32(b.value ^ turned));
  else carries = subtracts ? xor(xor(sum, valueOf(out, b)), i32(turned)) : xor(sum, valueOf(out, b));
  // Bits 4, 7 and 8 of a byte's go to 8, 15 and 16.
  return size === 1 ? mul(and(carries, i32(0x190)), i32(0x110)) : carries;
}

function setSumFlags(out: RegionWriter, sum: SumFlags, live: FlagCells): void {
  const { size, subtracts, isChained, total } = sum;
  const extend = size === 1 ? extend8 : extend16;
  if (live & FlagCells.Result) {
    const place = at(Cell.Result);
    const result = extend(valueOf(out, total));
    store32(place, isChained ? or(result, ne(load16(at(Cell.Result)), i32(0))) : result);
  }
  if (live & FlagCells.Carry) {
    store32(
      at(Cell.Carry),
      subtracts ? ge(valueOf(out, total), i32(0)) : shr(valueOf(out, total), i32(size * 8)),
    );
  }
  if (live & FlagCells.Carries) store32(at(Cell.Carries), carriesOf(out, sum));
}

/** Of the flags, only the cells in `live` can be seen before they are set again. */
export function writeEffect(out: RegionWriter, effect: Effect, live: FlagCells): void {
  if (effect.kind === EffectKind.Set) setPlace(out, effect, live);
  else if (effect.kind === EffectKind.SumFlags) setSumFlags(out, effect, live);
  // To RAM, a store of the value that is there already is as good as none.
  else if (effect.kind === EffectKind.Store) writeStore(out, effect.access, effect.value);
  else if (effect.kind === EffectKind.Request) out.callOut(Helper.Operation, 0, () => i32(0));
  else if (effect.kind === EffectKind.SignFlags && live & FlagCells.Result) {
    store32(at(Cell.Result), (effect.size === 1 ? extend8 : extend16)(valueOf(out, effect.value)));
  }
}

export function mayRaiseStack(effect: Effect): boolean {
  return effect.kind === EffectKind.Set && effect.place === W[Reg.StackPointer];
}

export function noteStackPointer(): void {
  set(SCRATCH, load16(registerAt(Reg.StackPointer)));
  noteStackHeight(SCRATCH);
}
