import type { AddressRange } from '../devices/device.js';
import { lastAtOrBelow } from './search.js';

/** A piece of memory that the linker filled or reserved. */
export interface PlacedSection {
  readonly name: string;
  readonly space: 'program' | 'data';
  readonly address: number;
  /** In addresses: bytes of RAM, or two for each program word. */
  readonly size: number;
  /** For constants and EEPROM data, the data address at which the program reads them. */
  readonly windowAddress?: number;
}

/** `__pack_upper_byte` data has three bytes in each word, and addresses that count all three. */
export function isPacked({ address, windowAddress }: PlacedSection): boolean {
  // A window address has the low 15 bits of the address in flash.
  return (
    windowAddress !== undefined &&
    Math.floor(windowAddress / 3) === address >> 1 &&
    (windowAddress - address) % 0x8000 !== 0
  );
}

const HEAP_OR_STACK = /^\.(heap|stack)$/;

/** Sorted ranges that do not touch. */
function joined(sections: readonly PlacedSection[]): AddressRange[] {
  const ranges: [number, number][] = [];
  for (const { address, size } of sections
    .filter(({ size }) => size > 0)
    .sort((a, b) => a.address - b.address)) {
    const last = ranges.at(-1);
    if (last !== undefined && address <= last[1]) last[1] = Math.max(last[1], address + size);
    else ranges.push([address, address + size]);
  }
  return ranges;
}

/** The RAM that holds variables. */
export function staticRamOf(sections: readonly PlacedSection[]): AddressRange[] {
  return joined(sections.filter(({ space, name }) => space === 'data' && !HEAP_OR_STACK.test(name)));
}

export function codeRangesOf(sections: readonly PlacedSection[]): AddressRange[] {
  return joined(sections.filter(mayHoldCode));
}

/** The one of some sorted ranges that holds an address. */
export function rangeAt(ranges: readonly AddressRange[], address: number): AddressRange | undefined {
  const range = lastAtOrBelow(ranges, address, ([start]) => start);
  return range !== undefined && address < range[1] ? range : undefined;
}

export const CONFIGURATION_SPACE = 0x800000;
const TABLES = /^\.(reset$|a?ivt|dinit|config)/;
/** Such as `__FOSC`; many parts keep these at the end of flash. */
const CONFIGURATION_WORD = /^__[A-Z][A-Z0-9]*(\.sec.*)?$/;

/** False for the reset instruction, vectors, configuration words and other program sections that are known not to hold instructions. */
export function mayHoldCode(section: PlacedSection): boolean {
  return (
    section.space === 'program' &&
    section.windowAddress === undefined &&
    section.address < CONFIGURATION_SPACE &&
    !TABLES.test(section.name) &&
    !(section.size <= 4 && CONFIGURATION_WORD.test(section.name))
  );
}
