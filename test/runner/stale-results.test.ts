import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { removeReportsOfArguments } from '#src/runner/reports/stale-reports.js';
import { mergeShards, readShards, writeShard } from '#src/runner/shards.js';
import { command, plainEnvironment } from '../support/cli.js';
import { elfPath } from '../support/fixtures.js';
import { project, thermostat } from './project.js';

const GREEN = '<?xml version="1.0"?>\n<testsuites tests="1" failures="0"/>';

function inside(firmware) {
  const before = process.cwd();
  process.chdir(firmware.path('.'));
  onTestFinished(() => process.chdir(before));
  return firmware;
}

test('shards are of one run only if they agree on what they read and on their options', () => {
  const firmware = inside(project({ 'app.elf': 'v1', 'boot.elf': 'v1', 'a.ts': 'x\n' }));
  const run = (index, read, options = {}) => {
    const results = { startedAt: '', durationMs: 0, specs: [], problems: [], warnings: [] };
    writeShard({ shard: { index, count: 2 }, allSpecs: [], options, results }, read.map(firmware.path));
  };
  const merge = () => mergeShards(readShards(['fwspec-shards']));
  run(1, ['app.elf', 'boot.elf', 'a.ts']);
  firmware.write({ 'a.ts': 'x\r\n' });
  run(2, ['app.elf', 'a.ts']);
  expect(merge().specs).toEqual([]);

  firmware.write({ 'boot.elf': 'v2' });
  expect(merge).toThrow('Shard 1/2 is from an earlier run: boot.elf has changed');
  firmware.write({ 'app.elf': 'v2' });
  run(2, ['app.elf']);
  expect(merge).toThrow('Shards 1/2 and 2/2 are from different runs: they differ in app.elf');
  run(1, ['app.elf'], { '--test-name': null });
  run(2, ['app.elf'], { '--test-name': 'fast' });
  expect(merge).toThrow('they differ in --test-name');
});

test('a run, a merge or an exec that stops early leaves the error in its reports, and no old shard', () => {
  const old = { 'out.xml': GREEN, 'out.md': 'green', 'out.html': 'green' };
  const firmware = project({
    'fwspec.config.ts': 'export default { nope: 1 };',
    'fwspec-shards/shard-1-of-1.json': '',
  });
  const reports = ['--junit', 'out.xml', '--summary', 'out.md', '--html', 'out.html'];
  for (const [args, cause] of [
    [['--shard', '1/1', ...reports], 'nope is not a setting'],
    [['merge', ...reports], 'Found no shard results'],
    [['exec', 'none.elf', '--junit', 'out.xml'], 'Cannot find the image'],
  ]) {
    firmware.write(old);
    expect(firmware.run(args, { isAlone: true }).status).toBe(2);
    for (const name of args.filter((word) => word in old)) expect(firmware.read(name)).toContain(cause);
  }
  expect(firmware.list()).toEqual([
    '.git',
    'fwspec-shards',
    'fwspec.config.ts',
    'out.html',
    'out.md',
    'out.xml',
  ]);
});

test('where the arguments or the config make no sense, only a file that is a report is taken away', () => {
  const config = "export default {\n  // summary: 'c.xml',\n  junit: 'b.xml', html: 'notes.html',,,";
  const files = {
    'a.xml': GREEN,
    'b.xml': GREEN,
    'c.xml': GREEN,
    'notes.html': 'mine',
    'app.out': 'mine',
    'coverage/lcov.info': '',
  };
  const firmware = inside(project({ ...files, 'fwspec.config.ts': config }));
  removeReportsOfArguments(['--nope', '--junit=a.xml', '--html', 'app.out', '--coverage'], true);
  expect(Object.keys(files).filter(firmware.has)).toEqual(['c.xml', 'notes.html', 'app.out']);
});

test.skipIf(process.platform === 'win32')(
  'on a full disk every old file stays whole, and the command fails',
  () => {
    const old = {
      'a.fwspec.ts.cycles.json': '{ "version": 1, "tests": {} }',
      '__snapshots__/a.fwspec.ts.snap': '// Vitest Snapshot v1\n',
      'out.xml': GREEN,
      'out.html': 'old',
      'coverage/lcov.info': 'old',
      'coverage/cobertura-coverage.xml': 'old',
      'coverage/index.html': 'old',
      'app.types.d.ts': '// Written by `fwspec types`',
    };
    const firmware = project({
      ...old,
      'app.elf': thermostat(1),
      'a.fwspec.ts': `import { expect, test, useMcu } from 'fwspec';
      const mcu = useMcu('app.elf');
      test('snapshot', () => expect('x'.repeat(2000)).toMatchSnapshot());
      for (let n = 0; n < 20; n++) test('step ' + n, () => expect(mcu.call('control_step', 512, 1760)).toMatchCycleBaseline());`,
    });
    // No file may grow past one block.
    const run = (args, redirection = '') =>
      spawnSync(
        'sh',
        ['-c', `ulimit -f 1; exec "$@" ${redirection}`, 'sh', process.execPath, command, ...args],
        {
          cwd: firmware.path('.'),
          env: plainEnvironment(),
          encoding: 'utf8',
        },
      );
    const refused = (what) => ({ status: 2, stderr: expect.stringContaining(`Cannot write ${what}: EFBIG`) });

    const update = run(['--update', '--coverage', '--junit', 'out.xml', '--html', 'out.html']);
    expect(update).toMatchObject(refused('out.xml'));
    expect(update.stdout).toContain('Cannot write a.fwspec.ts.cycles.json: EFBIG');
    expect(update.stdout).toContain('Cannot write __snapshots__/a.fwspec.ts.snap: EFBIG');
    expect(run(['types', 'app.elf'])).toMatchObject(refused('app.types.d.ts'));
    expect(run(['disasm', elfPath('compute/PIC24FJ64GA002-O1')], '> listing')).toMatchObject(
      refused('the output'),
    );
    for (const [name, text] of Object.entries(old)) expect(firmware.read(name), name).toBe(text);
    expect(firmware.list().filter((name) => name.includes('.fwspec-'))).toEqual([]);
  },
);
