import type { TestCase, TestModule } from 'vitest/node';
import {
  type RecordCarrier,
  type SpecRecord,
  type TestRecord,
  emptySpecRecord,
  emptyTestRecord,
} from '../spec/records.js';
import { UniqueNames } from '../spec/unique-names.js';
import { shownPath } from './paths.js';
import { toProblem } from './problems.js';
import { type Problem, type SpecResult, type TestResult, plainProblem } from './results.js';

/** What the tasks of a run have logged, by task id. */
export type Logs = ReadonlyMap<string, string>;

/** Every test of a spec with its full and unique name. A worker names them in the same way. */
export function namedTests(module: TestModule): [name: string, test: TestCase][] {
  const names = new UniqueNames();
  return [...module.children.allTests()].map((test) => [names.claim(test.fullName), test]);
}

function testRecordOf(test: TestCase): TestRecord {
  return (test.meta() as RecordCarrier<TestRecord>).fwspec ?? emptyTestRecord();
}

export function specRecordOf(module: TestModule): SpecRecord {
  return (module.meta() as RecordCarrier<SpecRecord>).fwspec ?? emptySpecRecord();
}

function titlesOf(test: TestCase): string[] {
  const titles = [test.name];
  for (let suite = test.parent; suite.type === 'suite'; suite = suite.parent) titles.unshift(suite.name);
  return titles;
}

function toTestResult(name: string, test: TestCase, logs: Logs): TestResult {
  const { state, errors = [] } = test.result();
  const unfinished = plainProblem('Error', 'This test did not finish, because its worker stopped.');
  return {
    name,
    titles: titlesOf(test),
    state: state === 'pending' ? 'failed' : state,
    durationMs: test.diagnostic()?.duration ?? 0,
    ...testRecordOf(test),
    problems: state === 'pending' ? [unfinished] : state === 'failed' ? errors.map(toProblem) : [],
    output: logs.get(test.id) ?? '',
  };
}

function problemsOutsideTests(module: TestModule): Problem[] {
  const problems = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors().map(toProblem));
  if (problems.length > 0 || !module.children.allTests().next().done) return problems;
  return [plainProblem('UsageError', 'This spec has no tests. Add one with test(), or delete the file.')];
}

/** The results of a spec as Vitest saw them, before its baseline file is settled. */
export function toSpecResult(module: TestModule, logs: Logs, testName: RegExp | undefined): SpecResult {
  const isSelected = (test: TestResult): boolean =>
    test.state !== 'skipped' || testName === undefined || testName.test(test.titles.join(' '));
  const { collectDuration, duration } = module.diagnostic();
  return {
    file: shownPath(module.moduleId),
    durationMs: collectDuration + duration,
    tests: namedTests(module)
      .map(([name, test]) => toTestResult(name, test, logs))
      .filter(isSelected),
    problems: problemsOutsideTests(module),
    warnings: specRecordOf(module).warnings,
    output: [module, ...module.children.allSuites()].map(({ id }) => logs.get(id) ?? '').join(''),
    baselineWrites: { recorded: 0, updated: 0, removed: 0 },
    coverage: specRecordOf(module).coverage,
  };
}
