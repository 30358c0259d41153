import type { ArrayType, CType, StructType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { readPaged, writeData } from './data-access.js';
import type { Emulator } from '../emulator.js';
import { decode, encode } from './codec.js';
import { lacksMember, membersOf } from './members.js';
import { explained } from './mismatch.js';
import { lastingAddress } from './pointers.js';
import { spanOf, type Bits } from './scalars.js';

/** A C object in memory. */
export interface Place {
  /** As C would write it: `pid.history[2]`. */
  readonly name: string;
  readonly type: CType;
  /** What `&` gives in C. */
  readonly address: number;
  /** Where its bytes are (see data-access.ts). */
  readonly paged: number;
  readonly bits?: Bits;
}

export function offsetPlace(place: Place, name: string, type: CType, offset: number, bits?: Bits): Place {
  return { name, type, address: place.address + offset, paged: place.paged + offset, bits };
}

export function memberPlace(place: Place, name: string): Place | undefined {
  const member = membersOf(place.type as StructType).byName.get(name);
  return member && offsetPlace(place, `${place.name}.${name}`, member.type, member.offset, member.bits);
}

export function noMember({ name, type }: Place, member: string): UsageError {
  return new UsageError(`${name} (${type.name}) ${lacksMember(type as StructType, member)}`);
}

export function elementPlace(place: Place, index: number): Place {
  const { element, length } = place.type as ArrayType;
  if (index >= length) {
    throw new UsageError(
      `${place.name} has ${counted(length, 'element')}, so there is no ${place.name}[${index}].`,
    );
  }
  return offsetPlace(place, `${place.name}[${index}]`, element, index * element.size);
}

/** The value as plain data, which does not follow later changes. */
export function copyOfPlace(emulator: Emulator, { type, paged, bits }: Place): unknown {
  return decode(type, readPaged(emulator, paged, spanOf(type, bits)), 0, bits);
}

export function writePlace(emulator: Emulator, { name, type, paged, bits }: Place, value: unknown): void {
  const bytes =
    bits === undefined ? new Uint8Array(type.size) : readPaged(emulator, paged, spanOf(type, bits));
  try {
    encode(type, value, bytes, 0, (pointer, target) => lastingAddress(emulator, pointer, target), bits);
  } catch (error) {
    throw explained(error, name);
  }
  writeData(emulator, paged, bytes, name);
}
