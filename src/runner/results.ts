// Every report is written from this model. It is plain JSON, so that shards can be stored and merged.
import type { CodeMap } from '../analysis/coverage/code-map.js';
import type { ImageCounts, TestRecord } from '../spec/records.js';
import { counted } from '../support/format.js';
import type { CoverageConfig } from './config.js';

/** Paths in results have forward slashes and are relative to the folder in which fwspec ran. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A failure or an error, as plain text without colour. */
export interface Problem {
  /** The error's class, such as `FirmwareFault`. */
  readonly kind: string;
  readonly message: string;
  /** Expected against received, line by line. */
  readonly diff?: string;
  /** The calls that led to it in the user's files, innermost first. */
  readonly stack: readonly Place[];
  /** The source around the first place of the stack. */
  readonly codeFrame?: string;
}

export interface TestResult extends Readonly<TestRecord> {
  /** Its titles joined by ` > `, and unique in its spec. */
  readonly name: string;
  /** Those of the enclosing `describe` blocks, then its own. */
  readonly titles: readonly string[];
  readonly state: 'passed' | 'failed' | 'skipped';
  readonly durationMs: number;
  readonly problems: readonly Problem[];
  /** What it logged to the console. */
  readonly output: string;
}

export interface BaselineWrites {
  readonly recorded: number;
  readonly updated: number;
  readonly removed: number;
}

export interface SpecResult {
  readonly file: string;
  readonly durationMs: number;
  /** In the order of the file, without those that `-t` left out. */
  readonly tests: readonly TestResult[];
  /** What failed outside any test: loading the file, a `beforeAll` hook, its baseline file. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
  /** What it logged outside any test. */
  readonly output: string;
  readonly baselineWrites: BaselineWrites;
  readonly coverage?: readonly ImageCounts[];
}

/** What turns the counts of the specs into coverage, also in a merge that has no config. */
export interface CoverageInput {
  /** The top of the repository, or else the project's folder. Source files are named from here. */
  readonly root: string;
  /** The project's folder, from the root. */
  readonly base: string;
  readonly settings: CoverageConfig;
  /** The config's code page for sources that are not UTF-8. */
  readonly encoding?: string;
  readonly codeMaps: Readonly<Record<string, CodeMap>>;
}

export type CoverageTotals = Readonly<
  Record<'lines' | 'functions' | 'branches', { readonly covered: number; readonly total: number }>
>;

export interface RunResults {
  /** In ISO 8601. */
  readonly startedAt: string;
  readonly durationMs: number;
  /** The folder in which fwspec ran, from the top of its repository; empty where they are the same. */
  readonly directory: string;
  /** In the order of their paths. */
  readonly specs: readonly SpecResult[];
  /** What belongs to no spec, such as an unhandled rejection. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
  /** Only with `--coverage`. */
  readonly coverage?: CoverageInput;
  /** Once the coverage of a whole run has been measured. */
  readonly coverageTotals?: CoverageTotals;
}

/** A problem with what it belongs to. */
export interface Failure {
  readonly problem: Problem;
  readonly spec?: SpecResult;
  readonly test?: TestResult;
  /** How many more tests of the spec have this very warning. */
  readonly repeats?: number;
}

/** The kind of a problem that is a warning, unless the run is strict. */
export const WARNING = 'Warning';

export interface Totals extends Record<TestResult['state'], number>, BaselineWrites {
  /** Problems outside any test. */
  readonly errors: number;
}

/** A problem that has no place in the user's code. */
export function plainProblem(kind: string, message: string): Problem {
  return { kind, message, stack: [] };
}

/** A warning that many tests share is given once, for the first of them. */
function withoutRepeats(failures: readonly Failure[]): Failure[] {
  const byCause = new Map<string | Failure, Failure>();
  for (const failure of failures) {
    const cause = failure.problem.kind === WARNING ? failure.problem.message : failure;
    const first = byCause.get(cause);
    byCause.set(cause, first === undefined ? failure : { ...first, repeats: (first.repeats ?? 0) + 1 });
  }
  return [...byCause.values()];
}

function gathered(
  spec: SpecResult,
  problemsOf: (owner: SpecResult | TestResult) => readonly Problem[],
): Failure[] {
  return withoutRepeats([
    ...spec.tests.flatMap((test) => problemsOf(test).map((problem) => ({ problem, spec, test }))),
    ...problemsOf(spec).map((problem) => ({ problem, spec })),
  ]);
}

export function failuresOf({ specs, problems }: RunResults): Failure[] {
  return [
    ...specs.flatMap((spec) => gathered(spec, (owner) => owner.problems)),
    ...problems.map((problem) => ({ problem })),
  ];
}

export function warningProblems({ warnings }: { readonly warnings: readonly string[] }): Problem[] {
  return warnings.map((warning) => plainProblem(WARNING, warning));
}

export function warningsOfSpec(spec: SpecResult): Failure[] {
  return gathered(spec, warningProblems);
}

/** Those that failed nothing. */
export function warningsOf(results: RunResults): Failure[] {
  return [
    ...results.specs.flatMap(warningsOfSpec),
    ...warningProblems(results).map((problem) => ({ problem })),
  ];
}

/** ` and 3 more tests`, or nothing. */
export function repeatsOf({ repeats }: Failure): string {
  return repeats === undefined ? '' : ` and ${counted(repeats, 'more test')}`;
}

/** `pid.fwspec.ts > control loop > heats`. */
export function titleOf(failure: Failure): string {
  const { spec, test } = failure;
  if (spec === undefined) return 'Outside any spec';
  return test === undefined ? spec.file : `${spec.file} > ${test.name}${repeatsOf(failure)}`;
}

export function totalsOf({ specs, problems }: RunResults): Totals {
  const sum = (count: (spec: SpecResult) => number): number =>
    specs.reduce((total, spec) => total + count(spec), 0);
  const tests = (state: TestResult['state']): number =>
    sum((spec) => spec.tests.filter((test) => test.state === state).length);
  return {
    passed: tests('passed'),
    failed: tests('failed'),
    skipped: tests('skipped'),
    errors: problems.length + sum((spec) => spec.problems.length),
    recorded: sum((spec) => spec.baselineWrites.recorded),
    updated: sum((spec) => spec.baselineWrites.updated),
    removed: sum((spec) => spec.baselineWrites.removed),
  };
}

/** Whether nothing passed and nothing failed. */
export function ranNoTest(results: RunResults): boolean {
  return totalsOf(results).passed === 0 && !hasFailed(results);
}

export function hasFailed(results: RunResults): boolean {
  const { failed, errors } = totalsOf(results);
  return failed + errors > 0;
}
