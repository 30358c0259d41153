// Runs a slice with the best means at each point: compiled code, a jump in time, or the interpreter.
import type { Cpu } from '../cpu/cpu.js';
import { startDo } from '../cpu/instructions/flow.js';
import { CodeCache, tuning } from './compiler/code-cache.js';
import type { ExecutionCounts } from './execution-counts.js';
import { endsSlice, interpretOne } from './interpreter.js';
import type { LoopSkipper } from './loop-skipper.js';

/** Runs at least one instruction, then more until `until` or the end of the slice. */
function runUntil(cpu: Cpu, until: number, cache: CodeCache, counts: ExecutionCounts | undefined): void {
  const { program } = cpu;
  const { warmAfter, hotAfter } = tuning;
  let instruction = program.at(cpu.pc);
  do {
    if (instruction.entryCycles !== 0) {
      const { cycles } = cpu;
      cache.run(cpu, instruction, until);
      instruction = program.at(cpu.pc);
      if (cpu.cycles !== cycles && endsSlice(cpu, instruction)) return;
    }
    // Compiled code stops only where it cannot go on, so the next instruction is the interpreter's.
    if (instruction.visits < hotAfter) {
      const visits = ++instruction.visits;
      if (visits === 1 && instruction.operation === startDo)
        cache.noteLoop(instruction.next, instruction.target);
      if (visits === warmAfter || visits === hotAfter) cache.noteVisits(cpu, instruction);
    }
    interpretOne(cpu, instruction, counts);
    instruction = program.after(instruction, cpu.pc);
  } while (cpu.cycles < until && !endsSlice(cpu, instruction));
}

/** Runs at least one instruction, then more until the slice ends. */
export function dispatch(cpu: Cpu, skipper: LoopSkipper, counts: ExecutionCounts | undefined): void {
  const cache = CodeCache.of(cpu, counts);
  do {
    const start = cpu.cycles;
    if (skipper.patience > 0) {
      runUntil(cpu, start + skipper.patience, cache, counts);
      skipper.patience -= cpu.cycles - start;
    } else {
      skipper.trySkip(counts);
    }
  } while (!endsSlice(cpu, cpu.program.at(cpu.pc)));
}
