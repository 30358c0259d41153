import type { BitField } from './device.js';

export type Fields = Readonly<Record<string, BitField>>;

const FIELD = /(?<!\S)(\w+):(\d+)(?:-(\d+))?/g;

/** Reads `TON:15 TCKPS:5-4`: each field with its bit, or with its highest and lowest bits as in a data sheet. */
export function parseFields(text: string): Fields {
  // With no prototype it is a hash table from the start, and V8 makes no class for each new name.
  const fields = Object.create(null) as Record<string, BitField>;
  // Without an iterator or destructuring, which are slow in code that has not been optimised yet.
  for (let found = FIELD.exec(text); found !== null; found = FIELD.exec(text)) {
    const lowest = Number(found[3] ?? found[2]);
    fields[found[1]] = [lowest, Number(found[2]) - lowest + 1];
  }
  return Object.setPrototypeOf(fields, Object.prototype) as Fields;
}

/** The inverse of `parseFields`. */
export function formatFields(fields: Fields): string {
  return Object.entries(fields)
    .map(([name, [lowest, width]]) => `${name}:${width > 1 ? `${lowest + width - 1}-` : ''}${lowest}`)
    .join(' ');
}

/** The bits that some fields cover. */
export function fieldMask(fields: Fields): number {
  return Object.values(fields).reduce((mask, field) => mask | (((1 << field[1]) - 1) << field[0]), 0);
}
