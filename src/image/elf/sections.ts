import { hex } from '../../support/format.js';
import type { PlacedSection } from '../layout.js';
import type { ProgramWords } from '../program-words.js';
import { SectionFlag, SectionType, type ElfFile, type ElfSection } from './elf-file.js';

function has(section: ElfSection, flags: number): boolean {
  return (section.flags & flags) !== 0;
}

function isLoaded(section: ElfSection): boolean {
  return section.type === SectionType.progbits && !has(section, SectionFlag.noload);
}

/** Old compilers set no PSV flag, but only what lies in flash is read-only. */
function isSeenThroughWindow(section: ElfSection): boolean {
  return has(section, SectionFlag.psv | SectionFlag.eedata) || !has(section, SectionFlag.write);
}

/** A section's own address is in the data-space window; only its segment knows where it is stored. */
function storedAddress(elf: ElfFile, section: ElfSection): number | undefined {
  const segment = elf.segments.find(
    ({ offset, fileSize }) =>
      offset <= section.offset && section.offset + section.fileSize <= offset + fileSize,
  );
  return segment && segment.physicalAddress + Math.floor((section.offset - segment.offset) / 2);
}

function place(elf: ElfFile, section: ElfSection): PlacedSection | undefined {
  if (!has(section, SectionFlag.alloc) || has(section, SectionFlag.memory)) return undefined;
  const { name, address } = section;
  const size = Math.ceil(section.fileSize / 2);
  if (has(section, SectionFlag.execute)) return { name, space: 'program', address, size };
  if (!isSeenThroughWindow(section)) return { name, space: 'data', address, size };
  const stored = isLoaded(section) ? storedAddress(elf, section) : undefined;
  if (stored !== undefined) return { name, space: 'program', address: stored, size, windowAddress: address };
  if (isLoaded(section) && size > 0) {
    throw elf.damaged(
      `no segment says where in flash section ${name}, at offset ${hex(section.offset)}, belongs`,
    );
  }
  return undefined;
}

/** Where each section lies, by section index. Segments cannot say: one can mix RAM and flash. */
export function placeSections(elf: ElfFile): (PlacedSection | undefined)[] {
  return elf.sections.map((section) => place(elf, section));
}

export function readWords(elf: ElfFile, placed: readonly (PlacedSection | undefined)[]): ProgramWords {
  return elf.programWords(
    elf.sections.flatMap((section, index) => (isLoaded(section) ? [[section, placed[index]] as const] : [])),
  );
}

/** Memory that is reserved but has no contents, such as EEPROM left blank, has no known place in flash. */
export function unplacedSection(section: ElfSection | undefined): PlacedSection | undefined {
  if (section === undefined || !has(section, SectionFlag.alloc)) return undefined;
  return { name: section.name, space: 'data', address: section.address, size: section.fileSize / 2 };
}
