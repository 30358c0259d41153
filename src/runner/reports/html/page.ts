// One page with all that a run found. It needs no network, and reads without its script.
import { createHash } from 'node:crypto';
import { counted, grouped } from '../../../support/format.js';
import { version } from '../../../support/version.js';
import { headedMessage, stackLines } from '../../problems.js';
import type { Problem, RunResults, SpecResult, TestResult } from '../../results.js';
import { failuresOf, hasFailed, titleOf, totalsOf, warningsOf } from '../../results.js';
import { coverageShare, firstLine, oneLine, testCounts } from '../text.js';
import { flameGraph } from './flame-graph.js';
import { cyclesSection, testGates } from './gates.js';
import { type Content, Markup, markup, percentOf } from './markup.js';
import { plotFigure } from './plots.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';
import { waveformFigure } from './waveforms.js';

const MARKS = { passed: '✓', failed: '✗', skipped: '–' };
const MOST_FAILURES_LISTED = 50;
const MOST_OPEN_TESTS = 10;
const LONGEST_TEXT = 100_000;

/** The id of each test in the page, and the few that start open. */
interface Outline {
  readonly ids: ReadonlyMap<TestResult, string>;
  readonly open: ReadonlySet<TestResult>;
}

const cut = (text: string): string =>
  text.length > LONGEST_TEXT
    ? `${text.slice(0, LONGEST_TEXT)}\n… ${grouped(text.length - LONGEST_TEXT)} more characters`
    : text;

function problemBlock(problem: Problem): Markup {
  const diff = cut(problem.diff ?? '')
    .split('\n')
    .map(
      (line) =>
        markup`<span class="${line[0] === '-' ? 'expected' : line[0] === '+' ? 'received' : ''}">${`${line}\n`}</span>`,
    );
  const place = [problem.codeFrame, stackLines(problem)].filter(Boolean).join('\n\n');
  return markup`<div class="problem"><pre>${cut(headedMessage(problem))}</pre>
    ${problem.diff && markup`<pre>${diff}</pre>`}${place && markup`<pre class="place">${cut(place)}</pre>`}</div>`;
}

const outputBlock = (output: string): Content =>
  output && markup`<pre class="output">${cut(output.replaceAll('\r\n', '\n'))}</pre>`;

const warningList = (warnings: readonly string[]): Content =>
  warnings.map((warning) => markup`<p class="warning">Warning: ${warning}</p>`);

function testBody(test: TestResult): Markup {
  const { problems, pictures, baselines, unmodelled, output } = test;
  const flames = pictures?.flames.map((flame) =>
    flameGraph(
      flame,
      baselines.find(({ label }) => label === flame.baseline),
    ),
  );
  return markup`${problems.map(problemBlock)}${warningList(test.warnings)}${testGates(test)}${pictures?.plots.map(plotFigure)}
    ${pictures?.hasMorePlots && markup`<p class="note">This test recorded more traces than are drawn.</p>`}${pictures?.waveforms.map(waveformFigure)}${flames}
    ${pictures?.hasMoreFlames && markup`<p class="note">This test made more runs than are drawn.</p>`}
    ${pictures === undefined && test.runs > 0 && markup`<p class="note">For pictures, give --html to each shard too.</p>`}
    ${unmodelled.length > 0 && markup`<p class="warning">Not modelled: ${unmodelled.join(', ')}</p>`}${outputBlock(output)}`;
}

function testEntry(test: TestResult, { ids, open }: Outline): Markup {
  const { state, name, runs, cycles, pictures } = test;
  const body = testBody(test);
  const heading = markup`<span class="mark" role="img" aria-label="${state}">${MARKS[state]}</span>
    <span class="name">${oneLine(name)}</span>
    ${pictures?.waveforms.some(({ waves }) => waves.length > 0) && markup`<span class="tag">pins</span>`}
    ${(pictures?.plots.length ?? 0) > 0 && markup`<span class="tag">plots</span>`}
    ${test.warnings.length > 0 && markup`<span class="tag">warning</span>`}
    <span class="cycles">${state === 'skipped' ? state : runs > 0 && counted(cycles, 'cycle')}</span>`;
  const attributes = markup`class="test ${state}" id="${ids.get(test)}" data-state="${state}"`;
  return body.html === ''
    ? markup`<div ${attributes}><div class="row">${heading}</div></div>`
    : markup`<details ${attributes}${open.has(test) && ' open'}><summary class="row">${heading}</summary><div class="body">${body}</div></details>`;
}

function specSection({ file, tests, output }: SpecResult, outline: Outline): Content {
  return (
    (tests.length > 0 || output !== '') &&
    markup`<section class="spec"><h3>${oneLine(file)}</h3>${outputBlock(output)}
      ${tests.map((test) => testEntry(test, outline))}</section>`
  );
}

/** Links to the tests that failed, and in full what failed outside any. */
function failureSection(results: RunResults, { ids }: Outline): Content {
  const failures = failuresOf(results);
  const inTests = failures.filter(({ test, problem }) => test?.problems[0] === problem);
  const links = inTests.slice(0, MOST_FAILURES_LISTED).map(
    (failure) => markup`<li><a href="#${ids.get(failure.test!)}">${oneLine(titleOf(failure))}</a>
      <div class="gist">${firstLine(headedMessage(failure.problem)).slice(0, 300)}</div></li>`,
  );
  const others = failures
    .filter(({ test }) => test === undefined)
    .map(
      (failure) =>
        markup`<li><strong>${oneLine(titleOf(failure))}</strong>${problemBlock(failure.problem)}</li>`,
    );
  const more =
    inTests.length > links.length &&
    markup`<p class="note">And ${grouped(inTests.length - links.length)} more, among the tests below.</p>`;
  return (
    failures.length > 0 &&
    markup`<section id="failures"><h2>Failures</h2><ul>${others}${links}</ul>${more}</section>`
  );
}

function warningSection(results: RunResults, { ids }: Outline): Content {
  const items = warningsOf(results).map((warning) => {
    const title = oneLine(titleOf(warning));
    const owner = warning.test
      ? markup`<a href="#${ids.get(warning.test)}">${title}</a>`
      : markup`<strong>${title}</strong>`;
    return markup`<li>${owner}${warningList([warning.problem.message])}</li>`;
  });
  return items.length > 0 && markup`<section id="warnings"><h2>Warnings</h2><ul>${items}</ul></section>`;
}

function coverageSection({ coverageTotals }: RunResults, page: string | undefined): Content {
  const address = page?.split('/').map(encodeURIComponent).join('/');
  const link = address && markup`<p><a href="${address}">Annotated source</a></p>`;
  const cards = Object.entries(coverageTotals ?? {}).map(
    ([metric, tally]) => markup`<div><span>${metric}</span> <strong>${coverageShare(tally)}</strong>
      <div class="meter" aria-hidden="true"><i style="width:${percentOf(tally.covered, tally.total)}"></i></div></div>`,
  );
  return (
    cards.length > 0 &&
    markup`<section id="coverage"><h2>Coverage</h2><div class="cards">${cards}</div>${link}</section>`
  );
}

const FILTERS = markup`<form id="filters" role="search" hidden>
  <input type="search" name="text" placeholder="Filter by name (press /)" aria-label="Filter tests by name">
  <select name="state" aria-label="Filter tests by result"><option value="">All results</option>
    ${Object.keys(MARKS).map((state) => markup`<option>${state}</option>`)}</select><output></output></form>`;

/** `coveragePage` is the way from this page to the annotated source. */
export function htmlPage(results: RunResults, coveragePage?: string): string {
  const { specs, startedAt, durationMs } = results;
  const tests = specs.flatMap((spec) => spec.tests);
  const outline: Outline = {
    ids: new Map(tests.map((test, index) => [test, `test-${index + 1}`])),
    open: new Set(tests.filter(({ state }) => state === 'failed').slice(0, MOST_OPEN_TESTS)),
  };
  const linked = tests.map((test) => ({
    test,
    link: markup`<a class="owner" href="#${outline.ids.get(test)}">${oneLine(test.name)}</a>`,
  }));
  const counts = testCounts(totalsOf(results));
  const verdict = hasFailed(results) ? 'failed' : 'passed';
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  const page = markup`<!doctype html><html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
    <meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
    <title>fwspec: ${counts}</title><style>${new Markup(STYLE)}</style></head><body>
    <header class="${verdict}"><h1><span class="mark" aria-hidden="true">${MARKS[verdict]}</span> ${counts}</h1>
      <p>fwspec ${version} · ${counted(specs.length, 'spec')} · ${(durationMs / 1000).toFixed(1)} s · ${startedAt.slice(0, 16).replace('T', ' ')} UTC</p></header>
    <main>${failureSection(results, outline)}${warningSection(results, outline)}${cyclesSection(linked)}${coverageSection(results, coveragePage)}
      <section id="tests"><h2>Tests</h2>${FILTERS}${specs.map((spec) => specSection(spec, outline))}</section></main>
    <script>${new Markup(SCRIPT)}</script></body></html>`;
  return `${page.html}\n`;
}
