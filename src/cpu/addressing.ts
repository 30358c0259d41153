// Address generation: modes, the stack check, modulo and bit-reversed addressing, and paging (DS70595C).
import { signExtend } from '../isa/form.js';
import { hex } from '../support/format.js';
import { Corcon, Paged, Reg } from './bits.js';
import { refreshAddressing } from './core-registers.js';
import type { Cpu } from './cpu.js';
import { readByte, readWord, writeByte, writeWord } from './data-space.js';
import { Mode, Seen, type Instruction } from './instruction.js';
import { raiseTrap } from './traps.js';

/** The paged address of a 16-bit one, given where the upper window leads. */
export function throughWindow(address: number, window: number): number {
  return address < Paged.Window ? address : window + (address & Paged.Offset);
}

/** `address` is not yet wrapped to 16 bits, as wrapping is itself an error. */
export function checkStack(cpu: Cpu, address: number): void {
  if (address < cpu.model.stackFloor && address >= 0) {
    const cause = `stack underflow: ${hex(address)} is below the start of RAM`;
    raiseTrap(cpu, 'stack-error', cause, address);
  } else if (address > cpu.stackLimit) {
    const cause = `stack overflow: ${hex(address)} is above SPLIM (${hex(cpu.stackLimit)})`;
    raiseTrap(cpu, 'stack-error', cause, address);
  }
}

export function push(cpu: Cpu, value: number): void {
  const address = cpu.words[Reg.StackPointer];
  checkStack(cpu, address);
  cpu.words[Reg.StackPointer] = address + 2;
  writeWord(cpu, address, value);
}

export function pop(cpu: Cpu): number {
  const address = (cpu.words[Reg.StackPointer] - 2) & 0xffff;
  checkStack(cpu, address);
  cpu.words[Reg.StackPointer] = address;
  return readWord(cpu, address);
}

/** `address` after a step of that sign, brought back into the buffer whose start register is given. */
export function wrapModulo(cpu: Cpu, address: number, step: number, startRegister: number): number {
  const start = cpu.words[startRegister];
  const end = cpu.words[startRegister + 1];
  if (step > 0 && address > end) return address - (end - start + 1);
  if (step < 0 && address < start) return address + (end - start + 1);
  return address;
}

export function usesXModulo(cpu: Cpu, register: number): boolean {
  const modcon = cpu.words[Reg.MODCON];
  return (modcon & 0x8000) !== 0 && (modcon & 0xf) === register && register !== Reg.StackPointer;
}

export function usesYModulo(cpu: Cpu, register: number): boolean {
  const modcon = cpu.words[Reg.MODCON];
  return (modcon & 0x4000) !== 0 && ((modcon >> 4) & 0xf) === register;
}

export function usesBitReversal(cpu: Cpu, register: number): boolean {
  const selected = (cpu.words[Reg.MODCON] >> 8) & 0xf;
  return (cpu.words[Reg.XBREV] & 0x8000) !== 0 && selected === register && register !== Reg.StackPointer;
}

/** An addition whose carry runs toward bit 0. */
function addBitReversed(pointer: number, modifier: number): number {
  let sum = pointer & ~1;
  for (let addend = modifier; addend !== 0;) {
    const carries = sum & addend;
    sum ^= addend;
    addend = (carries >> 1) & ~1;
  }
  return sum;
}

/** A modified pointer has left the window: the page register follows it, where there is a next page. */
function stepPage(cpu: Cpu, pointer: number, pageRegister: number): number {
  const page = cpu.words[pageRegister];
  const upward = pointer > 0xffff;
  const atEdge = upward ? (page & 0x1ff) === 0x1ff : page === 0x001 || page === 0x200;
  if (atEdge || page === 0) return pointer & 0xffff;
  cpu.words[pageRegister] = page + (upward ? 1 : -1);
  refreshAddressing(cpu);
  return (pointer & 0xffff) | Paged.Window;
}

export const enum Access {
  Read,
  Write,
}

/** W15, and W14 while it holds a frame, are never paged. */
function addressesStack(cpu: Cpu, register: number): boolean {
  if (register === Reg.StackPointer) return true;
  return register === Reg.FramePointer && cpu.model.enhanced && (cpu.corcon & Corcon.SFA) !== 0;
}

/** The general case of `operandAddress`. `step` is the signed modification or offset. */
export function resolvePointer(cpu: Cpu, mode: Mode, register: number, step: number, access: Access): number {
  const pointer = cpu.words[register];
  const isOffset = mode === Mode.Indexed || mode === Mode.Offset;
  const isPost = mode === Mode.PostIncrement || mode === Mode.PostDecrement;
  const { enhanced } = cpu.model;
  const isStack = addressesStack(cpu, register);
  const windowBefore = access === Access.Read ? cpu.readWindow : cpu.writeWindow;

  let moved = pointer + step;
  const leavesWindow = enhanced && pointer >= Paged.Window && (moved < Paged.Window || moved > 0xffff);
  if (access === Access.Write && step === 2 && !isOffset && usesBitReversal(cpu, register)) {
    moved = addBitReversed(pointer, (cpu.words[Reg.XBREV] & 0x7fff) << 1);
  } else if (usesXModulo(cpu, register)) {
    moved = wrapModulo(cpu, moved, step, Reg.XMODSRT);
  } else if (leavesWindow && !isStack) {
    if (isOffset) moved |= Paged.Window;
    else moved = stepPage(cpu, moved, access === Access.Read ? Reg.DSRPAG : Reg.DSWPAG);
  }

  if (register === Reg.StackPointer) checkStack(cpu, isPost ? pointer : moved);
  if (!isOffset) cpu.words[register] = moved;
  const address = isPost ? pointer : moved & 0xffff;
  if (isStack && cpu.model.eds) return address;
  if (isPost) return throughWindow(address, windowBefore);
  return throughWindow(address, access === Access.Read ? cpu.readWindow : cpu.writeWindow);
}

/** The paged address of a memory operand, with its pointer updated. */
function operandAddress(
  cpu: Cpu,
  instruction: Instruction,
  mode: Mode,
  register: number,
  size: number,
  access: Access,
): number {
  let step = 0;
  switch (mode) {
    case Mode.PostDecrement:
    case Mode.PreDecrement:
      step = -size;
      break;
    case Mode.PostIncrement:
    case Mode.PreIncrement:
      step = size;
      break;
    case Mode.Indexed:
      step = signExtend(cpu.words[instruction.base], 16);
      break;
    case Mode.Offset:
      step = instruction.literal;
      break;
    case Mode.File:
      return throughWindow(register, access === Access.Read ? cpu.readWindow : cpu.writeWindow);
  }
  const pointer = cpu.words[register];
  const moved = pointer + step;
  const isPlain = ((pointer | moved) & ~Paged.Offset) === 0 && ((cpu.circularPointers >> register) & 1) === 0;
  if (!isPlain) {
    if ((pointer | moved) & ~Paged.Offset) instruction.seen |= Seen.Far;
    if ((cpu.circularPointers >> register) & 1)
      instruction.seen |= Seen.Round | (usesBitReversal(cpu, register) ? Seen.Reversed : 0);
    return resolvePointer(cpu, mode, register, step, access);
  }
  if (mode < Mode.Indexed) cpu.words[register] = moved;
  const address = mode < Mode.PreDecrement ? pointer : moved;
  if (register === Reg.StackPointer) checkStack(cpu, address);
  else if (address < cpu.ramStart) instruction.seen |= Seen.Sfr;
  return address;
}

export function sourceAddress(cpu: Cpu, instruction: Instruction): number {
  const { sourceMode, source, sourceSize } = instruction;
  return operandAddress(cpu, instruction, sourceMode, source, sourceSize, Access.Read);
}

function destinationAddress(cpu: Cpu, instruction: Instruction): number {
  const { destinationMode, destination, destinationSize } = instruction;
  return operandAddress(cpu, instruction, destinationMode, destination, destinationSize, Access.Write);
}

/** Wb, at the size of the source. */
export function readBase(cpu: Cpu, instruction: Instruction): number {
  return instruction.sourceSize === 1 ? cpu.bytes[instruction.base * 2] : cpu.words[instruction.base];
}

function readSourceMemory(cpu: Cpu, instruction: Instruction): number {
  const address = sourceAddress(cpu, instruction);
  return instruction.sourceSize === 1 ? readByte(cpu, address) : readWord(cpu, address);
}

export function readSource(cpu: Cpu, instruction: Instruction): number {
  const { sourceMode, source } = instruction;
  if (sourceMode === Mode.Direct)
    return instruction.sourceSize === 1 ? cpu.bytes[source * 2] : cpu.words[source];
  return sourceMode === Mode.Literal ? source : readSourceMemory(cpu, instruction);
}

function writeDestinationMemory(cpu: Cpu, instruction: Instruction, value: number): void {
  const address = destinationAddress(cpu, instruction);
  if (instruction.destinationSize === 1) writeByte(cpu, address, value & 0xff);
  else writeWord(cpu, address, value & 0xffff);
}

/** Stores as much of `value` as fits. Comparisons have no destination. */
export function writeDestination(cpu: Cpu, instruction: Instruction, value: number): void {
  const { destinationMode, destination } = instruction;
  if (destinationMode === Mode.Direct) {
    if (instruction.destinationSize === 1) cpu.bytes[destination * 2] = value;
    else cpu.words[destination] = value;
  } else if (destinationMode !== Mode.None) {
    writeDestinationMemory(cpu, instruction, value);
  }
}

/** The paged address of the word after the one at `address`, which can lie across an edge of the window. */
function secondWord(cpu: Cpu, address: number, register: number, window: number): number {
  const next = address + 2;
  if ((next & Paged.Offset) !== 0 || addressesStack(cpu, register)) return next;
  if (next === Paged.Window) return window;
  return cpu.model.enhanced ? next : 0;
}

/** Reads a 32-bit source, low word first, as a signed number. */
export function readSourcePair(cpu: Cpu, instruction: Instruction): number {
  const { source } = instruction;
  if (instruction.sourceMode === Mode.Direct) return cpu.words[source] | (cpu.words[source + 1] << 16);
  const address = sourceAddress(cpu, instruction);
  const low = readWord(cpu, address);
  return low | (readWord(cpu, secondWord(cpu, address, source, cpu.readWindow)) << 16);
}

export function writeDestinationPair(cpu: Cpu, instruction: Instruction, value: number): void {
  const { destination } = instruction;
  if (instruction.destinationMode === Mode.Direct) {
    cpu.words[destination] = value;
    cpu.words[destination + 1] = value >> 16;
    return;
  }
  const address = destinationAddress(cpu, instruction);
  if (destination === Reg.StackPointer) checkStack(cpu, address + 2);
  writeWord(cpu, address, value & 0xffff);
  writeWord(cpu, secondWord(cpu, address, destination, cpu.writeWindow), value >>> 16);
}

/**
 * Changes the source where it stands, to `(value & keep) ^ flip`, and returns the value before. The write goes
 * through the read page too (DS70000157G p. 128).
 */
export function modifySource(cpu: Cpu, instruction: Instruction, keep: number, flip: number): number {
  const isByte = instruction.sourceSize === 1;
  if (instruction.sourceMode === Mode.Direct) {
    const before = cpu.words[instruction.source];
    cpu.words[instruction.source] = isByte
      ? (before & (keep | 0xff00)) ^ (flip & 0xff)
      : (before & keep) ^ flip;
    return before;
  }
  const address = sourceAddress(cpu, instruction);
  const before = isByte ? readByte(cpu, address) : readWord(cpu, address);
  const after = (before & keep) ^ flip;
  if (isByte) writeByte(cpu, address, after & 0xff);
  else writeWord(cpu, address, after & 0xffff);
  return before;
}
