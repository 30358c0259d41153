import { Paged } from '../../cpu/bits.js';
import type { CoreModel } from '../../cpu/core-model.js';
import { Flow, type Instruction } from '../../cpu/instruction.js';
import { Computed } from '../../cpu/instructions/flow.js';
import { doProblem, isRepeat, repeatProblem } from '../../cpu/loops.js';
import type { Program } from '../../cpu/program.js';
import { Op } from '../../lowering/expressions.js';
import { lower } from '../../lowering/lower.js';
import { ControlKind, EffectKind, type Access, type Loop, type Lowered } from '../../lowering/lowered.js';

/** One instruction, or a REPEAT with all the passes of its divide. */
export interface Step {
  readonly first: Instruction;
  readonly lowered: Lowered;
  /** How often the divide runs; 0 for any other step. */
  readonly passes: number;
}

/** The start of each DO loop that has been seen, by the address of its last instruction. */
export type LoopStarts = ReadonlyMap<number, number>;

export function isRepeatTarget(program: Program, { address, isRepeatable }: Instruction): boolean {
  return isRepeatable && address >= 2 && isRepeat(program.at(address - 2));
}

/** An SFR, or anything that faults, is known to be so from the address alone. */
function isPlain(model: CoreModel, { register, pointer: { value: address }, size }: Access): boolean {
  if (register >= 0) return true;
  return (
    address % size === 0 && address >= model.ramStart && (address < model.ramEnd || address >= Paged.Window)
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
  if (!target.isDivide) return target.isRepeatable ? { first, lowered, passes: 0 } : undefined;
  const isSound = count.op === Op.Constant && repeatProblem(program, target, count.value) === undefined;
  if (!isSound || target.isMarked || target.loadsStack || loops.has(target.address)) return undefined;
  return { first, lowered: lower(program, target), passes: count.value + 1 };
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
  for (let index = 0; index < accesses.length; index++)
    if (!isPlain(program.model, accesses[index])) return undefined;
  for (let index = 0; index < effects.length; index++)
    if (effects[index].kind === EffectKind.Request) return undefined;
  if (control.kind === ControlKind.Repeat) return repeatStep(program, lowered, control, loops);
  return isCompilableControl(program, lowered, loops) ? { first, lowered, passes: 0 } : undefined;
}
