import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';

export interface Accessor<T> {
  get(): T;
  set(value: T): void;
}

export interface Properties<T> {
  /** The names that it lists; `find` may know more. */
  names(): Iterable<string>;
  find(name: string): Accessor<T> | undefined;
  unknown(name: string): UsageError;
}

/** What test runners, printers and promises look for on every object. */
const PROBES =
  /^(\$\$|@@|_isMockFunction$|__v_|(then|toJSON|asymmetricMatch|nodeType|tagName|hasAttribute|inspect|length|size|href)$)/;

export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** Whether a missing property is no mistake of the test. */
export function isProbe(plain: object, name: string): boolean {
  return name in plain || PROBES.test(name);
}

/** Listing the names must not fail for one that cannot be read, such as a variable in external memory. */
function describe<T>(accessor: Accessor<T>): PropertyDescriptor {
  try {
    return { value: accessor.get(), writable: true, enumerable: true, configurable: true };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { get: () => accessor.get(), enumerable: true, configurable: true };
  }
}

/** An object whose properties are live, and on which a misspelt name is an error rather than `undefined`. */
export function liveObject<T>({ names, find, unknown }: Properties<T>): Record<string, T> {
  const values = (): Record<string, T> =>
    Object.defineProperties(
      {},
      Object.fromEntries([...names()].map((name) => [name, describe(find(name)!)])),
    );
  const accessorOf = (name: string | symbol): Accessor<T> | undefined =>
    typeof name === 'string' ? find(name) : undefined;
  return new Proxy(Object.defineProperty({}, INSPECT, { value: values, configurable: true }), {
    get(plain, name): unknown {
      const accessor = accessorOf(name);
      if (accessor !== undefined) return accessor.get();
      if (typeof name === 'string' && !isProbe(plain, name)) throw unknown(name);
      return Reflect.get(plain, name);
    },
    set(_, name, value: T): boolean {
      const accessor = accessorOf(name);
      if (accessor === undefined) throw unknown(String(name));
      accessor.set(value);
      return true;
    },
    // These would seem to work, and change nothing of the chip.
    defineProperty: () => false,
    deleteProperty: () => false,
    has: (plain, name) => accessorOf(name) !== undefined || name in plain,
    ownKeys: () => [...names()],
    getOwnPropertyDescriptor(_, name): PropertyDescriptor | undefined {
      const accessor = accessorOf(name);
      return accessor && describe(accessor);
    },
  });
}

/** A live object with a fixed set of properties. `missing` starts the error for any other: "SR has no flag". */
export function strictObject<T>(
  accessors: ReadonlyMap<string, Accessor<T>>,
  missing: string,
): Record<string, T> {
  return liveObject({
    names: () => accessors.keys(),
    find: (name) => accessors.get(name),
    unknown: (name) => new UsageError(`${missing} ${name}.${didYouMean(name, accessors.keys())}`),
  });
}

/** Results by name, of which a misspelt one is an error. `find` may know more than `names` lists. */
export function readOnlyObject<T>(results: {
  readonly names: readonly string[];
  find(name: string): T | undefined;
  unknown(name: string): UsageError;
}): Readonly<Record<string, T>> {
  return liveObject({
    names: () => results.names,
    find(name): Accessor<T> | undefined {
      const value = results.find(name);
      const set = (): never => {
        throw new UsageError(`${name} is a result, and cannot be set.`);
      };
      return value === undefined ? undefined : { get: () => value, set };
    },
    unknown: results.unknown,
  });
}
