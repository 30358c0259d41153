import { describe, expect, test } from 'vitest';
import { loadConfig } from '#src/runner/load-config.js';
import { nopSpec, project, thermostat, xmlElements } from './project.js';

const passing = "import { test } from 'fwspec';\ntest('passes', () => {});\n";
const specsIn = (stdout) => stdout.match(/^\S+\.m?[jt]s$/gm)?.sort();

/** A user's mistake ends with status 2 and a message, without a stack trace of ours. */
function expectMisuse({ status, stderr }, message) {
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/node:|node_modules\/|dist\/src/);
  expect(status).toBe(2);
}

describe('usage', () => {
  test('--help names the options, the commands and the exit statuses', () => {
    const { status, stdout } = project().run(['--help']);
    expect(status).toBe(0);
    for (const word of ['--junit', '--shard', 'init', 'merge', 'Exit status']) expect(stdout).toContain(word);
  });

  test('mistakes exit with 2', () => {
    const firmware = project();
    expectMisuse(firmware.run(), "Run 'fwspec init'");
    firmware.write({ 'a.fwspec.ts': passing });
    expectMisuse(firmware.run(['--juint', 'x']), 'Did you mean --junit?');
    expectMisuse(firmware.run(['--shard', '3/2']), 'from 1/4 to 4/4');
    expectMisuse(firmware.run(['--config', 'none.ts']), 'There is no config file at');
    expectMisuse(firmware.run(['marge']), 'Did you mean the command merge?');
    expectMisuse(firmware.run(['--junit', 'a.fwspec.ts']), 'is no name for the junit report');
    expectMisuse(firmware.run(['--junit', 'a.fwspec.ts/junit.xml']), 'Cannot write a.fwspec.ts/junit.xml');
    expectMisuse(firmware.run(['-t', 'nothing']), "has 'nothing' in its name");
    expect(firmware.read('a.fwspec.ts')).toBe(passing);
  });
});

test('patterns select by file, folder, glob or part of a path, and -t by text or expression', () => {
  const names = [
    'a[1].fwspec.ts',
    'sub/b.fwspec.mts',
    'deep/er/c.fwspec.js',
    'motor.fwspec.ts',
    'other.fwspec.ts',
  ];
  const firmware = project({
    ...Object.fromEntries(names.map((name) => [name, passing])),
    'sub/node_modules/x/x.fwspec.ts': 'throw new Error();',
    'other.fwspec.ts': nopSpec(
      "describe('math', () => { for (const name of ['add(1, 2', 'add 7', 'sub']) test(name, () => {}); });",
    ),
  });
  const selected = firmware.run(['a[1].fwspec.ts', '.\\sub', 'deep/**/*.js', 'MOT']);
  expect(selected.status).toBe(0);
  expect(specsIn(selected.stdout)).toEqual(names.slice(0, 4).sort());
  expectMisuse(firmware.run(['motor', 'typo']), "No spec matches 'typo'");

  const tests = (name) => firmware.run(['-t', name]).stdout.match(/[✓✗-] .*/g);
  expect(tests('math > add(1, 2')).toEqual(['✓ add(1, 2']);
  expect(tests('add \\d|sub$')).toEqual(['✓ add 7', '✓ sub']);
});

test('each way in which a spec can go wrong fails that spec', () => {
  const specs = {
    empty: ["import { describe } from 'fwspec'; describe('x', () => {});", 'This spec has no tests'],
    syntax: [`${passing}const x = ;`, 'SyntaxError: Unexpected token\n'],
    only: [`${passing}test.only('t', () => {});`, '.only is not allowed in CI'],
    'no-error': [`${passing}test('t', () => { throw { code: 1n }; });`, 'code: 1n'],
    exit: [`${passing}test('t', () => process.exit(0));`, 'process.exit'],
    dies: [`${passing}test('t', () => process.reallyExit(0));`, 'Worker exited'],
    'dies-loading': ['process.reallyExit(0);', 'stopped while it loaded this spec'],
  };
  const firmware = project(
    Object.fromEntries(Object.entries(specs).map(([name, [text]]) => [`${name}.fwspec.ts`, text])),
  );
  const { status, stdout, stderr } = firmware.run(['--ci', '--junit', 'out.xml']);
  const cases = xmlElements(firmware.read('out.xml'))('testcase');
  for (const [name, [, message]] of Object.entries(specs)) {
    const verdicts = cases.filter(({ classname }) => classname === name).flatMap(({ children }) => children);
    const failures = verdicts.filter(({ tag }) => tag === 'failure' || tag === 'error');
    expect(failures.map(({ text }) => text).join(), name).toContain(message);
    expect(stdout).toContain(message);
  }
  expect(stdout + stderr).not.toMatch(/node:|node_modules\/|dist\/src/);
  expect(status).toBe(1);
});

test('an unhandled rejection fails a run in which all tests pass', () => {
  const spec = `${passing}test('t', () => void Promise.reject(new Error('lost')));`;
  const { status, stdout, stderr } = project({ 'a.fwspec.ts': spec }).run(['--ci']);
  expect(stdout).toContain('Rejection: lost');
  expect(stdout + stderr).not.toMatch(/node:|node_modules\/|dist\/src/);
  expect(status).toBe(1);
});

describe('the config', () => {
  test('is found from a folder below it, and its paths start at it', () => {
    const config = `import { defineConfig } from 'fwspec';
      const workers: number = 1;
      export default defineConfig({
        version: 1, include: ['specs\\\\*.check.ts'], exclude: ['**/slow*'], junit: 'out/junit.xml', workers,
        mcu: { maxCycles: 50 }, encoding: 'windows-1251',
      });`;
    const firmware = project({
      'fwspec.config.ts': Buffer.from(`\uFEFF${config.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'specs/a.check.ts': nopSpec(
        "test('limit', () => expect(() => mcu.runUntil(300)).toThrow(/\\b50\\b/));",
      ),
      'specs/b.check.ts': Buffer.from(passing.replace('passes', '\xC4\xE0'), 'latin1'),
      'specs/slow.check.ts': 'throw new Error();',
      'b.fwspec.ts': 'throw new Error();',
    });
    const { status, stdout } = firmware.run([], { cwd: 'specs' });
    expect(specsIn(stdout)).toEqual(['a.check.ts', 'b.check.ts']);
    expect(stdout).toContain('✓ Да');
    expect(status).toBe(0);
    expect(firmware.read('out/junit.xml')).toContain('file="specs/a.check.ts"');
  });

  test('is refused with its cause', async () => {
    const firmware = project({ 'a.fwspec.ts': passing });
    const withConfig = (text) => {
      firmware.write({ 'fwspec.config.ts': text });
      return firmware.run();
    };
    const wrong = withConfig("export default { exlude: [], include: 'x', tolerance: 0.1, version: 2 };");
    expectMisuse(wrong, 'fwspec.config.ts: exlude is not a setting. Did you mean exclude');
    expectMisuse(wrong, 'include must be a list of glob patterns (got "x")');
    expectMisuse(wrong, 'tolerance must be a whole number');
    expectMisuse(wrong, 'a later format needs a later fwspec');
    const loading = (exports) => expect(loadConfig('fwspec.config.ts', async () => exports)).rejects;
    await loading({ default: { mcu: { maxCycle: 5 } } }).toThrow('Did you mean maxCycles');
    await loading({ junit: 'x' }).toThrow('must export its settings');
    await loading({ default: { timeout: '5m', encoding: 'ansi' } }).toThrow(
      /timeout must be[^]*encoding must be/,
    );
    expectMisuse(withConfig('export default {\n  junit: ,\n};'), 'at fwspec.config.ts:2:10');
    expectMisuse(
      withConfig('\nexport default { junit: nowhere };'),
      '> 2 | export default { junit: nowhere };',
    );
  });
});

test("a CommonJS project works, and its own tools' settings and its own copy of fwspec are left alone", () => {
  const trap = "throw new Error('must not be loaded');";
  const firmware = project({
    'package.json': '{ "type": "commonjs" }',
    'fwspec.config.js':
      "const { defineConfig } = require('fwspec');\nmodule.exports = defineConfig({ junit: 'j.xml' });",
    'vitest.config.ts': trap,
    'vite.config.js': trap,
    'postcss.config.js': trap,
    'tsconfig.json': '{ "extends": "not-installed" }',
    '.env': 'VITE_SECRET=1',
    'node_modules/fwspec/index.js': trap,
    'a.fwspec.ts': `import { Mcu, expect, test } from 'fwspec';
      import * as core from 'fwspec/core';
      import { matchers } from 'fwspec/matchers';
      test('one copy, as Node loads it', () => {
        expect(core.Mcu).toBe(Mcu);
        expect(String(Mcu) + Object.values(matchers).join()).not.toContain('__vi' + 'te_ssr');
        expect(process.env.VITE_SECRET).toBeUndefined();
      });`,
  });
  const before = firmware.list();
  expect(firmware.run()).toMatchObject({ status: 0, stderr: '' });
  expect(firmware.list()).toEqual([...before, 'j.xml'].sort());
  expect(firmware.has('node_modules/.vite')).toBe(false);
});

test('--watch reruns just the specs that a change concerns', async () => {
  const firmware = project({
    'build/app.elf': thermostat(1),
    'limit.ts': 'export const limit = 1;',
    'image.fwspec.ts': `import { expect, test, useMcu } from 'fwspec';
      const mcu = useMcu('build/app.elf');
      test('median', () => expect(mcu.call('control_step', 512, 1760)).toMatchCycleBaseline());`,
    'plain.fwspec.ts': `${passing}import { limit } from './limit'; test('limit ' + limit, () => {});`,
  });
  const child = firmware.start(['--watch']);
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  const after = async (change) => {
    output = '';
    change();
    await expect.poll(() => output, { timeout: 60_000 }).toContain('Watching for changes');
    return output;
  };

  expect(await after(() => {})).toContain('Tests: 3 passed');
  expect(await after(() => firmware.remove('build'))).toContain('Cannot find the image');
  const rebuilt = await after(() => firmware.write({ 'build/app.elf': thermostat(2) }));
  expect(specsIn(rebuilt)).toEqual(['image.fwspec.ts']);
  expect(rebuilt).toContain('Tests: 1 failed, 2 passed');
  const edited = await after(() => firmware.write({ 'limit.ts': 'export const limit = 2;' }));
  expect(specsIn(edited)).toEqual(['plain.fwspec.ts']);
  expect(edited).toContain('✓ limit 2');
  expect(specsIn(await after(() => firmware.write({ 'new.fwspec.ts': passing })))).toEqual(['new.fwspec.ts']);
  const config = { 'fwspec.config.json': '{ "include": ["new.*"] }' };
  expect(await after(() => firmware.write(config))).toContain('Tests: 1 passed (1 spec');
});

test('run is not a command', async () => {
  const { status, stderr } = await project({ 'a.fwspec.ts': '' }).run(['run']);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('There is no run command: fwspec alone runs every spec.'),
  ]);
});

test('a reader that closes standard error does not change the exit status', async () => {
  const child = project().start(['--nope']);
  child.stderr.destroy();
  expect(await new Promise((resolve) => child.on('exit', resolve))).toBe(2);
});
