import { type ExpectStatic, expect as plainExpect } from 'vitest';
import { matchers } from '../../matchers/index.js';
import { guardedExpect } from './slips/guarded-expect.js';

plainExpect.extend(matchers);

/** Vitest's `expect` with the matchers for firmware. It refuses a check that could not fail. */
export const expect: ExpectStatic = guardedExpect(plainExpect);
