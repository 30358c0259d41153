import { posix } from 'node:path';
import junit, { type Builder, type TestCase } from 'junit-report-builder';
import { UniqueNames } from '../../spec/unique-names.js';
import { counted } from '../../support/format.js';
import { problemText } from '../problems.js';
import { type Problem, type RunResults, type SpecResult, type TestResult, WARNING } from '../results.js';
import { firstLine, oneLine, printable } from './text.js';

// By default libxml2 refuses a text or a tag of over 10 MB, and one character can take six bytes.
const LONGEST_TEXT = 1_000_000;
const LONGEST_ATTRIBUTE = 10_000;

/** Keeps both ends, as the last of a long log often matters most. */
function shortened(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const gap = ` … ${counted(text.length - longest, 'character')} left out … `;
  return text.slice(0, longest / 2) + gap + text.slice(-longest / 2);
}

const attribute = (text: string): string => oneLine(shortened(text, LONGEST_ATTRIBUTE));

/** The builder splits a CDATA section at the first `]]>` only, so the later ones are split here. */
function forCdata(text: string): string {
  const [first, ...rest] = printable(shortened(text, LONGEST_TEXT)).split(']]>');
  return rest.length === 0 ? first : `${first}]]>${rest.join(']]]]><![CDATA[>')}`;
}

/** Jenkins makes packages of what precedes each dot, so only folders are set off by dots. */
function classNameOf(file: string): string {
  return file
    .replace(/(\.fwspec)?\.[cm]?[jt]s$/, '')
    .split('/')
    .filter((part) => part !== '..')
    .map((part) => part.replaceAll('.', '_'))
    .join('.');
}

const seconds = (milliseconds: number): number => Math.round(milliseconds) / 1000;

const warningLine = (warning: string): string => `${WARNING}: ${warning}\n`;

const summaryOf = ({ kind, message }: Problem): string =>
  attribute(firstLine(kind === WARNING ? warningLine(message) : message));

function addProperties(testCase: TestCase, test: TestResult): void {
  const names = new UniqueNames();
  const add = (name: string, value: number | string): unknown =>
    testCase.property(names.claim(attribute(name)), attribute(String(value)));
  if (test.runs > 0) add('cycles', test.cycles);
  if (test.stubbed.length > 0) add('stubbed', test.stubbed.join(', '));
  for (const warning of test.warnings) add('warning', warning);
  for (const { subject, budget } of test.budgets) add(`budget:${subject}`, budget);
  for (const { label, measured, baseline } of test.baselines) {
    add(`cycles:${label}`, measured.cycles);
    add(`stackBytes:${label}`, measured.stackBytes);
    if (baseline !== undefined) add(`baseline:${label}`, baseline.cycles);
  }
}

/** `others` are the warnings of its spec or of the run, for which JUnit has no place of their own. */
function describeTest(testCase: TestCase, test: TestResult, others: readonly string[]): void {
  testCase.time(seconds(test.durationMs));
  addProperties(testCase, test);
  if (test.state === 'skipped') testCase.skipped();
  if (test.state === 'failed') {
    const [first] = test.problems;
    // GitLab shows the body and no properties, so the cycles are in both.
    const body = [
      ...test.problems.map(problemText),
      ...(test.runs > 0 ? [`Cycles in this test: ${test.cycles}`] : []),
    ];
    testCase.failure(first && summaryOf(first), first && attribute(first.kind));
    testCase.stacktrace(forCdata(body.join('\n\n')));
  }
  testCase.standardOutput(forCdata([...test.warnings, ...others].map(warningLine).join('') + test.output));
}

function describeError(testCase: TestCase, problem: Problem): void {
  testCase.time(0).error(summaryOf(problem), attribute(problem.kind), forCdata(problemText(problem)));
}

/** JUnit XML: a suite for each spec, a case for each test, and an error case for each problem outside a test. */
export function junitReport(results: RunResults): string {
  // The package's types describe an ES module, but Node loads its CommonJS build.
  const builder = (junit as unknown as Builder).newBuilder().name('fwspec');
  const classNames = new UniqueNames();
  const ofRun = [...results.warnings];
  const addSuite = (
    file: string | undefined,
    {
      tests,
      problems,
      warnings,
      durationMs,
    }: Pick<SpecResult, 'tests' | 'problems' | 'warnings' | 'durationMs'>,
  ): void => {
    if (tests.length + problems.length === 0) return;
    const suite = builder.testSuite();
    suite.name(file ?? 'fwspec').time(seconds(durationMs));
    // The schema that Jenkins checks allows neither a fraction nor a zone. This is UTC.
    suite.timestamp(results.startedAt.slice(0, 19));
    const className = classNames.claim(file === undefined ? 'fwspec' : classNameOf(file));
    const names = new UniqueNames();
    const addCase = (name: string): TestCase => {
      const testCase = suite
        .testCase()
        .className(className)
        .name(names.claim(attribute(name)));
      return file === undefined ? testCase : testCase.file(file);
    };
    const others = tests.length === 0 ? [] : [...warnings, ...ofRun.splice(0)];
    for (const test of tests) describeTest(addCase(test.name), test, test === tests[0] ? others : []);
    for (const problem of problems) describeError(addCase('error outside any test'), problem);
  };
  for (const spec of results.specs) addSuite(attribute(posix.join(results.directory, spec.file)), spec);
  addSuite(undefined, { tests: [], problems: results.problems, warnings: [], durationMs: 0 });
  return `${builder.build()}\n`;
}
