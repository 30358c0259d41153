import { Reg, Sr } from './bits.js';
import type { Cpu } from './cpu.js';
import type { Instruction } from './instruction.js';
import { advanceLoops } from './loops.js';

function refuseUnsetPointer(cpu: Cpu, instruction: Instruction): void {
  const register = 31 - Math.clz32(cpu.uninitialised & instruction.pointers);
  cpu.stop('uninitialised-pointer', `W${register} is used as a pointer before a word was written to it`);
}

/** Runs one instruction, or one pass of a REPEAT. This is the definition that compiled code must match. */
export function execute(cpu: Cpu, instruction: Instruction): void {
  const received = cpu.handover;
  cpu.instructionAddress = instruction.address;
  cpu.received = received;
  cpu.handover = instruction.writes;
  // A pointer that the previous instruction wrote is ready one cycle late (DS70359B 2.10).
  cpu.cycles += (received & instruction.sourcePointers) === 0 ? 0 : 1;

  const { uninitialised } = cpu;
  if ((uninitialised & instruction.pointers) !== 0) return refuseUnsetPointer(cpu, instruction);
  cpu.uninitialised = uninitialised & ~instruction.initialises;

  const stackPointer = cpu.words[Reg.StackPointer];
  cpu.pc = instruction.next;
  instruction.operation(cpu, instruction);
  cpu.cycles += instruction.cycles;
  cpu.instructions++;
  if (instruction.movesStack) {
    if (instruction.loadsStack) cpu.calls.stackLoaded(stackPointer);
    cpu.stackPointerMoved();
  }
  if ((cpu.sr & (Sr.RA | Sr.DA)) !== 0) advanceLoops(cpu, instruction);
}
