// Puts a region together as one function. It takes the meter and the number of a block, and gives the meter back.
import { Reg } from '../../cpu/bits.js';
import { Mode } from '../../cpu/instruction.js';
import { Op, type Expression } from '../../lowering/expressions.js';
import { ControlKind, EffectKind, type Lowered, type SumFlags } from '../../lowering/lowered.js';
import {
  and,
  at,
  block,
  branchBy,
  end,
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
import { isRepeatTarget, type Step } from './compilable.js';
import { Cell, EdgeKind, Meter } from './layout.js';
import {
  BLOCK,
  EDGE,
  FIRST_TEMPORARY,
  METER,
  NARROW_TEMPORARIES,
  RegionWriter,
  WAIT,
  WIDE_TEMPORARIES,
  type Setting,
} from './region-writer.js';
import type { Region } from './region.js';
import { Shape } from './signatures.js';
import { cell, registerAt } from './state.js';
import { mayGoRound, writeAddress, writeBitChange, writeLoad } from './write-access.js';
import { endDoPass, guardControl, repeatAgain, writeControl } from './write-control.js';
import {
  FlagCells,
  mayRaiseStack,
  needsGuard,
  noteStackPointer,
  writeEffect,
  writeGuard,
} from './write-effects.js';
import { localOf, valueOf, wideLocalOf, wideValueOf } from './write-expression.js';

function mayGiveUp({ setting }: RegionWriter, { callsOut, lowered }: Step): boolean {
  const { trapsIf, accesses, effects, control } = lowered;
  if (callsOut || (setting.awaitsRam && accesses.length > 0)) return true;
  if (trapsIf !== undefined || (control.kind > ControlKind.Jump && control.kind !== ControlKind.Repeat))
    return true;
  for (let index = 0; index < accesses.length; index++) {
    if (accesses[index].register >= 0 || accesses[index].pointer.value > 0x7fff) return true;
  }
  return effects.some(needsGuard);
}

function readsFlags(expression: Expression): boolean {
  if (expression.op < Op.SignExtend) return expression.op === Op.Flag || expression.op === Op.Condition;
  const { a, b, c } = expression as Extract<Expression, { op: Op.Select }>;
  return readsFlags(a) || (b !== undefined && readsFlags(b)) || (c !== undefined && readsFlags(c));
}

/** The flags that can be seen from the start of a step on, given those from its end on. */
function liveBefore(lowered: Lowered, after: FlagCells): FlagCells {
  const { onlyIf, definitions, effects, control } = lowered;
  if (onlyIf !== undefined || control.kind !== ControlKind.Next) return FlagCells.All;
  let live = after;
  for (let index = effects.length - 1; index >= 0; index--) {
    const effect = effects[index];
    if (effect.kind === EffectKind.SumFlags)
      return effect.isChained ? FlagCells.Result | FlagCells.Carry : FlagCells.None;
    if (effect.kind === EffectKind.SignFlags) live &= ~FlagCells.Result;
    else if (readsFlags(effect.value)) return FlagCells.All;
  }
  for (let index = 0; index < definitions.length; index++)
    if (readsFlags(definitions[index].value)) return FlagCells.All;
  return live;
}

/** Everything up to the control. Returns whether a read of flash may have made it wait. */
function writeWork(out: RegionWriter, { lowered, passes }: Step, live: FlagCells): boolean {
  const { instruction, trapsIf, accesses, definitions, effects, control } = lowered;
  if (out.callsOut && writeBitChange(out, lowered)) return false;
  // A divide's passes are all done at once, so this is its last.
  const onlyIf = passes === 0 ? lowered.onlyIf : undefined;
  let mayWait = false;
  if (onlyIf !== undefined) when(valueOf(out, onlyIf));
  if (trapsIf !== undefined) out.giveUpIf(valueOf(out, trapsIf));
  for (let index = 0; index < accesses.length; index++)
    mayWait = writeAddress(out, accesses[index]) || mayWait;
  for (let index = 0; index < accesses.length; index++) writeLoad(out, accesses[index]);
  for (let index = 0; index < definitions.length; index++) {
    const { temporary, value } = definitions[index];
    if (value.isWide) set(wideLocalOf(temporary), wideValueOf(out, value));
    else set(localOf(temporary), valueOf(out, value));
  }
  for (let index = 0; index < effects.length; index++) writeGuard(out, effects[index]);
  guardControl(out, control);

  if (mayWait) set(METER, long.sub(get(METER), long.shl(widen(get(WAIT)), i64(Meter.CyclesLeft))));
  for (let index = 0; index < effects.length; index++) writeEffect(out, effects[index], live);
  if (passes > 0) store16(registerAt(Reg.RCOUNT), i32(0));
  const onlyPops =
    instruction.sourceMode === Mode.PreDecrement && instruction.writes >> Reg.StackPointer === 0;
  if (instruction.movesStack && !onlyPops && effects.some(mayRaiseStack)) noteStackPointer();
  if (onlyIf !== undefined) end();
  return mayWait;
}

/** The bits of `Cell.Unusable` that the block is not compiled for. */
function needsOf(out: RegionWriter, steps: readonly Step[]): number {
  let needs = 0;
  for (let index = 0; index < steps.length; index++) {
    const { instruction, accesses } = steps[index].lowered;
    out.instruction = instruction;
    needs |= (instruction.pointers | instruction.initialises) & 0x7fff;
    for (let number = 0; number < accesses.length; number++) {
      const access = accesses[number];
      if (access.register < 0 || access.register === Reg.StackPointer || mayGoRound(out, access)) continue;
      if (access.mode !== Mode.Indirect) needs |= 0x10000 << access.register;
    }
  }
  return needs;
}

function isOwnLoop({ setting }: RegionWriter, steps: readonly Step[]): boolean {
  const head = steps[0].first;
  if (isRepeatTarget(setting.program, head)) return true;
  return steps.some(({ lowered: { instruction, control } }) => {
    const isBranch = control.kind === ControlKind.Jump && control.target.value === head.address;
    return isBranch || setting.loops.get(instruction.address) === head.address;
  });
}

function writeBlock(out: RegionWriter, number: number, needs: number): void {
  const { program, loops, guarded } = out.setting;
  const steps = out.region.blocks[number];
  const givesUp = steps.map((step) => mayGiveUp(out, step));
  const live: FlagCells[] = new Array(steps.length).fill(FlagCells.All);
  for (let index = steps.length - 1; index > 0; index--) {
    const isSeen = givesUp[index] || loops.has(steps[index - 1].lowered.instruction.address);
    if (!isSeen) live[index - 1] = liveBefore(steps[index].lowered, live[index]);
  }

  out.startBlock(number);
  if (needs & guarded) out.giveUpIf(and(cell(Cell.Unusable), i32(needs & guarded)));
  out.again = isOwnLoop(out, steps) ? loop() : undefined;
  // How long the block can take is known once it is written, and two bytes are kept for that.
  const isShort = long.lt(get(METER), i64OfFields(0x100, 0, 0));
  const budgetPlace = position() - 3;
  out.giveUpIf(isShort);
  let sum: SumFlags | undefined;
  let goesOn = true;
  for (let index = 0; index < steps.length; index++) {
    const { lowered } = steps[index];
    reserve();
    out.startStep(index);
    if (givesUp[index]) out.prepareToGiveUp();
    const mayWait = writeWork(out, steps[index], live[index]);
    goesOn = writeControl(out, lowered.control, sum);
    if (index === 0 && steps[0].passes === 0 && isRepeatTarget(program, lowered.instruction))
      repeatAgain(out, mayWait);
    const loopStart = loops.get(lowered.instruction.address);
    if (loopStart !== undefined) endDoPass(out, loopStart);
    if (lowered.effects.length > 0 || lowered.accesses.length > 0)
      sum = lowered.effects.find((effect) => effect.kind === EffectKind.SumFlags);
  }
  if (goesOn) out.goTo(EdgeKind.Straight, out.instruction.next, out.instruction.writes, -1, true);
  if (out.again !== undefined) end();
  steps[0].first.entryCycles = out.mostCycles + out.mostWaits;
  fillIn(budgetPlace, 2, steps[0].first.entryCycles);
}

function writeRegion(out: RegionWriter): void {
  const { region, labels } = out;
  const needs = region.blocks.map((steps) => needsOf(out, steps));
  region.needs = needs.reduce((all, some) => all | some) & ~out.setting.guarded;
  out.exit = block();
  if (region.needs !== 0) out.giveUpIf(and(cell(Cell.Unusable), i32(region.needs)));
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
}

export function planRegion(setting: Setting, region: Region): FunctionPlan {
  return {
    signature: Shape.Region,
    locals: [FIRST_TEMPORARY - EDGE + NARROW_TEMPORARIES, WIDE_TEMPORARIES],
    write: () => writeRegion(new RegionWriter(setting, region)),
  };
}
