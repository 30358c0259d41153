import { UsageError } from './errors.js';

/** A time with its unit, such as `'10ms'`. */
export type Time = `${number}${'' | ' '}${'s' | 'ms' | 'us' | 'µs' | 'ns'}`;

/** A number of instruction cycles, or a time. */
export type Duration = number | Time;

const UNITS_PER_SECOND: Readonly<Record<string, number>> = {
  s: 1,
  ms: 1e3,
  us: 1e6,
  µs: 1e6,
  μs: 1e6,
  ns: 1e9,
};

export function secondsOf(time: string): number {
  const [, amount, unit] = /^\s*(\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*([mnuµμ]?s)\s*$/.exec(String(time)) ?? [];
  if (amount === undefined) {
    throw new UsageError(
      `${JSON.stringify(time)} is not a time. Write a number and one of s, ms, us or ns: '10ms'.`,
    );
  }
  return Number(amount) / UNITS_PER_SECOND[unit];
}

/** A time in the largest unit that keeps it at 1 or more: `1.25 ms`. */
export function shownTime(seconds: number, digits = 7): string {
  const unit = ['s', 'ms', 'us'].find((name) => seconds * UNITS_PER_SECOND[name] >= 1 - 1e-9) ?? 'ns';
  return `${Number((seconds * UNITS_PER_SECOND[unit]).toPrecision(digits))} ${unit}`;
}
