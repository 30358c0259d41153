// A clock on its way from an oscillator, through dividers and PLLs.
import type { Frequency } from '../../chip/clock.js';

export const SECONDARY_HZ = 32_768;
/** Stands in for a crystal that the user has not named, as the slowest that it is likely to be. */
const SLOWEST_CRYSTAL_HZ = 1e6;
/** A crystal must give this many periods before it is used. */
const START_UP_PERIODS = 1024;

/** What a source gives, with the dividers as they are now. */
export interface ClockPath {
  readonly frequency: Frequency;
  readonly usesPll: boolean;
  /** From when it is asked for until it runs. Infinity if it is disabled. */
  readonly startSeconds: number;
}

export function unknown(reason: string, atLeast = SLOWEST_CRYSTAL_HZ): ClockPath {
  const whyUnknown = `${reason} Give the option fcy, in hertz.`;
  return { frequency: { whyUnknown, atLeast }, usesPll: false, startSeconds: 0 };
}

export const internal = (hz: number): ClockPath => ({ frequency: hz, usesPll: false, startSeconds: 0 });

export function external(crystalHz: number | undefined, isCrystal: boolean): ClockPath {
  const whyUnknown =
    'The chip runs from an external crystal or clock. Give its frequency in hertz as the option crystalHz.';
  return {
    frequency: crystalHz ?? { whyUnknown, atLeast: SLOWEST_CRYSTAL_HZ },
    usesPll: false,
    startSeconds: isCrystal ? START_UP_PERIODS / (crystalHz ?? 8e6) : 0,
  };
}

export function times(path: ClockPath, multiplier: number, divisor = 1): ClockPath {
  const { frequency } = path;
  if (typeof frequency === 'number') return { ...path, frequency: (frequency * multiplier) / divisor };
  return { ...path, frequency: { ...frequency, atLeast: (frequency.atLeast * multiplier) / divisor } };
}

export function pll(input: ClockPath, multiplier: number, divisor: number, lockSeconds: number): ClockPath {
  const isValid = multiplier > 0 && divisor > 0;
  const output = isValid
    ? times(input, multiplier, divisor)
    : unknown('The PLL has a reserved or unknown setting.');
  return { ...output, usesPll: true, startSeconds: input.startSeconds + lockSeconds };
}

/** How many periods of `one` there are in a period of `other`. Two clocks from one unknown crystal have a known ratio. */
export function ratio({ frequency: one }: ClockPath, { frequency: other }: ClockPath): number | undefined {
  if (typeof one === 'number') return typeof other === 'number' ? one / other : undefined;
  return typeof other === 'object' && one.whyUnknown === other.whyUnknown
    ? one.atLeast / other.atLeast
    : undefined;
}
