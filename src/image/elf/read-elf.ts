import { withMendedSizes } from '../function-sizes.js';
import type { Input } from '../input.js';
import type { Linkage } from '../linkage.js';
import type { ProgramWords } from '../program-words.js';
import { SIGNATURE_SECTION, statesLongDoubles } from '../signature.js';
import { SymbolTable } from '../symbols.js';
import type { Warnings } from '../warnings.js';
import { debugInfoOf } from './debug.js';
import { ElfFile } from './elf-file.js';
import { partOf, refuseThirtyTwoBit } from './part.js';
import { placeSections, readWords } from './sections.js';
import { readSymbols } from './symbols.js';

export function readElf(input: Input, warnings: Warnings): { words: ProgramWords; linkage: Linkage } {
  const elf = new ElfFile(input);
  refuseThirtyTwoBit(elf);
  const placed = placeSections(elf);
  const words = readWords(elf, placed);
  const sections = placed.filter((section) => section !== undefined);
  const symbols = new SymbolTable(withMendedSizes(readSymbols(elf, placed), sections, words));
  const debug = debugInfoOf(elf, symbols, sections, warnings);
  const signature = elf.sections.find(({ name }) => name === SIGNATURE_SECTION);
  const hasLongDoubles = signature !== undefined && statesLongDoubles(elf.contents(signature));
  return {
    words,
    linkage: { label: input.label, part: partOf(elf), symbols, sections, debug, hasLongDoubles },
  };
}
