import { ImageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { BinaryFile, type StoredSection } from '../binary-file.js';
import type { Input } from '../input.js';
import { LIMITS } from '../limits.js';
import type { LinkerSymbol } from '../linker-symbols.js';

export const SectionType = { progbits: 1, symtab: 2, nobits: 8 } as const;
export const SectionFlag = {
  write: 0x1,
  alloc: 0x2,
  execute: 0x4,
  /** External memory, which is neither RAM nor flash. */
  memory: 1 << 18,
  noload: 1 << 23,
  psv: 1 << 28,
  eedata: 1 << 29,
} as const;
const SYMBOL_KINDS = ['label', 'object', 'function', 'section', 'file'] as const;
const ABSOLUTE_SECTION = 0xfff1;

export interface ElfSection extends StoredSection {
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly link: number;
}

interface ElfSegment {
  readonly offset: number;
  readonly fileSize: number;
  readonly physicalAddress: number;
}

const HEADER_BYTES = 52;
const SEGMENT_BYTES = 32;
const SECTION_BYTES = 40;
const SYMBOL_BYTES = 16;
const ET_REL = 1;
const ET_EXEC = 2;
const PT_LOAD = 1;
const EM_DSPIC30F = 118;

const OTHER_MACHINES: Readonly<Record<number, string>> = {
  3: 'x86',
  8: 'MIPS (PIC32)',
  40: 'Arm',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  105: 'MSP430',
  183: '64-bit Arm',
  204: '8-bit PIC',
  243: 'RISC-V',
};

/** The tables of a linked ELF file for a 16-bit part, each checked to lie within the file. */
export class ElfFile extends BinaryFile {
  /** The toolchain's number for the part. */
  readonly deviceNumber: number;
  readonly sections: readonly ElfSection[];
  readonly segments: readonly ElfSegment[];
  readonly symbols: readonly LinkerSymbol[];

  constructor(input: Input) {
    super(input);
    this.checkHeader();
    this.deviceNumber = this.bytes.readUInt32LE(36);
    this.segments = this.readSegments();
    this.sections = this.readSections();
    this.symbols = this.readSymbols();
  }

  private checkHeader(): void {
    const header = this.slice(0, HEADER_BYTES, 'the ELF header');
    const bigEndian = header[5] === 2;
    const machine = bigEndian ? header.readUInt16BE(18) : header.readUInt16LE(18);
    if (machine !== EM_DSPIC30F) {
      throw new ImageError(
        `${this.label} is for another processor: ${OTHER_MACHINES[machine] ?? `ELF machine ${machine}`}. ` +
          'fwspec runs PIC24, dsPIC30F and dsPIC33F/E/C firmware: give the file that XC16 or XC-DSC linked.',
      );
    }
    if (header[4] !== 1 || header[5] !== 1)
      throw this.damaged('offset 0x0004 does not say 32-bit little-endian');
    const type = header.readUInt16LE(16);
    if (type === ET_REL) throw this.objectFile('.elf');
    if (type !== ET_EXEC)
      throw this.damaged(`the file type at offset 0x0010 is ${type}, not that of a program`);
  }

  /** `at` is where the header holds the table's offset, and `sizeAt` its entry size and then its count. */
  private table(at: number, sizeAt: number, entryBytes: number, what: 'section' | 'segment'): Buffer[] {
    const count = this.bytes.readUInt16LE(sizeAt + 2);
    if (count === 0) return [];
    this.checkCount(count, LIMITS[`${what}s`], what);
    if (this.bytes.readUInt16LE(sizeAt) !== entryBytes) {
      throw this.damaged(`the size of a ${what} header, at offset ${hex(sizeAt)}, is not ${entryBytes}`);
    }
    const table = this.slice(this.bytes.readUInt32LE(at), count * entryBytes, `the ${what} table`);
    return Array.from({ length: count }, (_, index) => table.subarray(index * entryBytes));
  }

  private readSegments(): ElfSegment[] {
    return this.table(28, 42, SEGMENT_BYTES, 'segment')
      .filter((entry) => entry.readUInt32LE(0) === PT_LOAD)
      .map((entry) => ({
        offset: entry.readUInt32LE(4),
        physicalAddress: entry.readUInt32LE(12),
        fileSize: entry.readUInt32LE(16),
      }));
  }

  private readSections(): ElfSection[] {
    const entries = this.table(32, 46, SECTION_BYTES, 'section');
    const names = entries[this.bytes.readUInt16LE(50)];
    if (names === undefined) throw this.damaged('the header names no table of sections, at offset 0x0030');
    const nameAt = this.strings(
      this.slice(names.readUInt32LE(16), names.readUInt32LE(20), 'the section names'),
    );
    return entries.map((entry) => ({
      name: nameAt(entry.readUInt32LE(0)),
      type: entry.readUInt32LE(4),
      flags: entry.readUInt32LE(8),
      address: entry.readUInt32LE(12),
      offset: entry.readUInt32LE(16),
      fileSize: entry.readUInt32LE(20),
      link: entry.readUInt32LE(24),
    }));
  }

  private readSymbols(): LinkerSymbol[] {
    const section = this.sections.find(({ type }) => type === SectionType.symtab);
    if (section === undefined) return [];
    const names = this.sections[section.link];
    if (names === undefined) throw this.damaged('the symbol table has no table of names');
    const table = this.contents(section);
    this.checkCount(Math.floor(table.length / SYMBOL_BYTES), LIMITS.symbols, 'symbol');
    const nameAt = this.strings(this.contents(names));
    const view = new DataView(table.buffer, table.byteOffset, table.length);
    const symbols: LinkerSymbol[] = [];
    for (let at = SYMBOL_BYTES; at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
      const sectionIndex = view.getUint16(at + 14, true);
      symbols.push({
        name: nameAt(view.getUint32(at, true)),
        value: view.getUint32(at + 4, true),
        size: view.getUint32(at + 8, true),
        kind: SYMBOL_KINDS[table[at + 12] & 0xf] ?? 'object',
        isLocal: table[at + 12] >> 4 === 0,
        section: sectionIndex === ABSOLUTE_SECTION ? 'absolute' : sectionIndex,
      });
    }
    return symbols;
  }
}
