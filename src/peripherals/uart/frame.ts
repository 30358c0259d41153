// A word as it is on the line.

/** Beside its nine data bits, a word on the line or in a buffer carries these marks. */
export const enum Word {
  Data = 0x1ff,
  NinthBit = 0x100,
  ParityError = 0x200,
  FramingError = 0x400,
  Break = 0x800,
  /** It began while the receiver had no clock, or served only to wake it. */
  Lost = 0x1000,
}

/** Whether a frame has a parity bit, and what it makes the number of ones. */
export type Parity = 'none' | 'even' | 'odd';

export interface Framing {
  readonly bitCycles: number;
  readonly dataBits: number;
  readonly parity: Parity;
  readonly stopBits: number;
}

/** A start bit and twelve zeros. */
const BREAK_BITS = 13;

export function bitsBeforeStop(word: number, { dataBits, parity }: Framing): number {
  return word & Word.Break ? BREAK_BITS : 1 + dataBits + Number(parity !== 'none');
}

/** From the start of a frame to so many bits after the start of its first stop bit. */
export function cyclesInto(word: number, framing: Framing, stopBits: number): number {
  return (bitsBeforeStop(word, framing) + stopBits) * framing.bitCycles;
}

function parityBit(data: number, parity: Parity): number {
  let bit = Number(parity === 'odd');
  for (let rest = data; rest !== 0; rest >>= 1) bit ^= rest & 1;
  return bit;
}

/** The level of each bit from the start bit up, and ones after the stop bit. */
export function levelsOf(word: number, framing: Framing): number {
  const { dataBits, parity } = framing;
  const idle = -1 << (bitsBeforeStop(word, framing) + (word & Word.FramingError ? 1 : 0));
  if (word & Word.Break) return idle;
  const data = word & ((1 << dataBits) - 1);
  const check = parity === 'none' ? 0 : parityBit(data, parity) ^ (word & Word.ParityError ? 1 : 0);
  return idle | (check << (dataBits + 1)) | (data << 1);
}

/** How many of `levelsOf` it takes for the line to be idle again. */
export function levelCount(word: number, framing: Framing): number {
  return bitsBeforeStop(word, framing) + (word & Word.FramingError ? 2 : 1);
}

/** The word that a receiver makes of the levels that it sampled, up to the first stop bit. */
export function wordOf(levels: number, framing: Framing): number {
  const { dataBits, parity } = framing;
  if (levels === 0) return Word.Break;
  const data = (levels >> 1) & ((1 << dataBits) - 1);
  const isSpoilt = parity !== 'none' && ((levels >> (dataBits + 1)) & 1) !== parityBit(data, parity);
  const hasStop = (levels >> bitsBeforeStop(data, framing)) & 1;
  return data | (isSpoilt ? Word.ParityError : 0) | (hasStop ? 0 : Word.FramingError);
}
