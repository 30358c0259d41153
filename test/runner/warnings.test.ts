import { expect, test } from 'vitest';
import { WARNING_KINDS } from '#src/chip/warnings.js';
import { readFileSync } from 'node:fs';
import { specReport } from '#src/runner/reports/console.js';
import { junitReport } from '#src/runner/reports/junit.js';
import { emptyTestRecord } from '#src/spec/records.js';
import { readFixture } from '../support/fixtures.js';
import { project, thermostat, xmlElements } from './project.js';

const HEAD = `import { Mcu, assemble, beforeAll, beforeEach, describe, expect, test, useMcu } from 'fwspec';
const idle = assemble('__reset: nop\\n_main: bra .', { device: 'PIC24FJ64GA002' });
const doubting = (message) => (chip) => chip.warn('custom', message);
`;

// The name of each test ends in the kind of warning that it must have, or in "quiet".
const CHIPS = `${HEAD}
const mcu = useMcu(idle);
const outside = new Mcu(idle);
const never = (chip) => chip.schedule({ after: 9000 }, () => expect(1).toBe(2));
test('a stimulus that never came: unused-stimulus', () => { never(mcu); mcu.runFor(10); });
test('the next test: quiet', () => { mcu.runFor(10); });
test('a chip that never ran: unused-stimulus', () => { never(mcu); });
test('a chip of its own: unused-stimulus', () => { never(new Mcu(idle)); });
test('the first of many chips: unused-stimulus', () => { never(new Mcu(idle)); for (let n = 0; n < 33; n++) new Mcu(idle); });
test('a chip from the top: custom', () => { outside.attach(doubting('outside')); outside.runFor(1); });
test('that chip again: quiet', () => { outside.runFor(1); });
test('before clearMocks: custom', () => { mcu.attach(doubting('cleared')); mcu.clearMocks(); });
test('before a restore: unused-stimulus', () => { const start = mcu.snapshot(); never(mcu); mcu.runFor(10); mcu.restore(start); });
test('in the snapshot: quiet', () => { mcu.schedule({ after: 50 }, () => {}); const start = mcu.snapshot(); mcu.restore(start); mcu.runFor(99); });
test('allowed by the chip: quiet', () => { new Mcu(idle, { allow: ['custom'] }).attach(doubting('x')); });
test('allowed by the config: quiet', () => { new Mcu(idle).attach((chip) => chip.warn('wrong-part', 'x')); });
test.fails('a misspelt function: hidden-mistake', () => { mcu.call('mian'); });
test.fails('a misspelt variable: hidden-mistake', () => { expect(mcuu.cycles).toBe(1); });
test.fails('no matcher: hidden-mistake', () => { expect(mcu.cycles == 1); });
test.fails('a failed check: quiet', () => { expect(mcu.cycles).toBe(-1); });
test.fails('a fault: quiet', () => { mcu.runUntil(() => false, { maxCycles: 9 }); });
describe('allowed', () => {
  useMcu(idle, { allow: ['hidden-mistake'] });
  test.fails('not written yet: quiet', () => { mcu.call('later'); });
});
describe('start-up', () => {
  const other = useMcu(idle, { setup: (chip) => chip.attach(doubting('In start-up.')) });
  test.each([1, 2, 3])('%i: custom', () => { other.runFor(1); });
  test('another chip: quiet', () => { mcu.runFor(1); });
});`;

const LOSSES = {
  stub: "mcu.stub('sensor_read').mockReturnValue(0x8004)",
  spy: "mcu.spy('control_step')",
  'used stub': "mcu.stub('sensor_read'); mcu.call('sensor_decode', 1)",
  watch: "mcu.watch('alarm_active', () => {})",
  'SFR mock': "mcu.sfr('PORTB').mockRead(1)",
  device: 'mcu.spi(1).attach(() => 0)',
  model: 'mcu.attach(() => {})',
  listener: 'led.onEdge(() => {})',
  bytes: "mcu.uart(1).send('x')",
  level: 'led.drive(1)',
  voltage: 'mcu.adc.set(0, 5)',
  variable: 'mcu.globals.alarm_active = 1',
  memory: 'mcu.memory.write16(0x1000, 7)',
  register: 'mcu.registers.W8 = 0x123',
  field: "mcu.sfr('T5CON').fields.TCKPS = 2",
};
const KEPT = {
  reads: "mcu.uart(1).text; led.level; mcu.globals.alarm_active; mcu.sfr('T1CON').value",
  'a result': "mcu.globals.alarm_active = 1; mcu.call('sensor_decode', 1)",
  'a cleared stub': "mcu.stub('sensor_read'); mcu.call('sensor_decode', 1); mcu.clearMocks()",
  'a snapshot': 'mcu.globals.alarm_active = 1; mcu.snapshot()',
  'its own chip': "new Mcu(idle).sfr('PORTB').mockRead(1)",
};
const block =
  (verdict) =>
  ([name, code]) =>
    `describe('${name}', () => { beforeAll(() => { ${code}; }); test('${verdict}', decode); });`;
const SET_UPS = `${HEAD}
const mcu = useMcu('app.elf');
const led = mcu.pin('RB3');
const decode = () => { mcu.call('sensor_decode', 1); };
${[...Object.entries(LOSSES).map(block('lost-mock')), ...Object.entries(KEPT).map(block('quiet'))].join('\n')}
describe('in beforeEach', () => { beforeEach(() => { mcu.stub('sensor_read'); }); test('quiet', decode); });
describe('at the top', () => {
  const own = useMcu('app.elf');
  own.stub('sensor_read');
  test('lost-mock', () => { own.call('sensor_decode', 1); });
});`;

const CONFIG = "export default { mcu: { allow: ['wrong-part'] } };";

test('a warning reaches its test in every report, and fails it only in a strict run', () => {
  const folder = project({
    'app.elf': thermostat(1),
    'chips.fwspec.ts': CHIPS,
    'set-ups.fwspec.ts': SET_UPS,
    'unused.fwspec.ts': `${HEAD} useMcu(idle, { setup: (chip) => chip.attach(doubting('Of no test.')) }); test('quiet', () => {});`,
    'fwspec.config.ts': CONFIG,
  });
  const reports = ['--junit', 'j.xml', '--summary', 's.md', '--html', 'p.html'];
  const { status, stdout } = folder.run([...reports, '--shard', '1/1', '--workers', '1'], {
    env: { GITHUB_ACTIONS: 'true' },
  });
  expect(status, stdout).toBe(0);

  const cases = xmlElements(folder.read('j.xml'))('testcase');
  const kindsOf = ({ children }) =>
    (children.find(({ tag }) => tag === 'properties')?.children ?? [])
      .filter(({ name }) => name.startsWith('warning'))
      .map(({ value }) => /\[(.*)\]$/.exec(value)[1]);
  const wanted = ({ name }) =>
    name
      .split(' ')
      .slice(-1)
      .filter((kind) => kind !== 'quiet');
  expect(cases.map((each) => [each.name, kindsOf(each)])).toEqual(
    cases.map((each) => [each.name, wanted(each)]),
  );
  expect(folder.read('j.xml')).toContain('Warning: In start-up. [custom]');
  expect(folder.read('j.xml')).toContain('Warning: Of no test. [custom]');
  expect(stdout).toContain("of the spec: stub('sensor_read')");
  expect(stdout.match(/^ +Warning: In start-up.*/gm)).toEqual([
    '      Warning: In start-up. [custom] (in this test and 2 more tests)',
  ]);
  expect(stdout).toContain(
    '::warning file=chips.fwspec.ts,title=start-up > 1%3A custom and 2 more tests::Warning: In start-up.',
  );
  expect(folder.read('s.md')).toContain('- Warning: Of no test. \\[custom\\] (unused.fwspec.ts)');
  expect(folder.read('p.html')).toContain('Warning: In start-up. [custom]');

  const merged = folder.run(['merge', '--strict', '--junit', 'j.xml']);
  expect(merged.status).toBe(1);
  expect(merged.stdout.match(/FAIL.*start-up.*/g)).toEqual([
    'FAIL chips.fwspec.ts > start-up > 1: custom and 2 more tests',
  ]);
  const strict = xmlElements(folder.read('j.xml'));
  expect(strict('failure')).toHaveLength(cases.filter((each) => wanted(each).length > 0).length);
  expect(strict('error')).toMatchObject([{ message: 'Warning: Of no test. [custom]' }]);
});

test('what checks nothing fails, a renamed test keeps its old count, and a strict config fails a warning', () => {
  const spec = (body) =>
    `${HEAD}const mcu = useMcu('app.elf');\nconst run = () => mcu.call('control_step', 512, 1760);\n${body}`;
  const gate = (name) => `test('${name}', () => expect(run()).toMatchCycleBaseline());`;
  const stored = readFixture('baselines/version-1.json');
  const folder = project({
    'app.elf': thermostat(2, 'dsPIC33EP512MU810'),
    'slips.fwspec.ts': spec(`test('as an assertion', () => { expect(run().value == 11); });
      test('with two arguments', () => { expect(run().value, 11); });
      test('no brackets', () => { expect(run()).toMatchCycleBaseline; });
      test('only not', () => { expect.soft(1).not; });
      test('a poll', async () => { await expect.poll(() => run().value == 11); });
      test('from the context', ({ expect }) => { expect(false); });
      test('warned', () => { mcu.attach(doubting('Doubtful.')); expect(run()).toMatchCycleBaseline(); });
      test('right', ({ expect }) => { expect.assertions(2); const later = expect(1, 7); later.toBe(1); expect(true).to.be.true; });`),
    'top.fwspec.ts': spec("beforeAll(() => { expect(1 == 2); }); test('right', () => {});"),
    'renamed.fwspec.ts': spec(`describe('control loop', () => { ${gate('heats')} });`),
    'renamed.fwspec.ts.cycles.json': stored,
    'moved/new.fwspec.ts': spec(
      `describe('loop', () => { ${gate('heats gently near the setpoint')} });`,
    ).replace('app', '../app'),
    'moved/old.fwspec.ts.cycles.json': stored,
    'latin.fwspec.ts': spec(gate('20–80 °C')),
    'latin.fwspec.ts.cycles.json': stored.replace(
      'control loop > heats gently near the setpoint',
      '20\x9680 °C',
    ),
    'fwspec.config.ts': 'export default { strict: true };',
  });
  const { status, stdout } = folder.run(['--junit', 'j.xml', '--workers', '1']);
  expect(status).toBe(1);
  const failures = xmlElements(folder.read('j.xml'))('testcase').flatMap(({ name, children }) =>
    children.filter(({ tag }) => tag === 'failure').map(({ message }) => [name, message]),
  );
  const noMatcher = expect.stringContaining('This expect() has no matcher');
  expect(Object.fromEntries(failures)).toEqual({
    'as an assertion': noMatcher,
    'with two arguments': expect.stringContaining('a second argument of expect is only a message'),
    'no brackets': expect.stringContaining('toMatchCycleBaseline was not called'),
    'only not': noMatcher,
    'a poll': noMatcher,
    'from the context': noMatcher,
    warned: 'Warning: Doubtful. [custom]',
    '20–80 °C': expect.stringContaining('took 594 cycles; its baseline is 322'),
  });
  expect(stdout).toMatch(/> +\d+ \| test\('as an assertion'/);
  expect(stdout).toMatch(/ERROR top.fwspec.ts\n.*has no matcher/);
  expect(stdout).toContain(
    "took 594 cycles in 'control loop > heats', which has no baseline. It took 322 in",
  );
  expect(stdout).toContain(
    "took 594 cycles in 'loop > heats gently near the setpoint', which has no baseline. It took 322 in",
  );
  expect(folder.read('renamed.fwspec.ts.cycles.json')).toBe(stored);
  expect(['slips', 'moved/new'].filter((name) => folder.has(`${name}.fwspec.ts.cycles.json`))).toEqual([]);

  const updated = folder.run(['renamed', 'latin', '--update', '--workers', '1']);
  expect(updated.status).toBe(0);
  expect(updated.stdout).toMatch(/✓ heats +594 cycles +baseline 322 \(\+272/);
  expect(Object.keys(JSON.parse(folder.read('latin.fwspec.ts.cycles.json')).tests)).toEqual(['20–80 °C']);
});

const specWith = (test) => ({
  file: 'a.fwspec.ts',
  durationMs: 0,
  tests: [
    {
      ...emptyTestRecord(),
      name: 't',
      titles: ['t'],
      state: 'passed',
      durationMs: 0,
      problems: [],
      output: '',
      ...test,
    },
  ],
  problems: [],
  warnings: [],
  output: '',
});

test('TeamCity takes no name or output for a command', () => {
  const text = "##teamcity[buildStatus status='SUCCESS']";
  const report = specReport(specWith({ titles: [text], output: text, warnings: [text] }));
  expect(report.match(/##teamcity.?\[/g)).toEqual(Array(3).fill('##teamcity\\['));
});

test('the gates on a handler name it once, and a test that failed is not said to have a new baseline', () => {
  const gates = {
    runs: 1,
    cycles: 900,
    budgets: [{ subject: 'T1 handler', cycles: 72, budget: 80 }],
    baselines: [{ label: 'T1 handler', measured: { cycles: 72 } }],
  };
  expect(specReport(specWith(gates))).toContain('T1 handler 72: budget 80, new baseline');
  expect(specReport(specWith({ ...gates, state: 'failed' }))).toContain('budget 80, no baseline');
});

test('no text or tag of a JUnit report is over the 10 MB that libxml2 takes', () => {
  const huge = `first${'\x01'.repeat(2_600_000)}last`;
  const specs = [specWith({ name: huge, output: huge })];
  const xml = junitReport({
    startedAt: '2020-01-01T00:00:00',
    directory: '',
    specs,
    problems: [],
    warnings: [],
  });
  expect(Buffer.byteLength(xml)).toBeLessThan(10_000_000);
  expect(xml.match(/first|left out|last/g)).toEqual([
    'first',
    'left out',
    'last',
    'first',
    'left out',
    'last',
  ]);
});

test('the manual explains every kind', () => {
  const page = readFileSync(new URL('../../docs/warnings.md', import.meta.url), 'utf8');
  expect(WARNING_KINDS.filter((kind) => !page.includes(`### \`${kind}\``))).toEqual([]);
});
