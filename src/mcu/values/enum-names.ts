// A test gets an enum as its name, which is only a string. This is how `expect` knows that a string is one.
import type { EnumType } from '../../image/debug-info.js';

const read = new Map<string, EnumType>();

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

/** The enum that gave this name since `forgetEnumNames`, if one did. */
export function enumOfName(value: unknown): EnumType | undefined {
  return typeof value === 'string' ? read.get(value) : undefined;
}

export function forgetEnumNames(): void {
  if (read.size > 0) read.clear();
}
