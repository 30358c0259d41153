// Where the members of a struct lie.
import type { CType, Member } from '../debug-info.js';
import type { Entry } from './entry.js';

/**
 * C30 and XC16 count the bit offset down from the top of a unit of the field's type, with such units laid end to end
 * from the start of the struct. The location says only which unit it is: the field ends within one unit of it, and it
 * is negative for a field in the low word of a leading `long`.
 */
function lowestBit({ address = 0, bitOffset = 0 }: Entry, unitBits: number, width: number): number {
  const location = 8 * (address | 0);
  // Only a compiler that keeps to the standard goes negative, for a packed field that reaches past its unit.
  if (bitOffset < 0) return location + unitBits - bitOffset - width;
  // Up to XC16 1.36, a field that holds the top bit has the width of the unit as its offset, instead of 0.
  const fromLocation = (-bitOffset - width - location) % unitBits;
  return location + ((fromLocation + unitBits) % unitBits);
}

export function memberOf(entry: Entry, type: CType): Member {
  const { name = '', address: offset = 0, bitSize: width, dataBitOffset } = entry;
  if (width === undefined) return { name, type, offset };
  const unitBytes = entry.byteSize ?? type.size;
  const lowest = dataBitOffset ?? lowestBit(entry, 8 * unitBytes, width);
  const start = Math.floor(lowest / (8 * unitBytes)) * unitBytes;
  return { name, type, offset: start, bits: { lowest: lowest - 8 * start, width } };
}
