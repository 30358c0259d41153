// Writes WebAssembly instructions. WebAssembly wants operands before their operator, which is the order in which
// JavaScript evaluates `add(get(x), i32(1))`. So each function writes its bytes at once and builds no tree. What it
// returns only carries a type: it must go straight into the next call, and cannot be kept or used twice.
declare const type: unique symbol;
export type I32 = { readonly [type]: 'i32' };
export type I64 = { readonly [type]: 'i64' };
export type F64 = { readonly [type]: 'f64' };
export type Value = I32 | I64 | F64;
export type Local<T extends Value> = number & { readonly holds: T };
export type Address = number & { readonly [type]: 'address' };
/** A block or loop that is still open. */
export type Label = number & { readonly [type]: 'label' };

const WRITTEN = undefined as never;
const NO_RESULT = 0x40;

let bytes = new Uint8Array(0);
let length = 0;
let depth = 0;
/** Earlier modules stay in `bytes`, for their excerpts, until there are so many bytes of them. */
const MOST_KEPT = 1 << 19;
let moduleStart = 0;
let clearings = 0;

export function startCode(): void {
  if (length > MOST_KEPT) {
    length = 0;
    clearings++;
  }
  moduleStart = length;
  depth = 0;
  reserve();
}

/** Code that has been written, and that is the same wherever it stands. */
export interface Excerpt {
  readonly start: number;
  readonly end: number;
  readonly clearings: number;
}

export function excerptFrom(start: number): Excerpt {
  return { start, end: length, clearings };
}

/** Writes it again, and returns true, if it is still there. */
export function copy(excerpt: Excerpt | undefined): boolean {
  if (excerpt?.clearings !== clearings) return false;
  const { start, end } = excerpt;
  bytes.copyWithin(length, start, end);
  length += end - start;
  return true;
}

/** Makes room for more than any one block of a writer adds. */
export function reserve(room = 0x8000): void {
  if (length + room <= bytes.length) return;
  const written = bytes;
  bytes = new Uint8Array(Math.ceil((length + room) * 1.5));
  bytes.set(written);
}

export const position = (): number => length;
export const written = (): Uint8Array => bytes.subarray(moduleStart, length);

export function byte(value: number): never {
  bytes[length++] = value;
  return WRITTEN;
}

export function unsigned(value: number): void {
  for (; value > 0x7f; value >>>= 7) bytes[length++] = value | 0x80;
  bytes[length++] = value;
}

function signed(before: number, value: number): never {
  bytes[length++] = before;
  for (; value > 0x3f || value < -0x40; value >>= 7) bytes[length++] = value | 0x80;
  bytes[length++] = value & 0x7f;
  return WRITTEN;
}

/** Writes a number, which may be negative, in exactly `width` bytes at a place that `skip` left for it. */
export function fillIn(place: number, width: number, value: number): void {
  for (let index = 0; index < width; index++) {
    bytes[place + index] = ((value >> (7 * index)) & 0x7f) | (index < width - 1 ? 0x80 : 0);
  }
}

export function skip(width: number): number {
  return (length += width) - width;
}

export function i32(value: number): I32 {
  return signed(0x41, value);
}

export function i64(value: number): I64 {
  return signed(0x42, value);
}

/** `high * 2 ** 42 + middle * 2 ** 21 + low`, where the last two are from 0 to 2 ** 21. */
export function i64OfFields(high: number, middle: number, low: number): I64 {
  bytes[length++] = 0x42;
  bytes[length++] = low | 0x80;
  bytes[length++] = (low >> 7) | 0x80;
  bytes[length++] = (low >> 14) | 0x80;
  bytes[length++] = middle | 0x80;
  bytes[length++] = (middle >> 7) | 0x80;
  return signed((middle >> 14) | 0x80, high);
}

const double = new Float64Array(1);
const doubleBytes = new Uint8Array(double.buffer);

export function f64(value: number): F64 {
  bytes[length++] = 0x44;
  double[0] = value;
  bytes.set(doubleBytes, skip(8));
  return WRITTEN;
}

export function get<T extends Value>(local: Local<T>): T {
  bytes[length++] = 0x20;
  bytes[length++] = local;
  return WRITTEN;
}

export function set<T extends Value>(local: Local<T>, _value: NoInfer<T>): void {
  bytes[length++] = 0x21;
  bytes[length++] = local;
}

export function tee<T extends Value>(local: Local<T>, _value: NoInfer<T>): T {
  bytes[length++] = 0x22;
  bytes[length++] = local;
  return WRITTEN;
}

/** A fixed address. */
export function at(offset: number): Address {
  bytes[length++] = 0x41;
  bytes[length++] = 0;
  return offset as Address;
}

export function past(_base: I32, offset: number): Address {
  return offset as Address;
}

function memoryAccess(opcode: number): (address: Address) => never {
  return (address) => {
    bytes[length++] = opcode;
    bytes[length++] = 0;
    let rest: number = address;
    for (; rest > 0x7f; rest >>>= 7) bytes[length++] = rest | 0x80;
    bytes[length++] = rest;
    return WRITTEN;
  };
}

type Load<T> = (address: Address) => T;
type Store<T> = (address: Address, value: T) => void;

export const load8: Load<I32> = memoryAccess(0x2d);
export const load16: Load<I32> = memoryAccess(0x2f);
export const load32: Load<I32> = memoryAccess(0x28);
export const load64: Load<I64> = memoryAccess(0x29);
export const loadDouble: Load<F64> = memoryAccess(0x2b);
export const store8: Store<I32> = memoryAccess(0x3a);
export const store16: Store<I32> = memoryAccess(0x3b);
export const store32: Store<I32> = memoryAccess(0x36);
export const store64: Store<I64> = memoryAccess(0x37);
export const storeDouble: Store<F64> = memoryAccess(0x39);

export type Operator<Operand, Result = Operand> = (a: Operand, b: Operand) => Result;
type Conversion<From, To = From> = (a: From) => To;

function operator(opcode: number): () => never {
  return () => {
    bytes[length++] = opcode;
    return WRITTEN;
  };
}

export const isZero: Conversion<I32> = operator(0x45);
export const eq: Operator<I32> = operator(0x46);
export const ne: Operator<I32> = operator(0x47);
export const lt: Operator<I32> = operator(0x48);
export const gt: Operator<I32> = operator(0x4a);
export const le: Operator<I32> = operator(0x4c);
export const ge: Operator<I32> = operator(0x4e);
export const geUnsigned: Operator<I32> = operator(0x4f);
export const leadingZeros: Conversion<I32> = operator(0x67);
export const add: Operator<I32> = operator(0x6a);
export const sub: Operator<I32> = operator(0x6b);
export const mul: Operator<I32> = operator(0x6c);
export const div: Operator<I32> = operator(0x6d);
export const and: Operator<I32> = operator(0x71);
export const or: Operator<I32> = operator(0x72);
export const xor: Operator<I32> = operator(0x73);
export const shl: Operator<I32> = operator(0x74);
export const shr: Operator<I32> = operator(0x75);
export const shrUnsigned: Operator<I32> = operator(0x76);
export const extend8: Conversion<I32> = operator(0xc0);
export const extend16: Conversion<I32> = operator(0xc1);
export const narrow: Conversion<I64, I32> = operator(0xa7);
export const widen: Conversion<I32, I64> = operator(0xac);
export const toInteger: Conversion<F64, I64> = operator(0xb0);
export const toDouble: Conversion<I64, F64> = operator(0xb9);

/** The operators on 64 bits. */
export const long = {
  eq: operator(0x51) as Operator<I64, I32>,
  ne: operator(0x52) as Operator<I64, I32>,
  lt: operator(0x53) as Operator<I64, I32>,
  leadingZeros: operator(0x79) as Conversion<I64>,
  add: operator(0x7c) as Operator<I64>,
  sub: operator(0x7d) as Operator<I64>,
  mul: operator(0x7e) as Operator<I64>,
  div: operator(0x7f) as Operator<I64>,
  and: operator(0x83) as Operator<I64>,
  or: operator(0x84) as Operator<I64>,
  xor: operator(0x85) as Operator<I64>,
  shl: operator(0x86) as Operator<I64>,
  shr: operator(0x87) as Operator<I64>,
  extend32: operator(0xc4) as Conversion<I64>,
};

/** Both values are worked out. */
export const select: <T extends Value>(then: T, otherwise: NoInfer<T>, test: I32) => T = operator(0x1b);
export const orElse: () => void = operator(0x05);

function open(opcode: number): Label {
  bytes[length++] = opcode;
  bytes[length++] = NO_RESULT;
  return ++depth as Label;
}

/** A branch to a block goes to its end, and a branch to a loop to its start. Each needs an `end`. */
export const block = (): Label => open(0x02);
export const loop = (): Label => open(0x03);
export const when = (_test: I32): Label => open(0x04);

export function end(): void {
  bytes[length++] = 0x0b;
  depth--;
}

export function branch(label: Label): void {
  bytes[length++] = 0x0c;
  unsigned(depth - label);
}

export function branchIf(label: Label, _test: I32): void {
  bytes[length++] = 0x0d;
  unsigned(depth - label);
}

/** The last label also stands for every larger index. */
export function branchBy(labels: readonly Label[], _index: I32): void {
  bytes[length++] = 0x0e;
  unsigned(labels.length - 1);
  for (let index = 0; index < labels.length; index++) unsigned(depth - labels[index]);
}

export function call<Result extends Value | void = void>(index: number, ..._operands: Value[]): Result {
  bytes[length++] = 0x10;
  unsigned(index);
  return WRITTEN;
}

/** The last operand is the place in the table. */
export function callFromTable<Result extends Value | void>(signature: number, ..._operands: Value[]): Result {
  bytes[length++] = 0x11;
  bytes[length++] = signature;
  return byte(0);
}
