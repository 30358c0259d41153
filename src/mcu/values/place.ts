import type { ArrayType, CType, PointerType, StructType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { noteOrigin, pointedAt, type Position } from './address-spaces.js';
import { isChar, isOpenArray } from './basic-types.js';
import { readPaged, readText, writeData } from './data-access.js';
import type { Emulator } from '../emulator.js';
import { encode, refill, sizedFor, type ValueAt } from './codec.js';
import { lacksMember, membersOf } from './members.js';
import { explained } from './mismatch.js';
import { refuseMembersOf } from './number-members.js';
import { lastingAddress } from './pointers.js';
import { spanOf, type Bits } from './scalars.js';

/** A C object in memory. */
export interface Place extends Position {
  /** As C would write it: `pid.history[2]`. */
  readonly name: string;
  readonly type: CType;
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
  const { element, length, isOpen } = place.type as ArrayType;
  if (index >= length && !isOpen) {
    throw new UsageError(
      `${place.name} has ${counted(length, 'element')}, so there is no ${place.name}[${index}].`,
    );
  }
  return offsetPlace(place, `${place.name}[${index}]`, element, index * element.size);
}

/** What a pointer leads to. */
export function targetPlace(
  emulator: Emulator,
  name: string,
  { target, space }: PointerType,
  address: number,
): Place {
  return { name, type: target, address, paged: pointedAt(emulator, address, space) };
}

export function unknownLength({ name, type }: Place): UsageError {
  return new UsageError(
    `The image does not say how long ${name} (${type.name}) is. Take its elements by index.`,
  );
}

/** A value for the test, who may go on to follow the pointers in it. */
export function decodeFor(
  emulator: Emulator,
  type: CType,
  bytes: Uint8Array,
  at: number,
  bits?: Bits,
): unknown {
  const noted: ValueAt = (address, _, pointer) => {
    if (pointer.target.kind === 'function') return address;
    refuseMembersOf(address, pointer);
    if (address !== 0) noteOrigin(emulator, address, pointedAt(emulator, address, pointer.space));
    return address;
  };
  return refill(type, undefined, bytes, at, noted, bits);
}

/** The value as plain data, which does not follow later changes. */
export function copyOfPlace(emulator: Emulator, place: Place): unknown {
  const { type, paged, bits } = place;
  if (!isOpenArray(type))
    return decodeFor(emulator, type, readPaged(emulator, paged, spanOf(type, bits)), 0, bits);
  if (isChar((type as ArrayType).element)) return readText(emulator, paged);
  throw unknownLength(place);
}

export function writePlace(emulator: Emulator, place: Place, value: unknown): void {
  const { name, paged, bits } = place;
  if (isOpenArray(place.type)) throw unknownLength(place);
  const type = sizedFor(place.type, value);
  const bytes =
    bits === undefined ? new Uint8Array(type.size) : readPaged(emulator, paged, spanOf(type, bits));
  try {
    encode(type, value, bytes, 0, (pointer, target) => lastingAddress(emulator, pointer, target), bits);
  } catch (error) {
    throw explained(error, name);
  }
  writeData(emulator, paged, bytes, name);
}
