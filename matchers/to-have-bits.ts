import { Sfr } from '../src/mcu/handles/sfr.js';
import { checkInteger } from '../src/support/checks.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { bitsOf } from './support/sfr-writes.js';
import { asSfr, expectedEntries, knownValue } from './support/subjects.js';
import { allPass, comparisonLines, hexAndDecimal } from './support/values.js';

/** The named bit fields of the SFR hold these values. */
export function toHaveBits(
  this: MatcherContext,
  received: unknown,
  expected: Readonly<Record<string, number | boolean>>,
): Verdict {
  const sfr = asSfr('toHaveBits', received);
  const { fields } = Sfr.partsOf(sfr).definition;
  const comparisons = expectedEntries('toHaveBits', expected, '{ TON: 1 }').map(([name, value]) => {
    const [, width] = knownValue(fields, name, `field of ${sfr.name}`);
    const label = `${sfr.name}.${name}`;
    const number = typeof value === 'boolean' ? Number(value) : value;
    const wanted = checkInteger(`The expected value of ${label}`, number, 0, 2 ** width - 1);
    const actual = sfr.fields[name];
    const show = (bits: number): string =>
      width === 1 ? String(bits) : `0b${bits.toString(2).padStart(width, '0')} (${bits})`;
    return { label, pass: actual === wanted, expected: () => show(wanted), received: () => show(actual) };
  });
  return verdict(this, sfr.name, 'toHaveBits(expected)', allPass(comparisons), (not) => [
    ...comparisonLines(comparisons, not),
    `${sfr.name} is ${hexAndDecimal(sfr.value, bitsOf(sfr))}`,
  ]);
}
