import { readFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { compareNames } from '../analysis/baseline.js';
import { UsageError } from '../support/errors.js';
import { resolveTyped } from '../support/paths.js';
import { decodeText } from '../support/text.js';
import { version } from '../support/version.js';
import { replaceFile } from '../support/write-file.js';
import { findFiles } from './discovery.js';
import { kindOfPath, repositoryRoot, shownPath } from './paths.js';
import type { CoverageInput, RunResults } from './results.js';

const FORMAT = 'fwspec shard';
const VERSION = 2;

/** Where shards leave their results, and where `fwspec merge` looks by default. */
export const SHARD_FOLDER = 'fwspec-shards';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

interface ShardContent {
  readonly shard: Shard;
  /** The specs of all shards together. */
  readonly allSpecs: readonly string[];
  /** The options that choose tests or judge them, by their flags. */
  readonly options: Readonly<Record<string, unknown>>;
  /** A digest of each file that it read, by its path. */
  readonly inputs: Readonly<Record<string, string>>;
  /** A digest of the machine and the folder in which it ran. */
  readonly workspace: string;
  readonly results: RunResults;
}

interface ShardFile {
  readonly format: typeof FORMAT;
  readonly version: number;
  /** Of the content, which then needs no other check. */
  readonly sha256: string;
  readonly content: ShardContent;
}

const digest = (content: unknown): string =>
  createHash('sha256')
    .update(JSON.stringify(content ?? null))
    .digest('hex');

const thisWorkspace = (): string => digest([hostname(), process.cwd()]);

/** Git may give each machine its own line ends. */
function digestOfFile(path: string): string | undefined {
  if (kindOfPath(path) !== 'file') return undefined;
  const bytes = readFileSync(path);
  return digest(
    bytes.includes(0) ? bytes.toString('base64') : bytes.toString('latin1').replaceAll('\r\n', '\n'),
  );
}

export const shardPath = ({ index, count }: Shard): string =>
  resolve(join(SHARD_FOLDER, `shard-${index}-of-${count}.json`));

/** Stores one shard's results for `mergeShards`. `read` has the paths of the files that they depend on. */
export function writeShard(run: Omit<ShardContent, 'inputs' | 'workspace'>, read: readonly string[]): void {
  const digests = [...new Set(read)].map((path) => [shownPath(path), digestOfFile(path)]);
  const content = {
    ...run,
    options: { ...run.options, 'the version of fwspec': version },
    inputs: Object.fromEntries(digests),
    workspace: thisWorkspace(),
  };
  const file: ShardFile = { format: FORMAT, version: VERSION, sha256: digest(content), content };
  replaceFile(shardPath(run.shard), JSON.stringify(file));
}

function readShard(path: string): ShardContent {
  const refusal = (cause: string): UsageError => new UsageError(`${shownPath(path)} ${cause}`);
  let file: Partial<ShardFile> | null;
  try {
    file = JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    throw refusal(`cannot be read (${(error as Error).message}). Run its shard again.`);
  }
  if (file?.format !== FORMAT) throw refusal('was not written by fwspec --shard.');
  if (file.version !== VERSION)
    throw refusal('is from another version of fwspec. Use one version for all jobs.');
  if (file.content === undefined || file.sha256 !== digest(file.content)) {
    throw refusal('has been changed or damaged. Run its shard again.');
  }
  return file.content;
}

function shardFilesAt(typed: string): string[] {
  const path = resolveTyped(process.cwd(), typed);
  const kind = kindOfPath(path);
  const files = kind === 'folder' ? findFiles(path, ['**/shard-*-of-*.json']) : kind === 'file' ? [path] : [];
  if (files.length > 0) return files;
  throw new UsageError(
    `Found no shard results at ${path}. Each 'fwspec --shard i/n' writes one to ${SHARD_FOLDER}/.`,
  );
}

const nameOf = ({ shard }: ShardContent): string => `${shard.index}/${shard.count}`;

function requireAgreement(shards: readonly ShardContent[], part: 'options' | 'inputs'): void {
  const firstWith = new Map<string, ShardContent>();
  for (const shard of shards) {
    for (const [name, value] of Object.entries(shard[part])) {
      const first = firstWith.get(name) ?? shard;
      firstWith.set(name, first);
      if (digest(first[part][name]) === digest(value)) continue;
      throw new UsageError(
        `Shards ${nameOf(first)} and ${nameOf(shard)} are from different runs: they differ in ${name}. ` +
          `Delete ${SHARD_FOLDER}/ and run all shards again in the same way.`,
      );
    }
  }
}

/** A shard that was left in this folder may be the only one to have read a file. */
function requireFresh(shard: ShardContent): void {
  if (shard.workspace !== thisWorkspace()) return;
  const changed = Object.entries(shard.inputs).find(([path, then]) => (digestOfFile(path) ?? then) !== then);
  if (changed === undefined) return;
  throw new UsageError(
    `Shard ${nameOf(shard)} is from an earlier run: ${changed[0]} has changed since. Run it again.`,
  );
}

/** A verdict from some of the shards, or from different runs, could pass what should fail. */
function requireOneWholeRun(shards: readonly ShardContent[]): void {
  const [{ shard, allSpecs }] = shards;
  if (
    shards.some((other) => other.shard.count !== shard.count || digest(other.allSpecs) !== digest(allSpecs))
  ) {
    throw new UsageError(
      'These shards are from different runs: their counts or their specs differ. Delete the old ones.',
    );
  }
  for (let index = 1; index <= shard.count; index++) {
    const copies = shards.filter((other) => other.shard.index === index).length;
    const name = `Shard ${index}/${shard.count}`;
    if (copies === 0)
      throw new UsageError(`${name} is missing. Check that its job ran and kept ${SHARD_FOLDER}/.`);
    if (copies > 1) throw new UsageError(`${name} is there ${copies} times. Keep one.`);
  }
  requireAgreement(shards, 'options');
  requireAgreement(shards, 'inputs');
  shards.forEach(requireFresh);
  const ran = new Set(shards.flatMap(({ results }) => results.specs.map(({ file }) => file)));
  const lost = allSpecs.filter((file) => !ran.has(file));
  if (lost.length > 0) throw new UsageError(`No shard ran ${lost.join(', ')}. Run the shards again.`);
}

function mergeCoverage(parts: readonly RunResults[]): CoverageInput | undefined {
  const inputs = parts.map(({ coverage }) => coverage);
  if (new Set(inputs.map((input) => digest(input && [input.base, input.settings]))).size > 1) {
    throw new UsageError(
      'These shards differ in --coverage or in its settings. Run them all in the same way.',
    );
  }
  const [first] = inputs;
  if (first === undefined) return undefined;
  const codeMaps = Object.assign({}, ...inputs.map((input) => input!.codeMaps));
  return { ...first, root: repositoryRoot(process.cwd()) ?? first.root, codeMaps };
}

/** The shards in these files and folders. */
export function readShards(paths: readonly string[]): ShardContent[] {
  return [...new Set(paths.flatMap(shardFilesAt))].map(readShard);
}

/** The results of a whole run, from those of all its shards. */
export function mergeShards(shards: ShardContent[]): RunResults {
  requireOneWholeRun(shards);
  const parts = shards.sort((a, b) => a.shard.index - b.shard.index).map(({ results }) => results);
  return {
    startedAt: parts.map(({ startedAt }) => startedAt).sort()[0],
    durationMs: Math.max(...parts.map(({ durationMs }) => durationMs)),
    directory: parts[0].directory,
    specs: parts.flatMap(({ specs }) => specs).sort((a, b) => compareNames(a.file, b.file)),
    problems: parts.flatMap(({ problems }) => problems),
    warnings: parts.flatMap(({ warnings }) => warnings),
    coverage: mergeCoverage(parts),
  };
}
