// Table reads and writes (DS70000157G pp. 440-447). `literal` is 1 for the H forms.
import { ERASED_WORD } from '../../image/program-words.js';
import { readSource, usesXModulo, wrapModulo, writeDestination } from '../addressing.js';
import { Reg } from '../bits.js';
import type { Cpu } from '../cpu.js';
import { Mode, Seen, type Instruction } from '../instruction.js';

/** No part has a longer row. */
const MOST_LATCHES = 128;

/** The pointer obeys modulo addressing (DS70595C 3.4), and wraps without touching TBLPAG. */
function tableAddress(cpu: Cpu, instruction: Instruction, mode: Mode, register: number): number {
  const { words } = cpu;
  const size = instruction.sourceSize;
  if ((cpu.circularPointers >> register) & 1) instruction.seen |= Seen.Round;
  const before = words[register];
  const rises = mode === Mode.PostIncrement || mode === Mode.PreIncrement;
  const step = mode === Mode.Indirect ? 0 : rises ? size : -size;
  words[register] = usesXModulo(cpu, register)
    ? wrapModulo(cpu, before + step, step, Reg.XMODSRT)
    : before + step;
  return (words[cpu.model.tablePageRegister] << 16) | (mode >= Mode.PreDecrement ? words[register] : before);
}

/** The lowest bit of the program word that is accessed. From 24 up is the phantom byte. */
function lowestBit(instruction: Instruction, address: number): number {
  return instruction.literal * 16 + (instruction.sourceSize === 1 ? (address & 1) * 8 : 0);
}

export function tableRead(cpu: Cpu, instruction: Instruction): void {
  const address = tableAddress(cpu, instruction, instruction.sourceMode, instruction.source);
  writeDestination(cpu, instruction, cpu.program.read(address) >> lowestBit(instruction, address));
}

/** Fills a write latch. Flash itself changes only through the NVM controller. */
export function tableWrite(cpu: Cpu, instruction: Instruction): void {
  const value = readSource(cpu, instruction);
  const { destinationMode, destination, destinationSize } = instruction;
  const address = tableAddress(cpu, instruction, destinationMode, destination);
  const shift = lowestBit(instruction, address);
  const mask = ((destinationSize === 1 ? 0xff : 0xffff) << shift) & ERASED_WORD;
  const latched = cpu.latches.get(address & ~1) ?? ERASED_WORD;
  const latches = new Map(cpu.latches);
  // Keep the latches in the order of their last write: older parts take the NVM address from that.
  latches.delete(address & ~1);
  if (latches.size >= MOST_LATCHES) latches.delete(latches.keys().next().value!);
  cpu.latches = latches.set(address & ~1, (latched & ~mask) | ((value << shift) & mask));
}
