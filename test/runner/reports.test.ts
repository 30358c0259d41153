import { cpSync, readFileSync } from 'node:fs';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { nopSpec, project, xmlElements } from './project.js';

const markdown = new MarkdownIt({ html: true });

/** The text of each cell and heading, and the kinds of inline markup that the document uses. */
function readMarkdown(source) {
  const tokens = markdown.parse(source, {});
  const textAfter = (type) =>
    tokens.flatMap((token, at) =>
      token.type === type ? tokens[at + 1].children.map(({ content }) => content).join('') : [],
    );
  return {
    cells: textAfter('td_open'),
    headings: textAfter('heading_open'),
    fences: tokens.filter(({ type }) => type === 'fence').map(({ content }) => content),
    kinds: new Set(tokens.flatMap((token) => [token, ...(token.children ?? [])]).map(({ type }) => type)),
  };
}

/** The workflow commands in a log, read as GitHub's runner reads them. */
function workflowCommands(log) {
  return log.split(/\r\n|\r|\n/).flatMap((line) => {
    const [, name, properties, message] = /^\s*::(\S+?)(?: (.*?))?::(.*)$/.exec(line) ?? [];
    if (name === undefined) return line.includes('##[') ? { name: 'legacy' } : [];
    const pairs = (properties?.split(',') ?? []).map((pair) =>
      pair.split(/=(.*)/, 2).map(decodeURIComponent),
    );
    return { name, ...Object.fromEntries(pairs), message: decodeURIComponent(message) };
  });
}

test('the thermostat example passes on v1, and on v2 every report blames median5', () => {
  const firmware = project();
  cpSync(new URL('../../examples/thermostat', import.meta.url), firmware.path('fw'), { recursive: true });
  expect(firmware.run(['--ci']).status).toBe(0);

  const github = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: firmware.path('job.md'), THERMOSTAT: 'v2' };
  firmware.write({ 'job.md': 'An earlier step.\n' });
  const args = ['--ci', '--junit', 'out/junit.xml', '--summary', 'out\\summary.md'];
  const { status, stdout } = firmware.run(args, { cwd: 'fw', env: github });

  expect(status).toBe(1);
  const blame =
    /control_step took [\d,]+ cycles; its baseline is [\d,]+ \(\+\d+, \+[\d.]+%\)\n +median5 +\+\d+ .*control\.c:\d+\n/;
  expect(stdout).toMatch(blame);
  expect(xmlElements(firmware.read('fw/out/junit.xml'))('failure').map(({ text }) => text)).toContainEqual(
    expect.stringMatching(blame),
  );
  expect(workflowCommands(stdout)).toContainEqual(
    expect.objectContaining({
      name: 'error',
      file: 'fw/thermostat.fwspec.ts',
      message: expect.stringMatching(blame),
    }),
  );
  const manual = readFileSync(new URL('../../docs/guides/pull-request.md', import.meta.url), 'utf8');
  expect(manual).toContain(workflowCommands(stdout)[0].message.replace(/^/gm, '  '));
  const summary = firmware.read('fw/out/summary.md');
  expect(readMarkdown(summary).cells[5]).toMatch(/^median5 \+\d+ \(.*control\.c:\d+\)/);
  expect(firmware.read('job.md')).toBe(`An earlier step.\n\n${summary}`);
});

test('a budget one cycle too small fails at its line, and JUnit has what CI services read', () => {
  const firmware = project({
    'v1.2/pid.loop.fwspec.ts': nopSpec(`describe('loop', () => {
  test('fits', () => expect(nops(40)).toTakeAtMostCycles(40));
  test('fits', () => expect(nops(41)).toTakeAtMostCycles(40));
  test.skip('later', () => {});
});`),
    'broken.fwspec.ts': "import { useMcu } from 'fwspec';\nuseMcu('absent.elf');",
  });
  const { status, stdout } = firmware.run(['--junit', 'junit.xml']);

  expect(status).toBe(1);
  expect(stdout).toMatch(
    /✓ fits +40 cycles +budget 40\n +✗ fits +41 cycles +budget 40\n +- later \(skipped\)/,
  );
  expect(stdout).toMatch(/> 6 \| +test\('fits', \(\) => expect\(nops\(41\)\)/);
  expect(stdout.match(/^ +at .*/gm)).toEqual([
    '  at broken.fwspec.ts:2:1',
    '  at v1.2/pid.loop.fwspec.ts:6:39',
  ]);

  const elements = xmlElements(firmware.read('junit.xml'));
  expect(elements('testsuites')).toMatchObject([{ tests: '4', failures: '1', errors: '1', skipped: '1' }]);
  const inSpec = { classname: 'v1_2.pid_loop', file: 'v1.2/pid.loop.fwspec.ts' };
  expect(elements('testcase')).toMatchObject([
    { file: 'broken.fwspec.ts', children: [{ tag: 'error', type: 'ImageError' }] },
    { ...inSpec, name: 'loop > fits' },
    { ...inSpec, name: 'loop > fits #2' },
    { ...inSpec, name: 'loop > later', children: [{ tag: 'skipped' }] },
  ]);
  expect(elements('properties')[1].children).toMatchObject([
    { name: 'cycles', value: '41' },
    { value: '40' },
  ]);
  const [message] = elements('failure')[0].text.split(/\n\n +\d \|/);
  for (const figure of [/\b41\b/, /\b40\b/]) expect(message).toMatch(figure);
  for (const line of message.split('\n')) expect(stdout).toContain(line);
});

test('awkward names and output stay text in every report', () => {
  const awkward =
    'a]]>b]]>c <script>&amp; | *x* `y` [l](u) 5%0A,\n::error::forged\n```\n##[error]\r\0\x1b[31m\ud800\uffff é😀';
  const shown =
    'a]]>b]]>c <script>&amp; | *x* `y` [l](u) 5%0A,\n::error::forged\n```\n##[error]\\r\\x00\\x1B[31m\\uD800\\uFFFF é😀';
  const onOneLine = shown.replaceAll('\n', '\\n');
  const firmware = project({
    'a.fwspec.ts': nopSpec(`const text = ${JSON.stringify(awkward)};
      test(text, () => {
        console.log(text.replace('\\ud800', ''));
        expect(nops(1)).toMatchCycleBaseline(text);
        throw new Error(text);
      });`),
  });
  const { stdout } = firmware.run(['--junit', 'j.xml', '--summary', 's.md'], {
    env: { GITHUB_ACTIONS: 'true' },
  });

  const elements = xmlElements(firmware.read('j.xml'));
  expect(elements('testcase')).toMatchObject([{ name: onOneLine }]);
  expect(elements('failure')[0].text).toContain(shown);
  expect(elements('system-out')[0].text).toBe(`${shown.replace('\\uD800', '')}\n`);
  expect(elements('script')).toEqual([]);

  const { cells, headings, fences, kinds } = readMarkdown(firmware.read('s.md'));
  expect(cells).toEqual([`a.fwspec.ts > ${onOneLine}`, onOneLine, '', '1', 'new', '']);
  expect(headings.at(-1)).toBe(`a.fwspec.ts > ${onOneLine}`);
  expect(fences).toEqual([expect.stringContaining(shown)]);
  expect([...kinds].filter((kind) => /html|link|^em_|code_inline/.test(kind))).toEqual([]);

  expect(workflowCommands(stdout)).toEqual([
    { name: 'error', file: 'a.fwspec.ts', line: '8', col: '15', title: onOneLine, message: shown },
  ]);
  expect(stdout).not.toMatch(/[^\P{Cc}\n]/u);
});

test('merged shards give the reports of a whole run, and never a verdict on part of one', () => {
  const passing = nopSpec("test('fine', () => nops(3));");
  const firmware = project({
    'a.fwspec.ts': passing,
    'b.fwspec.ts': nopSpec("test('slow', () => expect(nops(9)).toTakeAtMostCycles(8));"),
  });
  const reports = (name) => ['--junit', `${name}.xml`, '--summary', `${name}.md`];
  const timeless = (text) => text.replace(/ time(stamp)?="[^"]*"|[\d.]+ s\)/g, '');
  const whole = firmware.run(['--workers', '1', ...reports('whole')]);

  const statuses = [1, 2].map((index) => firmware.run(['--shard', `${index}/3`]).status);
  expect(statuses.sort()).toEqual([0, 1]);
  expect(firmware.run(['merge'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Shard 3/3 is missing'),
  });
  expect(firmware.run(['--shard', '3/3']).status).toBe(0);

  const merged = firmware.run(['merge', ...reports('merged')]);
  expect(merged.status).toBe(1);
  expect(timeless(merged.stdout).split('\n').sort()).toEqual(timeless(whole.stdout).split('\n').sort());
  expect(timeless(firmware.read('merged.xml'))).toBe(timeless(firmware.read('whole.xml')));
  expect(firmware.read('merged.md')).toBe(firmware.read('whole.md'));

  const first = firmware.read('fwspec-shards/shard-1-of-3.json');
  const refusal = (text) => {
    firmware.write({ 'extra.json': text });
    const { status, stderr } = firmware.run(['merge', 'fwspec-shards', 'extra.json']);
    return `${status} ${stderr}`;
  };
  expect(refusal(first)).toMatch(/^2 .*Shard 1\/3 is there 2 times/);
  expect(refusal(first.slice(0, 200))).toMatch(/^2 .*extra.json cannot be read/);
  expect(refusal(first.replace('"index":1', '"index":4'))).toMatch(/^2 .*changed or damaged/);

  firmware.write({ 'c.fwspec.ts': passing });
  firmware.run(['--shard', '3/3']);
  expect(firmware.run(['merge']).stderr).toContain('from different runs');
});
