import type { RegisterName } from '../src/mcu/handles/registers.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMcu, expectedEntries, knownValue } from './support/subjects.js';
import { allPass, compareBits, comparisonLines, type Expected } from './support/values.js';

const WIDE: Readonly<Record<string, number>> = { PC: 24, DOSTART: 24, DOEND: 24, ACCA: 40, ACCB: 40 };

/** The named CPU registers hold these values, given signed or unsigned. */
export function toHaveRegisters(
  this: MatcherContext,
  received: unknown,
  expected: Partial<Record<RegisterName, Expected>>,
): Verdict {
  const mcu = asMcu('toHaveRegisters', received);
  const comparisons = expectedEntries('toHaveRegisters', expected, '{ W0: 5 }').map(([name, value]) => {
    const actual = knownValue(mcu.registers, name, `CPU register of the ${mcu.device.name}`);
    return compareBits(name, value, actual < 0 ? actual + 2 ** 40 : actual, WIDE[name] ?? 16);
  });
  return verdict(this, 'mcu', 'toHaveRegisters(expected)', allPass(comparisons), (not) =>
    comparisonLines(comparisons, not),
  );
}
