import { cycleChange } from '../../analysis/baseline-explanation.js';
import type { BaselineCheck } from '../../analysis/baseline.js';
import { counted, grouped } from '../../support/format.js';
import { problemText } from '../problems.js';
import {
  type Failure,
  type RunResults,
  failuresOf,
  hasFailed,
  titleOf,
  totalsOf,
  warningsOf,
} from '../results.js';
import { causeOf, coverageShares, oneLine, printable, testCounts } from './text.js';

// GitHub drops a job summary of over 1 MiB.
const MOST_ROWS = 200;
const MOST_FAILURES = 30;
const LONGEST_CELL = 300;
const LONGEST_FAILURE = 4000;

interface Row {
  readonly test: string;
  readonly check: BaselineCheck;
}

const shortened = (text: string, longest: number): string =>
  text.length > longest ? `${text.slice(0, longest)}…` : text;

/** Text that Markdown shows as it is, also in a table. */
function literal(text: string, longest = LONGEST_CELL): string {
  return oneLine(shortened(text, longest)).replace(/[\\`*_[\]<>|&~#$@]|:(?=\/\/|[a-z+-])/g, '\\$&');
}

function fenced(text: string): string {
  const body = printable(shortened(text, LONGEST_FAILURE));
  const longestRun = (body.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}text\n${body}\n${fence}`;
}

function tableRow({ test, check }: Row): string {
  const { label, baseline, measured, verdict } = check;
  const change = baseline === undefined ? 'new' : cycleChange(baseline.cycles, measured.cycles);
  const cells = [
    literal(test),
    literal(label),
    baseline === undefined ? '' : grouped(baseline.cycles),
    grouped(measured.cycles),
    verdict === 'changed' ? `**${change}**` : verdict === 'tolerated' ? `${change} (tolerated)` : change,
    causeOf(check)
      .map((cause) => literal(cause))
      .join('. '),
  ];
  return `| ${cells.join(' | ')} |`;
}

function cycleSection(results: RunResults): string[] {
  const rows = results.specs.flatMap((spec) =>
    spec.tests.flatMap((test) =>
      test.baselines.map((check) => ({ test: `${spec.file} > ${test.name}`, check })),
    ),
  );
  if (rows.length === 0) return [];
  const growth = ({ check }: Row): number =>
    check.measured.cycles - (check.baseline ?? check.measured).cycles;
  const changed = rows.filter(({ check }) => check.verdict !== 'same').sort((a, b) => growth(b) - growth(a));
  const unchanged = `${counted(rows.length - changed.length, 'baseline')} unchanged.`;
  if (changed.length === 0) return [unchanged];
  const table = [
    '| Test | Run | Baseline | Cycles | Change | Cause |',
    '| --- | --- | ---: | ---: | ---: | --- |',
    ...changed.slice(0, MOST_ROWS).map(tableRow),
  ];
  const cut =
    changed.length > MOST_ROWS ? `${counted(changed.length - MOST_ROWS, 'more change')} not shown. ` : '';
  return [
    '### Cycle changes',
    table.join('\n'),
    cut + (rows.length > changed.length ? unchanged : ''),
  ].filter(Boolean);
}

function failureSection(failures: readonly Failure[]): string[] {
  if (failures.length === 0) return [];
  return [
    '### Failures',
    ...failures
      .slice(0, MOST_FAILURES)
      .flatMap((failure) => [`#### ${literal(titleOf(failure))}`, fenced(problemText(failure.problem))]),
    ...(failures.length > MOST_FAILURES
      ? [`${counted(failures.length - MOST_FAILURES, 'more failure')} in the log.`]
      : []),
  ];
}

function warningSection(warnings: readonly Failure[]): string[] {
  if (warnings.length === 0) return [];
  const items = warnings
    .slice(0, MOST_FAILURES)
    .map(
      (each) => `- Warning: ${literal(each.problem.message, LONGEST_FAILURE)} (${literal(titleOf(each))})`,
    );
  const more = warnings.length - items.length;
  return [
    '### Warnings',
    items.join('\n'),
    ...(more > 0 ? [`${counted(more, 'more warning')} in the log.`] : []),
  ];
}

/** Markdown for a pull request: the verdict, a table of cycle changes with their causes, the failures and the warnings. */
export function markdownSummary(results: RunResults): string {
  const heading = `## ${hasFailed(results) ? '❌' : '✅'} fwspec: ${testCounts(totalsOf(results))}`;
  const coverage = results.coverageTotals ? [`Coverage: ${coverageShares(results.coverageTotals)}.`] : [];
  const sections = [
    cycleSection(results),
    failureSection(failuresOf(results)),
    warningSection(warningsOf(results)),
  ];
  return `${[heading, ...coverage, ...sections.flat()].join('\n\n')}\n`;
}
