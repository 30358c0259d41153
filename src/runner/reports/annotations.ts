import { posix } from 'node:path';
import { headedMessage } from '../problems.js';
import { type Failure, type RunResults, failuresOf, repeatsOf, warningsOf } from '../results.js';
import { oneLine, printable } from './text.js';

const escapeMessage = (text: string): string => printable(text).replace(/[%\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => oneLine(text).replace(/[%:,]/g, encodeURIComponent);

function annotation(level: 'error' | 'warning', failure: Failure, directory: string): string {
  const { problem, spec, test } = failure;
  const place = problem.stack.find(({ file }) => file === spec?.file) ?? problem.stack.at(0);
  const file = place?.file ?? spec?.file;
  const properties = Object.entries({
    file: file && posix.join(directory, file),
    line: place?.line,
    col: place?.column,
    title: test === undefined ? 'fwspec' : test.name + repeatsOf(failure),
  }).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${escapeProperty(String(value))}`));
  const message = [headedMessage(problem), problem.diff].filter(Boolean).join('\n\n');
  return `::${level} ${properties.join(',')}::${escapeMessage(message)}\n`;
}

/** Workflow commands that make GitHub show each failure at its line of the spec, and each warning. */
export function githubAnnotations(results: RunResults): string {
  return [
    ...failuresOf(results).map((failure) => annotation('error', failure, results.directory)),
    ...warningsOf(results).map((warning) => annotation('warning', warning, results.directory)),
  ].join('');
}
