// Specs are not type-checked, so a misspelt property of what a test holds would read as undefined, and seem to take a write.
import { fileURLToPath } from 'node:url';
import { UsageError } from './errors.js';
import { capitalised } from './format.js';
import { didYouMean } from './suggest.js';

/** What the messages about a kind of handle say. */
export interface HandleKind<Handle = never> {
  /** With its article: `a pin`. */
  readonly noun: string;
  /** The property that was meant when the handle itself is compared: `level`. */
  readonly value?: string;
  /** The whole message for a name that the handle lacks, where it knows better than a suggestion. */
  explain?(handle: Handle, name: string): string | undefined;
}

const KIND = Symbol('handle kind');

/** What promises, printers and test runners look for on every object. */
const PROBES = /^(\$\$|@@|(then|toJSON|asymmetricMatch|_isMockFunction|nodeType)$)/;

export const isProbed = (name: string): boolean => PROBES.test(name);

const OWN_CODE = new URL('../../', import.meta.url);
const OWN_FOLDERS = [OWN_CODE.href, fileURLToPath(OWN_CODE)];

/** The prototypes of all the classes of handles. */
export const handlePrototypes = new Set<object>();

/** Under Jest, fwspec's own code has a source URL in place of a file. */
const fileOf = (site: NodeJS.CallSite): string | null =>
  site.getFileName() ?? site.getScriptNameOrSourceURL();

/** Whether `callee` was called by a spec, and not by a library, by fwspec or by the constructor that makes the handle. */
export function isCalledBySpec(callee: (...args: never[]) => unknown, mayConstruct = false): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { prepareStackTrace: (_: Error, sites: unknown) => sites, stackTraceLimit: 4 });
  Error.captureStackTrace(trace, callee);
  const caller = trace.stack?.find(fileOf);
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  if (mayConstruct && caller?.isConstructor()) return false;
  const file = (caller && fileOf(caller)) ?? '';
  return (
    !/^node:|[\\/]node_modules[\\/]/.test(file) && !OWN_FOLDERS.some((folder) => file.startsWith(folder))
  );
}

export function handleKindOf(value: unknown): HandleKind | undefined {
  const isObject = typeof value === 'function' || (typeof value === 'object' && value !== null);
  return isObject && KIND in value ? (value[KIND] as HandleKind) : undefined;
}

/** The spec's own subclass of a handle can have any property. */
function isExtended(handle: object): boolean {
  return !Object.hasOwn(handle, KIND) && !handlePrototypes.has(Object.getPrototypeOf(handle));
}

function propertiesOf(handle: object): string[] {
  const names = Object.getOwnPropertyNames(handle);
  for (
    let link = Object.getPrototypeOf(handle);
    handlePrototypes.has(link);
    link = Object.getPrototypeOf(link)
  )
    names.push(...Object.getOwnPropertyNames(link));
  return names.filter((name) => name !== 'constructor' && !name.startsWith('_'));
}

export function unknownProperty(handle: object, name: string): UsageError {
  const { noun, value, explain } = handleKindOf(handle)!;
  const hint = didYouMean(name, propertiesOf(handle)) || (value ? ` Did you mean ${value}?` : '');
  return new UsageError(
    explain?.(handle as never, name) ?? `${capitalised(noun)} has no property ${name}.${hint}`,
  );
}

/** `how` goes after the noun: "was compared as if it were a value". */
export function handleAsValue({ noun, value }: HandleKind, how: string): UsageError {
  return new UsageError(
    `${capitalised(noun)} ${how}. Use ${value === undefined ? 'one of its properties' : `its .${value}`}.`,
  );
}

/** Without this, `sfr & 4` would be 0 and `pin == 1` false, whatever the chip did. */
function toPrimitive(this: object, hint: string): string {
  if (hint === 'string' || !isCalledBySpec(toPrimitive)) return this.toString();
  throw handleAsValue(handleKindOf(this)!, 'was used as if it were a number');
}

const TRAPS = {
  get(rest: object, name: string | symbol, handle: object): unknown {
    if (name === Symbol.toPrimitive) return toPrimitive;
    if (typeof name === 'symbol' || name in rest) return Reflect.get(rest, name, handle);
    if (isProbed(name) || isExtended(handle) || !isCalledBySpec(TRAPS.get)) return undefined;
    throw unknownProperty(handle, name);
  },
  set(rest: object, name: string | symbol, value: unknown, handle: object): boolean {
    if (typeof name === 'string' && !(name in rest) && !isExtended(handle)) {
      if (isCalledBySpec(TRAPS.set, true)) throw unknownProperty(handle, name);
      // A field of the class. Once the prototype has its name, the next instance does not come this way.
      if (!Object.hasOwn(handle, KIND))
        Object.defineProperty(Object.getPrototypeOf(handle), name, { writable: true, configurable: true });
    }
    return Reflect.set(rest, name, value, handle);
  },
};

/** Makes one object a handle, as `handleClass` does for the instances of a class. */
export function handleObject<Handle extends object>(object: Handle, kind: HandleKind<Handle>): Handle {
  const parent = Object.getPrototypeOf(object);
  // The trap is last in the chain of prototypes, so a property that exists is found before it, at no cost.
  if (!(KIND in parent)) Object.setPrototypeOf(object, new Proxy(Object.create(parent), TRAPS));
  return Object.defineProperty(object, KIND, { value: kind });
}

/** Makes it an error for a spec to use a property that this class lacks, or to take an instance for its value. */
export function handleClass<Handle extends object>(
  { prototype }: { prototype: Handle },
  kind: HandleKind<Handle>,
): void {
  handlePrototypes.add(handleObject(prototype, kind));
}
