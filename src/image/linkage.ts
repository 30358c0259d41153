import type { DebugInfo } from './debug-info.js';
import type { PlacedSection } from './layout.js';
import type { SymbolTable } from './symbols.js';

/** What the linker knew about a program, beyond its words. It comes from an ELF, a COFF or a linker map. */
export interface Linkage {
  /** What messages call the file. */
  readonly label: string;
  /** Such as `dsPIC33EP512MU810`. */
  readonly part: string | undefined;
  /** The part whose peripheral library was linked in. An old map may name no other. */
  readonly libraryPart?: string;
  readonly symbols: SymbolTable;
  readonly sections: readonly PlacedSection[];
  readonly debug: DebugInfo | undefined;
  /** It says that it was built with `-fno-short-double`. */
  readonly hasLongDoubles?: boolean;
}
