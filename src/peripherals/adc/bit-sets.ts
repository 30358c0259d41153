/** The lowest member of a set that has a bit for each input. */
export const lowestOf = (bits: number): number => 31 - Math.clz32(bits & -bits);
