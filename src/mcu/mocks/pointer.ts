import { types } from 'node:util';
import type { PointerType } from '../../image/debug-info.js';
import { checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { pointedAt, readPaged, readText } from '../values/data-access.js';
import type { Emulator } from '../emulator.js';
import { liveObject, type Accessor } from '../handles/strict-object.js';
import { arrayType, BYTE, isChar } from '../values/basic-types.js';
import { refillElements } from '../values/codec.js';
import { membersOf } from '../values/members.js';
import { memberPlace, noMember, offsetPlace, writePlace, type Place } from '../values/place.js';
import { viewAddresses } from '../values/pointers.js';
import { accessorOf, indexIn } from '../values/view.js';

/** A pointer argument as a stub gets it. `pointer[0]` is `*pointer`; for a struct, `pointer.x` is `pointer->x`. */
export interface Pointer<Element = unknown> {
  [index: number]: Element;
  /** The address that it holds. */
  readonly address: number;
  /** A copy of so many elements; bytes, for `void *`. */
  read(count: number): Element[];
  /** The C string that it leads to. */
  readString(): string;
  /** Stores elements, or a string with its NUL. */
  write(values: ArrayLike<unknown>): void;
}

export function pointerOf(
  emulator: Emulator,
  name: string,
  { target }: PointerType,
  address: number,
): Pointer {
  const type = target.size === 0 ? BYTE : target;
  const first: Place = { name, type, address, paged: pointedAt(emulator, address) };
  const tools: Record<string, unknown> = {
    address,
    read(count: number): unknown[] {
      const bytes = readPaged(emulator, first.paged, checkInteger('A count', count, 0) * type.size);
      return refillElements(type, new Array(count), bytes, 0, undefined);
    },
    readString: () => readText(emulator, first.paged),
    write(values: ArrayLike<unknown>): void {
      if (values?.length === undefined)
        throw new UsageError(`write takes an array or a string, not ${shown(values)}.`);
      const size = types.isTypedArray(values) ? values.byteLength : values.length * type.size;
      const length = Math.ceil(size / type.size) + (typeof values === 'string' ? 1 : 0);
      writePlace(
        emulator,
        { ...first, type: { ...arrayType(type, length), ...(types.isTypedArray(values) && { size }) } },
        values,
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
  viewAddresses.set(pointer, address);
  return pointer as unknown as Pointer;
}
