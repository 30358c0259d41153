// The checks that the plants share. A wrong constant would otherwise show only as a loop that behaves oddly.
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';

const RANGES = {
  'a number': (): boolean => true,
  'a number above 0': (value: number): boolean => value > 0,
  'a number of at least 0': (value: number): boolean => value >= 0,
};

/** `unit` is in the plural: `henries`. */
export function checkQuantity(
  what: string,
  value: unknown,
  unit: string,
  range: keyof typeof RANGES = 'a number',
): number {
  if (typeof value === 'number' && Number.isFinite(value) && RANGES[range](value)) return value;
  if (value === undefined) throw new UsageError(`${what} is missing. Give ${range}, in ${unit}.`);
  throw new UsageError(`${what} must be ${range}, in ${unit}, not ${shown(value)}.`);
}

export const checkVolts = (what: string, volts: unknown): number =>
  checkQuantity(what, volts, 'volts', 'a number of at least 0');

export function checkPinName(what: string, name: unknown, example: string): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new UsageError(`${what} must name a pin, such as '${example}', not ${shown(name)}.`);
}

export function checkDistinct(plant: string, pins: readonly string[]): void {
  const twice = pins.find((name, index) => pins.indexOf(name) !== index);
  if (twice !== undefined)
    throw new UsageError(`${plant} has ${twice} twice. Each switch and each sensor needs a pin of its own.`);
}
