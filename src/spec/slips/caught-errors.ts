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

const MISTAKES = new Set(['UsageError', 'ImageError', 'ReferenceError', 'TypeError']);

/**
 * What to say of a `test.fails` that failed by these errors, if one is the test's own. It is no more than a doubt, as a
 * function that has yet to be written gives the same error as a misspelt one.
 */
export function hiddenMistake(errors: readonly { name?: string; message?: string }[]): string | undefined {
  const error = errors.find(({ name }) => MISTAKES.has(name!));
  if (error === undefined) return undefined;
  return (
    'test.fails passed because of a mistake in the test, so the firmware may not have been judged. ' +
    `Mend it, or use test.todo for code that is not written yet. ${error.name}: ${error.message?.split('\n')[0]}`
  );
}
