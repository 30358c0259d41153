// A test gets an enum as its name, which is only a string. This is how `expect` knows that a string is one.
import type { EnumType } from '../../image/debug-info.js';

const MOST_PORTS = 8;

const read = new Map<string, EnumType>();
const outputs = new Map<object, string>();

/** Returns the name. */
export function noteEnumName(type: EnumType, name: string): string {
  read.set(name, type);
  return name;
}

/** Firmware that turns a state into text can give the same string, which is then no enum. Returns the text. */
export function noteText(text: string): string {
  if (read.size > 0) read.delete(text);
  return text;
}

/** The same for all that a port has sent, from which the test may cut such a string. Returns the text. */
export function noteOutput(port: object, text: string): string {
  if (outputs.size === MOST_PORTS) outputs.delete(outputs.keys().next().value!);
  outputs.set(port, text);
  return text;
}

/** The enum that gave this name since `forgetEnumNames`, if one did. */
export function enumOfName(value: unknown): EnumType | undefined {
  if (typeof value !== 'string' || !read.has(value)) return undefined;
  return [...outputs.values()].some((text) => text.includes(value)) ? undefined : read.get(value);
}

export function forgetEnumNames(): void {
  if (read.size > 0) read.clear();
  if (outputs.size > 0) outputs.clear();
}
