/** The number of the lowest bit that is set, or -1 if none is. */
export const lowestSetBit = (bits: number): number => 31 - Math.clz32(bits & -bits);
