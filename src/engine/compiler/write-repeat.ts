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
  or,
  orElse,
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

/** A pointer that rises, and for a prefetch the locals that hold its buffer's end and length. */
interface Stream {
  readonly access: Access;
  readonly buffer: readonly [end: Local<I32>, length: Local<I32>] | undefined;
}

interface Passes {
  readonly lowered: Lowered;
  readonly streams: readonly Stream[];
  readonly sum: Accumulate | undefined;
  /** The W registers that a pass sets, which stay in locals. */
  readonly held: ReadonlyMap<number, Local<I32>>;
}

function planPasses(out: RegionWriter, lowered: Lowered): Passes {
  let temporaries = lowered.narrowTemporaries;
  const newLocal = (): Local<I32> => (FIRST_TEMPORARY + temporaries++) as Local<I32>;
  const streams = lowered.accesses
    .filter(({ moved }) => moved !== undefined)
    .map((access): Stream => ({
      access,
      buffer: access.space === Space.Data ? undefined : [newLocal(), newLocal()],
    }));
  const held = new Map<number, Local<I32>>();
  for (const effect of lowered.effects)
    if (effect.kind === EffectKind.Set && effect.place.op === Op.Register)
      held.set(effect.place.value, newLocal());
  for (const { access } of streams) held.set(access.register, localOf(access.moved!));
  out.temporaries = Math.max(out.temporaries, temporaries);
  return {
    lowered,
    streams,
    held,
    sum: lowered.effects.find((effect) => effect.kind === EffectKind.Accumulate),
  };
}

/** No pass may take the pointer out of the range that the last one used. */
function keepInRange(out: RegionWriter, { access, buffer }: Stream): void {
  const { space, size, register, step } = access;
  const [start, limit] = plainRangeOf(out.model, space);
  const half = (field: Half): I32 => halfOfLastAccess(access, field);
  const lowest = (): I32 => (isFar(out, access) ? half(Half.Start) : i32(start));
  const beyond = (): I32 => (isFar(out, access) ? add(half(Half.Start), half(Half.Length)) : i32(limit));
  const pointer = (): I32 => get(localOf(access.moved!));
  const allowNoneIf = (test: I32): void => set(SCRATCH, and(sub(test, i32(1)), get(SCRATCH)));
  allowNoneIf(lt(pointer(), lowest()));
  if (buffer !== undefined) {
    const [last, length] = buffer;
    const first = (): I32 => load16(registerAt(space === Space.Y ? Reg.YMODSRT : Reg.XMODSRT));
    when(moduloIsOn(space, register));
    set(last, load16(registerAt(space === Space.Y ? Reg.YMODEND : Reg.XMODEND)));
    set(length, add(sub(get(last), first()), i32(1)));
    const isOutside = or(lt(first(), lowest()), ge(get(last), beyond()));
    allowNoneIf(or(isOutside, lt(get(length), i32(step.value))));
    orElse();
    set(length, i32(0));
  }
  allowAtMost(div(sub(sub(beyond(), i32(size)), pointer()), i32(step.value)));
  if (buffer !== undefined) end();
}

function locate(out: RegionWriter, { access }: Stream): void {
  const pointer = get(localOf(access.moved!));
  set(
    localOf(access.address),
    isFar(out, access) ? add(pointer, halfOfLastAccess(access, Half.Shift)) : pointer,
  );
}

function advance({ access, buffer }: Stream): void {
  const moved = localOf(access.moved!);
  set(moved, add(get(moved), i32(access.step.value)));
  if (buffer === undefined) return;
  when(gt(get(moved), get(buffer[0])));
  set(moved, sub(get(moved), get(buffer[1])));
  end();
}

/** One pass with no checks, but that its sum fits. The locals of the pass before still hold its addresses. */
function writePlainPass(out: RegionWriter, { lowered, streams, sum }: Passes, stop: Label): void {
  for (const stream of streams) locate(out, stream);
  for (const access of lowered.accesses) writeLoad(out, access);
  writeDefinitions(out, lowered);
  if (sum !== undefined) {
    branchIf(stop, exceeds32Bits(out, sum));
    set(HELD_SUM, wideValueOf(out, sum.value));
  }
  streams.forEach(advance);
  for (const effect of lowered.effects) writeEffect(out, effect, FlagCells.All);
}

/** Runs the passes that `SCRATCH` counts, and leaves there how many have run. */
function writePlainPasses(out: RegionWriter, passes: Passes): void {
  const { held, sum } = passes;
  held.forEach((local, register) => set(local, load16(registerAt(register))));
  if (sum !== undefined) set(HELD_SUM, load64(accumulatorAt(sum.accumulator)));
  out.heldRegisters = held;
  out.heldAccumulator = sum?.accumulator ?? -1;

  set(BLOCK, get(SCRATCH));
  const stop = block();
  const again = loop();
  writePlainPass(out, passes, stop);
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
  const passes = planPasses(out, step.work.lowered);
  // The last pass waits for flash.
  set(SCRATCH, mayWait ? add(remaining(), get(IS_FLASH)) : remaining());
  allowAtMost(sub(cyclesLeft(METER), i32(1)));
  for (const stream of passes.streams) keepInRange(out, stream);
  if (passes.sum !== undefined) set(SCRATCH, select(i32(0), get(SCRATCH), hasOverflowed()));

  when(gt(get(SCRATCH), i32(0)));
  if (passes.lowered.effects.length > 0) writePlainPasses(out, passes);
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
