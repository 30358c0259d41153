import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import fastGlob from 'fast-glob';
import { BASELINE_SUFFIX } from '../analysis/baseline-file.js';
import { compareNames } from '../analysis/baseline.js';
import { UsageError } from '../support/errors.js';
import { resolveTyped, withForwardSlashes } from '../support/paths.js';
import type { Config } from './config.js';
import { kindOfPath, relativePath, shownPath } from './paths.js';
import { globsOf } from './patterns.js';

const DEFAULT_INCLUDE = ['**/*.fwspec.{ts,mts,js,mjs}'];
const NEAR_MISSES = ['**/*.fwspec.{cts,cjs,tsx,jsx,txt}', '**/*[_-]fwspec.ts'];
const SPEC_NAME = /\.fwspec\.m?[jt]s$/;

type Scope = Pick<Config, 'include' | 'exclude'>;

/** A pattern on the command line that selects no spec. */
export class UnmatchedPatternError extends UsageError {
  constructor(
    readonly pattern: string,
    message: string,
  ) {
    super(message);
  }
}

/** fast-glob leaves out what is in a folder only if the folder's name has no escapes. */
const withContents = (glob: string): string[] =>
  /\\[^/*?]*\/?$/.test(glob) ? [glob, `${glob.replace(/\/$/, '')}/**`] : [glob];

/** Absolute paths in a fixed order. It never looks in `node_modules`, nor follows a link to a folder. */
export function findFiles(
  folder: string,
  patterns: readonly string[],
  exclude: readonly string[] = [],
  { inAnyCase = false } = {},
): string[] {
  const globs = (typed: readonly string[]): string[] => typed.flatMap((pattern) => globsOf(pattern, folder));
  return fastGlob
    .sync(globs(patterns), {
      cwd: folder,
      ignore: ['**/node_modules/**', ...globs(exclude).flatMap(withContents)],
      caseSensitiveMatch: !inAnyCase,
      absolute: true,
      onlyFiles: false,
      followSymbolicLinks: false,
      suppressErrors: true,
    })
    .filter((path) => kindOfPath(path) === 'file')
    .sort(compareNames);
}

/** The patterns of `include`, in which a folder stands for the specs below it. */
function includesOf(root: string, { include = DEFAULT_INCLUDE }: Scope): string[] {
  return include.map((pattern) =>
    kindOfPath(resolveTyped(root, pattern)) === 'folder'
      ? `${pattern.replace(/[\\/]$/, '')}/${DEFAULT_INCLUDE[0]}`
      : pattern,
  );
}

/** A pattern with a slip in it would turn its specs off without a word. */
function requireEachToMatch(root: string, include: readonly string[]): void {
  const selects = (pattern: string): boolean =>
    findFiles(root, [pattern]).some((file) => !file.endsWith(BASELINE_SUFFIX));
  const idle = include.find((pattern) => !pattern.startsWith('!') && !selects(pattern));
  if (idle === undefined) return;
  throw new UsageError(
    `No spec matches '${idle}' of the config's include, in ${root}. Correct it or remove it.`,
  );
}

function select(pattern: string, specs: readonly string[], root: string, scope: Scope): string[] {
  const path = withForwardSlashes(resolveTyped(process.cwd(), pattern));
  const kind = kindOfPath(path);
  if (kind === 'file') return specs.includes(path) || SPEC_NAME.test(path) ? [path] : [];
  if (kind === 'folder') {
    const isInside = (folder: string, inner: string): boolean =>
      !/^\.\.(\/|$)/.test(relativePath(folder, inner));
    if (!isInside(root, path) && !isInside(path, root))
      return findFiles(path, DEFAULT_INCLUDE, scope.exclude);
    const inside = specs.filter((spec) => isInside(path, spec));
    if (inside.length > 0) return inside;
  }
  const part = withForwardSlashes(pattern).toLowerCase();
  const containing = specs.filter((spec) => relativePath(root, spec).toLowerCase().includes(part));
  if (containing.length > 0 || !fastGlob.isDynamicPattern(pattern)) return containing;
  const globbed = findFiles(process.cwd(), [pattern.includes('/') ? pattern : `**/${pattern}`]);
  return globbed.filter((file) => specs.includes(file));
}

/** The project's specs, or those that the patterns select. Each pattern must select one. */
export function findSpecs(root: string, scope: Scope, patterns: readonly string[]): string[] {
  const include = includesOf(root, scope);
  const specs = findFiles(root, include, scope.exclude).filter((file) => !file.endsWith(BASELINE_SUFFIX));
  if (specs.length > 0 && include.length > 1) requireEachToMatch(root, include);
  const searched = `Looked for ${include.join(', ')} in ${root}`;
  if (patterns.length === 0) {
    if (specs.length > 0) return specs;
    const advice =
      findMisnamedSpecs(root, scope, specs).join('\n') || "Run 'fwspec init' to write a first one.";
    throw new UsageError(`Found no spec. ${searched}.\n${advice}`);
  }
  const selected = patterns.flatMap((pattern) => {
    const files = select(pattern, specs, root, scope);
    if (files.length > 0) return files;
    throw new UnmatchedPatternError(
      pattern,
      `No spec matches '${pattern}'. ${searched} and found ${specs.length}.`,
    );
  });
  return [...new Set(selected)].sort(compareNames);
}

/** A sentence for each file that is nearly named as a spec, as by Notepad or a drive that knows only capitals. */
export function findMisnamedSpecs(root: string, scope: Scope, specs: readonly string[]): string[] {
  const include = includesOf(root, scope);
  const nearly = [
    ...include.flatMap((pattern) => [pattern, `${pattern}.txt`]),
    ...(scope.include === undefined ? NEAR_MISSES : []),
  ];
  const known = new Set(specs);
  return findFiles(root, nearly, scope.exclude, { inAnyCase: true })
    .filter((file) => !known.has(file) && !file.endsWith(BASELINE_SUFFIX))
    .map(
      (file) =>
        `${shownPath(file)} is not run, because its name does not match ${include.join(', ')}. ` +
        "Rename it, or add it to the config's exclude.",
    );
}

/** A sentence for each baseline file whose spec was deleted or renamed, which turns its gates off. */
export function findOrphanedBaselines(root: string, scope: Scope): string[] {
  const [include, exclude] = [includesOf(root, scope), scope.exclude ?? []];
  const ofBaselines = (patterns: readonly string[]): string[] =>
    patterns.map((each) => each + BASELINE_SUFFIX);
  return findFiles(root, ofBaselines(include), [...exclude, ...ofBaselines(exclude)]).flatMap((file) => {
    const spec = file.slice(0, -BASELINE_SUFFIX.length);
    if (existsSync(spec)) return [];
    return `${shownPath(file)} is obsolete: there is no ${basename(spec)}. Rename it after its spec, or delete it.`;
  });
}
