import { Paged, Reg } from '../../cpu/bits.js';
import type { CoreModel } from '../../cpu/core-model.js';
import { Flow, type Instruction } from '../../cpu/instruction.js';
import { Computed } from '../../cpu/instructions/flow.js';
import { doProblem, isRepeat, repeatProblem } from '../../cpu/loops.js';
import type { Program } from '../../cpu/program.js';
import { Op } from '../../lowering/expressions.js';
import { lower } from '../../lowering/lower.js';
import {
  ControlKind,
  EffectKind,
  Space,
  type Access,
  type Loop,
  type Lowered,
} from '../../lowering/lowered.js';

/** One instruction, or a REPEAT with all the passes of its divide. */
export interface Step {
  readonly first: Instruction;
  readonly lowered: Lowered;
  /** How often the divide runs; 0 for any other step. */
  readonly passes: number;
  /** Whether it has JavaScript access an SFR, or do its operation. */
  readonly callsOut: boolean;
}

/** The start of each DO loop that has been seen, by the address of its last instruction. */
export type LoopStarts = ReadonlyMap<number, number>;

export function isRepeatTarget(program: Program, { address, isRepeatable }: Instruction): boolean {
  return isRepeatable && address >= 2 && isRepeat(program.at(address - 2));
}

/** Compiled code keeps its own account of the W registers and of DO loops. */
function isReachable(sfr: number): boolean {
  return sfr >> 1 > Reg.StackPointer && (sfr >> 1 < Reg.DCOUNT || sfr >> 1 > Reg.DOENDH);
}

/** Whatever faults at a file address is known to do so. */
function isCompilableFile(model: CoreModel, { pointer: { value: address }, size }: Access): boolean {
  if (address % size !== 0) return false;
  return address < model.ramStart ? isReachable(address) : address < model.ramEnd || address >= Paged.Window;
}

/** Once an SFR has been read there is no giving up, and a budget that JavaScript has cut must be seen at once. */
function mayCallOut(
  program: Program,
  { instruction, accesses, effects }: Lowered,
  loops: LoopStarts,
): boolean {
  if (loops.has(instruction.address) || isRepeatTarget(program, instruction)) return false;
  return (
    accesses.every(({ size, space }) => size < 4 && space !== Space.X && space !== Space.Y) &&
    effects.every((effect) =>
      effect.kind === EffectKind.Request
        ? effect.what === 'clear-watchdog' || effect.what === 'disable-interrupts'
        : effect.kind !== EffectKind.Accumulate && !(effect.kind === EffectKind.Store && effect.onlyIf),
    )
  );
}

function repeatStep(
  program: Program,
  lowered: Lowered,
  { count }: Loop,
  loops: LoopStarts,
): Step | undefined {
  const first = lowered.instruction;
  const target = program.at(first.next);
  if (!target.isDivide)
    return target.isRepeatable ? { first, lowered, passes: 0, callsOut: false } : undefined;
  const isSound = count.op === Op.Constant && repeatProblem(program, target, count.value) === undefined;
  if (!isSound || target.isMarked || target.loadsStack || loops.has(target.address)) return undefined;
  return { first, lowered: lower(program, target), passes: count.value + 1, callsOut: false };
}

function isCompilableControl(
  program: Program,
  { instruction, control }: Lowered,
  loops: LoopStarts,
): boolean {
  switch (control.kind) {
    case ControlKind.Jump:
      if (control.isSkip) return !loops.has(instruction.next);
      // A GOTO through a register may be a tail call, which takes a look at the symbols.
      return control.target.op === Op.Constant || instruction.literal === Computed.Relative;
    case ControlKind.Return:
      return !control.fromException;
    case ControlKind.Do:
      return loops.has(control.end) && doProblem(program, instruction) === undefined;
    default:
      return control.kind !== ControlKind.Stop;
  }
}

/** Undefined for what the interpreter must run, between two visits to compiled code. */
export function stepAt(program: Program, first: Instruction, loops: LoopStarts): Step | undefined {
  if (first.isMarked || first.loadsStack || first.isDivide) return undefined;
  if (loops.has(first.address) && (first.flow !== Flow.Straight || isRepeatTarget(program, first)))
    return undefined;
  const lowered = lower(program, first);
  const { accesses, effects, control } = lowered;
  let mustCallOut = effects[effects.length - 1]?.kind === EffectKind.Request;
  for (let index = 0; index < accesses.length; index++) {
    const access = accesses[index];
    if (access.register >= 0) continue;
    if (!isCompilableFile(program.model, access)) return undefined;
    mustCallOut ||= access.pointer.value < program.model.ramStart;
  }
  const callsOut = (mustCallOut || first.reachesSfr) && mayCallOut(program, lowered, loops);
  if (mustCallOut && !callsOut) return undefined;
  if (control.kind === ControlKind.Repeat) return repeatStep(program, lowered, control, loops);
  return isCompilableControl(program, lowered, loops) ? { first, lowered, passes: 0, callsOut } : undefined;
}
