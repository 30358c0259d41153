// The lines of parts.store, each a record that is known by its offset. A part needs a small share of the file, so it is
// read a page at a time.
import { openSync, readSync } from 'node:fs';

export type Offset = number;

const PAGE_BYTES = 4096;

const pages = new Map<number, string>();
let file: { readonly descriptor: number; readonly buffer: Buffer } | undefined;

function page(index: number): string {
  let text = pages.get(index);
  if (text === undefined) {
    // By way of the parent folder, so that the bundle finds it too.
    file ??= {
      descriptor: openSync(new URL('../devices/parts.store', import.meta.url), 'r'),
      buffer: Buffer.allocUnsafe(PAGE_BYTES),
    };
    const length = readSync(file.descriptor, file.buffer, 0, PAGE_BYTES, index * PAGE_BYTES);
    if (length === 0) throw new Error("fwspec's store of parts is cut short. Install fwspec again.");
    pages.set(index, (text = file.buffer.toString('latin1', 0, length)));
  }
  return text;
}

export function line(offset: Offset): string {
  const start = offset % PAGE_BYTES;
  const text = page((offset - start) / PAGE_BYTES);
  const end = text.indexOf('\n', start);
  return end >= 0 ? text.slice(start, end) : text.slice(start) + line(offset - start + PAGE_BYTES);
}

export function record<T>(offset: Offset): T {
  return JSON.parse(line(offset)) as T;
}

export function records<T>(offsets: readonly Offset[]): T[] {
  return JSON.parse(`[${offsets.map(line).join()}]`) as T[];
}

/** Long lists are held in pieces, which parts share more often than whole lists. */
export function list<T>(offset: Offset): T[] {
  const pieces = record<Offset[]>(offset).map((piece) => line(piece).slice(1, -1));
  return JSON.parse(`[${pieces.join()}]`) as T[];
}
