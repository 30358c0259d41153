// `expect(a == b)` and `expect(a, b)` read like a C assertion, and check nothing.
import { TestRunner } from 'vitest';
import { UsageError } from '../../support/errors.js';

/** An `expect` that has not come to a matcher yet. */
export interface OpenExpect {
  readonly stack?: string;
  /** Its second argument, which Vitest takes as a message. */
  readonly message: unknown;
  /** The matcher that was named, if it was not called. */
  matcher?: string;
  readonly among: Set<OpenExpect>;
}

const outsideTests = new Set<OpenExpect>();
const byTest = new WeakMap<object, Set<OpenExpect>>();

function complaint({ message, matcher, stack }: OpenExpect): UsageError {
  const error = new UsageError(
    matcher !== undefined
      ? `${matcher} was not called, so nothing was checked. Write ${matcher}().`
      : `This expect() has no matcher, so it checks nothing. Write expect(actual).toBe(expected)${
          message === undefined ? '' : ': a second argument of expect is only a message'
        }.`,
  );
  error.stack = `${error.name}: ${error.message}${stack?.replace(/^.*/, '')}`;
  return error;
}

function takeComplaint(open: Set<OpenExpect>): UsageError | undefined {
  const [first] = open;
  open.clear();
  return first && complaint(first);
}

/** Those of the running test, which fails at its end if any is left. */
export function openExpects(): Set<OpenExpect> {
  const test = TestRunner.getCurrentTest();
  if (test === undefined) return outsideTests;
  let open = byTest.get(test);
  if (open === undefined) {
    const own = (open = new Set());
    byTest.set(test, own);
    // As Vitest does for a promise that is not awaited. Its onTestFinished would start a timer for each test.
    ((test as { onFinished?: (() => void)[] }).onFinished ??= []).push(() => {
      byTest.delete(test);
      const error = takeComplaint(own);
      if (error !== undefined && test.result?.state === 'pass') throw error;
    });
  }
  return open;
}

/** `callee` is the function that the spec called, so that the error points at the spec's line. */
export function openExpect(message: unknown, callee: (...args: never[]) => unknown): OpenExpect {
  const open: OpenExpect = { message, among: openExpects() };
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(open, callee);
  Error.stackTraceLimit = stackTraceLimit;
  open.among.add(open);
  return open;
}

/** The error for an `expect` at the top of a spec, or in `beforeAll` or `afterAll`, that got no matcher. */
export function takeComplaintOutsideTests(): UsageError | undefined {
  return takeComplaint(outsideTests);
}
