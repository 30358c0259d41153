// From the values that a test passes to the words that a function finds.
import { types } from 'node:util';
import { Paged } from '../../cpu/bits.js';
import { integerType, pointerType } from '../../image/c-types.js';
import type { CType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { CHAR, FLOAT, WORD } from '../values/basic-types.js';
import { encode } from '../values/codec.js';
import { explained, mismatch } from '../values/mismatch.js';
import { doubleOf } from '../values/named-types.js';
import { viewPositions } from '../values/pointers.js';
import { writeInteger } from '../values/scalars.js';
import { Buffers } from './buffers.js';
import type { Callee } from './callee.js';
import { layOut, registersOf, withExtra, type Layout } from './convention.js';
import { Wrapped } from './wrapped.js';

/** Buffers leave this much of the stack to the function. */
const LEAST_STACK = 64;
const REGISTER_BYTES = 16;

const WRAPPED_TYPES: Readonly<Record<Wrapped['type'], CType>> = {
  u32: integerType('uint32_t', 4, false),
  i32: integerType('int32_t', 4, true),
  u64: integerType('uint64_t', 8, false),
  i64: integerType('int64_t', 8, true),
  f32: FLOAT,
};
const TEXT = pointerType(CHAR);
const WORDS = pointerType(WORD);

export interface Arguments {
  readonly layout: Layout;
  /** W0 to W7, then what goes on the stack, lowest address first. */
  readonly bytes: Uint8Array;
  /** The registers that hold an argument, one bit each. */
  readonly registers: number;
  readonly buffers: Buffers;
  /** Where a returned struct goes. */
  readonly resultAddress: number;
  /** Where the arguments on the stack start. */
  readonly stackStart: number;
}

/** The type that a value has where C gives it none. */
export function assumedType(value: unknown): CType {
  if (typeof value === 'number') return WORD;
  if (value instanceof Wrapped) return WRAPPED_TYPES[value.type];
  if (typeof value === 'bigint') return value < 0n ? WRAPPED_TYPES.i64 : WRAPPED_TYPES.u64;
  if (typeof value === 'string') return TEXT;
  if (
    value === null ||
    Array.isArray(value) ||
    types.isTypedArray(value) ||
    viewPositions.has(value as object)
  )
    return WORDS;
  throw mismatch('a number, a string, an array or a typed array, as its C type is unknown', value);
}

/** `argument 2 (length)`. */
export function argumentName({ prototype }: Callee, index: number): string {
  const name = prototype?.type.parameters[index]?.name;
  return `argument ${index + 1}${name ? ` (${name})` : ''}`;
}

function explain(error: unknown, callee: Callee, index: number): unknown {
  const name = callee.prototype?.type.parameters[index]?.name || `argument ${index + 1}`;
  return explained(error, `${callee.name}: ${index < 0 ? 'the result' : name}`, callee.prototype?.signature);
}

function layoutFor({ image }: Emulator, callee: Callee, args: readonly unknown[]): Layout {
  const { name, prototype } = callee;
  const named = prototype?.type.parameters.length ?? 0;
  if (prototype !== undefined && args.length === named) return prototype.layout;
  if (prototype !== undefined && (args.length < named || !prototype.type.variadic)) {
    const wanted = `${prototype.type.variadic ? 'at least ' : ''}${counted(named, 'argument')}`;
    throw new UsageError(`${name} takes ${wanted}, but was given ${args.length}.\n  ${prototype.signature}`);
  }
  const extra = args.slice(named).map((value, index) => {
    try {
      return assumedType(value);
    } catch (error) {
      throw explain(error, callee, named + index);
    }
  });
  if (prototype === undefined) return layOut(extra, WORD);
  // C passes a float that matches `...` as a double.
  return withExtra(
    prototype.layout,
    extra.map((type) => (type === FLOAT ? doubleOf(image) : type)),
  );
}

/**
 * Buffers go on top of the stack. An RTOS task's stack has no known end, so from there they go in the upper half of
 * the linker's stack instead.
 */
function buffersFor(
  emulator: Emulator,
  stackPointer: number,
  layout: Layout,
  args: readonly unknown[],
): Buffers {
  const { cpu } = emulator.machine;
  const { stackBase = 0, stackEnd = Infinity } = emulator;
  const reach = Math.min(cpu.model.ramEnd, Paged.Window);
  if (stackPointer >= stackBase || stackEnd === Infinity) {
    const room = Math.min(cpu.stackLimit, reach) - stackPointer - layout.stackBytes - LEAST_STACK;
    return new Buffers(emulator, stackPointer, room, args);
  }
  const end = Math.min(stackEnd, reach);
  const start = ((stackBase + end) >> 1) & ~1;
  return new Buffers(emulator, start, end - start, args);
}

/** Until assembly sets W15, it points at the start of RAM, where the variables are. */
function freeStack({ suspension, image, stackBase }: Emulator): number {
  const { stackPointer } = suspension;
  const { staticRam } = image;
  if (staticRam.length === 0 || stackPointer > staticRam[0][0]) return stackPointer;
  return stackBase ?? (staticRam[staticRam.length - 1][1] + 1) & ~1;
}

/** Changes nothing of the chip. */
export function encodeArguments(emulator: Emulator, callee: Callee, args: readonly unknown[]): Arguments {
  const layout = layoutFor(emulator, callee, args);
  const stackPointer = freeStack(emulator);
  const buffers = buffersFor(emulator, stackPointer, layout, args);
  const bytes = new Uint8Array(REGISTER_BYTES + layout.stackBytes);
  let resultAddress = 0;
  try {
    for (let index = 0; index < args.length; index++) {
      const { type, register, depth } = layout.slots[index];
      const at = register === undefined ? bytes.length - depth : register * 2;
      buffers.argument = index;
      encode(type, args[index], bytes, at, buffers.addressFor);
    }
    if (layout.returnsThroughPointer) {
      const { returns } = callee.prototype!.type;
      buffers.argument = -1;
      resultAddress = buffers.start + buffers.reserve(undefined, returns, returns.size, false);
      writeInteger(bytes, 0, 2, resultAddress);
    }
  } catch (error) {
    throw explain(error, callee, buffers.argument);
  }
  const stackStart = buffers.start === stackPointer ? stackPointer + buffers.size : stackPointer;
  return { layout, bytes, registers: registersOf(layout), buffers, resultAddress, stackStart };
}

export function placeArguments(
  emulator: Emulator,
  { bytes, registers, buffers, stackStart }: Arguments,
): number {
  const { cpu } = emulator.machine;
  const { unwritten } = emulator.ram;
  if (unwritten !== undefined) {
    unwritten.mark(buffers.start, buffers.size, false);
    for (const { offset, size } of buffers.placed) unwritten.mark(buffers.start + offset, size, true);
    unwritten.mark(stackStart, bytes.length - REGISTER_BYTES, true);
  }
  buffers.copyInto(cpu.bytes);
  for (let index = 0; index < REGISTER_BYTES; index++) {
    if ((registers >> (index >> 1)) & 1) cpu.bytes[index] = bytes[index];
  }
  cpu.uninitialised &= ~registers;
  for (let index = REGISTER_BYTES; index < bytes.length; index++) {
    cpu.bytes[stackStart + index - REGISTER_BYTES] = bytes[index];
  }
  return stackStart + bytes.length - REGISTER_BYTES;
}
