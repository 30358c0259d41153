import { type SpecResult, type TestResult, warningProblems } from './results.js';

function strictTest(test: TestResult): TestResult {
  if (test.warnings.length === 0) return test;
  return { ...test, state: 'failed', problems: [...test.problems, ...warningProblems(test)], warnings: [] };
}

/** The same results, with each warning a failure of its test or its spec. */
export function strictly(spec: SpecResult): SpecResult {
  return {
    ...spec,
    tests: spec.tests.map(strictTest),
    problems: [...spec.problems, ...warningProblems(spec)],
    warnings: [],
  };
}
