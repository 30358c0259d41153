import { type Assertion, type ExpectStatic, expect as plainExpect } from 'vitest';
import { matchers } from '../../matchers/index.js';
import type { FunctionMock } from '../mcu/mocks/mock-function.js';
import type { Unknown } from '../mcu/typings/firmware-types.js';
import { guardedExpect } from './slips/guarded-expect.js';

/** Vitest declares these two for its own mocks only. */
interface CallOrderMatchers {
  /** The opposite. */
  readonly not: CallOrderMatchers;
  /** Its first call came before the first call of `other`. */
  toHaveBeenCalledBefore(other: FunctionMock<Unknown>, failIfNeverCalled?: boolean): void;
  /** Its first call came after the first call of `other`. */
  toHaveBeenCalledAfter(other: FunctionMock<Unknown>, failIfOtherNeverCalled?: boolean): void;
}

type ExpectMock = <Mock extends FunctionMock<Unknown>>(
  mock: Mock,
  message?: string,
) => Assertion<Mock> & CallOrderMatchers;

plainExpect.extend(matchers);

/** Vitest's `expect` with the matchers for firmware. It refuses a check that could not fail. */
export const expect = guardedExpect(plainExpect) as ExpectMock & { soft: ExpectMock } & ExpectStatic;
