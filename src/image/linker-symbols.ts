import { isPacked, mayHoldCode, type PlacedSection } from './layout.js';
import { cNameOf, isInternalName } from './link-names.js';
import { SymbolTable, type ImageSymbol } from './symbols.js';
import { partNamedBy } from './linked-part.js';

/** An entry in the symbol table of an ELF or COFF file. */
export interface LinkerSymbol {
  readonly name: string;
  readonly value: number;
  readonly size: number;
  /** A `label` is one whose kind is not stated. A `file` names the source of the local symbols that follow it. */
  readonly kind: 'label' | 'object' | 'function' | 'section' | 'file';
  readonly isLocal: boolean;
  /** The index of its section. */
  readonly section: number | 'absolute';
}

/** A path as a symbol table holds it, as text with forward slashes. */
export function pathOf(name: string): string {
  return Buffer.from(name, 'latin1').toString().replaceAll('\\', '/');
}

function describe(
  symbol: LinkerSymbol,
  section: PlacedSection | undefined,
  file: string | undefined,
): ImageSymbol {
  const window = section?.windowAddress;
  const space = section === undefined ? 'absolute' : window === undefined ? section.space : 'data';
  const isEntryLabel =
    symbol.kind === 'label' &&
    !symbol.isLocal &&
    section !== undefined &&
    mayHoldCode(section) &&
    symbol.value < section.address + section.size;
  const isFunction = space === 'program' && (symbol.kind === 'function' || isEntryLabel);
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

/** The names that a programmer wrote or the linker script defines. */
export function readSymbols(
  entries: readonly LinkerSymbol[],
  sectionAt: (index: number) => PlacedSection | undefined,
): ImageSymbol[] {
  const symbols: ImageSymbol[] = [];
  const absolutes = new Map<string, number>();
  let file: string | undefined;
  let partMarks = 0;
  for (const symbol of entries) {
    if (symbol.kind === 'file') {
      file = symbol.name === '' ? undefined : pathOf(symbol.name);
      partMarks = 0;
    } else if (symbol.kind === 'section' || isInternalName(symbol.name)) {
      continue;
    } else if (symbol.section === 'absolute') {
      // Each object names its part once, so a second mark starts an assembly file that gave no file name.
      if (partNamedBy(symbol.name) !== undefined && ++partMarks > 1) file = undefined;
      // Every object repeats the constants that it includes.
      if (absolutes.get(symbol.name) === symbol.value) continue;
      absolutes.set(symbol.name, symbol.value);
      symbols.push(describe(symbol, undefined, undefined));
    } else {
      const section = sectionAt(symbol.section);
      if (section !== undefined) symbols.push(describe(symbol, section, file));
    }
  }
  return demoteInnerLabels(symbols);
}
