import { isAsymmetric } from '../../../matchers/support/values.js';
import { UsageError } from '../../support/errors.js';
import type { Check } from './comparisons.js';

const UNRELATED = new Error('Anything at all');

/** Whether the argument of a matcher tells one error from another. */
function isSelective(expected: unknown): boolean {
  if (expected instanceof RegExp) return UNRELATED.message.search(expected) < 0;
  if (isAsymmetric(expected)) return !expected.asymmetricMatch(UNRELATED);
  if (typeof expected === 'function') return expected !== Error && expected !== Object;
  return expected !== undefined;
}

/** Throws an error that is the test's own mistake, unless the matcher that accepted it asked for just that one. */
export function checkCaughtError({ subject: error, matcher, args, isNegated }: Check): void {
  if (!(error instanceof UsageError || error instanceof ReferenceError)) return;
  if (!isNegated && isSelective(args[0])) return;
  throw new UsageError(
    `${error.message}\n\nThis is a mistake in the test, so ${isNegated ? 'not.' : ''}${matcher} does not accept it. ` +
      'For a fault of the firmware, use toTrap. To expect this very error, give toThrow its class or its message.',
  );
}
