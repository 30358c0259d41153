import { FAMILIES, type Family } from '../../isa/families.js';

/** What tells the variants of a peripheral apart. */
export interface Part {
  readonly name: string;
  readonly family: Family;
  has(register: string): boolean;
}

export type Condition = (part: Part) => boolean;

/**
 * Fields that the named registers have on the parts that meet the condition. Every row that applies adds to a
 * register. In a name, `x` stands for a unit's number and `y` for a port's letter; the rest is a regular
 * expression. Fields are written as for `parseFields`, and a function is given the number or letter.
 */
export type Layout = readonly [
  registers: string,
  when: Condition,
  fields: string | ((unit: string) => string),
];

export const always: Condition = () => true;

export const not =
  (condition: Condition): Condition =>
  (part) =>
    !condition(part);

export const all =
  (...conditions: Condition[]): Condition =>
  (part) =>
    conditions.every((condition) => condition(part));

export const any =
  (...conditions: Condition[]): Condition =>
  (part) =>
    conditions.some((condition) => condition(part));

export const has =
  (register: string): Condition =>
  (part) =>
    part.has(register);

export const named =
  (pattern: RegExp): Condition =>
  (part) =>
    pattern.test(part.name);

const inFamily =
  (...families: Family[]): Condition =>
  (part) =>
    families.includes(part.family);

/** The PIC24FJxxMC parts have the peripherals of a dsPIC33F. */
const motorControl24F = named(/^PIC24FJ\d+MC/);

export const is30F = inFamily('dsPIC30F');
export const is24F = all(inFamily('PIC24F'), not(motorControl24F));
export const is33F = any(inFamily('dsPIC33F', 'PIC24H'), motorControl24F);
export const is33E = inFamily('dsPIC33E', 'PIC24E');
export const is33C = inFamily('dsPIC33C');
export const isDsp: Condition = (part) => FAMILIES[part.family].dsp;

/** The dsPIC30F1010 and 202x, whose peripherals are nearer to the dsPIC33F's. */
export const isSmps30F = all(is30F, has('SPI1CON1'));
export const isPlain30F = all(is30F, not(isSmps30F));

/** The GA4, GA6 and GA7 generations, which took over the later interrupt controller. */
export const isLate24F = all(is24F, has('INTCON4'));

/** One single-bit field for each bit of a register, named from `first` up: `numbered('CN#IE', 16)`. */
export function numbered(name: string, first = 0): string {
  return Array.from({ length: 16 }, (_, bit) => `${name.replace('#', String(first + bit))}:${bit}`).join(' ');
}

/** On the dsPIC33C, a field in `register` for each unit that the part has. In `evidence`, `#` stands for its number. */
export function eachUnit(
  units: readonly number[],
  register: string,
  evidence: string,
  field: (unit: number) => string,
): Layout[] {
  return units.map((unit) => [register, all(is33C, has(evidence.replace('#', String(unit)))), field(unit)]);
}
