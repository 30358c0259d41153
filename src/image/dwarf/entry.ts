import type { ParameterHome } from '../debug-info.js';
import { lastAtOrBelow } from '../search.js';
import { DwarfError } from './cursor.js';

export const Tag = {
  array: 0x01,
  class: 0x02,
  enumeration: 0x04,
  parameter: 0x05,
  member: 0x0d,
  pointer: 0x0f,
  reference: 0x10,
  struct: 0x13,
  subroutineType: 0x15,
  typedef: 0x16,
  union: 0x17,
  unspecifiedParameters: 0x18,
  lexicalBlock: 0x0b,
  inlinedSubroutine: 0x1d,
  subrange: 0x21,
  base: 0x24,
  const: 0x26,
  enumerator: 0x28,
  subprogram: 0x2e,
  variable: 0x34,
  volatile: 0x35,
  restrict: 0x37,
  atomic: 0x47,
} as const;

/** A compilation unit: one source file. */
export interface Unit {
  readonly producer: string | undefined;
  /** With forward slashes. */
  readonly directory: string | undefined;
  /** An offset into `.debug_line`. */
  readonly lineTable: number | undefined;
}

const NO_CHILDREN: readonly Entry[] = [];

/** A debugging information entry, with the attributes that fwspec uses. References are offsets into `.debug_info`. */
export class Entry {
  /** A function for the members of a type: they are most of all entries, and few are ever asked for. */
  contents: readonly Entry[] | (() => readonly Entry[]) = NO_CHILDREN;
  name: string | undefined = undefined;
  linkageName: string | undefined = undefined;
  type: number | undefined = undefined;
  /** The abstract instance or earlier declaration that holds the attributes which this entry lacks. */
  origin: number | undefined = undefined;
  byteSize: number | undefined = undefined;
  bitSize: number | undefined = undefined;
  /** From the most significant bit of the storage unit. */
  bitOffset: number | undefined = undefined;
  /** From the start of the struct; DWARF 4. */
  dataBitOffset: number | undefined = undefined;
  /** A function's first instruction, a variable's fixed address, or a member's offset. */
  address: number | undefined = undefined;
  home: ParameterHome | undefined = undefined;
  /** A base type's encoding, a pointer's address class, an enumerator's value, or a subrange's length. */
  value: number | undefined = undefined;
  file: number | undefined = undefined;
  line: number | undefined = undefined;
  isExternal = false;
  isDeclaration = false;
  isPrototyped = false;
  isInlined = false;

  constructor(
    readonly offset: number,
    readonly tag: number,
    readonly unit: Unit,
  ) {}

  get children(): readonly Entry[] {
    if (typeof this.contents === 'function') this.contents = this.contents();
    return this.contents;
  }

  childrenTagged(tag: number): Entry[] {
    return this.children.filter((child) => child.tag === tag);
  }

  error(problem: string): DwarfError {
    return new DwarfError('.debug_info', this.offset, problem);
  }
}

function offsetOf(entry: Entry): number {
  return entry.offset;
}

/** The entries of all units that could be read. */
export class EntryTree {
  constructor(readonly roots: readonly Entry[]) {}

  follow(from: Entry, reference: number): Entry {
    let entry = lastAtOrBelow(this.roots, reference, offsetOf);
    while (entry !== undefined && entry.offset !== reference)
      entry = lastAtOrBelow(entry.children, reference, offsetOf);
    if (entry === undefined) throw from.error('a reference leads to no entry');
    return entry;
  }

  /** The entry and then its origins: at most a concrete instance, an abstract one and a declaration. */
  lineage(entry: Entry): Entry[] {
    const entries = [entry];
    for (let last = entry; last.origin !== undefined; entries.push(last)) {
      if (entries.length > 3) throw entry.error('an entry is its own origin');
      last = this.follow(last, last.origin);
    }
    return entries;
  }
}
