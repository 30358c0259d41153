import type { FlagName } from '../src/mcu/handles/registers.js';
import { checkChoice } from '../src/support/checks.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMcu, expectedEntries, knownValue } from './support/subjects.js';
import { allPass, comparisonLines, hexAndDecimal } from './support/values.js';

/** The named bits of SR are set or clear. */
export function toHaveFlags(
  this: MatcherContext,
  received: unknown,
  expected: Partial<Record<FlagName, boolean | 0 | 1>>,
): Verdict {
  const mcu = asMcu('toHaveFlags', received);
  const comparisons = expectedEntries('toHaveFlags', expected, '{ Z: true }').map(([label, value]) => {
    const actual = knownValue(mcu.flags, label, `flag of the ${mcu.device.name}`);
    const wanted = Boolean(checkChoice(`The expected value of ${label}`, value, [true, false, 1, 0]));
    return { label, pass: actual === wanted, expected: () => String(wanted), received: () => String(actual) };
  });
  return verdict(this, 'mcu', 'toHaveFlags(expected)', allPass(comparisons), (not) => [
    ...comparisonLines(comparisons, not),
    `SR is ${hexAndDecimal(mcu.registers.SR, 16)}`,
  ]);
}
