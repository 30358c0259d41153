// A test's reads and writes of data space. Addresses are paged: SFRs, RAM or, from `Paged.ProgramLow` up, flash.
import { Paged } from '../../cpu/bits.js';
import { psvWord } from '../../cpu/data-space.js';
import { Observed } from '../../engine/machine.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';

/** Above the paged addresses of the CPU: flash with three bytes in each word, as `__pack_upper_byte` has it. */
export const PACKED_FLASH = 2 * Paged.Nowhere;
const PACKED_BYTES = 3 * 0x400000;

/** How many bytes can be read from here on. */
export function bytesFrom({ machine }: Emulator, start: number): number {
  if (start >= PACKED_FLASH) return Math.max(PACKED_FLASH + PACKED_BYTES - start, 0);
  const end = start < Paged.ProgramLow ? machine.cpu.model.ramEnd : Paged.Nowhere;
  return Math.max(end - start, 0);
}

export function checkExtent(emulator: Emulator, start: number, length: number): number {
  if (length <= bytesFrom(emulator, start)) return start;
  const { ramEnd, device } = emulator.machine.cpu.model;
  const missing = start < Paged.ProgramLow ? Math.max(start, ramEnd) : Paged.Window | (start & Paged.Offset);
  throw new UsageError(
    `The ${device.name} has no memory at ${hex(missing)}; RAM ends at ${hex(ramEnd - 1)}.`,
  );
}

export function readPaged(emulator: Emulator, start: number, length: number): Uint8Array {
  const { machine } = emulator;
  const { cpu } = machine;
  checkExtent(emulator, start, length);
  if (start >= cpu.ramStart && start < Paged.ProgramLow) {
    machine.observeRam(start, length);
    return cpu.bytes.slice(start, start + length);
  }
  machine.observed |= Observed.Core;
  return Uint8Array.from({ length }, (_, offset) => {
    const address = start + offset;
    if (address >= cpu.ramStart && address < Paged.ProgramLow) return cpu.bytes[address];
    if (address >= PACKED_FLASH) {
      const index = address - PACKED_FLASH;
      return cpu.program.read(2 * Math.floor(index / 3)) >> (8 * (index % 3));
    }
    const word = address < cpu.ramStart ? cpu.bus.peek(address >> 1) : psvWord(cpu, address);
    return word >> ((address & 1) * 8);
  });
}

/** Up to the first NUL, or the end of memory. */
export function readText(emulator: Emulator, start: number): string {
  const most = Math.min(bytesFrom(emulator, checkExtent(emulator, start, 1)), Paged.Window);
  let text = '';
  for (let byte; text.length < most && (byte = readPaged(emulator, start + text.length, 1)[0]) !== 0;) {
    text += String.fromCharCode(byte);
  }
  return text;
}

/** Every write to data space by a test comes through here. `name` is for errors. */
export function writeData(emulator: Emulator, start: number, bytes: Uint8Array, name: string): void {
  const { cpu } = emulator.machine;
  checkExtent(emulator, start, bytes.length);
  if (start >= Paged.ProgramLow)
    throw new UsageError(`${name} is a constant in flash. Change it with mcu.flash.writeWord.`);
  if (start + bytes.length > cpu.ramStart) emulator.noteRamEdit();
  emulator.ram.unwritten?.mark(start, bytes.length, true);
  if (start >= cpu.ramStart) return cpu.bytes.set(bytes, start);
  emulator.suspension.edit(() => {
    bytes.forEach((byte, offset) => {
      const address = start + offset;
      const shift = (address & 1) * 8;
      if (address < cpu.ramStart) cpu.bus.poke(address >> 1, byte << shift, 0xff << shift);
      else cpu.bytes[address] = byte;
    });
  });
}
