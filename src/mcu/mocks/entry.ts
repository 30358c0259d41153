// The calling convention from the function's side: what it finds on entry, and how it returns.
import { pop } from '../../cpu/addressing.js';
import { PC_MASK, Reg } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { leaveException } from '../../cpu/exception-entry.js';
import { popReturnAddress, resumeCaller } from '../../cpu/instructions/flow.js';
import type { CType, PointerType } from '../../image/debug-info.js';
import { FORMS } from '../../isa/forms.js';
import { UsageError } from '../../support/errors.js';
import { assumedType } from '../call/arguments.js';
import type { Callee } from '../call/callee.js';
import { bytesFrom, readPaged, readText, writeData } from '../values/data-access.js';
import type { Emulator } from '../emulator.js';
import { isChar } from '../values/basic-types.js';
import { encode } from '../values/codec.js';
import { explained } from '../values/mismatch.js';
import { copyOfPlace, decodeFor, targetPlace, type Place } from '../values/place.js';
import { lastingAddress } from '../values/pointers.js';
import type { Lengths } from './lengths.js';
import { pointerOf, readElements } from './pointer.js';

const RETURN_ADDRESS_BYTES = 4;

export interface Entry {
  /** Where the return address is on the stack. */
  readonly slot: number;
  readonly returnAddress: number;
  /** Where a struct is to be returned. */
  readonly resultAddress: number;
  /** With pointers as numbers. Without a prototype, W0 to W7. */
  readonly values: readonly unknown[];
}

export function readEntry(emulator: Emulator, { prototype }: Callee): Entry {
  const { words, bytes } = emulator.machine.cpu;
  const slot = words[Reg.StackPointer] - RETURN_ADDRESS_BYTES;
  const values = prototype?.layout.slots.map(({ type, register, depth }) =>
    decodeFor(emulator, type, bytes, register === undefined ? slot - depth : register * 2),
  );
  return {
    slot,
    returnAddress: ((words[(slot >> 1) + 1] << 16) | words[slot >> 1]) & PC_MASK,
    resultAddress: prototype?.layout.returnsThroughPointer ? words[0] : 0,
    values: values ?? [...words.subarray(0, 8)],
  };
}

type Follow = (target: Place, type: PointerType, index: number) => unknown;

function withPointers(
  emulator: Emulator,
  { prototype }: Callee,
  { values }: Entry,
  follow: Follow,
): unknown[] {
  return values.map((value, index) => {
    const { name, type } = prototype?.type.parameters[index] ?? {};
    if (type?.kind !== 'pointer') return value;
    if (value === 0) return null;
    if (type.target.kind === 'function') return value;
    return follow(targetPlace(emulator, name || `argument ${index + 1}`, type, value as number), type, index);
  });
}

/** For `mock.calls`: copies, as the memory behind a pointer is soon used again. */
export function recordedArguments(
  emulator: Emulator,
  callee: Callee,
  entry: Entry,
  lengths: Lengths,
): unknown[] {
  return withPointers(emulator, callee, entry, (place, { target }, index) => {
    const count = lengths.get(index)?.(entry.values);
    const isReadable = bytesFrom(emulator, place.paged) >= Math.max(target.size, 1) * (count ?? 1);
    if (!isReadable) return place.address;
    if (count !== undefined) {
      return isChar(target)
        ? Buffer.from(readPaged(emulator, place.paged, count)).toString('latin1')
        : readElements(emulator, place, count);
    }
    if (isChar(target)) return readText(emulator, place.paged);
    return 'members' in target && target.size > 0 ? copyOfPlace(emulator, place) : place.address;
  });
}

/** For an implementation, which may write through them. */
export function liveArguments(emulator: Emulator, callee: Callee, entry: Entry): unknown[] {
  return withPointers(emulator, callee, entry, (place, { target, targetIsConst }) =>
    isChar(target) && targetIsConst ? readText(emulator, place.paged) : pointerOf(emulator, place),
  );
}

/** The bytes of a stub's result. `undefined` is zero, or leaves W0 alone where the type is unknown. */
export function encodeResult(emulator: Emulator, { name, prototype }: Callee, value: unknown): Uint8Array {
  if (value instanceof Promise) throw new UsageError(`The stub of ${name} must not be async.`);
  try {
    const type: CType | undefined =
      prototype?.type.returns ?? (value === undefined ? undefined : assumedType(value));
    const bytes = new Uint8Array(type?.size ?? 0);
    if (value === undefined || type === undefined || type.size === 0) return bytes;
    encode(type, value, bytes, 0, (pointer, target) => lastingAddress(emulator, pointer, target));
    return bytes;
  } catch (error) {
    throw explained(error, `The result of the stub of ${name}`, prototype?.signature);
  }
}

/** The cycles of a function that only returns. */
export function returnCycles({ model }: Cpu): number {
  return FORMS.find(({ id }) => id === 'return')!.cycles![model.timingClass];
}

/** Leaves the function that has just been entered, as if it had run for so many cycles. */
export function returnAtOnce(
  emulator: Emulator,
  callee: Callee,
  entry: Entry,
  result: Uint8Array,
  cycles: number,
): void {
  const { cpu } = emulator.machine;
  if (callee.prototype?.layout.returnsThroughPointer) {
    writeData(emulator, entry.resultAddress, result, `The result of ${callee.name}`);
  } else {
    cpu.bytes.set(result);
    cpu.uninitialised &= -1 << ((result.length + 1) >> 1);
  }
  cpu.instructionAddress = callee.address;
  cpu.handover = 0;
  const isHandler = cpu.frame === (entry.slot | 1);
  const target = isHandler ? leaveException(cpu) : popReturnAddress(cpu, pop(cpu));
  cpu.cycles += cycles;
  cpu.instructions++;
  resumeCaller(cpu, target, cpu.cycles);
}
