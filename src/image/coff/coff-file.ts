import { hex } from '../../support/format.js';
import { BinaryFile, type StoredSection } from '../binary-file.js';
import type { Input } from '../input.js';
import { LIMITS } from '../limits.js';

/** What a symbol is. */
export const StorageClass = {
  external: 2,
  static: 3,
  label: 6,
  structMember: 8,
  parameter: 9,
  structTag: 10,
  unionMember: 11,
  unionTag: 12,
  typedef: 13,
  enumTag: 15,
  enumerator: 16,
  registerParameter: 17,
  bitField: 18,
  /** `.bf` and `.ef`, which begin and end a function. */
  functionMark: 101,
  file: 103,
  weak: 127,
} as const;

export const ABSOLUTE_SECTION = -1;

export interface CoffSection extends StoredSection {
  /** Where it is stored. */
  readonly physicalAddress: number;
  /** Where the program sees it. */
  readonly address: number;
  readonly flags: number;
  readonly linesOffset: number;
  readonly lineCount: number;
}

export interface CoffSymbol {
  readonly index: number;
  /** The index of the symbol after it and its auxiliary entries. */
  readonly next: number;
  /** For a file, its path. */
  readonly name: string;
  readonly value: number;
  /** Counted from 1. */
  readonly section: number;
  /** Four bits for the base type, then two for each derivation from it, outermost first. */
  readonly type: number;
  readonly storageClass: number;
  /** The first auxiliary entry, or zeros. */
  readonly auxiliary: Buffer;
}

const HEADER_BYTES = 20;
const SECTION_BYTES = 40;
const SYMBOL_BYTES = 18;
const SHORT_NAME_BYTES = 8;
const SHORT_FILE_BYTES = 14;
const IS_EXECUTABLE = 0x2;
const NO_AUXILIARY = Buffer.alloc(SYMBOL_BYTES);

function shortName(bytes: Buffer, at: number, most: number): string {
  let end = at;
  while (end < at + most && bytes[end] !== 0) end++;
  return bytes.toString('latin1', at, end);
}

/** The tables of a COFF file that C30 or XC16 linked. Most symbols describe registers, so each is read on demand. */
export class CoffFile extends BinaryFile {
  readonly sections: readonly CoffSection[];
  readonly symbolCount: number;
  private readonly symbolTable: Buffer;
  private readonly longName: (offset: number) => string;

  constructor(input: Input) {
    super(input);
    const header = this.slice(0, HEADER_BYTES, 'the COFF header');
    if ((header.readUInt16LE(18) & IS_EXECUTABLE) === 0) throw this.objectFile('.cof');
    const symbolsAt = header.readUInt32LE(8);
    this.symbolCount = header.readUInt32LE(12);
    this.checkCount(this.symbolCount, LIMITS.coffEntries, 'symbol');
    this.symbolTable = this.slice(symbolsAt, this.symbolCount * SYMBOL_BYTES, 'the symbol table');
    // The names follow, after their size. A stripped file has none, unless a section has a long name.
    const namesAt = symbolsAt + this.symbolTable.length;
    const hasNames = symbolsAt > 0 && namesAt < this.bytes.length;
    const nameBytes = hasNames ? this.slice(namesAt, 4, 'the table of names').readUInt32LE(0) : 0;
    this.longName = this.strings(this.slice(namesAt, nameBytes, 'the table of names'));
    this.sections = this.readSections(HEADER_BYTES + header.readUInt16LE(16), header.readUInt16LE(2));
  }

  /** The symbols of these classes, in order. */
  *symbolsOf(classes: readonly number[]): Generator<CoffSymbol> {
    const table = this.symbolTable;
    for (let index = 0; index < this.symbolCount; index += 1 + table[index * SYMBOL_BYTES + 17]) {
      if (classes.includes(table[index * SYMBOL_BYTES + 16])) yield this.symbolAt(index);
    }
  }

  /** The symbols that follow one, as long as they are of these classes. */
  after({ next }: CoffSymbol, classes: readonly number[]): CoffSymbol[] {
    const found: CoffSymbol[] = [];
    for (
      let index = next;
      classes.includes(this.symbolTable[index * SYMBOL_BYTES + 16]);
      index = found.at(-1)!.next
    )
      found.push(this.symbolAt(index));
    return found;
  }

  symbolAt(index: number): CoffSymbol {
    const table = this.symbolTable;
    const at = index * SYMBOL_BYTES;
    const next = index + 1 + table[at + 17];
    if (!(next <= this.symbolCount)) throw this.damaged(`symbol ${hex(index)} reaches past the symbol table`);
    const storageClass = table[at + 16];
    const hasAuxiliary = next > index + 1;
    const isFile = storageClass === StorageClass.file && hasAuxiliary;
    return {
      index,
      next,
      name: isFile ? this.nameAt(at + SYMBOL_BYTES, SHORT_FILE_BYTES) : this.nameAt(at, SHORT_NAME_BYTES),
      value: table.readUInt32LE(at + 8),
      section: table.readInt16LE(at + 12),
      type: table.readUInt16LE(at + 14),
      storageClass,
      auxiliary: hasAuxiliary ? table.subarray(at + SYMBOL_BYTES, at + 2 * SYMBOL_BYTES) : NO_AUXILIARY,
    };
  }

  /** A name that does not fit is four zeros and an offset into the table of names. */
  private nameAt(at: number, most: number): string {
    const table = this.symbolTable;
    if (table.readUInt32LE(at) !== 0) return shortName(table, at, most);
    const offset = table.readUInt32LE(at + 4);
    return offset === 0 ? '' : this.longName(offset);
  }

  private readSections(offset: number, count: number): CoffSection[] {
    this.checkCount(count, LIMITS.sections, 'section');
    const table = this.slice(offset, count * SECTION_BYTES, 'the section table');
    return Array.from({ length: count }, (_, index) => {
      const entry = table.subarray(index * SECTION_BYTES);
      const name = shortName(entry, 0, SHORT_NAME_BYTES);
      return {
        name: /^\/\d+$/.test(name) ? this.longName(Number(name.slice(1))) : name,
        physicalAddress: entry.readUInt32LE(8),
        address: entry.readUInt32LE(12),
        fileSize: entry.readUInt32LE(16),
        offset: entry.readUInt32LE(20),
        linesOffset: entry.readUInt32LE(28),
        lineCount: entry.readUInt16LE(34),
        flags: entry.readUInt32LE(36),
      };
    });
  }
}
