import type { AddressRange, Device } from '../devices/device.js';
import type { DebugInfo } from './debug-info.js';
import type { ProgramWords } from './program-words.js';
import type { SymbolTable } from './symbols.js';

/** Firmware, ready to run. It never changes, so any number of chips can share one. */
export interface Image {
  /** The file it was read from, if any. */
  readonly path: string | undefined;
  /** What kind of file it was, or `assembly` for the result of `assemble`. */
  readonly format: 'elf' | 'coff' | 'hex' | 'assembly';
  /** The part that it runs on. */
  readonly device: Device;
  /** @internal Where execution starts after a reset: 0, or the origin of assembled code. */
  readonly resetAddress: number;
  /** @internal */
  readonly words: ProgramWords;
  /** @internal */
  readonly symbols: SymbolTable;
  /** @internal The RAM that the linker gave to variables, in address order; empty where unknown. */
  readonly staticRam: readonly AddressRange[];
  /** @internal Absent without debug information. */
  readonly debug: DebugInfo | undefined;
  /** @internal It says that it was built with `-fno-short-double`. */
  readonly hasLongDoubles?: boolean;
  /** @internal Nothing in its files names the part, so `device` rests on the user's word. */
  readonly isPartAssumed?: boolean;
  /** What was wrong with the file but did not stop it from loading. */
  readonly warnings: readonly string[];
}
