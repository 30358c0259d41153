// Runs every sample of the manual, and compares what the pages quote with the real output.
// `npm run manual` writes the quotes again. PAGES, a regular expression, selects pages.
import ts from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as fwspec from 'fwspec';
import { loadConfig } from '#src/runner/load-config.js';
import { root } from '../package/checkout.js';
import { pages, parsePage } from '../package/manual.js';
import { isFromExample, loadJson } from './excerpts.js';
import { sampleFolder } from './folder.js';
import { excerpt, outputOf, problemsOf, withQuotes } from './quotes.js';
import { samplesOf, withImage } from './samples.js';

const MARKS = {
  ts: ['image', 'fails', 'config'],
  text: ['image', 'fails', 'from', 'lines'],
  c: ['unchecked'],
};

const chosen = pages.filter(({ name }) => new RegExp(process.env.PAGES ?? '').test(name));

const wrongPage = parsePage(
  'wrong.md',
  [
    "```ts\nexpect(mcu.call('sensor_decode', 800)).toReturnValue(1);\n```",
    '```ts\nmcu.schedule({ after: 9 }, () => {});\n```',
    "```ts fails\nmcu.call('sensor_decode', 800);\n```",
    '```text\nstale\n```',
    "```ts fails\nmcu.call('absent');\n```",
    "```ts config\nexport default { strict: 'yes' };\n```",
    '```ts skip\n```',
    '```c\nSPI1BUF = 0;\nLATBbits.LATB2 = 0;\nreturn frames;\n```',
    '```json\n{ "version": 2, "tests": [] }\n```',
  ].join('\n'),
);

let folder, results;
beforeAll(() => {
  folder = sampleFolder();
  results = folder.runSamples(
    [...chosen, wrongPage].flatMap(samplesOf).filter(({ block }) => !block.marks.config),
  );
}, 300_000);
afterAll(() => folder.remove());

async function evaluate(source) {
  const exports = {};
  const code = ts.transpile(source, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 });
  new Function('exports', 'require', code)(exports, () => fwspec);
  return exports;
}

const isCommand = ({ code }) => code.startsWith('$ ');

/** What is wrong with the page's samples, each with its line, and what its `text` blocks should hold. */
async function check(page) {
  const samples = samplesOf(page);
  const faults = [];
  const quotes = [];
  let output;
  for (const [index, block] of page.blocks.entries()) {
    const { language, marks, code, line } = block;
    const fault = (message) => faults.push(`${page.name}:${line}: ${message}`);
    const judge = (hasFailed, text) => {
      if (hasFailed !== Boolean(marks.fails))
        fault(hasFailed ? text : 'It is marked as failing, and passes.');
    };
    for (const mark of Object.keys(marks))
      if (!MARKS[language]?.includes(mark)) fault(`${mark} is not a mark.`);
    if (/^(typescript|js|javascript|console)$/.test(language))
      fault('Write ts or text, so that it is checked.');

    if (language === 'ts') {
      const { id, source } = samples.find((sample) => sample.block === block);
      if (marks.config) {
        await loadConfig(`${root}fwspec.config.ts`, () => evaluate(source)).catch((error) =>
          fault(error.message),
        );
        continue;
      }
      output = outputOf(results.get(id));
      judge(problemsOf(results.get(id)).length > 0, output);
      const next = page.blocks[index + 1];
      if (marks.fails && (next?.language !== 'text' || isCommand(next)))
        fault('A text block must quote its failure.');
    } else if (language === 'text' && isCommand(block)) {
      const [prompt] = code.split('\n');
      const run = folder.runCommand(withImage(prompt.slice(2), marks.image));
      judge(run.hasFailed, run.output);
      quotes.push({ block, text: `${prompt}\n${excerpt(run.output, marks)}` });
    } else if (language === 'text') {
      if (output === undefined) fault('No sample or command comes before this output.');
      else quotes.push({ block, text: excerpt(output, marks) });
    } else if (language === 'c' && !marks.unchecked && !isFromExample(code)) {
      fault('No source of the examples has this code.');
    } else if (language === 'json') {
      await loadJson(code).catch((error) => fault(error.message));
    }
  }
  return { faults, text: withQuotes(page, quotes) };
}

test.each(chosen.map((page) => [page.name, page]))('%s runs, and quotes real output', async (name, page) => {
  const { faults, text } = await check(page);
  expect(faults.join('\n\n')).toBe('');
  await expect(text).toMatchFileSnapshot(root + name);
});

test('these checks find a failure, a warning, a stale quote, a bad config, and C or JSON that is made up', async () => {
  const { faults, text } = await check(wrongPage);
  expect(faults).toEqual(
    [
      /:1: .*100/s,
      /:4: .*unused-stimulus/s,
      /:7: .*passes/,
      /:13: .*must quote/,
      /:16: .*strict/,
      /:19: skip/,
      /:21: No source/,
      /:26: .*tests/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(text).toMatch(/```text\n✓ runs +12 cycles\n```/);
});
