import { withMendedSizes } from '../function-sizes.js';
import type { Input } from '../input.js';
import type { PlacedSection } from '../layout.js';
import type { Linkage } from '../linkage.js';
import { partOf } from '../linked-part.js';
import { readSymbols } from '../linker-symbols.js';
import { Placement } from '../placement.js';
import type { ProgramWords } from '../program-words.js';
import { SIGNATURE_SECTION, statesLongDoubles } from '../signature.js';
import { SymbolTable } from '../symbols.js';
import type { Warnings } from '../warnings.js';
import { CoffFile, type CoffSection } from './coff-file.js';
import { debugInfoOf } from './debug.js';
import { linkerSymbolsOf, readDefinitions } from './definitions.js';

const Flag = {
  dummy: 0x1,
  noload: 0x2,
  text: 0x20,
  data: 0x40,
  bss: 0x80,
  info: 0x200,
  psv: 1 << 20,
  eedata: 1 << 21,
  memory: 1 << 24,
} as const;

function isLoaded({ flags, offset }: CoffSection): boolean {
  return offset > 0 && (flags & Flag.noload) === 0;
}

/** Where the program sees a section, even one that is in no memory of the chip. */
function seenAt({ name, address, fileSize, flags }: CoffSection): PlacedSection | undefined {
  return flags & (Flag.dummy | Flag.info)
    ? undefined
    : { name, space: 'data', address, size: Math.ceil(fileSize / 2) };
}

function place(section: CoffSection): PlacedSection | undefined {
  const { flags, address, physicalAddress } = section;
  const seen = seenAt(section);
  if (seen === undefined || flags & Flag.memory) return undefined;
  // Old linkers set no flag for constants, but only those are stored at another address than they are seen at.
  if (flags & (Flag.psv | Flag.eedata) || (flags & Flag.text && physicalAddress !== address))
    return { ...seen, space: 'program', address: physicalAddress, windowAddress: address };
  if (flags & Flag.text) return { ...seen, space: 'program' };
  return flags & (Flag.data | Flag.bss) ? seen : undefined;
}

export function readCoff(input: Input, warnings: Warnings): { words: ProgramWords; linkage: Linkage } {
  const coff = new CoffFile(input);
  const placed = coff.sections.map(place);
  const words = coff.programWords(
    coff.sections.flatMap((section, index) => (isLoaded(section) ? [[section, placed[index]] as const] : [])),
  );
  const sections = placed.filter((section) => section !== undefined);
  const byNumber = [undefined, ...coff.sections.map((section, index) => placed[index] ?? seenAt(section))];
  const definitions = readDefinitions(coff, byNumber);
  const entries = linkerSymbolsOf(definitions);
  const symbols = new SymbolTable(
    withMendedSizes(
      readSymbols(entries, (number) => byNumber[number]),
      sections,
      words,
    ),
  );
  const debug = debugInfoOf(coff, definitions, () => new Placement(symbols, sections), warnings);
  const signature = coff.sections.find(({ name }) => name === SIGNATURE_SECTION);
  const hasLongDoubles = signature !== undefined && statesLongDoubles(coff.contents(signature));
  return {
    words,
    linkage: { label: input.label, part: partOf(entries), symbols, sections, debug, hasLongDoubles },
  };
}
