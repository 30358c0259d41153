// JavaScript values to and from the bytes of any C type.
import { isDeepStrictEqual, types } from 'node:util';
import type { ArrayType, CType, PointerType, StructType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { strictData } from '../../support/strict-data.js';
import { isChar } from './basic-types.js';
import { filling, flexibleMemberOf, lacksMember, membersOf } from './members.js';
import { Mismatch, mismatch, within } from './mismatch.js';
import {
  decodeFloat,
  decodeInteger,
  decodeCString,
  encodeFloat,
  encodeInteger,
  encodeText,
  readUnsigned,
  writeInteger,
  type Bits,
} from './scalars.js';

/** The address for a value that was given for a pointer. */
export type AddressFor = (type: PointerType, value: unknown) => number;

/** The value for a pointer that was read back, where `previous` had been given. */
export type ValueAt = (address: number, previous: unknown, type: PointerType) => unknown;

export type TypedArray = NodeJS.TypedArray;
type Fields = Record<string, unknown>;

/** What each decoded union held, so that when it comes back, the member that the test changed wins. */
const unionBytes = new WeakMap<object, Uint8Array>();

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return types.isUint8Array(view) ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function isRecord(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Typed arrays are copied as bytes, so their elements must be C's. A Uint8Array suits anything. */
export function checkElements(element: CType, array: TypedArray): void {
  if (element.kind === 'array') return checkElements(element.element, array);
  if (types.isUint8Array(array) || element.size === 0) return;
  const holdsFloats = types.isFloat32Array(array) || types.isFloat64Array(array);
  const isAlike = array.BYTES_PER_ELEMENT === element.size && holdsFloats === (element.kind === 'float');
  if (isAlike && !('members' in element)) return;
  throw new Mismatch(
    `holds ${element.name}, which the elements of this ${array.constructor.name} are not. ` +
      'Give a plain array, or a Uint8Array of the raw bytes.',
  );
}

/** A struct that ends in a flexible array, with room for the elements that a value has for it. */
export function sizedFor(type: CType, value: unknown): CType {
  const flexible = flexibleMemberOf(type);
  if (flexible === undefined || !isRecord(value) || !Object.hasOwn(value, flexible.name)) return type;
  const elements = value[flexible.name];
  let bytes = 0;
  if (typeof elements === 'string') bytes = elements.length + 1;
  else if (types.isTypedArray(elements)) bytes = elements.byteLength;
  else if (Array.isArray(elements)) bytes = elements.length * flexible.type.element.size;
  return filling(type, flexible.offset + bytes);
}

function encodeArray(
  type: ArrayType,
  value: unknown,
  bytes: Uint8Array,
  at: number,
  addressFor: AddressFor,
): void {
  const { element, length } = type;
  if (typeof value === 'string' && element.kind === 'integer' && element.size === 1) {
    if (value.length > length)
      throw mismatch(`at most ${counted(length, 'character')} (${type.name})`, value);
    encodeText(value, bytes, at);
  } else if (types.isTypedArray(value)) {
    checkElements(element, value);
    if (value.byteLength > type.size)
      throw mismatch(`at most ${counted(type.size, 'byte')} (${type.name})`, value);
    bytes.set(bytesOf(value), at);
  } else if (Array.isArray(value)) {
    if (value.length > length) throw mismatch(`at most ${counted(length, 'element')} (${type.name})`, value);
    encodeElements(element, value, bytes, at, addressFor);
  } else {
    throw mismatch(`an array (${type.name})`, value);
  }
}

export function encodeElements(
  element: CType,
  values: readonly unknown[],
  bytes: Uint8Array,
  at: number,
  addressFor: AddressFor,
): void {
  let index = 0;
  try {
    for (; index < values.length; index++) {
      // The holes of `new Array(n)` stay zero.
      if (index in values) encode(element, values[index], bytes, at + index * element.size, addressFor);
    }
  } catch (error) {
    throw within(`[${index}]`, error);
  }
}

function encodeStruct(
  type: StructType,
  value: unknown,
  bytes: Uint8Array,
  at: number,
  addressFor: AddressFor,
): void {
  if (types.isUint8Array(value)) {
    if (value.length !== type.size)
      throw mismatch(`the ${counted(type.size, 'byte')} of ${type.name}`, value);
    return bytes.set(value, at);
  }
  if (!isRecord(value)) throw mismatch(`an object (${type.name})`, value);
  const { byName, overlap } = membersOf(type);
  const remembered = overlap ? unionBytes.get(value) : undefined;
  const earlier = remembered?.length === type.size ? remembered : undefined;
  if (earlier !== undefined) bytes.set(earlier, at);
  for (const name of Object.keys(value)) {
    const member = byName.get(name);
    if (member === undefined) throw new Mismatch(`(${type.name}) ${lacksMember(type, name)}`);
    const { offset, bits } = member;
    const held =
      overlap &&
      (earlier ? decode(member.type, earlier, offset, bits) : decode(member.type, bytes, at + offset, bits));
    if (overlap && isDeepStrictEqual(value[name], held)) continue;
    try {
      if (overlap && bits === undefined) bytes.fill(0, at + offset, at + offset + member.type.size);
      encode(member.type, value[name], bytes, at + offset, addressFor, bits);
    } catch (error) {
      throw within(`.${name}`, error);
    }
  }
}

/** The bytes must be zero beforehand: members and elements that are left out stay so, as in a C initialiser. */
export function encode(
  type: CType,
  value: unknown,
  bytes: Uint8Array,
  at: number,
  addressFor: AddressFor,
  bits?: Bits,
): void {
  switch (type.kind) {
    case 'integer':
    case 'enum':
      return encodeInteger(type, value, bytes, at, bits);
    case 'float':
      return encodeFloat(type, value, bytes, at);
    case 'pointer':
      return writeInteger(bytes, at, type.size, addressFor(type, value));
    case 'array':
      return encodeArray(type, value, bytes, at, addressFor);
    case 'struct':
    case 'union':
      return encodeStruct(type, value, bytes, at, addressFor);
    default:
      throw new Mismatch(`has the type ${type.name}, which holds no value.`);
  }
}

export function decode(type: CType, bytes: Uint8Array, at: number, bits?: Bits): unknown {
  return refill(type, undefined, bytes, at, undefined, bits);
}

export function refillElements(
  element: CType,
  values: unknown[],
  bytes: Uint8Array,
  at: number,
  valueAt: ValueAt | undefined,
): unknown[] {
  for (let index = 0; index < values.length; index++) {
    const value = refill(element, values[index], bytes, at + index * element.size, valueAt);
    if (!Object.is(value, values[index])) values[index] = value;
  }
  return values;
}

function refillStruct(
  type: StructType,
  previous: Fields | undefined,
  bytes: Uint8Array,
  at: number,
  valueAt?: ValueAt,
): Fields {
  const { byName, overlap } = membersOf(type);
  const fields = previous ?? {};
  const flexible = flexibleMemberOf(type);
  for (const [name, member] of byName) {
    if (member === flexible) continue;
    const held = name in fields ? fields[name] : undefined;
    const value = refill(member.type, held, bytes, at + member.offset, valueAt, member.bits);
    if (!Object.is(value, held)) fields[name] = value;
  }
  const struct =
    previous ??
    strictData(fields, {
      noun: type.name,
      unknown: (name) => new UsageError(`${type.name} ${lacksMember(type, name)}`),
    });
  if (overlap) unionBytes.set(struct, bytes.slice(at, at + type.size));
  return struct;
}

/** Decodes into the arrays and objects of `previous`, where it has them, so that they keep their identity. */
export function refill(
  type: CType,
  previous: unknown,
  bytes: Uint8Array,
  at: number,
  valueAt: ValueAt | undefined,
  bits?: Bits,
): unknown {
  switch (type.kind) {
    case 'integer':
    case 'enum':
      return decodeInteger(type, bytes, at, bits);
    case 'float':
      return decodeFloat(type, bytes, at);
    case 'pointer': {
      const address = readUnsigned(bytes, at, type.size);
      return valueAt === undefined ? address : valueAt(address, previous, type);
    }
    case 'void':
    case 'function':
      return undefined;
  }
  if (types.isTypedArray(previous) && previous.byteLength === type.size) {
    bytesOf(previous).set(bytes.subarray(at, at + type.size));
    return previous;
  }
  if (type.kind !== 'array')
    return refillStruct(type, isRecord(previous) ? previous : undefined, bytes, at, valueAt);
  const isText = typeof previous === 'string' || (previous === undefined && isChar(type.element));
  if (isText) return decodeCString(bytes, at, type.length);
  const values = Array.isArray(previous) ? previous : [];
  while (values.length < type.length) values.push(undefined);
  return refillElements(type.element, values, bytes, at, valueAt);
}
