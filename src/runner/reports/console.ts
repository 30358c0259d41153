import picocolors from 'picocolors';
import { cycleChange, isUpgraded } from '../../analysis/baseline-explanation.js';
import type { BaselineCheck } from '../../analysis/baseline.js';
import { counted, grouped } from '../../support/format.js';
import { headedMessage, stackLines } from '../problems.js';
import { type Failure, type RunResults, type SpecResult, type TestResult } from '../results.js';
import {
  failuresOf,
  hasFailed,
  repeatsOf,
  titleOf,
  totalsOf,
  warningsOf,
  warningsOfSpec,
} from '../results.js';
import { countList, coverageShares, oneLine, printable, testCounts } from './text.js';

const WIDEST_TITLE_COLUMN = 64;
const MOST_NOTES = 3;

const { bold, cyan, dim, green, red, yellow } = picocolors;
const MARKS = { passed: green('✓'), failed: red('✗'), skipped: yellow('-') };

/** CI services obey a line that starts with `::`, or holds `##[`, `##vso[` or `##teamcity[`, whoever printed it. */
function inert(text: string): string {
  return text.replace(/^([^\S\n]*)::/gm, '$1\\::').replace(/##(vso|teamcity)?\[/gi, '##$1\\[');
}

const title = (text: string): string => inert(oneLine(text));

function block(text: string, indent: string, paint = (line: string): string => line): string[] {
  if (text === '') return [];
  const lines = inert(printable(text.replace(/\r?\n$/, ''))).split('\n');
  return lines.map((line) => (line === '' ? '' : indent + paint(line)));
}

function baselineNote({ baseline, measured }: BaselineCheck, state: TestResult['state']): string {
  // Only a test that passes is recorded.
  if (baseline === undefined) return state === 'passed' ? 'new baseline' : 'no baseline';
  const change =
    measured.cycles === baseline.cycles ? '' : ` (${cycleChange(baseline.cycles, measured.cycles)})`;
  return `baseline ${grouped(baseline.cycles)}${change}${isUpgraded(measured, baseline) ? ' from another cycle model' : ''}`;
}

function notesOf({ budgets, baselines, cycles, state, stubbed }: TestResult): string {
  // A gate on just part of the test says which part, unless the gate before it has.
  const part = (name: string, own: number): string =>
    own === cycles ? '' : `${title(name)} ${grouped(own)}: `;
  const gates = [
    ...budgets.map((check) => [part(check.subject, check.cycles), `budget ${grouped(check.budget)}`]),
    ...baselines.map((check) => [part(check.label, check.measured.cycles), baselineNote(check, state)]),
  ];
  const notes = gates.map(([subject, note], index) =>
    subject === gates[index - 1]?.[0] ? note : subject + note,
  );
  const more = notes.length > MOST_NOTES ? [`${notes.length - MOST_NOTES} more`] : [];
  const stubs = stubbed.length > 0 ? [`stubbed: ${title(stubbed.join(', '))}`] : [];
  return [...notes.slice(0, MOST_NOTES), ...more, ...stubs].join(', ');
}

const indentOf = (depth: number): string => '  '.repeat(depth);

const warningLines = (warnings: readonly string[], indent: string): string[] =>
  warnings.flatMap((warning) => block(`Warning: ${warning}`, indent, yellow));

function testLines(spec: SpecResult): string[] {
  const { tests } = spec;
  const warnings = new Map<TestResult | undefined, string[]>();
  for (const warning of warningsOfSpec(spec)) {
    const { test, problem, repeats } = warning;
    const text = problem.message + (repeats === undefined ? '' : ` (in this test${repeatsOf(warning)})`);
    warnings.set(test, [...(warnings.get(test) ?? []), text]);
  }
  const label = ({ titles }: TestResult): string => title(titles[titles.length - 1]);
  const widthOf = (test: TestResult): number => indentOf(test.titles.length).length + label(test).length;
  const widest = (width: (test: TestResult) => number): number =>
    tests.reduce((most, test) => Math.max(most, width(test)), 0);
  const titleWidth = Math.min(WIDEST_TITLE_COLUMN, widest(widthOf));
  const cyclesWidth = widest((test) => grouped(test.cycles).length);

  return tests.flatMap((test, index) => {
    const blocks = test.titles.slice(0, -1);
    const open = tests[index - 1]?.titles.slice(0, -1) ?? [];
    const firstNew = blocks.findIndex((name, depth) => name !== open[depth]);
    const headings = blocks.map((name, depth) => indentOf(depth + 1) + title(name));
    let line = `${indentOf(test.titles.length)}${MARKS[test.state]} ${label(test)}`;
    if (test.state === 'skipped') line += dim(' (skipped)');
    else if (test.runs > 0) {
      const gap = Math.max(0, titleWidth - widthOf(test)) + cyclesWidth - grouped(test.cycles).length + 2;
      const notes = notesOf(test);
      line += ' '.repeat(gap) + cyan(counted(test.cycles, 'cycle')) + (notes && `  ${dim(notes)}`);
    } else if (notesOf(test) !== '') line += `  ${dim(notesOf(test))}`;
    const registers = test.unmodelled.join(', ');
    const unmodelled = block(
      registers && `Not modelled: ${registers}`,
      indentOf(test.titles.length + 1),
      yellow,
    );
    const doubts = warningLines(warnings.get(test) ?? [], indentOf(test.titles.length + 1));
    const output = block(test.output, `${indentOf(test.titles.length + 1)}${dim('│')} `);
    return [...(firstNew < 0 ? [] : headings.slice(firstNew)), line, ...doubts, ...unmodelled, ...output];
  });
}

/** One spec's tests with their cycles. Empty for a spec of which `-t` selects nothing. */
export function specReport(spec: SpecResult): string {
  if (spec.tests.length === 0 && spec.problems.length === 0) return '';
  return [
    bold(title(spec.file)),
    ...block(spec.output, `  ${dim('│')} `),
    ...testLines(spec),
    ...(spec.problems.length > 0
      ? [`  ${MARKS.failed} ${counted(spec.problems.length, 'error')}, see below`]
      : []),
    ...warningLines(spec.warnings, '  '),
    '\n',
  ].join('\n');
}

function failureLines(failure: Failure): string[] {
  const { problem, test } = failure;
  const paintDiff = (line: string): string =>
    line[0] === '-' ? green(line) : line[0] === '+' ? red(line) : line;
  const parts = [
    block(headedMessage(problem), '  '),
    block(problem.diff ?? '', '  ', paintDiff),
    block(problem.codeFrame ?? '', '  ', (line) => (line[0] === '>' ? line : dim(line))),
    block(stackLines(problem), '  ', dim),
  ];
  return [
    `${red(bold(test === undefined ? 'ERROR' : 'FAIL'))} ${bold(title(titleOf(failure)))}`,
    ...parts.filter((lines) => lines.length > 0).flatMap((lines) => [...lines, '']),
  ];
}

/** What follows the specs: each failure in full, then the totals. */
export function closingReport(results: RunResults): string {
  const totals = totalsOf(results);
  const { recorded, updated, removed } = totals;
  const warnings = warningsOf(results).length;
  const writes = countList({ recorded, updated, removed });
  const verdict = (hasFailed(results) ? red : green)(bold(testCounts(totals)));
  const extent = `${counted(results.specs.length, 'spec')}, ${(results.durationMs / 1000).toFixed(1)} s`;
  return [
    ...failuresOf(results).flatMap(failureLines),
    ...warningLines(results.warnings, ''),
    ...(warnings === 0 ? [] : [yellow(`${counted(warnings, 'warning')}, see above.`)]),
    ...(writes === '' ? [] : [`Baselines: ${writes}. Commit the .cycles.json files.`]),
    ...(results.coverageTotals ? [`Coverage: ${coverageShares(results.coverageTotals)}`] : []),
    `Tests: ${verdict} ${dim(`(${extent})`)}\n`,
  ].join('\n');
}
