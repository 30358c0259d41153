// What can stand for a pointer without a buffer being made for it.
import { Paged } from '../../cpu/bits.js';
import type { PointerType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { UsageError } from '../../support/errors.js';
import { hex, programAddress } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import type { Implementation } from '../mocks/mock-function.js';
import { codeAddress } from '../names.js';
import { notedOrigin, pointerBits, type Position } from './address-spaces.js';
import { mismatch } from './mismatch.js';

const GOTO = 0x04;
const POINTER_REACH = 0x10000;

/** Where each live view of a variable is. Given for a pointer, a view stands for its address. */
export const viewPositions = new WeakMap<object, Position>();

/** A 16-bit pointer reaches high flash through a GOTO that the linker puts in low flash. */
function functionPointer(image: Image, name: string): number {
  const address = codeAddress(image, name);
  if (address < POINTER_REACH) return address;
  for (const [at, word] of image.words.entries()) {
    if (at >= POINTER_REACH) break;
    const leadsThere =
      word === ((GOTO << 16) | (address & 0xffff)) && image.words.get(at + 2) === address >> 16;
    if (leadsThere) return at;
  }
  throw new UsageError(
    `A pointer cannot reach ${name} at ${programAddress(address)}: the linker makes a handle ` +
      'for a function in high flash only if the firmware takes its address.',
  );
}

/** `addressOf` a constant is not what a wide pointer to it holds, so it is converted as C would convert it. */
function fromNumber(emulator: Emulator, type: PointerType, address: number): number {
  const isConvertible = type.space === 'psv' || type.space === 'prog' || type.space === 'eds';
  const paged = isConvertible ? notedOrigin(emulator, address) : undefined;
  return paged === undefined || paged === Paged.Nowhere
    ? address
    : pointerBits(emulator, type, { address, paged });
}

/** The address that a number, `null`, a function, its name or a view stands for; undefined for anything else. */
export function existingAddress(emulator: Emulator, type: PointerType, value: unknown): number | undefined {
  const { image } = emulator;
  if (value === null) return 0;
  if (typeof value === 'number') {
    const most = 2 ** (type.size * 8) - 1;
    if (Number.isInteger(value) && value >= 0 && value <= most) return fromNumber(emulator, type, value);
    throw mismatch(`an address from 0 to ${hex(most)} (${type.name})`, value);
  }
  if (type.target.kind === 'function') {
    if (typeof value === 'function')
      return emulator.functionMocks.callbackAddress(value as Implementation, type.target);
    if (typeof value !== 'string')
      throw mismatch(`a function, or the name or address of one (${type.name})`, value);
    return type.size > 2 ? codeAddress(image, value) : functionPointer(image, value);
  }
  const position = typeof value === 'object' ? viewPositions.get(value) : undefined;
  return position && pointerBits(emulator, type, position);
}

/** For a pointer that outlives the statement, where there is no call to hold a buffer. */
export function lastingAddress(emulator: Emulator, type: PointerType, value: unknown): number {
  const address = existingAddress(emulator, type, value);
  if (address !== undefined) return address;
  throw mismatch(`an address, null, or an array or struct of mcu.globals (${type.name})`, value);
}
