// The binary format of a WebAssembly module, as far as the compiler needs it.
import { byte, fillIn, position, reserve, skip, startCode, unsigned, written } from './code.js';

export const enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

export interface FunctionPlan {
  /** An index into the module's signatures. */
  readonly signature: number;
  /** After the parameters come so many locals of 64 bits, and then those of 32. */
  readonly wideLocals: number;
  /** Returns how many of 32 bits it has used. */
  readonly write: () => number;
}

/** Each module imports the memory and one table. Functions are numbered from the imported ones on. Those of the module are exported as `0`, `1` and so on. */
export interface ModulePlan {
  readonly signatures: readonly Signature[];
  /** The signature of each imported function. */
  readonly imports: readonly number[];
  readonly functions: readonly FunctionPlan[];
}

export type Exported = (...operands: number[]) => number;

export interface Memory {
  readonly buffer: ArrayBuffer;
}

export interface Table {
  readonly length: number;
  grow(by: number): void;
  set(index: number, value: Exported | null): void;
}

/** Node's types leave it out, and so does Node itself under `--jitless`. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<number, Exported> };
  Memory: new (limits: { initial: number; maximum: number }) => Memory;
  Table: new (limits: { element: 'anyfunc'; initial: number }) => Table;
};

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const PAGE = 0x10000;
const SIZE_WIDTH = 4;

const enum Section {
  Types = 1,
  Imports,
  Functions,
  Exports = 7,
  Code = 10,
}

function sized(write: () => void): void {
  const place = skip(SIZE_WIDTH);
  write();
  fillIn(place, SIZE_WIDTH, position() - place - SIZE_WIDTH);
}

function list<Item>(items: readonly Item[], write: (item: Item, index: number) => void): void {
  unsigned(items.length);
  items.forEach((item, index) => {
    reserve();
    write(item, index);
  });
}

function section<Item>(
  id: Section,
  items: readonly Item[],
  write: (item: Item, index: number) => void,
): void {
  byte(id);
  sized(() => list(items, write));
}

function name(text: string): void {
  byte(text.length);
  for (let index = 0; index < text.length; index++) byte(text.charCodeAt(index));
}

export function compileModule({ signatures, imports, functions }: ModulePlan): object {
  startCode();
  HEADER.forEach(byte);
  section(Section.Types, signatures, ({ parameters, results }) => {
    byte(0x60);
    list(parameters, byte);
    list(results, byte);
  });
  const imported: [string, number[]][] = imports.map((signature, index) => [String(index), [0, signature]]);
  imported.push(['memory', [2, 0, 0]], ['table', [1, 0x70, 0, 0]]);
  section(Section.Imports, imported, ([field, description]) => {
    name('host');
    name(field);
    description.forEach(byte);
  });
  section(Section.Functions, functions, ({ signature }) => byte(signature));
  section(Section.Exports, functions, (_, index) => {
    name(String(index));
    byte(0);
    unsigned(imports.length + index);
  });
  section(Section.Code, functions, ({ wideLocals, write }) =>
    sized(() => {
      [2, wideLocals, Type.I64].forEach(byte);
      const place = skip(1);
      byte(Type.I32);
      fillIn(place, 1, write());
      byte(0x0b);
    }),
  );
  return new WebAssembly.Module(written());
}

export function instantiate(
  module: object,
  functions: readonly Exported[],
  memory: Memory,
  table: Table,
): Exported[] {
  return Object.values(new WebAssembly.Instance(module, { host: { ...functions, memory, table } }).exports);
}

export function newTable(functions: readonly (Exported | null)[]): Table {
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: functions.length });
  functions.forEach((value, index) => table.set(index, value));
  return table;
}

/** Undefined where WebAssembly is absent or forbidden, or there is no address space for a memory. */
export function newMemory(bytes: number): Memory | undefined {
  try {
    new WebAssembly.Module(Uint8Array.from(HEADER));
    const pages = Math.ceil(bytes / PAGE);
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}
