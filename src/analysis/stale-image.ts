// Whether an image was built from other source than that which lies beside it now.
import type * as ChildProcess from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import type { CFunction } from '../image/debug-info.js';
import type { Image } from '../image/image.js';
import { groupBy } from '../image/search.js';
import { isCiSet } from '../support/environment.js';
import { decodeText, splitLines } from '../support/text.js';
import { findSourceFile, recordedPath } from './source-files.js';

/** Files that were copied or unpacked together get times about this close. FAT keeps no finer ones. */
const TOGETHER_MS = 2000;
const MOST_NAMED = 3;

const COMMENT_OR_LITERAL = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;

interface Source {
  readonly path: string;
  readonly changedAt: number;
  readonly lines: readonly string[];
  /** Those that the image says it defines. */
  readonly functions: readonly CFunction[];
}

function sourcesOf(image: Image): Source[] {
  const defined = image.debug!.functions.filter(({ address, location }) => address !== undefined && location);
  return [...groupBy(defined, ({ location }) => recordedPath(location!)).values()].flatMap((functions) => {
    const path = findSourceFile(image, functions[0].location!);
    if (path === undefined) return [];
    try {
      const lines = splitLines(decodeText(readFileSync(path)));
      return { path, changedAt: statSync(path).mtimeMs, lines, functions };
    } catch {
      return [];
    }
  });
}

const wordPattern = (name: string): string => `(?<![\\w$])${name.replace(/\W/g, '\\$&')}(?![\\w$])`;

/** For each definition of a function, the lines from its name to its brace. Compilers differ in which they record. */
function definitionsIn(code: string, name: string): [first: number, last: number][] {
  const lineAt = (offset: number): number => code.slice(0, offset).split('\n').length;
  const heading = new RegExp(`${wordPattern(name)}\\s*\\((?:[^;{}()]|\\([^;{}()]*\\))*\\)\\s*\\{`, 'g');
  return [...code.matchAll(heading)].map(({ 0: text, index }) => [
    lineAt(index),
    lineAt(index + text.length),
  ]);
}

/** A macro can make a function whose name is on no line, so only one that is defined on another line counts. */
function movedFunction({ path, lines, functions }: Source): string | undefined {
  const strays = functions.filter(
    ({ name, location }) => !new RegExp(wordPattern(name)).test(lines[location!.line - 1] ?? ''),
  );
  if (strays.length === 0) return undefined;
  const code = lines.join('\n').replace(COMMENT_OR_LITERAL, (text) => text.replace(/[^\n]/g, ' '));
  // Such a file numbers its own lines.
  if (/^\s*#\s*(line\b|\d)/m.test(code)) return undefined;
  // It may be another program's file of the same name.
  if (functions.filter(({ name }) => code.includes(name)).length * 2 <= functions.length) return undefined;
  for (const { name, location } of strays) {
    const { line } = location!;
    const definitions = definitionsIn(code, name);
    if (definitions.length > 0 && !definitions.some(([first, last]) => line >= first && line <= last))
      return `${basename(path)} has ${name} on line ${definitions[0][0]}, not ${line}`;
  }
  return undefined;
}

/** Whether Git tracks the file, and has it just as it is. */
function isCommitted(path: string): boolean {
  // Loaded here, as few runs need it and it brings Node's network code with it.
  const { spawnSync } = createRequire(import.meta.url)('node:child_process') as typeof ChildProcess;
  const { status, stdout } = spawnSync(
    'git',
    [
      '--no-optional-locks',
      '--literal-pathspecs',
      'status',
      '--porcelain',
      '--ignored',
      '--',
      basename(path),
    ],
    { cwd: dirname(path), encoding: 'utf8', timeout: 10_000 },
  );
  return status === 0 && stdout === '';
}

/** A clone or a copy gives all files new times in one burst. An edit comes after a pause. */
function editedSince(imagePath: string, sources: readonly Source[]): Source[] {
  const builtAt = statSync(imagePath, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  const byTime = sources.toSorted((a, b) => a.changedAt - b.changedAt);
  const first = byTime.findIndex(({ changedAt }, index) => {
    const before = index > 0 ? byTime[index - 1].changedAt : byTime.length === 1 ? builtAt : Infinity;
    return changedAt > Math.max(before, builtAt) + TOGETHER_MS;
  });
  if (first < 0) return [];
  // Git dates a file by its checkout, which says nothing of an image that came with it or from another job.
  const mayBeCheckout = isCiSet() || isCommitted(imagePath);
  return byTime.slice(first).filter(({ path }) => !(mayBeCheckout && isCommitted(path)));
}

function judge(image: Image): string | undefined {
  if (image.path === undefined || image.debug === undefined) return undefined;
  const sources = sourcesOf(image);
  const edited = editedSince(image.path, sources);
  const signs = sources.flatMap(
    (source) =>
      movedFunction(source) ??
      (edited.includes(source) ? `${basename(source.path)} was changed after the build` : []),
  );
  if (signs.length === 0) return undefined;
  const more = signs.length > MOST_NAMED ? [`and ${signs.length - MOST_NAMED} more`] : [];
  return (
    `${basename(image.path)} was not built from its present source: ${[...signs.slice(0, MOST_NAMED), ...more].join('; ')}. ` +
    'The tests ran the old code. Build the firmware again.'
  );
}

const verdicts = new WeakMap<Image, string | undefined>();

/** The warning for an image that its source has left behind. Each image is judged once. */
export function stalenessOf(image: Image): string | undefined {
  if (!verdicts.has(image)) verdicts.set(image, judge(image));
  return verdicts.get(image);
}
