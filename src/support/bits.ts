/** The number of the lowest bit that is set, or -1 if none is. */
export const lowestSetBit = (bits: number): number => 31 - Math.clz32(bits & -bits);

/** The lowest `count` bits of a value, from 1 to 32 of them. */
export const lowBits = (value: number, count: number): number => (value << (32 - count)) >>> (32 - count);
