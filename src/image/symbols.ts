import { groupBy, lastAtOrBelow } from './search.js';

/** A name in the image. */
export interface ImageSymbol {
  /** As C spells it: without the compiler's leading underscore. */
  readonly name: string;
  /** As the linker spells it. */
  readonly linkName: string;
  /** `absolute` is a linker constant or an SFR address. A constant read through PSV is `data`, at its window address. */
  readonly space: 'program' | 'data' | 'absolute';
  readonly address: number;
  /** Bytes for data, address units for code; 0 where unknown. */
  readonly size: number;
  /** Whether code is entered here by a call: a C function or a global assembly label, not a local label. */
  readonly isFunction: boolean;
  readonly isStatic: boolean;
  /** The source file of a static, where known. */
  readonly file?: string;
  /** For data stored in program memory (PSV constants), its program address. */
  readonly flashAddress?: number;
  /** `__pack_upper_byte` data, whose address counts three bytes for each program word. */
  readonly isPacked?: boolean;
}

function addressOf(symbol: ImageSymbol): number {
  return symbol.address;
}

/** One symbol for each address: the largest, then a global before a static. */
function byAddress(symbols: ImageSymbol[]): ImageSymbol[] {
  return symbols
    .sort((a, b) => a.address - b.address || b.size - a.size || Number(a.isStatic) - Number(b.isStatic))
    .filter((symbol, index, sorted) => symbol.address !== sorted[index - 1]?.address);
}

export class SymbolTable {
  /** In address order, without aliases. */
  readonly functions: readonly ImageSymbol[];
  private readonly variables: readonly ImageSymbol[];
  private readonly byName: ReadonlyMap<string, readonly ImageSymbol[]>;
  private readonly byLinkName: ReadonlyMap<string, readonly ImageSymbol[]>;

  constructor(readonly all: readonly ImageSymbol[]) {
    this.byName = groupBy(
      all.filter(({ name, linkName }) => name !== linkName),
      ({ name }) => name,
    );
    this.byLinkName = groupBy(all, ({ linkName }) => linkName);
    this.functions = byAddress(all.filter((symbol) => symbol.isFunction));
    this.variables = byAddress(all.filter((symbol) => symbol.space === 'data'));
  }

  /** Every symbol of that C name, or else of that linker name. Statics can share a name. */
  named(name: string): readonly ImageSymbol[] {
    return this.byName.get(name) ?? this.linked(name);
  }

  linked(linkName: string): readonly ImageSymbol[] {
    return this.byLinkName.get(linkName) ?? [];
  }

  /** The function that holds a program address. One of unknown size reaches up to the next. */
  functionAt(address: number): ImageSymbol | undefined {
    const symbol = lastAtOrBelow(this.functions, address, addressOf);
    return symbol && (symbol.size === 0 || address < symbol.address + symbol.size) ? symbol : undefined;
  }

  /** The variable that holds a data address. */
  variableAt(address: number): ImageSymbol | undefined {
    const symbol = lastAtOrBelow(this.variables, address, addressOf);
    return symbol && address < symbol.address + Math.max(symbol.size, 1) ? symbol : undefined;
  }
}
