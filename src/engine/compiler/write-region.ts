// Puts a region together as one function. It takes the meter and the number of a block, and gives the meter back.
import { Reg } from '../../cpu/bits.js';
import { Mode } from '../../cpu/instruction.js';
import { ControlKind, type SumFlags } from '../../lowering/lowered.js';
import {
  and,
  at,
  block,
  branch,
  branchBy,
  branchIf,
  copy,
  end,
  excerptFrom,
  fillIn,
  get,
  i32,
  i64,
  i64OfFields,
  long,
  loop,
  position,
  reserve,
  set,
  store16,
  store32,
  when,
  widen,
} from '../wasm/code.js';
import type { FunctionPlan } from '../wasm/module.js';
import type { Step } from './compilable.js';
import { Cell, EdgeKind, Meter } from './layout.js';
import {
  BLOCK,
  EDGE,
  FIRST_TEMPORARY,
  HELD_SUM,
  METER,
  RegionWriter,
  WAIT,
  type Setting,
} from './region-writer.js';
import type { Region } from './region.js';
import { Shape } from './signatures.js';
import { cell, registerAt } from './state.js';
import { FlagCells } from './work.js';
import { writeAddress, writeBitChange, writeLoad } from './write-access.js';
import { endDoPass, guardControl, writeControl } from './write-control.js';
import { mayRaiseStack, noteStackPointer, writeEffect, writeGuard } from './write-effects.js';
import { valueOf, writeDefinitions } from './write-expression.js';
import { repeatAgain } from './write-repeat.js';

/** Everything up to the control. Returns whether a read of flash may have made it wait. */
function writeWork(out: RegionWriter, { work, passes }: Step, live: FlagCells): boolean {
  const { lowered } = work;
  const { instruction, assumedZero, trapsIf, accesses, effects, control } = lowered;
  if (out.callsOut && writeBitChange(out, lowered)) return false;
  // A divide's passes are all done at once, so this is its last.
  const onlyIf = passes === 0 ? lowered.onlyIf : undefined;
  let mayWait = false;
  if (assumedZero !== undefined) out.giveUpIf(valueOf(out, assumedZero));
  if (onlyIf !== undefined) when(valueOf(out, onlyIf));
  if (trapsIf !== undefined) out.giveUpIf(valueOf(out, trapsIf));
  for (let index = 0; index < accesses.length; index++)
    mayWait = writeAddress(out, accesses[index]) || mayWait;
  for (let index = 0; index < accesses.length; index++) writeLoad(out, accesses[index]);
  writeDefinitions(out, lowered);
  if (work.mayGiveUp) {
    for (let index = 0; index < effects.length; index++) writeGuard(out, effects[index]);
    guardControl(out, control);
  }

  if (mayWait) set(METER, long.sub(get(METER), long.shl(widen(get(WAIT)), i64(Meter.CyclesLeft))));
  for (let index = 0; index < effects.length; index++) writeEffect(out, effects[index], live);
  if (passes > 0) store16(registerAt(Reg.RCOUNT), i32(0));
  const onlyPops =
    instruction.sourceMode === Mode.PreDecrement && instruction.writes >> Reg.StackPointer === 0;
  if (instruction.movesStack && !onlyPops && effects.some(mayRaiseStack)) noteStackPointer();
  if (onlyIf !== undefined) end();
  return mayWait;
}

/** The same, by a copy of the code of a twin where there is one. */
function writeOrCopyWork(out: RegionWriter, step: Step, liveAfter: FlagCells): boolean {
  const { work } = step;
  // Which flags are live makes no difference to code that sets none.
  const live = work.keptFlags === FlagCells.All ? FlagCells.All : liveAfter;
  if (work.codeSets === live && copy(work.code)) return false;
  const start = position();
  const mayWait = writeWork(out, step, live);
  // Such code holds the instruction's address, or belongs to no other.
  if (mayWait || work.callsOut || work.lowered.control.kind !== ControlKind.Next) return mayWait;
  work.code = excerptFrom(start);
  work.codeSets = live;
  return false;
}

/** The bits of `Cell.Unusable` that the block is not compiled for. */
function needsOf(steps: readonly Step[]): number {
  let needs = 0;
  for (let index = 0; index < steps.length; index++) needs |= steps[index].work.needs;
  return needs;
}

/** Only the last step of a block can. */
const callsOut = (steps: readonly Step[]): boolean => steps[steps.length - 1].work.callsOut;

function isOwnLoop(steps: readonly Step[]): boolean {
  const { address } = steps[0].first;
  for (let index = 0; index < steps.length; index++) {
    const { work, isRepeated, loopStart } = steps[index];
    const { control } = work.lowered;
    if (isRepeated || loopStart === address) return true;
    if (control.kind === ControlKind.Jump && control.target.value === address) return true;
  }
  return false;
}

/** For each step of the block that is being written, the flags that can be seen after it. */
const liveAfter: FlagCells[] = [];

function findLiveFlags(steps: readonly Step[]): void {
  let live = FlagCells.All;
  while (liveAfter.length < steps.length) liveAfter.push(live);
  for (let index = steps.length - 1; index >= 0; index--) {
    const { work, loopStart } = steps[index];
    liveAfter[index] = live = loopStart === undefined ? live : FlagCells.All;
    live = work.mayGiveUp ? FlagCells.All : work.usedFlags | (live & work.keptFlags);
  }
}

/** Returns whether the instruction after the last may follow. */
function writeSteps(out: RegionWriter, steps: readonly Step[]): boolean {
  let sum: SumFlags | undefined;
  let goesOn = true;
  findLiveFlags(steps);
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index];
    const { work } = step;
    const { control, effects, accesses } = work.lowered;
    out.startStep(index);
    if (work.mayGiveUp) out.prepareToGiveUp();
    const mayWait = writeOrCopyWork(out, step, liveAfter[index]);
    if (control.kind !== ControlKind.Next) goesOn = writeControl(out, control, sum);
    if (step.isRepeated) repeatAgain(out, step, mayWait);
    if (step.loopStart !== undefined) endDoPass(out, step.loopStart);
    if (effects.length > 0 || accesses.length > 0) sum = work.sum;
  }
  return goesOn;
}

function writeBlock(out: RegionWriter, number: number, needs: number): void {
  const steps = out.region.blocks[number];
  const guarded = needs & out.setting.guarded;
  reserve();
  out.startBlock(number);
  if (guarded !== 0) branchIf(out.exit, and(cell(Cell.Unusable), i32(guarded)));
  out.again = isOwnLoop(steps) ? loop() : undefined;
  out.giveUp = block();
  // How long the block can take is known once it is written, and two bytes are kept for that.
  const isShort = long.lt(get(METER), i64OfFields(0x100, 0, 0));
  const budgetPlace = position() - 3;
  out.giveUpIf(isShort);
  if (writeSteps(out, steps)) out.goTo(EdgeKind.Straight, out.instruction.next, out.instruction.writes);
  end();
  branch(out.exit);
  if (out.again !== undefined) end();
  steps[0].first.entryCycles = out.mostCycles + out.mostWaits;
  fillIn(budgetPlace, 2, steps[0].first.entryCycles);
}

/** Returns how many narrow locals it has used. */
function writeRegion(out: RegionWriter): number {
  const { region, labels } = out;
  const needs = region.blocks.map(needsOf);
  region.needs = needs.reduce((all, some) => all | some) & ~out.setting.guarded;
  out.exit = block();
  if (region.needs !== 0) branchIf(out.exit, and(cell(Cell.Unusable), i32(region.needs)));
  if (region.blocks.some(callsOut)) store32(at(Cell.Needs), i32(region.needs));
  out.top = loop();
  for (let number = needs.length - 1; number >= 0; number--) labels[number] = block();
  branchBy(labels, get(BLOCK));
  for (let number = 0; number < needs.length; number++) {
    end();
    writeBlock(out, number, needs[number]);
  }
  end();
  end();
  store32(at(Cell.LastEdge), get(EDGE));
  get(METER);
  return FIRST_TEMPORARY - EDGE + out.temporaries;
}

export function planRegion(setting: Setting, region: Region): FunctionPlan {
  return {
    signature: Shape.Region,
    wideLocals: EDGE - HELD_SUM,
    write: () => writeRegion(new RegionWriter(setting, region)),
  };
}
