import { cpSync, readFileSync } from 'node:fs';
import nodePath from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { writeCoverageReports } from '#src/runner/coverage/istanbul-reports.js';
import { elfPath, fixture } from '../support/fixtures.js';
import { project, thermostat, xmlElements } from './project.js';

const compute = (level) => readFileSync(elfPath(`compute/PIC24FJ64GA002-${level}`));
const CONTROL = 'R&D/src/compute/control.c';

const spec = (image, body) =>
  `import { test, useMcu } from 'fwspec';\nconst mcu = useMcu('R&D/build/${image}');\ntest('t', () => { ${body} });`;

function firmwareWith(files) {
  const firmware = project({ 'R&D/build/O0.elf': compute('O0'), ...files });
  cpSync(fixture('firmware/src/compute'), firmware.path('R&D/src/compute'), { recursive: true });
  return firmware;
}

const config = (coverage) => ({ 'fwspec.config.json': JSON.stringify({ coverage }) });

/** Counts by line and by function, and for each line the sorted counts of its branches. */
function lcovOf(firmware, path) {
  const record = firmware
    .read('coverage/lcov.info')
    .split('end_of_record')
    .find((text) => text.includes(`SF:${path}\n`));
  const rows = (tag) =>
    [...record.matchAll(new RegExp(`^${tag}:(.*)`, 'gm'))].map(([, row]) => row.split(','));
  return {
    lines: Object.fromEntries(rows('DA').map(([line, hits]) => [line, Number(hits)])),
    functions: Object.fromEntries(rows('FNDA').map(([hits, name]) => [name, Number(hits)])),
    branchesAt: (line) =>
      rows('BRDA')
        .filter((row) => row[0] === String(line))
        .map((row) => Number(row[3]))
        .sort(),
  };
}

test('the counts are exactly those of the source, in LCOV, Cobertura, HTML and text', () => {
  const firmware = firmwareWith({
    'a.fwspec.ts': spec('O0.elf', "mcu.call('ackermann', 0, 5); mcu.call('ackermann', 0, 6);"),
    'b.fwspec.ts': spec(
      'O0.elf',
      `mcu.call('ackermann', 0, 7); mcu.call('fibonacci', 20); mcu.call('vm_run', [1, 5, 2, 1, 2, 1, 0, 0]);
      mcu.stub('sort_quick'); mcu.call('sort_quick', [1], 1);`,
    ),
  });
  const { status, stdout } = firmware.run(['--coverage', '--workers', '2', '--html', 'out/page.html']);
  expect(status).toBe(0);
  expect(firmware.read('out/page.html')).toContain('<a href="../coverage/index.html">');
  // genhtml refuses a function whose first line has no count.
  for (const record of firmware.read('coverage/lcov.info').split('end_of_record')) {
    for (const [, line] of record.matchAll(/^FN:(\d+)/gm)) expect(record).toContain(`\nDA:${line},`);
  }
  const { lines, functions, branchesAt } = lcovOf(firmware, CONTROL);

  // ackermann(0, n) returns on line 92: the other arm of its `if`, and the `?:` on line 93, are never reached.
  expect([90, 91, 92, 93, 94].map((line) => lines[line])).toEqual([3, 3, 3, 0, 3]);
  expect([branchesAt(91), branchesAt(93)]).toEqual([
    [0, 3],
    [0, 0],
  ]);
  // fibonacci(20) makes 2 F(21) - 1 calls, of which F(21) = 10,946 are leaves. That is enough to be compiled.
  expect(functions).toMatchObject({ ackermann: 3, fibonacci: 21_891, vm_run: 1, sort_quick: 0, fold: 0 });
  expect(branchesAt(86)).toEqual([10_945, 10_946]);
  // The switch: a range check that passes four times, and a table of 13 cases, of which 0, 1 and 2 are used.
  expect(branchesAt(45)).toEqual([...Array(11).fill(0), 1, 1, 2, 4]);
  expect([46, 47, 48, 49].map((line) => lines[line])).toEqual([1, 1, 2, 0]);

  const elements = xmlElements(firmware.read('coverage/cobertura-coverage.xml'));
  const [, classLines] = elements('class').find(({ filename }) => filename === CONTROL).children;
  expect(classLines.children.find(({ number }) => number === '91')).toMatchObject({
    hits: '3',
    'condition-coverage': '50% (1/2)',
  });
  expect(firmware.read(`coverage/R&D/src/compute/control.c.html`)).toMatch(
    /cstat-no[^\n]*return ackermann\(m - 1/,
  );
  expect(stdout).toMatch(/control\.c +\|.*93/);
  // The run-time support is counted, although its source is not in this repository.
  expect(stdout).toMatch(/cannot be found: .*src\/runtime\/int64\.c/);
  expect(firmware.read('coverage/src/runtime/int64.c.html')).toContain('This source file was not found');
});

test('shards of different builds merge to the coverage of a whole run, and only the merge is judged', () => {
  const firmware = firmwareWith({
    'R&D/build/O2.elf': compute('O2'),
    'a.fwspec.ts': spec('O0.elf', "mcu.call('ackermann', 0, 5);"),
    'b.fwspec.ts': spec('O2.elf', "mcu.call('fold', 0, [1, 2], 2);"),
    // control.c has ten functions. These specs run ackermann, fold and op_add.
    ...config({ include: ['R&D/src/compute/control.c'], thresholds: { functions: 30, lines: 90 } }),
  });
  const whole = firmware.run(['--coverage', '--junit', 'junit.xml']);
  expect(whole.status).toBe(1);
  expect(whole.stdout).toContain('functions 30% (3 of 10)');
  expect(xmlElements(firmware.read('junit.xml'))('error').map(({ message }) => message)).toEqual([
    expect.stringMatching(/Coverage of lines is [\d.]+% \(\d+ of \d+\), below the threshold of 90%/),
  ]);
  const lcov = firmware.read('coverage/lcov.info');
  firmware.remove('coverage');

  for (const shard of ['1/2', '2/2']) expect(firmware.run(['--coverage', '--shard', shard]).status).toBe(0);
  expect(firmware.has('coverage')).toBe(false);
  expect(firmware.run(['merge']).status).toBe(1);
  expect(firmware.read('coverage/lcov.info')).toBe(lcov);

  firmware.run(['--shard', '1/2']);
  expect(firmware.run(['merge'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('differ in --coverage'),
  });
});

test('inlined functions count, and so do an image that each test loads and one whose tests are all skipped', () => {
  const firmware = firmwareWith({
    'R&D/build/O2.elf': compute('O2'),
    'R&D/build/v1.elf': thermostat(1),
    'a.fwspec.ts': `import { Mcu, loadImage, test } from 'fwspec';
      for (let n = 0; n < 12; n++) test('t', () => void new Mcu(loadImage('R&D/build/O2.elf')).call('pid_q15', {}, 1, 0));`,
    'b.fwspec.ts': spec('v1.elf', '').replace("test('", "test.skip('"),
  });
  expect(firmware.run(['--coverage']).status).toBe(0);
  // At -O2 neither clamp nor rotr has code of its own.
  expect(lcovOf(firmware, 'R&D/src/compute/data.c').functions).toMatchObject({ clamp: 1, pid_q15: 12 });
  expect(lcovOf(firmware, 'R&D/src/compute/digest.c').functions.rotr).toBe(0);
  expect(lcovOf(firmware, 'src/apps/thermostat/control.c').functions.median5).toBe(0);
});

test('what cannot be measured meets no threshold, not even zero', () => {
  const hex = readFileSync(elfPath('compute/PIC24FJ64GA002-O0').replace(/elf$/, 'hex'));
  const firmware = firmwareWith({
    'R&D/build/plain.hex': hex,
    'elf.fwspec.ts': spec('O0.elf', "mcu.call('fibonacci', 3);"),
    'hex.fwspec.ts': spec('plain.hex', 'mcu.step();').replace(".hex'", ".hex', { device: 'PIC24FJ64GA002' }"),
  });
  const outcome = (coverage) => {
    firmware.write(config({ thresholds: { lines: 0 }, ...coverage }));
    const { status, stdout, stderr } = firmware.run(['--coverage']);
    return `${status}\n${stdout}${stderr}`;
  };
  expect(outcome({})).toMatch(/^1\n.*R&D\/build\/plain\.hex has no line information/s);
  expect(outcome({ exclude: ['**/*.hex'] })).toMatch(/^0\n/);
  expect(outcome({ exclude: ['**/*.hex'], include: ['source'] })).toMatch(
    /^1\n.*There is no coverage: .* leave none of R&D/s,
  );
  expect(outcome({ thresholds: { line: 80, branches: '50%' } })).toMatch(
    /^2\n.*coverage\.thresholds\.line is not a setting\. Did you mean.*coverage\.thresholds\.branches must be a number/s,
  );
});

test('paths have forward slashes also where the system gives backslashes', async () => {
  const firmware = project();
  vi.spyOn(nodePath, 'relative').mockImplementation(nodePath.win32.relative);
  vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => vi.restoreAllMocks());
  const file = { path: 'app/src/pid.c', lines: new Map([[1, 1]]), functions: new Map(), branches: new Map() };
  await writeCoverageReports([file], firmware.path('.'), firmware.path('coverage'));
  expect(nodePath.relative).toHaveReturnedWith('app\\src\\pid.c');
  expect(firmware.read('coverage/lcov.info')).toContain('SF:app/src/pid.c\n');
  expect(firmware.read('coverage/cobertura-coverage.xml')).toContain('filename="app/src/pid.c"');
});
