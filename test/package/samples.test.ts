// Type-checks, in one program and against the built declarations, all the TypeScript that a user is shown.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import fastGlob from 'fast-glob';
import { expect, test } from 'vitest';
import { helperModules, samplesOf } from '../manual/samples.js';
import { root } from './checkout.js';
import { languageService, typeErrors } from './compiler.js';
import { pages } from './manual.js';

const find = (pattern) => fastGlob.sync(pattern, { cwd: root, absolute: true });

// The samples lie beside the examples' helper modules, as they do when they run.
const beside = (name) => `${root}samples/${name}`;
const blocks = pages.flatMap(samplesOf).map(({ id, source }) => [beside(`${id}.ts`), source]);
const helpers = helperModules.map((path) => [beside(basename(path)), readFileSync(path, 'utf8')]);

const FILLINGS = {
  ...{ ARGUMENTS: "'firmware.elf'", CALL: "'f', 1", TITLE: "'f()'", TYPE: 'any' },
  ...{ BUDGET: '1', INSTRUCTIONS: '1' },
};
const filled = (path) => readFileSync(path, 'utf8').replace(/%([A-Z]+)%/g, (_, name) => FILLINGS[name] ?? '');
// A template without imports is a part of the spec that `head` begins.
const templates = find('templates/*.ts.txt').map((path) => [
  path.replace(/\.txt$/, ''),
  (/^import\b/m.test(filled(path)) ? '' : filled(`${root}templates/head.fwspec.ts.txt`)) + filled(path),
]);

const groups = {
  'code blocks of the manual': blocks.map(([path]) => path),
  'templates of fwspec init': templates.map(([path]) => path),
  examples: find('examples/**/*.ts'),
  'uses of the matchers, right and wrong,': find('test/package/consumers/*.ts'),
};
const service = languageService(
  Object.values(groups).flat(),
  Object.fromEntries([...blocks, ...helpers, ...templates]),
);

test.each(Object.keys(groups))('the %s have the right types', (name) => {
  expect(groups[name]).not.toHaveLength(0);
  expect(groups[name].flatMap((path) => typeErrors(service, path))).toEqual([]);
});
