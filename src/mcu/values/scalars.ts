// Integers, enums, floats and text, to and from little-endian bytes.
import type { CType, EnumType, IntegerType, Member } from '../../image/debug-info.js';
import { grouped } from '../../support/format.js';
import { didYouMean } from '../../support/suggest.js';
import { Wrapped } from '../call/wrapped.js';
import { isChar, WORD } from './basic-types.js';
import { noteEnumName, noteText } from './enum-names.js';
import { mismatch } from './mismatch.js';

export type Bits = Member['bits'];

/** Wider integers are bigints. */
export const WIDEST_NUMBER = 6;
/** `2 ** n` is slow when n varies. */
const POWERS = Array.from({ length: 129 }, (_, bits) => 2 ** bits);
const floats = new DataView(new ArrayBuffer(8));

export function readUnsigned(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (let index = size - 1; index >= 0; index--) value = value * 256 + bytes[at + index];
  return value;
}

export function writeInteger(bytes: Uint8Array, at: number, size: number, value: number): void {
  for (let index = 0, rest = value; index < size; index++, rest = Math.floor(rest / 256))
    bytes[at + index] = rest;
}

function readBig(bytes: Uint8Array, at: number, size: number): bigint {
  let value = 0n;
  for (let index = size - 1; index >= 0; index--) value = (value << 8n) | BigInt(bytes[at + index]);
  return value;
}

function writeBig(bytes: Uint8Array, at: number, size: number, value: bigint): void {
  for (let index = 0, rest = value; index < size; index++, rest >>= 8n)
    bytes[at + index] = Number(rest & 0xffn);
}

/** The bytes that hold a value, which for a bit field can be fewer or more than its type's. */
export function spanOf(type: CType, bits: Bits): number {
  return bits === undefined ? type.size : (bits.lowest + bits.width + 7) >> 3;
}

/** An `_Accum` has the 40 bits of an accumulator, and the compiler leaves its sixth byte to chance. */
function widthOf(type: IntegerType | EnumType): number {
  return isFixedPoint(type) ? Math.min(type.size * 8, 40) : type.size * 8;
}

function isFixedPoint(type: IntegerType | EnumType): type is IntegerType & { fractionBits: number } {
  return type.kind === 'integer' && type.fractionBits !== undefined;
}

export function decodeInteger(
  type: IntegerType | EnumType,
  bytes: Uint8Array,
  at: number,
  bits?: Bits,
): unknown {
  let value: number;
  if (bits === undefined && type.size <= WIDEST_NUMBER) {
    const width = widthOf(type);
    const range = POWERS[width];
    value = readUnsigned(bytes, at, width >> 3);
    if (type.signed && value >= range / 2) value -= range;
  } else {
    const shifted = readBig(bytes, at, spanOf(type, bits)) >> BigInt(bits?.lowest ?? 0);
    const big = (type.signed ? BigInt.asIntN : BigInt.asUintN)(bits?.width ?? type.size * 8, shifted);
    if (type.size > WIDEST_NUMBER) return big;
    value = Number(big);
  }
  if (type.kind === 'integer') return type.role === 'bool' ? value !== 0 : value;
  for (const [name, number] of type.values) if (number === value) return noteEnumName(type, name);
  return value;
}

/** What a name, a boolean, a character or a wrapper stands for. */
function numberFor(type: IntegerType | EnumType, value: unknown): unknown {
  if (value instanceof Wrapped) return value.value;
  if (type.kind === 'integer') {
    if (typeof value === 'boolean' && type.role === 'bool') return Number(value);
    return typeof value === 'string' && value.length === 1 && isChar(type) ? value.charCodeAt(0) : value;
  }
  if (typeof value !== 'string') return value;
  const names = [...type.values.keys()];
  const number = type.values.get(value);
  if (number !== undefined) return number;
  throw mismatch(
    `a member of ${type.name}`,
    value,
    didYouMean(value, names) || ` It has ${names.join(', ')}.`,
  );
}

function hintFor(type: IntegerType | EnumType): string {
  if (isFixedPoint(type)) return ` Give its bits: the value times 2 ** ${type.fractionBits}, rounded.`;
  return type === WORD ? ' Its C type is unknown: wrap it in u32, i32, u64, i64 or f32.' : '';
}

function checkedInteger(type: IntegerType | EnumType, given: unknown, width: number): number | bigint {
  const value = typeof given === 'number' ? given : numberFor(type, given);
  const isBool = type.kind === 'integer' && type.role === 'bool';
  const eitherSign = type === WORD || isChar(type) || (isFixedPoint(type) && type.signed);
  const least = type.signed || eitherSign ? -POWERS[width - 1] : 0;
  const end = isBool ? 2 : POWERS[type.signed && !eitherSign ? width - 1 : width];
  const isExact = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (isExact && (value as number) >= least && (value as number) < end) return value as number | bigint;

  if (isBool) throw mismatch('true or false', given);
  if (!isExact && Number.isInteger(value) && width > 53)
    throw mismatch('a bigint, to be exact at this size', given);
  const limits =
    width > 53 ? `${BigInt(least)}n to ${BigInt(end) - 1n}n` : `${grouped(least)} to ${grouped(end - 1)}`;
  const spelling = width === widthOf(type) ? type.name : `${type.name} : ${width}`;
  throw mismatch(
    `a whole number from ${limits} (${spelling})`,
    given,
    typeof value === 'number' ? hintFor(type) : '',
  );
}

export function encodeInteger(
  type: IntegerType | EnumType,
  given: unknown,
  bytes: Uint8Array,
  at: number,
  bits?: Bits,
): void {
  const value = checkedInteger(type, given, bits?.width ?? widthOf(type));
  if (bits !== undefined) {
    const span = spanOf(type, bits);
    const mask = ((1n << BigInt(bits.width)) - 1n) << BigInt(bits.lowest);
    writeBig(
      bytes,
      at,
      span,
      (readBig(bytes, at, span) & ~mask) | ((BigInt(value) << BigInt(bits.lowest)) & mask),
    );
  } else if (typeof value === 'bigint') writeBig(bytes, at, type.size, value);
  else writeInteger(bytes, at, type.size, value);
}

export function decodeFloat({ size }: CType, bytes: Uint8Array, at: number): number {
  for (let index = 0; index < Math.min(size, 8); index++) floats.setUint8(index, bytes[at + index]);
  return size === 4 ? floats.getFloat32(0, true) : floats.getFloat64(0, true);
}

export function encodeFloat({ name, size }: CType, given: unknown, bytes: Uint8Array, at: number): void {
  const value = given instanceof Wrapped ? Number(given.value) : given;
  if (typeof value !== 'number') throw mismatch(`a number (${name})`, given);
  if (size === 4 && Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
    throw mismatch(`within the range of a 32-bit ${name}`, given);
  }
  if (size === 4) floats.setFloat32(0, value, true);
  else floats.setFloat64(0, value, true);
  for (let index = 0; index < Math.min(size, 8); index++) bytes[at + index] = floats.getUint8(index);
}

/** One character for each byte, up to the first NUL. */
export function decodeCString(bytes: Uint8Array, at: number, most: number): string {
  let text = '';
  for (let index = at; index < at + most && bytes[index] !== 0; index++)
    text += String.fromCharCode(bytes[index]);
  return noteText(text);
}

export function encodeText(text: string, bytes: Uint8Array, at: number): void {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff)
      throw mismatch('text with one byte for each character', text, ' For UTF-8, use Buffer.from(text).');
    bytes[at + index] = code;
  }
}
