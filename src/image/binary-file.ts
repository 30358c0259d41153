import { ImageError } from '../support/errors.js';
import { grouped, hex, programAddress } from '../support/format.js';
import type { Input } from './input.js';
import type { PlacedSection } from './layout.js';
import { LIMITS, PROGRAM_SPACE_END } from './limits.js';
import { ProgramWords } from './program-words.js';

const WORD_BYTES = 4;

/** Where the contents of a section are in its file. */
export interface StoredSection {
  readonly name: string;
  readonly offset: number;
  /** Twice the span of addresses, but for the symbol and string tables. */
  readonly fileSize: number;
}

/** What ELF and COFF files share: nothing in them is trusted to lie within the file or within the limits. */
export class BinaryFile {
  readonly label: string;
  protected readonly bytes: Buffer;

  constructor({ bytes, label }: Input) {
    this.bytes = bytes;
    this.label = label;
  }

  contents(section: StoredSection): Buffer {
    return this.slice(section.offset, section.fileSize, `section ${section.name}`);
  }

  damaged(problem: string): ImageError {
    return new ImageError(
      `${this.label} is damaged: ${problem}. Build it again, or copy it again as a binary file.`,
    );
  }

  slice(offset: number, size: number, what: string): Buffer {
    if (offset + size <= this.bytes.length) return this.bytes.subarray(offset, offset + size);
    throw new ImageError(
      `${this.label} is cut short or damaged: ${what} reaches to offset ${hex(offset + size)}, but the file ends at ` +
        `${hex(this.bytes.length)}. Build it again, or copy it again as a binary file.`,
    );
  }

  checkCount(count: number, limit: number, what: string): void {
    if (count > limit)
      throw this.damaged(`it has ${grouped(count)} ${what}s, and the limit is ${grouped(limit)}`);
  }

  /** What a programmer would write to the chip, from the sections that have contents. RAM is left to the start-up code. */
  programWords(loaded: readonly (readonly [StoredSection, PlacedSection | undefined])[]): ProgramWords {
    const words = new ProgramWords();
    let total = 0;
    for (const [section, where] of loaded) {
      if (where?.space !== 'program' || where.size === 0) continue;
      const bytes = this.contents(section);
      total += where.size;
      if (
        where.address % 2 !== 0 ||
        where.address + where.size > PROGRAM_SPACE_END ||
        total > PROGRAM_SPACE_END
      ) {
        throw this.damaged(
          `section ${section.name} at ${programAddress(where.address)} does not fit program space`,
        );
      }
      for (let at = 0; at < bytes.length; at += WORD_BYTES) {
        const address = where.address + at / 2;
        const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
        if ((words.get(address) ?? word) !== word) {
          throw this.damaged(`section ${section.name} overlaps another at ${programAddress(address)}`);
        }
        words.set(address, word);
      }
    }
    if (total === 0) throw this.damaged('it holds no program words');
    return words;
  }

  protected objectFile(ending: string): ImageError {
    return new ImageError(
      `${this.label} is an object file, whose addresses are not final. Give the ${ending} file that the linker wrote.`,
    );
  }

  /** Returns a reader of the names in a string table. */
  protected strings(table: Buffer): (offset: number) => string {
    // Slices of one string share its memory, however many names point at the same place.
    const text = table.toString('latin1');
    return (offset) => {
      const end = text.indexOf('\0', offset);
      if (end < 0 || end - offset > LIMITS.nameBytes) {
        const at = hex(table.byteOffset - this.bytes.byteOffset + offset);
        throw this.damaged(
          `the name at offset ${at} does not end within its table and ${LIMITS.nameBytes} bytes`,
        );
      }
      return text.slice(offset, end);
    };
  }
}
