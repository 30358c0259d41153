import { types } from 'node:util';
import type { CType, PointerType } from '../../image/debug-info.js';
import { counted } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { CHAR, WORD } from '../values/basic-types.js';
import {
  bytesOf,
  checkElements,
  encode,
  encodeElements,
  isRecord,
  refill,
  refillElements,
  sizedFor,
  type AddressFor,
  type TypedArray,
  type ValueAt,
} from '../values/codec.js';
import { Mismatch, mismatch } from '../values/mismatch.js';
import { existingAddress } from '../values/pointers.js';
import { decodeCString, encodeText } from '../values/scalars.js';
import { isStray, type StrayPointer } from './stray-pointers.js';

export const GUARD_BYTES = 16;
/** Neither 0, 0xFF nor ASCII, and no two alike, so that a fill, a string or a shifted copy shows. */
const GUARD = Uint8Array.from({ length: GUARD_BYTES + 1 }, (_, index) => 0x93 + index * 6);

/** A value of the test that lies in RAM during a call. */
export interface PlacedBuffer {
  readonly value: unknown;
  readonly target: CType;
  /** From the start of the first guard. */
  readonly offset: number;
  readonly size: number;
  /** The index of the argument that led to it. */
  readonly argument: number;
  isWritable: boolean;
}

export interface Overrun {
  readonly buffer: PlacedBuffer;
  /** The furthest changed byte: from 1 past the end, or from -1 before the start. */
  readonly distance: number;
}

function contains(outer: TypedArray, inner: TypedArray): boolean {
  const start = inner.byteOffset - outer.byteOffset;
  return outer.buffer === inner.buffer && start >= 0 && start + inner.byteLength <= outer.byteLength;
}

function overlap(a: TypedArray, b: TypedArray): boolean {
  const end = Math.min(a.byteOffset + a.byteLength, b.byteOffset + b.byteLength);
  return a.buffer === b.buffer && Math.max(a.byteOffset, b.byteOffset) < end;
}

/** Buffers are built here, so that a bad argument leaves the chip as it was. */
const staged = new Uint8Array(0x10000);

/** The buffers of one call, one after the other with guard bytes around each. */
export class Buffers {
  readonly placed: PlacedBuffer[] = [];
  /** The pointers of the test that lead to no variable. */
  readonly strays: StrayPointer[] = [];
  /** With the guards. */
  size = 0;
  /** The index of the argument that is being encoded. */
  argument = 0;

  constructor(
    private readonly emulator: Emulator,
    readonly start: number,
    private readonly room: number,
    private readonly args: readonly unknown[],
  ) {}

  readonly addressFor: AddressFor = (type, value) => {
    const address = existingAddress(this.emulator, type, value);
    if (address === undefined) return this.start + this.place(type, value);
    if (isStray(this.emulator, type, address)) this.strays.push({ type, address, argument: this.argument });
    return address;
  };

  /** Zeroed room for a value. */
  reserve(value: unknown, target: CType, size: number, isWritable: boolean): number {
    const offset = this.size + GUARD_BYTES;
    const end = (offset + size + GUARD_BYTES + 1) & ~1;
    if (end > this.room) {
      const free = Math.max(this.room - offset - GUARD_BYTES, 0);
      throw new Mismatch(
        `needs ${counted(size, 'byte')} of RAM, but only ${counted(free, 'byte')} of the stack that a pointer can reach ` +
          'are free. Pass less, or use a variable of the firmware.',
      );
    }
    for (let index = 0; index < GUARD_BYTES; index++) staged[this.size + index] = GUARD[index];
    staged.fill(0, offset, offset + size);
    staged.set(GUARD, offset + size);
    this.size = end;
    this.placed.push({ value, target, offset, size, argument: this.argument, isWritable });
    return offset;
  }

  private place(type: PointerType, value: unknown): number {
    if (type.space !== undefined && type.space !== 'eds') {
      const hint =
        " A buffer would lie in RAM, which it cannot reach. For a variable, give mcu.memory.pointerTo('name').";
      throw mismatch(`an address, null, or an array or struct of mcu.globals (${type.name})`, value, hint);
    }
    const isWritable = !type.targetIsConst;
    if (types.isTypedArray(value)) return this.placeBytes(type, value);
    const same = typeof value === 'object' ? this.placed.find((buffer) => buffer.value === value) : undefined;
    if (same !== undefined) {
      same.isWritable ||= isWritable;
      return same.offset;
    }
    const { target } = type;
    let offset;
    if (
      typeof value === 'string' &&
      (target.kind === 'void' || (target.kind === 'integer' && target.size === 1))
    ) {
      offset = this.reserve(value, CHAR, value.length + 1, isWritable);
      encodeText(value, staged, offset);
    } else if (Array.isArray(value) && target.size > 0) {
      offset = this.reserve(value, target, value.length * target.size, isWritable);
      encodeElements(target, value, staged, offset, this.addressFor);
    } else if (isRecord(value) && 'members' in target && target.size > 0) {
      const sized = sizedFor(target, value);
      offset = this.reserve(value, sized, sized.size, isWritable);
      encode(sized, value, staged, offset, this.addressFor);
      // A pointer that is left out is NULL as much as one that is given so.
      for (const member of target.kind === 'struct' ? target.members : [])
        if (member.type.kind === 'pointer' && !(member.name in value)) this.addressFor(member.type, null);
    } else {
      const plain =
        'members' in target ? 'an object, ' : target.size === 1 ? 'a string, an array, ' : 'an array, ';
      throw mismatch(
        `${target.size === 0 ? '' : plain}a typed array, an address or null (${type.name})`,
        value,
      );
    }
    return offset;
  }

  /** A part of an array that is also passed whole shares its buffer, as it would in C. */
  private placeBytes(type: PointerType, array: TypedArray): number {
    const { target, targetIsConst } = type;
    if (target !== WORD) checkElements(target, array);
    if ('members' in target && array.byteLength > 0 && array.byteLength < target.size) {
      throw mismatch(`at least the ${counted(target.size, 'byte')} of ${target.name}`, array);
    }
    let whole = array;
    for (const other of this.args) {
      if (
        other !== whole &&
        types.isTypedArray(other) &&
        other.byteLength > whole.byteLength &&
        contains(other, whole)
      )
        whole = other;
    }
    for (const buffer of this.placed) {
      const other = buffer.value;
      if (!types.isTypedArray(other)) continue;
      if (other === array || contains(other, array)) {
        buffer.isWritable ||= !targetIsConst;
        return buffer.offset + array.byteOffset - other.byteOffset;
      }
      if (overlap(other, whole)) {
        throw new Mismatch(
          'partly overlaps another argument. Pass separate arrays, or one array and a part of it.',
        );
      }
    }
    const offset = this.reserve(whole, target, whole.byteLength, !targetIsConst);
    staged.set(bytesOf(whole), offset);
    return whole === array ? offset : offset + array.byteOffset - whole.byteOffset;
  }

  copyInto(ram: Uint8Array): void {
    if (this.size > 0) ram.set(staged.subarray(0, this.size), this.start);
  }

  /** A write that runs on changes the guard beside its own buffer first, so those are looked at first. */
  findOverrun(ram: Uint8Array): Overrun | undefined {
    for (const buffer of this.placed) {
      const end = this.start + buffer.offset + buffer.size;
      for (let index = GUARD_BYTES - 1; index >= 0; index--) {
        if (ram[end + index] !== GUARD[index]) return { buffer, distance: index + 1 };
      }
    }
    for (const buffer of this.placed) {
      const guard = this.start + buffer.offset - GUARD_BYTES;
      for (let index = 0; index < GUARD_BYTES; index++) {
        if (ram[guard + index] !== GUARD[index]) return { buffer, distance: index - GUARD_BYTES };
      }
    }
    return undefined;
  }

  /** What a string argument holds now; the string itself cannot change. */
  textOf({ offset, size, value, isWritable }: PlacedBuffer, ram: Uint8Array): unknown {
    return isWritable ? decodeCString(ram, this.start + offset, size) : value;
  }

  copyBack(ram: Uint8Array): void {
    // A pointer to one of the buffers becomes its value again, so that the next call can rebuild it.
    const valueAt: ValueAt = (address, previous) => {
      const buffer = this.placed.find(({ offset }) => this.start + offset === address);
      if (buffer !== undefined)
        return typeof buffer.value === 'string' ? this.textOf(buffer, ram) : buffer.value;
      return address === 0 && previous === null ? null : address;
    };
    for (const { value, target, offset, size, isWritable } of this.placed) {
      const at = this.start + offset;
      if (!isWritable) continue;
      if (types.isTypedArray(value)) bytesOf(value).set(ram.subarray(at, at + size));
      else if (Array.isArray(value)) refillElements(target, value, ram, at, valueAt);
      else if (typeof value === 'object') refill(target, value, ram, at, valueAt);
    }
  }
}
