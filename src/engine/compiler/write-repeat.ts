// The passes of a REPEAT. Its target is a block of its own, and takes many passes at once where it can.
import { Handover, Reg, Sr } from '../../cpu/bits.js';
import { Mode, Seen } from '../../cpu/instruction.js';
import { Area as WaitArea, Pass, stallCycles, waitCycles } from '../../lowering/cycles.js';
import { Op, W } from '../../lowering/expressions.js';
import {
  EffectKind,
  Space,
  Use,
  type Access,
  type Accumulate,
  type Effect,
  type Lowered,
} from '../../lowering/lowered.js';
import {
  add,
  and,
  at,
  block,
  branchIf,
  div,
  end,
  ge,
  get,
  gt,
  i32,
  i64OfFields,
  isZero,
  load16,
  load64,
  long,
  loop,
  lt,
  select,
  set,
  store16,
  store32,
  store64,
  sub,
  tee,
  when,
  widen,
  type I32,
  type Label,
  type Local,
} from '../wasm/code.js';
import type { Step } from './compilable.js';
import { Cell, EdgeKind, Half } from './layout.js';
import {
  BLOCK,
  FIRST_TEMPORARY,
  HELD_SUM,
  IS_FLASH,
  METER,
  SCRATCH,
  WAIT,
  type RegionWriter,
} from './region-writer.js';
import { accumulatorAt, cell, cyclesLeft, registerAt } from './state.js';
import { FlagCells } from './work.js';
import { halfOfLastAccess, isFar, moduloIsOn, plainRangeOf, writeLoad } from './write-access.js';
import { exceeds32Bits, hasOverflowed, writeEffect } from './write-effects.js';
import { localOf, wideValueOf, writeDefinitions } from './write-expression.js';

const remaining = (): I32 => load16(registerAt(Reg.RCOUNT));

/** Whether its pointer rises by a constant after each pass, or stays, and nothing else changes it. */
function isSteady(out: RegionWriter, { accesses, effects }: Lowered, access: Access): boolean {
  const { space, use, mode, register, step, moved } = access;
  if (mode !== Mode.PostIncrement && mode !== Mode.Indirect) return false;
  if (step.value < 0 || register === Reg.StackPointer || space === Space.Program) return false;
  if (use !== Use.Read && out.setting.awaitsRam) return false;
  if (isFar(out, access) && (use !== Use.Read || moved === undefined)) return false;
  if (accesses.some((other) => other !== access && other.register === register)) return false;
  return effects.every(
    (effect) => effect.kind !== EffectKind.Set || effect.place !== W[register] || effect.value === moved,
  );
}

/** Whether each pass but the first and the last takes one cycle, and needs no check once its range is known. */
function canTakeAtOnce(out: RegionWriter, lowered: Lowered): boolean {
  const { instruction, model } = out;
  const { onlyIf, trapsIf, accesses, effects } = lowered;
  if (instruction.cycles !== 1 || stallCycles(instruction.writes, instruction) > 0) return false;
  if ((onlyIf ?? trapsIf) !== undefined || instruction.movesStack || instruction.seen & Seen.Round)
    return false;
  const far = accesses.filter((access) => isFar(out, access)).length;
  if (far > 1 || (far === 1 && waitCycles(model, instruction, WaitArea.Flash, Pass.Middle) > 0)) return false;
  const isPlain = (effect: Effect): boolean =>
    effect.kind !== EffectKind.Set ||
    effect.place.op === Op.Flag ||
    (effect.place.op === Op.Register && effect.size === 2);
  if (!effects.every(isPlain)) return false;
  return accesses.every((access) => isSteady(out, lowered, access));
}

/** Lowers the count of passes in `SCRATCH`. `BLOCK` is free until the next branch to the top. */
function allowAtMost(passes: I32): void {
  set(SCRATCH, select(tee(BLOCK, passes), get(SCRATCH), lt(get(BLOCK), get(SCRATCH))));
}

/** No pass may take the pointer out of the range that the last one used, or round its buffer. */
function keepInRange(out: RegionWriter, access: Access): void {
  const { space, size, register, step } = access;
  const pointer = (): I32 => get(localOf(access.moved!));
  const upTo = (last: I32): void => allowAtMost(div(sub(last, pointer()), i32(step.value)));
  if (isFar(out, access)) {
    allowAtMost(select(get(SCRATCH), i32(0), ge(pointer(), halfOfLastAccess(access, Half.Start))));
    upTo(sub(add(halfOfLastAccess(access, Half.Start), halfOfLastAccess(access, Half.Length)), i32(size)));
  } else {
    const [start, limit] = plainRangeOf(out.model, space);
    allowAtMost(select(get(SCRATCH), i32(0), ge(pointer(), i32(start))));
    upTo(i32(limit - size));
  }
  if (space === Space.Data) return;
  when(moduloIsOn(space, register));
  upTo(load16(registerAt(space === Space.Y ? Reg.YMODEND : Reg.XMODEND)));
  end();
}

/** One pass with no checks, but that its sum fits. The locals of the pass before still hold its addresses. */
function writePlainPass(out: RegionWriter, lowered: Lowered, sum: Accumulate | undefined, stop: Label): void {
  for (const access of lowered.accesses) {
    if (access.moved !== undefined) {
      const [address, moved] = [localOf(access.address), localOf(access.moved)];
      set(address, isFar(out, access) ? add(get(moved), halfOfLastAccess(access, Half.Shift)) : get(moved));
      set(moved, add(get(moved), i32(access.step.value)));
    }
    writeLoad(out, access);
  }
  writeDefinitions(out, lowered);
  if (sum !== undefined) {
    branchIf(stop, exceeds32Bits(out, sum));
    set(HELD_SUM, wideValueOf(out, sum.value));
  }
  for (const effect of lowered.effects) writeEffect(out, effect, FlagCells.All);
}

/** Runs the passes that `SCRATCH` counts, and leaves there how many have run. */
function writePlainPasses(out: RegionWriter, lowered: Lowered, sum: Accumulate | undefined): void {
  const held = new Map<number, Local<I32>>();
  for (const effect of lowered.effects) {
    if (effect.kind !== EffectKind.Set || effect.place.op !== Op.Register || held.has(effect.place.value))
      continue;
    held.set(effect.place.value, (FIRST_TEMPORARY + lowered.narrowTemporaries + held.size) as Local<I32>);
  }
  out.temporaries = Math.max(out.temporaries, lowered.narrowTemporaries + held.size);
  held.forEach((local, register) => set(local, load16(registerAt(register))));
  if (sum !== undefined) set(HELD_SUM, load64(accumulatorAt(sum.accumulator)));
  out.heldRegisters = held;
  out.heldAccumulator = sum?.accumulator ?? -1;

  set(BLOCK, get(SCRATCH));
  const stop = block();
  const again = loop();
  writePlainPass(out, lowered, sum, stop);
  branchIf(again, tee(BLOCK, sub(get(BLOCK), i32(1))));
  end();
  end();
  set(SCRATCH, sub(get(SCRATCH), get(BLOCK)));

  out.heldRegisters = undefined;
  out.heldAccumulator = -1;
  held.forEach((local, register) => store16(registerAt(register), get(local)));
  if (sum !== undefined) store64(accumulatorAt(sum.accumulator), get(HELD_SUM));
}

/** All the passes that fit in the budget and need no check. For a NOP that is only a sum. */
function takePassesAtOnce(out: RegionWriter, step: Step, mayWait: boolean): void {
  const { lowered } = step.work;
  const { accesses, effects } = lowered;
  const sum = effects.find((effect) => effect.kind === EffectKind.Accumulate);
  // The last pass waits for flash.
  set(SCRATCH, mayWait ? add(remaining(), get(IS_FLASH)) : remaining());
  allowAtMost(sub(cyclesLeft(METER), i32(1)));
  for (const access of accesses) if (access.moved !== undefined) keepInRange(out, access);
  if (sum !== undefined) set(SCRATCH, select(i32(0), get(SCRATCH), hasOverflowed()));

  when(gt(get(SCRATCH), i32(0)));
  if (effects.length > 0) writePlainPasses(out, lowered, sum);
  if (mayWait) set(WAIT, select(i32(0), get(WAIT), get(SCRATCH)));
  store16(registerAt(Reg.RCOUNT), sub(remaining(), get(SCRATCH)));
  set(METER, long.add(get(METER), long.mul(widen(get(SCRATCH)), i64OfFields(-1, 1, 0))));
  if (out.setting.counts) {
    const counter = out.setting.edges.addCounter(step);
    store64(at(counter), long.add(load64(at(counter)), widen(get(SCRATCH))));
  }
  end();
}

function endRepeat(): void {
  store32(at(Cell.Status), and(cell(Cell.Status), i32(~Sr.RA)));
}

/** After a pass. `mayWait` says whether it may have read flash. */
export function repeatAgain(out: RegionWriter, step: Step, mayWait: boolean): void {
  const { address, writes } = out.instruction;
  when(and(cell(Cell.Status), i32(Sr.RA)));
  if (canTakeAtOnce(out, step.work.lowered)) takePassesAtOnce(out, step, mayWait);
  when(tee(SCRATCH, remaining()));
  store16(registerAt(Reg.RCOUNT), tee(SCRATCH, sub(get(SCRATCH), i32(1))));
  when(isZero(get(SCRATCH)));
  endRepeat();
  end();
  if (mayWait) {
    when(and(get(IS_FLASH), isZero(get(WAIT))));
    out.goTo(EdgeKind.Straight, address, writes | Handover.Repeating | Handover.StreamedPsv);
    end();
  }
  out.goTo(EdgeKind.Straight, address, writes | Handover.Repeating);
  end();
  endRepeat();
  end();
}
