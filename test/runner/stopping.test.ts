import { once } from 'node:events';
import { expect, test } from 'vitest';
import { nopSpec, project, xmlElements } from './project.js';

const passing = "import { test } from 'fwspec';\ntest('passes', () => {});\n";

async function ending(child) {
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const [status] = await once(child, 'close');
  return { status, output };
}

/** The outcome of each case in the JUnit report. */
function outcomes(firmware) {
  const cases = xmlElements(firmware.read('out.xml'))('testcase').map(({ classname, name, children }) => {
    const verdict = children.find(({ tag }) => ['failure', 'error', 'skipped'].includes(tag));
    return [`${classname}: ${name}`, verdict ? `${verdict.tag} ${verdict.text}`.trim() : 'passed'];
  });
  return Object.fromEntries(cases);
}

test('a worker that hangs or dies is named with its cause, and the other specs run', async () => {
  const entry = { cycles: 1, stackBytes: 0, device: 'PIC24F', functions: {} };
  const baselines = JSON.stringify({ version: 1, tests: { before: { step: entry } } });
  const firmware = project({
    'hangs.fwspec.ts': nopSpec(`test('before', () => expect(nops(1)).toMatchCycleBaseline('step'));
      test('wrong', () => expect(1).toBe(2));
      test('waits', () => { for (;;); }, 50);
      test('after', () => {});`),
    'hangs.fwspec.ts.cycles.json': baselines,
    'leaks.fwspec.ts': `${passing}test('leaks', () => { const a = []; for (;;) a.push(new Array(1e5).fill(0.5)); });`,
    'z.fwspec.ts': nopSpec("test('passes', () => expect(nops(1)).toMatchCycleBaseline());"),
    'z.fwspec.ts.cycles.json': '{ "version": 1, "tests": {} }',
    'z.fwspec.ts.cycles.json.123456': 'left by a killed run',
    'z.fwspec.ts.cycles.json.20240131': "the user's copy",
  });
  const args = ['--update', '--workers', '1', '--junit', 'out.xml'];
  const { status, output } = await ending(firmware.start(args, ['--max-old-space-size=100']));
  expect(outcomes(firmware)).toEqual({
    'hangs: before': 'passed',
    'hangs: wrong': expect.stringMatching(/^failure expect/),
    'hangs: waits': expect.stringMatching(/^failure Stopped after 0.05 s of real time/),
    'hangs: after': 'skipped',
    'leaks: passes': 'passed',
    'leaks: leaks': expect.stringMatching(/^failure The worker ran out of memory/),
    'z: passes': 'passed',
  });
  expect(output).not.toMatch(/node:|node_modules\/|vitest|\r/);
  expect(firmware.read('hangs.fwspec.ts.cycles.json')).toBe(baselines);
  expect(firmware.list().filter((name) => /\d$/.test(name))).toEqual(['z.fwspec.ts.cycles.json.20240131']);
  expect(status).toBe(1);
});

test.skipIf(process.platform === 'win32')(
  'a signal names what was running, and the reports are written',
  async () => {
    const firmware = project({
      'a.fwspec.ts': passing,
      'b.fwspec.ts': `${passing}test('waits', () => { process.kill(process.pid, 'SIGTERM'); for (;;); });`,
      'c.fwspec.ts': passing,
    });
    const { status, output } = await ending(firmware.start(['--workers', '1', '--junit', 'out.xml']));
    expect(outcomes(firmware)).toMatchObject({
      'b: waits': expect.stringContaining('stopped by SIGTERM'),
      'a: passes': 'passed',
    });
    expect(output).toContain('c.fwspec.ts did not run');
    expect(status).toBe(143);
  },
);

test('a worker that cannot start says why', () => {
  const firmware = project({
    'a.fwspec.ts': passing,
    'hook.cjs': "if (!require('node:worker_threads').isMainThread) throw new Error('no threads here');",
  });
  const { status, stdout } = firmware.run([], { env: { NODE_OPTIONS: '--require ./hook.cjs' } });
  expect(stdout).toMatch(/no threads here[^]*a.fwspec.ts did not run/);
  expect(status).toBe(1);
});
