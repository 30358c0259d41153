import { types } from 'node:util';
import { arrayType } from '../../image/c-types.js';
import { checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { readPaged, readText } from '../values/data-access.js';
import type { Emulator } from '../emulator.js';
import { liveObject, type Accessor } from '../handles/strict-object.js';
import { BYTE, isChar } from '../values/basic-types.js';
import { bytesOf } from '../values/codec.js';
import { membersOf } from '../values/members.js';
import { decodeFor, memberPlace, noMember, offsetPlace, writePlace, type Place } from '../values/place.js';
import { viewPositions } from '../values/pointers.js';
import { accessorOf, indexIn } from '../values/view.js';

/** A pointer as a stub gets it, or as `mcu.memory.pointerTo` gives it. `pointer[0]` is `*pointer`; for a struct, `pointer.x` is `pointer->x`. */
export interface Pointer<Element = unknown> {
  [index: number]: Element;
  /** The address that it holds. */
  readonly address: number;
  /** A copy of so many elements; bytes, for `void *`. */
  read(count: number): Element[];
  /** The C string that it leads to. */
  readString(): string;
  /** Stores elements, or a string with its NUL. A `void *` takes the bytes of any typed array. */
  write(values: ArrayLike<unknown>): void;
}

/** A copy of so many elements from this one on; bytes, where they have no size. */
export function readElements(emulator: Emulator, { type, paged }: Place, count: number): unknown[] {
  const element = type.size === 0 ? BYTE : type;
  const bytes = readPaged(emulator, paged, count * element.size);
  return Array.from({ length: count }, (_, index) =>
    decodeFor(emulator, element, bytes, index * element.size),
  );
}

export function pointerOf(emulator: Emulator, target: Place): Pointer {
  const { name, address } = target;
  const isUntyped = target.type.size === 0;
  const type = isUntyped ? BYTE : target.type;
  const first: Place = { ...target, type };
  const tools: Record<string, unknown> = {
    address,
    read: (count: number) => readElements(emulator, first, checkInteger('A count', count, 0)),
    readString: () => readText(emulator, first.paged),
    write(values: ArrayLike<unknown>): void {
      if (values?.length === undefined)
        throw new UsageError(`write takes an array or a string, not ${shown(values)}.`);
      const size = types.isTypedArray(values) ? values.byteLength : values.length * type.size;
      const length = Math.ceil(size / type.size) + (typeof values === 'string' ? 1 : 0);
      writePlace(
        emulator,
        { ...first, type: { ...arrayType(type, length), ...(types.isTypedArray(values) && { size }) } },
        isUntyped && types.isTypedArray(values) ? bytesOf(values) : values,
      );
    },
  };
  const unknown = (key: string): UsageError =>
    'members' in type
      ? noMember(first, key)
      : new UsageError(
          `${name} is a pointer, which has no ${key}. Use ${name}[0], or ${isChar(type) ? 'readString' : 'read'}, write or address.`,
        );
  const pointer = liveObject({
    names: () => ('members' in type ? membersOf(type).byName.keys() : ['address']),
    find(key): Accessor<unknown> | undefined {
      const index = indexIn(key);
      if (index !== undefined)
        return accessorOf(emulator, offsetPlace(first, `${name}[${index}]`, type, index * type.size));
      const member = 'members' in type ? memberPlace(first, key) : undefined;
      if (member !== undefined) return accessorOf(emulator, member);
      if (!Object.hasOwn(tools, key)) return undefined;
      return {
        get: () => tools[key],
        set(): never {
          throw new UsageError(`The ${key} of a pointer cannot be set.`);
        },
      };
    },
    unknown,
  });
  viewPositions.set(pointer, first);
  return pointer as unknown as Pointer;
}
