import { expect, test } from 'vitest';
import { measureCoverage } from '#src/runner/coverage/measure.js';
import { findMisnamedSpecs, findOrphanedBaselines, findSpecs } from '#src/runner/discovery.js';
import { relativePath } from '#src/runner/paths.js';
import { findMisnamedConfigs } from '#src/runner/project.js';
import { project } from './project.js';

const FOLDERS = ['Heater (v2).X', '[old]', '{a,b}', '!first', 'C++(17)', '@(x)', 'odd(', '(v2)', '$x^'];
// What those names match when they are read as globs.
const DECOYS = ['Heater v2.X', 'o', 'a', 'x', 'v2'];
const all = [...FOLDERS, ...DECOYS];

function specsOf(files) {
  const root = project(Object.fromEntries(files.map((file) => [file, '']))).path('.');
  const find = (scope) => findSpecs(root, scope, []).map((path) => relativePath(root, path));
  return { root, find };
}

test("a folder's name, typed as it is, matches that folder in include and exclude", () => {
  const specIn = (folder) => `${folder}/test/a.fwspec.ts`;
  const { root, find } = specsOf([
    ...all.map(specIn),
    ...all.map((folder) => `${folder}/test/b.fwspec.ts.cycles.json`),
  ]);
  for (const name of FOLDERS) {
    const forms = [
      name,
      `./${name}/`,
      `${name}/test/*.fwspec.ts`,
      `${name}\\test\\*.ts`,
      `${name}/**/*.{ts,js}`,
    ];
    for (const pattern of forms) {
      expect(find({ include: [pattern] }), pattern).toEqual([specIn(name)]);
      const left = find({ exclude: [pattern] });
      expect(
        all.map(specIn).filter((spec) => !left.includes(spec)),
        pattern,
      ).toEqual([specIn(name)]);
    }
    expect(find({ include: [`**/${name}/test/*.ts`] }), name).toContain(specIn(name));
    expect(find({ exclude: [`**/${name}/**`] }), name).not.toContain(specIn(name));
    expect(findOrphanedBaselines(root, { include: [`${name}/test/*.ts`] }), name).toHaveLength(1);
  }
  expect(find({ include: ['Heater \\(v2\\).X/**/*.ts'] })).toEqual([specIn(FOLDERS[0])]);
  expect(find({ include: ['{o,x}/**/*.ts', '!x/**'] })).toEqual([specIn('o')]);
  expect(find({ include: ['@(o|x)/**/*.ts'] })).toEqual([specIn('o'), specIn('x')]);
});

test("and in coverage's include and exclude, where a pattern without a file is a gap", () => {
  const paths = all.map((folder) => `${folder}/pid.c`);
  const { root } = specsOf(paths);
  const files = paths.map((path) => ({ path, isFound: true, lines: [], functions: [] }));
  const results = { specs: [{ coverage: [{ mapId: 'm', counts: [] }] }], problems: [], warnings: [] };
  const measure = (settings) =>
    measureCoverage(results, { root, base: '', settings, codeMaps: { m: { hasLines: true, files } } });
  const counted = (settings) => measure(settings).files.map(({ path }) => path);
  for (const name of FOLDERS) {
    expect(counted({ include: [name] }), name).toEqual([`${name}/pid.c`]);
    expect(counted({ include: [`${name}\\*.c`] }), name).toEqual([`${name}/pid.c`]);
    expect(counted({ exclude: [`**/${name}`] }), name).not.toContain(`${name}/pid.c`);
  }
  const slip = { include: ['a', 'scr'] };
  expect(measure(slip).results.warnings).toEqual([expect.stringContaining("'scr' in coverage.include")]);
  expect(measure({ ...slip, thresholds: { branches: 1 } }).results.problems).toHaveLength(1);
});

test('an include pattern that selects nothing is refused', () => {
  const { find } = specsOf(['a.fwspec.ts']);
  expect(() => find({ include: ['*.fwspec.ts', 'tset/*.ts'] })).toThrow("No spec matches 'tset/*.ts'");
});

test('a file that is nearly named as a spec is pointed out, unless it is excluded', () => {
  const near = ['B.FWSPEC.TS', 'c.fwspec.ts.txt', 'd.fwspec.cts'];
  const { root } = specsOf([
    'a.fwspec.ts',
    'a.fwspec.ts.cycles.json',
    'a.fwspec.ts.bak',
    'old/E.FWSPEC.TS',
    ...near,
  ]);
  const scope = { exclude: ['old'] };
  const warnings = findMisnamedSpecs(root, scope, findSpecs(root, scope, []));
  expect(warnings).toEqual(near.map((name) => expect.stringContaining(`${name} is not run`)));
  expect(() => specsOf([near[1]]).find({})).toThrow('c.fwspec.ts.txt is not run');
});

test('so is a file that is nearly named as the config', () => {
  const { root } = specsOf(['FWSPEC.CONFIG.TS', 'fwspec.config.js.txt', 'fwspec.config.ts.bak']);
  expect(findMisnamedConfigs({ root })).toEqual([
    expect.stringContaining('FWSPEC.CONFIG.TS is not used'),
    expect.stringContaining('fwspec.config.js.txt is not used'),
  ]);
});
