import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, stripVTControlCharacters } from 'node:util';
import { LIBRARY_IN_TRACES } from '../support/compiled-library.js';
import { stampOf } from '../spec/image-paths.js';
import { withForwardSlashes } from '../support/paths.js';
import { decodeText, splitLines } from '../support/text.js';
import { OWN_CODE, kindOfPath, shownPath } from './paths.js';
import type { Place, Problem } from './results.js';

const CONTEXT_LINES = 2;
const WIDEST_LINE = 200;
const MOST_CAUSES = 5;

// How Vite words a syntax error: the cause, then its line and column.
const TYPESCRIPT_REPORT = /\[\w+\] (.*)\n.*:(\d+):(\d+) ?\]/;
const JAVASCRIPT_REPORT = /^Parse failure.*\n(.*)\n[^]*\nAt file: .*:(\d+):(\d+)/;

/** These come from a bug, never from a check, so fwspec's own frames are worth showing. */
const PROGRAM_ERRORS = new Set(['TypeError', 'ReferenceError', 'RangeError']);

/** An error, or the copy of one that Vitest brought from a worker. */
interface ErrorLike {
  readonly name?: unknown;
  readonly message?: unknown;
  readonly stack?: unknown;
  readonly diff?: unknown;
  readonly cause?: unknown;
  /** Vitest's word for an error that nothing caught. */
  readonly type?: unknown;
  readonly __vitest_rollup_error__?: { readonly plugin?: string; readonly id?: string };
}

function framesOf(stack: string, message: string): Place[] {
  // A firmware fault lists its own calls in the message, and those are not frames.
  const start = stack.indexOf(message);
  const lines = stack.slice(start < 0 ? 0 : start + message.length).split('\n');
  return lines.flatMap((text) => {
    const frame = /^\s+at (?:.*? \()?((?:file:|\/|[A-Za-z]:[\\/]).*):(\d+):(\d+)\)$/.exec(text);
    const [, path, line, column] = frame ?? /^\s+at (?:async )?(.*):(\d+):(\d+)$/.exec(text) ?? [];
    if (path === undefined) return [];
    const file = withForwardSlashes(path.startsWith('file:') ? fileURLToPath(path) : path);
    return isAbsolute(file) ? [{ file, line: Number(line), column: Number(column) }] : [];
  });
}

const isOurs = ({ file }: Place): boolean => file.startsWith(OWN_CODE) || file === LIBRARY_IN_TRACES;
const isUsers = (place: Place): boolean => !isOurs(place) && !place.file.includes('/node_modules/');

/** Thousands of failures can be in one spec. */
let lastRead: { readonly key: string; readonly lines: readonly string[] } | undefined;

function linesOf(file: string): readonly string[] {
  const key = `${file}\n${stampOf(file)}`;
  if (lastRead?.key !== key) lastRead = { key, lines: splitLines(decodeText(readFileSync(file)).trimEnd()) };
  return lastRead.lines;
}

function codeFrame({ file, line, column }: Place): string | undefined {
  if (kindOfPath(file) !== 'file') return undefined;
  const lines = linesOf(file);
  const last = Math.min(lines.length, line + CONTEXT_LINES);
  const gutter = (label: number | ''): string => `${String(label).padStart(String(last).length)} | `;
  const rows: string[] = [];
  for (let number = Math.max(1, line - CONTEXT_LINES); number <= last; number++) {
    const text = lines[number - 1].slice(0, WIDEST_LINE);
    rows.push(`${number === line ? '>' : ' '} ${gutter(number)}${text}`.trimEnd());
    if (number === line)
      rows.push(`  ${gutter('')}${text.slice(0, Math.max(0, column - 1)).replace(/[^\t]/g, ' ')}^`);
  }
  return rows.length > 0 ? rows.join('\n') : undefined;
}

/** Vite colours its report of a file that does not parse, and keeps the place only in that text. */
function syntaxProblem(message: string, file: string): Problem {
  const report = stripVTControlCharacters(message);
  const [, cause, line, column] = TYPESCRIPT_REPORT.exec(report) ?? JAVASCRIPT_REPORT.exec(report) ?? [];
  if (cause === undefined) return { kind: 'SyntaxError', message: report.trim(), stack: [] };
  return located({ kind: 'SyntaxError', message: cause }, [
    { file, line: Number(line), column: Number(column) },
  ]);
}

function located(problem: Omit<Problem, 'stack'>, stack: readonly Place[]): Problem {
  const source = stack.find(isUsers);
  return {
    ...problem,
    stack: stack.map((place) => ({ ...place, file: shownPath(place.file) })),
    codeFrame: source && codeFrame(source),
  };
}

function messageWithCauses(error: ErrorLike): string {
  // Vitest adds `stacks` to whatever was thrown.
  const own = Object.fromEntries(Object.entries(error).filter(([name]) => name !== 'stacks'));
  const messages = [String(error.message ?? inspect(own))];
  let cause = error.cause as ErrorLike | undefined;
  for (
    ;
    typeof cause?.message === 'string' && messages.length <= MOST_CAUSES;
    cause = cause.cause as ErrorLike
  ) {
    if (!messages[0].includes(cause.message)) messages.push(`Caused by: ${cause.message}`);
    else break;
  }
  return messages.join('\n');
}

/** Describes whatever was thrown, with the frames of the user's own files only. */
export function toProblem(thrown: unknown): Problem {
  const error: ErrorLike =
    typeof thrown === 'object' && thrown !== null ? thrown : { message: String(thrown) };
  const message = messageWithCauses(error);
  const unparsed = error.__vitest_rollup_error__?.id;
  if (unparsed !== undefined) return syntaxProblem(message, unparsed);
  if (message.startsWith('[Vitest] Unexpected .only')) {
    const reason = '.only is not allowed in CI, because it turns the other tests off. Remove it.';
    return { kind: 'UsageError', message: reason, stack: [] };
  }

  const kind = typeof error.name === 'string' ? error.name : 'Error';
  const frames = framesOf(String(error.stack ?? ''), String(error.message));
  const isOurBug = PROGRAM_ERRORS.has(kind) && frames.length > 0 && isOurs(frames[0]);
  const uncaught = typeof error.type === 'string' && /^Un(handled|caught)/.test(error.type);
  return located(
    {
      kind,
      message: uncaught ? `${error.type}: ${message}` : message,
      diff: typeof error.diff === 'string' ? error.diff : undefined,
    },
    frames.filter((frame) => isUsers(frame) || (isOurBug && isOurs(frame))),
  );
}

/** The message, with the error's class where that says something. */
export function headedMessage({ kind, message }: Problem): string {
  return kind === 'Error' || kind === 'AssertionError' ? message : `${kind}: ${message}`;
}

export function stackLines({ stack }: Problem): string {
  return stack.map(({ file, line, column }) => `at ${file}:${line}:${column}`).join('\n');
}

/** All that is known of a problem, as plain text. */
export function problemText(problem: Problem): string {
  return [headedMessage(problem), problem.diff, problem.codeFrame, stackLines(problem)]
    .filter(Boolean)
    .join('\n\n');
}
