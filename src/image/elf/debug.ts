import { endianness } from 'node:os';
import { ImageError } from '../../support/errors.js';
import type { DebugInfo } from '../debug-info.js';
import { DwarfError, type DebugSection } from '../dwarf/cursor.js';
import { openDwarf } from '../dwarf/dwarf-info.js';
import { Placement } from '../placement.js';
import type { PlacedSection } from '../layout.js';
import type { SymbolTable } from '../symbols.js';
import type { Warnings } from '../warnings.js';
import type { ElfFile } from './elf-file.js';

/** Each byte is followed by a pad byte, which is not always zero. Offsets in DWARF do not count them. */
function readSection(elf: ElfFile, name: string): DebugSection {
  const section = elf.sections.find((each) => each.name === name);
  try {
    const padded = section === undefined ? Buffer.alloc(0) : elf.contents(section);
    // A typed array keeps the low byte of each pair, far faster than a loop that has yet to be compiled.
    const pairs = new Uint16Array(Math.ceil(padded.length / 2));
    const copy = Buffer.from(pairs.buffer);
    copy.set(padded);
    if (endianness() === 'BE') copy.swap16();
    return { name, bytes: Buffer.from(new Uint8Array(pairs).buffer) };
  } catch (error) {
    throw error instanceof ImageError
      ? new DwarfError(name, 0, 'the section reaches past the end of the file')
      : error;
  }
}

/** Reads nothing yet. */
export function debugInfoOf(
  elf: ElfFile,
  symbols: SymbolTable,
  sections: readonly PlacedSection[],
  warnings: Warnings,
): DebugInfo | undefined {
  if (!elf.sections.some(({ name, fileSize }) => name === '.debug_info' && fileSize > 0)) return undefined;
  return openDwarf({
    section: (name) => readSection(elf, name),
    placement: () => new Placement(symbols, sections),
    onBroken: (problem) =>
      warnings.add(
        `${elf.label} has broken debug information (${problem}). The firmware runs, but some C types or ` +
          'source lines are missing. Build it again with -gdwarf-2.',
      ),
  });
}
