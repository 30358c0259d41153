// Plain data, such as a struct or a frame, on which a name that a spec misspells is an error rather than `undefined`.
import { UsageError } from './errors.js';
import { isCalledBySpec, isProbed } from './handle.js';
import { didYouMean } from './suggest.js';

export interface DataKind {
  /** With its article, where it is no type's name. */
  readonly noun: string;
  /** The error for a name that the data lacks, unless it may be absent. */
  unknown(name: string, data: object): UsageError | undefined;
}

const KIND = Symbol('data kind');

export function dataKindOf(value: unknown): DataKind | undefined {
  return typeof value === 'object' && value !== null ? (value as { [KIND]?: DataKind })[KIND] : undefined;
}

/** Libraries are answered as by any object, so that matchers and printers work. */
class Guard implements ProxyHandler<object> {
  constructor(private readonly kind: DataKind) {}

  get(data: object, name: string | symbol): unknown {
    if (name === KIND) return this.kind;
    const value = (data as Record<string | symbol, unknown>)[name];
    if (value !== undefined || typeof name === 'symbol' || name in data || isProbed(name)) return value;
    const error = this.kind.unknown(name, data);
    if (error !== undefined && isCalledBySpec(Guard.prototype.get)) throw error;
    return undefined;
  }
}

function withoutGuards(value: unknown, seen = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (seen.has(value)) return seen.get(value);
  const inner = (each: unknown): unknown => withoutGuards(each, seen);
  if (value instanceof Map) return new Map([...value].map(([key, each]) => [inner(key), inner(each)]));
  if (value instanceof Set) return new Set([...value].map(inner));
  if (!Array.isArray(value) && Object.prototype.toString.call(value) !== '[object Object]') return value;
  const copy = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
  seen.set(value, copy);
  for (const [key, each] of Object.entries(value)) copy[key] = inner(each);
  return copy;
}

// `structuredClone` refuses every proxy, and has no hook. What it accepts by itself is left to it. This cannot wait for the
// first proxy, as `structuredClone(mcu.call('f').value)` looks the function up before the call.
if (typeof structuredClone === 'function') {
  const clone = structuredClone;
  globalThis.structuredClone = <T>(...args: Parameters<typeof clone<T>>): T => {
    try {
      return clone(...args);
    } catch (error) {
      if ((error as Error).name !== 'DataCloneError') throw error;
      return clone(withoutGuards(args[0]) as T, args[1]);
    }
  };
}

export function strictData<T extends object>(data: T, kind: DataKind): T {
  return new Proxy<T>(data, new Guard(kind));
}

/** For the entries of a log. `optional` are the names that only some of them have. */
export function strictRecords(noun: string, ...optional: string[]): <T extends object>(record: T) => T {
  const kind: DataKind = {
    noun,
    unknown(name, record) {
      if (optional.includes(name)) return undefined;
      const names = [...new Set([...Object.keys(record), ...optional])];
      const hint = didYouMean(name, names) || ` It has ${names.join(', ')}.`;
      return new UsageError(`${noun} has no property ${name}.${hint}`);
    },
  };
  return (record) => strictData(record, kind);
}
