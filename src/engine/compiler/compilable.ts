import { Paged } from '../../cpu/bits.js';
import { Flow, Mode, type Instruction } from '../../cpu/instruction.js';
import * as flow from '../../cpu/instructions/flow.js';
import { repeatProblem } from '../../cpu/loops.js';
import type { Program } from '../../cpu/program.js';
import { DATA_EMITTERS } from './emit-data.js';
import { DSP_EMITTERS } from './emit-dsp.js';
import { CONDITIONAL_EMITTERS, LEAVING_EMITTERS } from './emit-flow.js';
import { notesOf, Reach } from './notes.js';

/** An SFR, or anything that faults, is known to be so from the address alone. */
function isPlainFile({ model }: Program, mode: Mode, address: number, size: number): boolean {
  if (mode !== Mode.File) return true;
  return (
    address % size === 0 && address >= model.ramStart && (address < model.ramEnd || address >= Paged.Window)
  );
}

function endsDoLoop(instruction: Instruction): boolean {
  return notesOf(instruction).loopStart >= 0;
}

function isCompilableRepeat(program: Program, repeat: Instruction): boolean {
  const target = program.at(repeat.next);
  if (!target.isDivide) return target.isRepeatable;
  const isSound =
    repeat.sourceMode === Mode.Literal && repeatProblem(program, target, repeat.source) === undefined;
  return isSound && !target.isMarked && !endsDoLoop(target);
}

/** Whatever is not compilable is run by the interpreter, between two visits to compiled code. */
export function isCompilable(program: Program, instruction: Instruction): boolean {
  const { operation, sourceMode, source, sourceSize, destinationMode, destination, destinationSize } =
    instruction;
  if (instruction.isMarked || instruction.loadsStack || notesOf(instruction).reach === Reach.None)
    return false;
  if (!isPlainFile(program, sourceMode, source, sourceSize)) return false;
  if (!isPlainFile(program, destinationMode, destination, destinationSize)) return false;
  if (instruction.flow === Flow.Straight) return DATA_EMITTERS.has(operation) || DSP_EMITTERS.has(operation);
  if (endsDoLoop(instruction)) return false;
  if (instruction.flow === Flow.Skip && endsDoLoop(program.at(instruction.next))) return false;
  if (operation === flow.startRepeat) return isCompilableRepeat(program, instruction);
  // A GOTO through a register may be a tail call, which takes a look at the symbols.
  if (operation === flow.jumpComputed) return instruction.literal === flow.Computed.Relative;
  return CONDITIONAL_EMITTERS.has(operation) || LEAVING_EMITTERS.has(operation);
}
