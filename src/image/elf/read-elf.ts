import { withMendedSizes } from '../function-sizes.js';
import type { Input } from '../input.js';
import type { Linkage } from '../linkage.js';
import type { ProgramWords } from '../program-words.js';
import { SIGNATURE_SECTION, statesLongDoubles } from '../signature.js';
import { SymbolTable } from '../symbols.js';
import type { Warnings } from '../warnings.js';
import { debugInfoOf } from './debug.js';
import { ElfFile } from './elf-file.js';
import { partOf, refuseThirtyTwoBit } from '../linked-part.js';
import { placeSections, readWords, unplacedSection } from './sections.js';
import { readSymbols } from '../linker-symbols.js';

export function readElf(input: Input, warnings: Warnings): { words: ProgramWords; linkage: Linkage } {
  const elf = new ElfFile(input);
  refuseThirtyTwoBit(elf.symbols, elf.label);
  const placed = placeSections(elf);
  const words = readWords(elf, placed);
  const sections = placed.filter((section) => section !== undefined);
  const named = readSymbols(elf.symbols, (index) => placed[index] ?? unplacedSection(elf.sections[index]));
  const symbols = new SymbolTable(withMendedSizes(named, sections, words));
  const debug = debugInfoOf(elf, symbols, sections, warnings);
  const signature = elf.sections.find(({ name }) => name === SIGNATURE_SECTION);
  const hasLongDoubles = signature !== undefined && statesLongDoubles(elf.contents(signature));
  return {
    words,
    linkage: {
      label: input.label,
      part: partOf(elf.symbols, elf.deviceNumber),
      symbols,
      sections,
      debug,
      hasLongDoubles,
    },
  };
}
