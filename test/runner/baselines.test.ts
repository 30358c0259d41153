import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { nopSpec, project } from './project.js';

const FILE = 'a.fwspec.ts.cycles.json';
const gate = (name, cycles, extra = '') =>
  `test('${name}', () => { expect(nops(${cycles})).toMatchCycleBaseline('run'); ${extra} });\n`;

/** `{ 'test: label': cycles }` */
function cyclesIn(text) {
  const tests = Object.entries(JSON.parse(text).tests);
  return Object.fromEntries(
    tests.flatMap(([name, labels]) =>
      Object.entries(labels).map(([label, { cycles }]) => [`${name}: ${label}`, cycles]),
    ),
  );
}

test('a local run records, a change fails either way, and --update rewrites', () => {
  const spec = (slow, fast) =>
    nopSpec(`${gate('slow', slow)} ${gate('fast', fast)} ${gate('twin', 1)} ${gate('twin', 2)} ${gate('zero', 0)}
      test('loop', () => { for (const n of [3, 4]) expect(nops(n)).toMatchCycleBaseline('pass'); });
      test('loose', () => expect(nops(${slow})).toMatchCycleBaseline('run', { tolerance: '10%' }));`);
  const firmware = project({ 'a.fwspec.ts': spec(100, 50) });

  const first = firmware.run();
  expect(first.status).toBe(0);
  expect(first.stdout).toContain('Baselines: 8 recorded');
  const recorded = firmware.read(FILE);
  const rest = { 'twin: run': 1, 'twin #2: run': 2, 'zero: run': 0, 'loop: pass': 3, 'loop: pass #2': 4 };
  expect(cyclesIn(recorded)).toEqual({ 'slow: run': 100, 'fast: run': 50, 'loose: run': 100, ...rest });

  firmware.write({ 'a.fwspec.ts': spec(101, 49) });
  const changed = firmware.run();
  expect(changed.status).toBe(1);
  expect(changed.stdout).toContain('took 101 cycles; its baseline is 100 (+1, +1.0%)');
  expect(changed.stdout).toContain('took 49 cycles; its baseline is 50 (-1, -2.0%)');
  expect(changed.stdout).toContain('Tests: 2 failed, 5 passed');
  expect(firmware.read(FILE)).toBe(recorded);

  expect(firmware.run(['--update']).status).toBe(0);
  expect(cyclesIn(firmware.read(FILE))).toEqual({
    'slow: run': 101,
    'fast: run': 49,
    'loose: run': 101,
    ...rest,
  });
  expect(firmware.run(['--ci']).status).toBe(0);
});

test('CI writes nothing, and fails on what is missing or obsolete', () => {
  const firmware = project({ 'a.fwspec.ts': nopSpec(gate('kept', 1) + gate('old', 2)) });
  firmware.run();
  const recorded = firmware.read(FILE);
  firmware.write({ 'a.fwspec.ts': nopSpec(gate('kept', 1)), 'renamed.fwspec.ts.cycles.json': recorded });

  const local = firmware.run();
  expect(local.status).toBe(0);
  expect(local.stdout).toMatch(/Warning: a.fwspec.ts.cycles.json has obsolete entries.*\n +old: run\n/);
  expect(local.stdout).toContain('Warning: renamed.fwspec.ts.cycles.json is obsolete');

  firmware.write({ 'b.fwspec.ts': nopSpec(gate('new', 3)) });
  const ci = firmware.run([], { env: { CI: 'true' } });
  expect(ci.status).toBe(1);
  expect(ci.stdout).toContain('took 3 cycles, and has no baseline');
  expect(ci.stdout).toContain('Tests: 1 failed, 1 passed, 2 errors');
  expect(firmware.read(FILE)).toBe(recorded);
  expect(firmware.has('b.fwspec.ts.cycles.json')).toBe(false);

  const refused = firmware.run(['--update'], { env: { CI: 'true' } });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --no-ci') });
  expect(firmware.run(['--update', '--no-ci'], { env: { CI: 'true' } }).status).toBe(0);
  expect(cyclesIn(firmware.read(FILE))).toEqual({ 'kept: run': 1 });
  expect(firmware.read('renamed.fwspec.ts.cycles.json')).toBe(recorded);
});

test('a filtered, skipped or failed run drops no other entry', () => {
  const block = (name, modifier = '') => `describe${modifier}('${name}', () => { ${gate('in', 9)} });\n`;
  const all = ['a', 'b', 'c', 'd', 'gone'].map((name) => gate(name, 1)).join('') + block('x') + block('y');
  const firmware = project({ 'a.fwspec.ts': nopSpec(all) });
  firmware.run();
  const recorded = cyclesIn(firmware.read(FILE));
  const update = (body, args = []) => {
    firmware.write({ 'a.fwspec.ts': nopSpec(body) });
    const { status } = firmware.run(['--update', ...args]);
    return [status, cyclesIn(firmware.read(FILE))];
  };

  expect(update(gate('a', 2) + gate('b', 2), ['-t', '^a$'])).toEqual([0, { ...recorded, 'a: run': 2 }]);
  expect(update(gate('a', 1) + gate('b', 2, 'throw new Error();'))).toEqual([1, recorded]);
  expect(update(`${gate('a', 5)} throw new Error('does not load');`)).toEqual([1, recorded]);

  const skipping = `${gate('a', 1)} test.skip('b', () => {}); test('c', ({ skip }) => skip());
    test.fails('d', () => { throw new Error(); }); ${block('x', '.skip')} describe.todo('y');`;
  delete recorded['gone: run'];
  expect(update(skipping)).toEqual([0, recorded]);
});

test('a damaged file is an error and stays as it is; one saved by Windows tools is read', () => {
  const spec = nopSpec(gate('t', 5));
  const firmware = project({ 'a.fwspec.ts': spec });
  firmware.run();
  const good = firmware.read(FILE);
  const damaged = {
    'conflict.fwspec.ts.cycles.json': good.replace('\n', '\n<<<<<<< HEAD\n'),
    'newer.fwspec.ts.cycles.json': good.replace('"version": 2', '"version": 3'),
    'unused.fwspec.ts.cycles.json': good.slice(0, 50),
  };
  const windows = `\uFEFF${good.replaceAll('\n', '\r\n')}`;
  firmware.write({
    ...damaged,
    'conflict.fwspec.ts': spec,
    'newer.fwspec.ts': spec,
    'unused.fwspec.ts': nopSpec("test('t', () => {});"),
    'utf16.fwspec.ts': spec,
    'utf16.fwspec.ts.cycles.json': Buffer.from(windows, 'utf16le'),
    [FILE]: windows,
  });

  const { status, stdout } = firmware.run(['--update']);
  expect(status).toBe(1);
  expect(stdout).toContain('conflict.fwspec.ts.cycles.json:2 holds a merge conflict');
  expect(stdout).toContain('newer.fwspec.ts.cycles.json has format version 3');
  expect(stdout).toContain('unused.fwspec.ts.cycles.json is corrupt');
  expect(stdout).toContain('Tests: 2 failed, 3 passed, 1 error');
  expect(stdout).not.toContain('Baselines:');
  for (const [name, text] of Object.entries({ ...damaged, [FILE]: windows }))
    expect(firmware.read(name)).toBe(text);
});

test('baselines have the same bytes for any number of workers or shards', () => {
  const names = ['a', 'b', 'c', 'd'].map((name) => `${name}.fwspec.ts`);
  const record = (...runs) => {
    const firmware = project(
      Object.fromEntries(names.map((name, n) => [name, nopSpec(gate('z', n) + gate('a', 7) + gate('z', 9))])),
    );
    for (const args of runs) expect(firmware.run(args).status).toBe(0);
    return names.map((name) => firmware.read(`${name}.cycles.json`));
  };
  const alone = record(['--workers', '1']);
  expect(record(['--workers', '3'], ['--update'])).toEqual(alone);
  expect(record(['--shard', '2/2', '--update'], ['--shard', '1/2', '--update'])).toEqual(alone);
});

test('a run that is killed halfway through writing a baseline leaves it whole', async () => {
  const firmware = project({
    'a.fwspec.ts': nopSpec(gate('t', 5)),
    // Stands for a power cut: half of the baseline's bytes are written, and the process is gone.
    'cut.mjs': `import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      for (const name of ['writeSync', 'writeFileSync']) {
        const write = fs[name];
        fs[name] = (file, data, ...rest) => {
          if (!String(data).includes('"stackBytes"')) return write(file, data, ...rest);
          write(file, String(data).slice(0, 40));
          process.kill(process.pid, 'SIGKILL');
        };
      }
      syncBuiltinESMExports();`,
  });
  firmware.run();
  const recorded = firmware.read(FILE);
  firmware.write({ 'a.fwspec.ts': nopSpec(gate('t', 6)) });

  const child = firmware.start(['--update'], ['--import', pathToFileURL(firmware.path('cut.mjs')).href]);
  expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
  expect(firmware.read(FILE)).toBe(recorded);
  expect(firmware.run(['--update']).status).toBe(0);
  expect(cyclesIn(firmware.read(FILE))).toEqual({ 't: run': 6 });
});

test('misuse of the matcher fails the test and records nothing', () => {
  const firmware = project({
    'a.fwspec.ts': nopSpec(`
      test('negated', () => expect(nops(1)).not.toMatchCycleBaseline());
      test('subject', () => expect(5).toMatchCycleBaseline());
      test('fraction', () => expect(nops(1)).toMatchCycleBaseline({ tolerance: 0.05 }));
      test('typo', () => expect(nops(1)).toMatchCycleBaseline('x', { tolerence: 1 }));
      test('number', () => expect(nops(1)).toMatchCycleBaseline(400));
      describe('hook', () => { beforeAll(() => expect(nops(1)).toMatchCycleBaseline()); test('t', () => {}); });`),
  });
  const { stdout } = firmware.run();
  expect(stdout).toContain('cannot be used with .not');
  expect(stdout).toContain("a percentage such as '2%', not 0.05");
  expect(stdout).toContain('has no option tolerence. Did you mean tolerance?');
  expect(stdout).toContain('takes a name, options or both');
  expect(stdout).toContain('works only inside a test that the fwspec command runs');
  expect(stdout).toContain('Tests: 5 failed, 1 skipped, 1 error');
  expect(firmware.has(FILE)).toBe(false);
});
