import { isPacked, mayHoldCode, type PlacedSection } from '../layout.js';
import { cNameOf, isInternalName } from '../link-names.js';
import { SymbolTable, type ImageSymbol } from '../symbols.js';
import { ABSOLUTE_SECTION, SectionFlag, SymbolType, type ElfFile, type ElfSymbol } from './elf-file.js';
import { partNamedBy } from './part.js';

function describe(
  symbol: ElfSymbol,
  section: PlacedSection | undefined,
  file: string | undefined,
): ImageSymbol {
  const window = section?.windowAddress;
  const space = section === undefined ? 'absolute' : window === undefined ? section.space : 'data';
  const isEntryLabel =
    symbol.type === SymbolType.none &&
    !symbol.isLocal &&
    section !== undefined &&
    mayHoldCode(section) &&
    symbol.value < section.address + section.size;
  const isFunction = space === 'program' && (symbol.type === SymbolType.function || isEntryLabel);
  return {
    name: cNameOf(symbol.name, isFunction),
    linkName: symbol.name,
    space,
    address: symbol.value,
    size: symbol.size,
    isFunction,
    isStatic: symbol.isLocal,
    ...(symbol.isLocal && space !== 'absolute' && file !== undefined && { file }),
    ...(section !== undefined &&
      window !== undefined &&
      (isPacked(section)
        ? { flashAddress: 2 * Math.floor(symbol.value / 3), isPacked: true }
        : { flashAddress: section.address + symbol.value - window })),
  };
}

/** A global label that inline assembly puts inside a C function must not cut that function in two. */
function demoteInnerLabels(symbols: ImageSymbol[]): ImageSymbol[] {
  const sized = new SymbolTable(symbols.filter(({ isFunction, size }) => isFunction && size > 0));
  return symbols.map((symbol) => {
    const outer = symbol.isFunction && symbol.size === 0 ? sized.functionAt(symbol.address) : undefined;
    return outer !== undefined && outer.address !== symbol.address
      ? { ...symbol, isFunction: false }
      : symbol;
  });
}

/** Memory that is reserved but has no contents, such as EEPROM left blank, has no known place in flash. */
function unplacedSection(elf: ElfFile, index: number): PlacedSection | undefined {
  const section = elf.sections[index];
  if (section === undefined || (section.flags & SectionFlag.alloc) === 0) return undefined;
  return { name: section.name, space: 'data', address: section.address, size: section.fileSize / 2 };
}

/** The names that a programmer wrote or the linker script defines. */
export function readSymbols(elf: ElfFile, placed: readonly (PlacedSection | undefined)[]): ImageSymbol[] {
  const symbols: ImageSymbol[] = [];
  const absolutes = new Map<string, number>();
  let file: string | undefined;
  let partMarks = 0;
  for (const symbol of elf.symbols) {
    if (symbol.type === SymbolType.file) {
      file = Buffer.from(symbol.name, 'latin1').toString().replaceAll('\\', '/');
      partMarks = 0;
    } else if (symbol.type === SymbolType.section || isInternalName(symbol.name)) {
      continue;
    } else if (symbol.sectionIndex === ABSOLUTE_SECTION) {
      // Each object names its part once, so a second mark starts an assembly file that gave no file name.
      if (partNamedBy(symbol.name) !== undefined && ++partMarks > 1) file = undefined;
      // Every object repeats the constants that it includes.
      if (absolutes.get(symbol.name) === symbol.value) continue;
      absolutes.set(symbol.name, symbol.value);
      symbols.push(describe(symbol, undefined, undefined));
    } else {
      const section = placed[symbol.sectionIndex] ?? unplacedSection(elf, symbol.sectionIndex);
      if (section !== undefined) symbols.push(describe(symbol, section, file));
    }
  }
  return demoteInnerLabels(symbols);
}
