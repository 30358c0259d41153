import { canonicalPartName, familyOfPart } from '../devices/part-name.js';
import { ImageError } from '../support/errors.js';
import type { LinkerSymbol } from './linker-symbols.js';

const PART_SYMBOL = /^__((?:24|30|33)[A-Z]{1,4}\d[0-9A-Z]+)$/;
const THIRTY_TWO_BIT = /^__((?:33|32)AK?\d\w+|dsPIC33A|PIC32A)$/;

/** `e_flags`, as seen in linked files. */
const DEVICE_NUMBERS: Readonly<Record<string, number>> = {
  '24EP256GP204': 478,
  '24EP512GP806': 491,
  '24FJ128GA010': 108,
  '24FJ256GA705': 937,
  '24FJ256GB206': 337,
  '24FJ64GA002': 111,
  '24HJ128GP202': 182,
  '24HJ128GP502': 180,
  '30F4011': 5,
  '30F4013': 14,
  '33CH512MP508': 1428,
  '33CK256MP508': 1209,
  '33EP128MC204': 502,
  '33EP512MU810': 344,
  '33FJ128GP802': 257,
};

/** `33EP512MU810` for the symbol `__33EP512MU810`, which the assembler puts into every object. */
export function partNamedBy(linkName: string): string | undefined {
  const part = PART_SYMBOL.exec(linkName)?.[1];
  return part !== undefined && familyOfPart(part) !== undefined ? part : undefined;
}

/** The 32-bit cores share their ELF machine number with the 16-bit ones. */
export function refuseThirtyTwoBit(symbols: readonly LinkerSymbol[], label: string): void {
  const mark = symbols.find(({ name }) => THIRTY_TWO_BIT.test(name));
  if (mark === undefined) return;
  const name = mark.name.replace(/^__/, '').replace(/^33/, 'dsPIC33').replace(/^32/, 'PIC32');
  throw new ImageError(
    `${label} is for the ${name}, whose 32-bit core has another instruction set. fwspec runs only the 16-bit ` +
      'cores: build for a PIC24, dsPIC30F or dsPIC33F/E/C.',
  );
}

/**
 * The part that the file was linked for. A library that was built for a sibling part leaves that name too, but the
 * user's objects come first, and the number in an ELF's header settles it where it is known.
 */
export function partOf(symbols: readonly LinkerSymbol[], deviceNumber?: number): string | undefined {
  const named = symbols
    .filter(({ name, section }) => section === 'absolute' && PART_SYMBOL.test(name))
    .flatMap(({ name }) => partNamedBy(name) ?? []);
  if (deviceNumber === undefined) return named.length > 0 ? canonicalPartName(named[0]) : undefined;
  const numbered = Object.keys(DEVICE_NUMBERS).find((part) => DEVICE_NUMBERS[part] === deviceNumber);
  const part =
    numbered !== undefined && (named.length === 0 || named.includes(numbered))
      ? numbered
      : (named.find((each) => !(each in DEVICE_NUMBERS)) ?? named.at(0));
  return part && canonicalPartName(part);
}
