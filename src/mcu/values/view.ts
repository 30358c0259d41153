// Structs and arrays as objects that read and write the chip's memory.
import type { ArrayType, StructType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import { INSPECT, liveObject, type Accessor } from '../handles/strict-object.js';
import { isChar } from './basic-types.js';
import { membersOf } from './members.js';
import {
  copyOfPlace,
  elementPlace,
  memberPlace,
  noMember,
  unknownLength,
  writePlace,
  type Place,
} from './place.js';
import { viewPositions } from './pointers.js';

export function indexIn(key: string | symbol): number | undefined {
  return typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key) ? Number(key) : undefined;
}

export function accessorOf(emulator: Emulator, place: Place): Accessor<unknown> {
  return { get: () => viewOf(emulator, place), set: (value) => writePlace(emulator, place, value) };
}

function structView(emulator: Emulator, place: Place): object {
  return liveObject({
    names: () => membersOf(place.type as StructType).byName.keys(),
    find(name): Accessor<unknown> | undefined {
      const member = memberPlace(place, name);
      return member && accessorOf(emulator, member);
    },
    unknown: (name) => noMember(place, name),
  });
}

function arrayView(emulator: Emulator, place: Place): object {
  const { length, isOpen } = place.type as ArrayType;
  const holds = (key: string | symbol): boolean => (indexIn(key) ?? length) < length;
  const element = (key: string | symbol): unknown => viewOf(emulator, elementPlace(place, Number(key)));
  const printed = {
    value: () => (isOpen ? place.type.name : copyOfPlace(emulator, place)),
    configurable: true,
  };
  return new Proxy(Object.defineProperty(new Array(length), INSPECT, printed), {
    get(plain, key): unknown {
      if (isOpen && key === 'length') throw unknownLength(place);
      return indexIn(key) === undefined ? Reflect.get(plain, key) : element(key);
    },
    set(_, key, value): boolean {
      const index = indexIn(key);
      if (index === undefined)
        throw new UsageError(`${place.name} is a C array, whose ${String(key)} cannot be set.`);
      writePlace(emulator, elementPlace(place, index), value);
      return true;
    },
    defineProperty: () => false,
    deleteProperty: () => false,
    has: (plain, key) => holds(key) || key in plain,
    ownKeys: () => [...Array.from({ length }, (_, index) => String(index)), 'length'],
    getOwnPropertyDescriptor(plain, key): PropertyDescriptor | undefined {
      if (holds(key)) return { value: element(key), writable: true, enumerable: true, configurable: true };
      return key === 'length' ? Reflect.getOwnPropertyDescriptor(plain, key) : undefined;
    },
  });
}

/** The value of a scalar or of text; a live view of a struct or an array. */
function viewOf(emulator: Emulator, place: Place): unknown {
  const { type } = place;
  const isArray = type.kind === 'array' && !isChar(type.element);
  if (!isArray && !('members' in type)) return copyOfPlace(emulator, place);
  const view = isArray ? arrayView(emulator, place) : structView(emulator, place);
  viewPositions.set(view, place);
  return view;
}
