// Runs a slice with the best means at each point: compiled code, a jump in time, or the interpreter.
import type { Cpu } from '../cpu/cpu.js';
import type { Instruction } from '../cpu/instruction.js';
import { earlier } from '../cpu/timing.js';
import { tuning, type CodeCache } from './compiler/code-cache.js';
import type { ExecutionCounts } from './execution-counts.js';
import { endsSlice, interpret, interpretOne } from './interpreter.js';
import type { LoopSkipper } from './loop-skipper.js';

/**
 * Interprets at least one instruction, and goes on until the cache or the run loop must have a look. Returns the next.
 * It calls nothing but the interpreter, as V8 would optimise it afresh for each new path through anything else.
 */
function interpretAndCount(
  cpu: Cpu,
  first: Instruction,
  until: number,
  cache: CodeCache,
  counts: ExecutionCounts | undefined,
): Instruction {
  const { program } = cpu;
  const { warmAfter } = tuning;
  let instruction = first;
  do {
    const { visits, isCompiled } = instruction;
    const isCold = visits < warmAfter;
    instruction.visits = visits + (isCold ? 1 : 0);
    cache.debt -= isCompiled || isCold ? 0 : 1;
    if (visits + 1 === warmAfter) cache.warm.push(instruction);
    interpretOne(cpu, instruction, counts);
    instruction = program.after(instruction, cpu.pc);
  } while (
    cpu.cycles < cpu.deadline &&
    cpu.cycles < until &&
    !instruction.isMarked &&
    instruction.entryCycles <= 0 &&
    cache.debt > 0
  );
  return instruction;
}

/** With no compiler in view, the visits need not be counted. It ends the slice where the skipper is next due. */
function interpretOrSkip(
  cpu: Cpu,
  cache: CodeCache,
  skipper: LoopSkipper,
  counts: ExecutionCounts | undefined,
): void {
  if (skipper.isDue) return skipper.trySkip(counts);
  const start = cpu.cycles;
  cpu.deadline = earlier(cpu.deadline, start + skipper.patience);
  interpret(cpu, counts);
  const passed = (cpu.cycles - start) | 0;
  skipper.patience -= passed;
  cache.cyclesInShortRuns += passed;
}

/** Runs at least one instruction, then more until the slice ends. The run is expected to be over by `endCycle`. */
export function dispatch(
  cpu: Cpu,
  cache: CodeCache,
  skipper: LoopSkipper,
  endCycle: number,
  counts: ExecutionCounts | undefined,
): void {
  if (cache.isTooShort(endCycle - cpu.cycles)) return interpretOrSkip(cpu, cache, skipper, counts);
  const { program } = cpu;
  let instruction = program.at(cpu.pc);
  do {
    const start = cpu.cycles;
    if (skipper.isDue) {
      skipper.trySkip(counts);
      instruction = program.at(cpu.pc);
      continue;
    }
    const until = start + skipper.patience;
    if (cache.debt <= 0) cache.settle(cpu);
    if (instruction.entryCycles > 0) {
      cache.run(cpu, instruction, until);
      instruction = program.at(cpu.pc);
    }
    // Compiled code stops only where it cannot go on, so the next instruction is the interpreter's.
    if (cpu.cycles === start || !endsSlice(cpu, instruction)) {
      instruction = interpretAndCount(cpu, instruction, until, cache, counts);
    }
    const passed = (cpu.cycles - start) | 0;
    skipper.patience -= passed;
    cache.pass(passed);
  } while (!endsSlice(cpu, instruction));
}
