import { inspect } from 'node:util';
import type { CType } from '../src/image/debug-info.js';
import { Run } from '../src/mcu/runs/run.js';
import { decode, encode } from '../src/mcu/values/codec.js';
import { explained, mismatch } from '../src/mcu/values/mismatch.js';
import { UsageError } from '../src/support/errors.js';
import { hex } from '../src/support/format.js';
import { didYouMean } from '../src/support/suggest.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asRun } from './support/subjects.js';
import { compareBits, isAsymmetric } from './support/values.js';

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isInteger(value);
}

/**
 * A number, an enum, a bool or a pointer as the function would return it: a name for a number, a float rounded.
 * What the type cannot hold is misuse, as it could never match.
 */
function asReturned(type: CType, expected: unknown, name: string): unknown {
  if (isAsymmetric(expected) || 'members' in type) return expected;
  if (type.kind === 'enum' && typeof expected === 'string' && !type.values.has(expected)) {
    throw new UsageError(
      `${type.name} has no member ${expected}.${didYouMean(expected, type.values.keys())}`,
    );
  }
  const bytes = new Uint8Array(type.size);
  const addressFor = (_: unknown, pointer: unknown): number => {
    if (pointer === null || isInteger(pointer)) return Number(pointer);
    throw mismatch(
      'an address or null',
      pointer,
      ' To see what it leads to, use mcu.memory.readValue or readString.',
    );
  };
  try {
    encode(type, expected, bytes, 0, addressFor);
  } catch (error) {
    throw explained(error, `The expected value of ${name}`);
  }
  return decode(type, bytes, 0);
}

function describe(value: unknown): string {
  if (isAsymmetric(value)) return value.toAsymmetricMatcher?.() ?? value.toString();
  if (!isInteger(value)) return inspect(value, { depth: 6 });
  const bits = [16, 32].find((width) => value >= -(2 ** (width - 1)) && value < 2 ** width) ?? 64;
  return `${value} (${hex(BigInt.asUintN(bits, BigInt(value)), bits / 4)})`;
}

/** The function returned this value. Where the image has no type for it, W0 may be given signed or unsigned. */
export function toReturnValue(this: MatcherContext, received: unknown, expected: unknown): Verdict {
  const run = asRun('toReturnValue', received);
  const { value, name } = run;
  if (value === undefined) {
    const reason = run.stoppedBy === 'return' ? `${name} returns void` : `${name} is not a call`;
    throw new UsageError(`toReturnValue has no value to check, as ${reason}.`);
  }
  const returns = Run.callOf(run)?.returns;
  // The two zeros of a float are equal in C.
  const isSame = (wanted: unknown): boolean => value === wanted || this.equals(value, wanted);
  const pass =
    returns === undefined
      ? compareBits('W0, all that a call without a type returns,', expected, value as number, 16).pass
      : isSame(asReturned(returns, expected, name));
  return verdict(this, name, 'toReturnValue(expected)', pass, (not) => [
    `Expected: ${not}${describe(expected)}`,
    `Returned: ${describe(value)}`,
  ]);
}
