// The bits of a pointer in each of XC16's address spaces, to and from paged addresses (see data-access.ts).
import { throughWindow } from '../../cpu/addressing.js';
import { Paged } from '../../cpu/bits.js';
import type { AddressSpace, PointerType } from '../../image/debug-info.js';
import { hex, programAddress } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { PACKED_FLASH } from './data-access.js';
import { Mismatch } from './mismatch.js';

const NEAR_END = 0x10000;
const PROGRAM_ADDRESS = 0x7fffff;

/** Where an object is. */
export interface Position {
  /** What `&` gives in C. */
  readonly address: number;
  /** Where its bytes are. */
  readonly paged: number;
}

/** A number does not say which memory it points into, so the chip remembers that for those that it gave the test. */
const origins = new WeakMap<Emulator, Map<number, number>>();

function throughPage({ machine }: Emulator, pointer: number): number {
  const offset = pointer & 0xffff;
  if (offset < Paged.Window) return offset;
  // Without extended data space, the page goes to PSVPAG.
  const base = machine.cpu.model.eds ? 0 : Paged.ProgramLow;
  const paged = base + (pointer >>> 16) * Paged.Window + (offset & Paged.Offset);
  return pointer < NEAR_END && base === 0 ? Paged.Nowhere : Math.min(paged, Paged.Nowhere);
}

/** Undefined where the bits of a wide pointer fit more than one space. */
function spaceByBits({ machine }: Emulator, pointer: number): AddressSpace | undefined {
  // With extended data space, the linker sets bit 24 of a pointer into flash.
  if (machine.cpu.model.eds) return (pointer & ~PROGRAM_ADDRESS) === Paged.ProgramLow ? 'prog' : 'eds';
  return pointer & Paged.Window ? undefined : 'prog';
}

/** Where a pointer leads if the firmware follows it now. */
export function pointedAt(emulator: Emulator, pointer: number, space?: AddressSpace): number {
  if (space === undefined && pointer < NEAR_END)
    return throughWindow(pointer, emulator.machine.cpu.readWindow);
  switch (space ?? spaceByBits(emulator, pointer)) {
    case 'eds':
      return throughPage(emulator, pointer);
    case 'psv':
    case 'prog':
      return Paged.ProgramLow + (pointer & PROGRAM_ADDRESS);
    case 'pack_upper_byte':
      return PACKED_FLASH + pointer;
    default:
      return Paged.Nowhere;
  }
}

/** Notes that the test got this number for that place. Plain RAM needs no note. */
export function noteOrigin(emulator: Emulator, pointer: number, paged: number): void {
  if (paged === pointer && pointer < Paged.Window) origins.get(emulator)?.delete(pointer);
  else origins.set(emulator, (origins.get(emulator) ?? new Map()).set(pointer, paged));
}

export function notedOrigin(emulator: Emulator, pointer: number): number | undefined {
  return origins.get(emulator)?.get(pointer);
}

function bitsFor(
  { machine }: Emulator,
  { space, size }: PointerType,
  { address, paged }: Position,
): number | undefined {
  const { eds } = machine.cpu.model;
  if (paged >= PACKED_FLASH) return space === 'pack_upper_byte' ? paged - PACKED_FLASH : undefined;
  const isFlash = paged >= Paged.ProgramLow;
  const plain = isFlash && !eds ? paged - Paged.ProgramLow : paged;
  if (space === 'psv' || space === 'prog') return isFlash ? plain : undefined;
  // A wide pointer that names no space can only be for RAM if the place is.
  if (space === 'eds' || (space === undefined && size === 4 && !isFlash))
    return paged < Paged.Window ? paged : (plain >> 15) * NEAR_END + Paged.Window + (plain & Paged.Offset);
  const isNear = address < NEAR_END && (!isFlash || address >= Paged.Window);
  return space === undefined && size === 2 && isNear ? address : undefined;
}

/** What a pointer of this type holds when it points at a place. */
export function pointerBits(emulator: Emulator, type: PointerType, position: Position): number {
  const bits = bitsFor(emulator, type, position);
  if (bits !== undefined) return bits;
  const { paged } = position;
  let where = `at ${hex(paged)}`;
  if (paged >= PACKED_FLASH) where = 'in flash, three bytes to a word';
  else if (paged >= Paged.ProgramLow) where = `in flash at ${programAddress(paged - Paged.ProgramLow)}`;
  throw new Mismatch(`lies ${where}, beyond the reach of ${type.name}.`);
}
