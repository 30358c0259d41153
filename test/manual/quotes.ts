// What the manual quotes of a run.
import { stripVTControlCharacters } from 'node:util';
import { headedMessage } from '#src/runner/problems.js';
import { specReport } from '#src/runner/reports/console.js';

const DURATION = /\d+\.\d s\)$/gm;

export const problemsOf = (spec) => [...spec.tests.flatMap(({ problems }) => problems), ...spec.problems];

/** The messages of a sample that failed, and otherwise its lines of the report. */
export function outputOf(spec) {
  const problems = problemsOf(spec);
  if (problems.length > 0)
    return problems.flatMap((problem) => [headedMessage(problem), problem.diff ?? []].flat()).join('\n\n');
  if (spec.tests.length === 1 && spec.tests[0].name === 'runs' && spec.tests[0].output !== '')
    return spec.tests[0].output;
  return stripVTControlCharacters(specReport(spec)).replace(/^.*\n/, '').replace(/^ {2}/gm, '');
}

/** The lines that marks such as `from=FAIL lines=1-3,9-` select, with `...` between the ranges. */
export function excerpt(output, { from = '', lines: ranges = '1-' }) {
  const all = output.trimEnd().split('\n');
  const start = all.findIndex((line) => line.startsWith(from));
  if (start < 0) throw new Error(`No line begins with ${from} in:\n${output}`);
  const lines = all.slice(start);
  const parts = ranges.split(',').map((range) => {
    const [first, last = first] = range.split('-');
    if (Number(first) > lines.length) throw new Error(`There is no line ${first} in:\n${output}`);
    return lines.slice(Number(first) - 1, Number(last || lines.length)).join('\n');
  });
  return `${parts.join('\n...\n').replace(/ +$/gm, '')}\n`;
}

/** The text of a page with new contents for some blocks. One that differs only in the time of a run stays. */
export function withQuotes(page, quotes) {
  const lines = page.text.split('\n');
  for (const { block, text } of quotes.toReversed()) {
    if (text.replace(DURATION, '') === block.code.replace(DURATION, '')) continue;
    const indent = /^ */.exec(lines[block.line - 1])[0];
    const quoted = text.split('\n').slice(0, -1);
    lines.splice(
      block.line,
      block.code.split('\n').length - 1,
      ...quoted.map((line) => line && indent + line),
    );
  }
  return lines.join('\n');
}
