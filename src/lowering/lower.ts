import type { Instruction, Operation } from '../cpu/instruction.js';
import type { Program } from '../cpu/program.js';
import { ARITHMETIC } from './arithmetic.js';
import { Builder, type Lowerer } from './builder.js';
import { DSP } from './dsp.js';
import { FLOW } from './flow.js';
import { LOGIC } from './logic.js';
import type { Lowered } from './lowered.js';
import { MOVES } from './moves.js';

const LOWERERS = new Map<Operation, Lowerer>([...ARITHMETIC, ...LOGIC, ...MOVES, ...DSP, ...FLOW]);

/** Every instruction has a lowered form, also a word that cannot run. */
export function lower(program: Program, instruction: Instruction, isUsualCase = false): Lowered {
  const out = new Builder(program, instruction, isUsualCase);
  LOWERERS.get(instruction.operation)!(out);
  return out;
}
