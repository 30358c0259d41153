import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { FwspecError } from '../support/errors.js';
import { decodeText, splitLines } from '../support/text.js';
import { type BaselineEntry, type Baselines, compareNames } from './baseline.js';

/** Version 2 added `cycleModel`. All counts of version 1 are from the first model. */
const VERSION = 2;

/** Added to the name of a spec file, it names that spec's baselines. */
export const BASELINE_SUFFIX = '.cycles.json';

/** A baseline file that cannot be used. It is never overwritten. */
class BaselineFileError extends FwspecError {
  override name = 'BaselineFileError';
}

function corrupt(file: string, cause: string): BaselineFileError {
  return new BaselineFileError(
    `${file} is corrupt: ${cause}.\nRestore it from version control, or delete it to record all its baselines anew.`,
  );
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function entriesOf(document: Record<string, unknown>, file: string): Baselines {
  const object = (value: unknown, what: string): Record<string, unknown> => {
    if (isObject(value)) return value;
    throw corrupt(file, `${what} must be an object`);
  };
  const count = (value: unknown, what: string): number => {
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
    throw corrupt(file, `${what} must be a whole number`);
  };
  const text = (value: unknown, what: string): string => {
    if (typeof value === 'string') return value;
    throw corrupt(file, `${what} must be text`);
  };
  const names = (value: unknown, what: string): string[] => {
    if (Array.isArray(value))
      return value.map((name) => text(name, `each name in ${what}`)).sort(compareNames);
    throw corrupt(file, `${what} must be a list of names`);
  };
  const entry = (value: unknown, where: string): BaselineEntry => {
    const { cycles, stackBytes, device, compiler, cycleModel, stubbed, functions } = object(value, where);
    return {
      cycles: count(cycles, `"cycles" of ${where}`),
      stackBytes: count(stackBytes, `"stackBytes" of ${where}`),
      device: text(device, `"device" of ${where}`),
      compiler: compiler === undefined ? undefined : text(compiler, `"compiler" of ${where}`),
      cycleModel: document.version === 1 ? 1 : count(cycleModel, `"cycleModel" of ${where}`),
      stubbed: stubbed === undefined ? undefined : names(stubbed, `"stubbed" of ${where}`),
      functions: Object.entries(object(functions, `"functions" of ${where}`)).map(([name, own]) => ({
        name,
        cycles: count(own, `function "${name}" of ${where}`),
      })),
    };
  };
  return new Map(
    Object.entries(object(document.tests, '"tests"')).map(([test, labels]) => [
      test,
      new Map(
        Object.entries(object(labels, `test "${test}"`)).map(([label, value]) => [
          label,
          entry(value, `"${label}" in test "${test}"`),
        ]),
      ),
    ]),
  );
}

/** `file` names the text in errors. */
export function parseBaselines(text: string, file: string): Baselines {
  const conflict = splitLines(text).findIndex((line) => /^(<{7}|={7}|>{7})/.test(line));
  if (conflict >= 0) {
    throw new BaselineFileError(
      `${file}:${conflict + 1} holds a merge conflict.\nKeep either side, then run fwspec --update.`,
    );
  }
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw corrupt(file, text.trim() === '' ? 'it is empty' : (error as Error).message);
  }
  if (isObject(document) && typeof document.version === 'number' && document.version > VERSION) {
    throw new BaselineFileError(
      `${file} has format version ${document.version}, and this fwspec reads up to version ${VERSION}. Upgrade fwspec.`,
    );
  }
  if (!isObject(document) || (document.version !== 1 && document.version !== VERSION))
    throw corrupt(file, `it lacks "version": 1 or ${VERSION}`);
  return entriesOf(document, file);
}

/** A file that does not exist holds no baselines. */
export function readBaselines(path: string): Baselines {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return new Map();
    throw new BaselineFileError(`Cannot read ${basename(path)}: ${message}`);
  }
  return parseBaselines(decodeText(bytes), basename(path));
}

type Member = readonly [name: string, json: string];

// Written by hand because an object would put names that look like integers first.
function jsonObject(members: readonly Member[]): string {
  if (members.length === 0) return '{}';
  const lines = members.map(([name, json]) => `${JSON.stringify(name)}: ${json}`).join(',\n');
  return `{\n  ${lines.replaceAll('\n', '\n  ')}\n}`;
}

function sortedObject<Value>(
  values: Iterable<readonly [string, Value]>,
  toJson: (value: Value) => string,
): string {
  const members = [...values].map(([name, value]): Member => [name, toJson(value)]);
  return jsonObject(members.sort(([a], [b]) => compareNames(a, b)));
}

export function formatEntry({
  cycles,
  stackBytes,
  device,
  compiler,
  cycleModel,
  stubbed,
  functions,
}: BaselineEntry): string {
  const facts = Object.entries({ cycles, stackBytes, device, compiler, cycleModel, stubbed })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]): Member => [name, JSON.stringify(value)]);
  const byName = functions.map((own) => [own.name, own.cycles] as const);
  return jsonObject([...facts, ['functions', sortedObject(byName, String)]]);
}

/** The same baselines always give the same bytes. */
export function formatBaselines(baselines: Baselines): string {
  const tests = sortedObject(baselines, (labels) => sortedObject(labels, formatEntry));
  return `${jsonObject([
    ['version', String(VERSION)],
    ['tests', tests],
  ])}\n`;
}
