// Reads and writes by firmware, at paged addresses. Plain RAM takes the short path at the top of each function.
import { hex } from '../support/format.js';
import { Handover, Intcon1, Paged, Reg, Sr } from './bits.js';
import type { Cpu } from './cpu.js';
import { edsWait, psvWait } from './timing.js';
import { raiseAddressError } from './traps.js';

export function readByte(cpu: Cpu, address: number): number {
  return address >= cpu.ramStart && address < cpu.fastRamEnd
    ? cpu.bytes[address]
    : readSlowly(cpu, address, 1);
}

export function readWord(cpu: Cpu, address: number): number {
  if (address >= cpu.ramStart && address < cpu.fastRamEnd && (address & 1) === 0)
    return cpu.words[address >> 1];
  return readSlowly(cpu, address, 2);
}

export function writeByte(cpu: Cpu, address: number, value: number): void {
  if (address >= cpu.ramStart && address < cpu.fastRamEnd) cpu.bytes[address] = value;
  else writeSlowly(cpu, address, 1, value);
}

export function writeWord(cpu: Cpu, address: number, value: number): void {
  if (address >= cpu.ramStart && address < cpu.fastRamEnd && (address & 1) === 0)
    cpu.words[address >> 1] = value;
  else writeSlowly(cpu, address, 2, value);
}

function part(word: number, address: number, size: number): number {
  return size === 2 ? word : (word >> ((address & 1) * 8)) & 0xff;
}

/** The 16 bits that a PSV page shows at a paged address. */
export function psvWord(cpu: Cpu, address: number): number {
  const word = cpu.program.read(address & 0x7ffffe);
  return address >= Paged.ProgramHigh ? word >> 16 : word & 0xffff;
}

/** An instruction waits once, however many words it reads. */
function wait(cpu: Cpu, cycles: number): void {
  if ((cpu.handover & Handover.Waited) === 0) cpu.cycles += cycles;
  cpu.handover |= Handover.Waited;
}

function waitForPsv(cpu: Cpu): void {
  const { instructionAddress, sr } = cpu;
  const cycles = psvWait(cpu.model.timing.psv, cpu.program.at(instructionAddress), sr, cpu.received);
  wait(cpu, cycles);
  if (cycles === 0) cpu.handover |= Handover.StreamedPsv;
  const atLoopEdge = instructionAddress === cpu.doStart || instructionAddress === cpu.doEnd;
  if (sr & Sr.DA && atLoopEdge && cpu.model.enhanced) {
    cpu.stop('undefined-loop', 'a PSV read cannot be the first or last instruction of a DO loop');
  }
}

function waitForEds(cpu: Cpu): void {
  wait(cpu, edsWait(cpu.sr, cpu.received));
  if ((cpu.received & Handover.Repeating) === 0) cpu.handover |= Handover.FirstEdsPass;
}

function windowAddress(address: number): number {
  return address < 0x10000 ? address : Paged.Window | (address & Paged.Offset);
}

function refuse(cpu: Cpu, verb: 'read' | 'write', address: number): void {
  const at = `${verb} at ${hex(windowAddress(address))}`;
  if (address >= Paged.Nowhere) {
    raiseAddressError(
      cpu,
      `${at} while ${verb === 'read' ? 'DSRPAG' : 'DSWPAG'} is 0`,
      windowAddress(address),
    );
  } else if (address >= Paged.ProgramLow) {
    raiseAddressError(cpu, `${at}, which is mapped to flash`, windowAddress(address));
  } else if (verb === 'read' || (cpu.words[cpu.interrupts.intcon1] & Intcon1.STKERR) === 0) {
    // The manuals list only fetches from missing memory. A stack that overflows off the end of RAM loses its
    // writes, and stays a stack error.
    const ram = `${hex(cpu.model.ramStart)} to ${hex(cpu.model.ramEnd - 1)}`;
    raiseAddressError(cpu, `${verb} at ${hex(address)}, where there is no memory (RAM is ${ram})`, address);
  }
}

/** Counts as a write to an SFR, as it has effects, so that no loop with one is skipped. */
function accessOutside(cpu: Cpu, address: number, size: number, written?: number): number {
  const value = address < Paged.ProgramLow ? cpu.externalMemory?.(address, size, written) : undefined;
  if (value === undefined) refuse(cpu, written === undefined ? 'read' : 'write', address);
  else {
    cpu.bus.writeCount++;
    if (written === undefined) waitForEds(cpu);
  }
  return value ?? 0;
}

function readSlowly(cpu: Cpu, unaligned: number, size: number): number {
  const address = size === 2 ? unaligned & ~1 : unaligned;
  if (address !== unaligned) {
    const seen = windowAddress(unaligned);
    if (cpu.model.enhanced) cpu.discardedResult ??= cpu.words.slice(0, 16);
    raiseAddressError(cpu, `word read at the odd address ${hex(seen)}`, seen);
  }
  if (address < cpu.ramStart) {
    if (address >> 1 >= Reg.FirstPeripheral) wait(cpu, cpu.model.timing.peripheralReadWait);
    return part(
      cpu.bus.read(cpu.bus.port(address >> 1), size === 2 ? 0xffff : 0xff << ((address & 1) * 8)),
      address,
      size,
    );
  }
  if (address < cpu.model.ramEnd) {
    if (address >= cpu.model.fastRamEnd) waitForEds(cpu);
    cpu.ramObserver?.read(address, size);
    cpu.busRival?.read(address, size);
    return part(cpu.words[address >> 1], address, size);
  }
  if (address >= Paged.ProgramLow && address < Paged.Nowhere) {
    waitForPsv(cpu);
    return part(psvWord(cpu, address), address, size);
  }
  return accessOutside(cpu, address, size);
}

function isAwaited({ awaitedRam }: Cpu, address: number): boolean {
  for (let index = 0; index < awaitedRam.length; index += 2) {
    if (address >= awaitedRam[index] && address < awaitedRam[index + 1]) return true;
  }
  return false;
}

function writeSlowly(cpu: Cpu, address: number, size: number, value: number): void {
  if (cpu.writesBlocked) return;
  if (size === 2 && (address & 1) !== 0) {
    const seen = windowAddress(address);
    raiseAddressError(cpu, `word write at the odd address ${hex(seen)}`, seen);
  } else if (address < cpu.ramStart) {
    const shift = (address & 1) * 8;
    cpu.bus.write(cpu.bus.port(address >> 1), value << shift, size === 2 ? 0xffff : 0xff << shift);
    cpu.busRival?.write(address, size, value);
  } else if (address < cpu.model.ramEnd) {
    cpu.ramObserver?.write(address, size, value);
    cpu.busRival?.write(address, size, value);
    const before = cpu.words[address >> 1];
    if (size === 2) cpu.words[address >> 1] = value;
    else cpu.bytes[address] = value;
    if (cpu.words[address >> 1] !== before && isAwaited(cpu, address)) cpu.deadline = 0;
  } else {
    accessOutside(cpu, address, size, value);
  }
}

/** Ends the instruction that an address error struck: writes work again, and a discarded result is undone. */
export function recoverFromAddressError(cpu: Cpu): void {
  cpu.unblockWrites();
  const before = cpu.discardedResult;
  if (before === undefined) return;
  cpu.discardedResult = undefined;
  const { initialises, writes, pointers, sourcePointers } = cpu.program.at(cpu.instructionAddress);
  const results = initialises | (writes & ~(pointers & ~sourcePointers));
  for (let register = 0; register < 16; register++) {
    if ((results >> register) & 1) cpu.words[register] = before[register];
  }
}
