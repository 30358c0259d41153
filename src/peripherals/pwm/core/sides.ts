// The two sides of a pair of outputs, and the logic between a generator's pulses and those sides.

/** As bits, in the order of every register that has a bit for each. */
export const HIGH = 2;
export const LOW = 1;
export const BOTH = HIGH | LOW;

/**
 * A pair follows up to two pulses, which makes four states. A table has the sides for each, in two bits. Swaps, overrides
 * and faults work on a whole table, so a generator has nothing to do at the edge of a pulse.
 */
export type Table = number;

export const FIRST_PULSE = 1;
export const SECOND_PULSE = 2;

export const always = (sides: number): Table => sides * 0b01_01_01_01;
export const inFirstPulse = (sides: number): Table => sides * 0b01_00_01_00;
export const outsideFirstPulse = (sides: number): Table => sides * 0b00_01_00_01;
export const inSecondPulse = (sides: number): Table => sides * 0b01_01_00_00;

const LOWS = always(LOW);

export const COMPLEMENTARY = inFirstPulse(HIGH) | outsideFirstPulse(LOW);
/** Each side has a pulse of its own. */
export const SEPARATE = inFirstPulse(HIGH) | inSecondPulse(LOW);

export const swapped = (table: Table): Table => ((table & LOWS) << 1) | ((table >> 1) & LOWS);

export const overridden = (table: Table, sides: number, data: number): Table =>
  (table & ~(sides * LOWS)) | ((data & sides) * LOWS);

/** Where both sides of a complementary pair are asked for, the high side wins. */
export const exclusive = (table: Table): Table => table & ~((table >> 1) & LOWS);
