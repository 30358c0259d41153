import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { nodeRefusal, withCapitalDrive } from '#src/cli/launch.js';
import { ProgressLine } from '#src/cli/progress.js';

afterEach(() => vi.useRealTimers());

test('a Node that is too old is told the version that package.json asks for', () => {
  const { engines } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  for (const version of ['18.20.4', '20.9.0'])
    expect(nodeRefusal(version)).toContain(`needs ${engines.node.replace('>=', '')} or later`);
  expect(['20.19.0', '22.12.0', '100.0.0'].filter(nodeRefusal)).toEqual([]);
});

test("the command's modules are loaded from a drive in capitals, as Vite names it", () => {
  expect(withCapitalDrive('file:///c:/work/c:/main.js')).toBe('file:///C:/work/c:/main.js');
  for (const url of ['file:///c/work/main.js', 'file://nas/c:/main.js'])
    expect(withCapitalDrive(url)).toBe(url);
});

function progressOn(isTTY, env) {
  vi.useFakeTimers({ toFake: ['Date'] });
  const written = [];
  const line = new ProgressLine({ isTTY, columns: 10, write: (text) => written.push(text) }, env);
  line.show(() => 'too soon');
  vi.setSystemTime(Date.now() + 1000);
  line.show(() => 'a\nvery long name');
  line.clear();
  line.clear();
  return written;
}

test('progress is one line on a terminal, which is wiped, and is nothing in a pipe or in CI', () => {
  expect(progressOn(true, {})).toEqual(['\r\x1b[K\x1b[?7la\\nvery l\x1b[?7h', '\r\x1b[K']);
  expect(
    [progressOn(undefined, {}), progressOn(true, { CI: 'true' }), progressOn(true, { TERM: 'dumb' })].flat(),
  ).toEqual([]);
});
