import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fwspec } from '../../support/cli.js';

test('the example passes strictly, and its page lists the frames', () => {
  const folder = mkdtempSync(join(tmpdir(), 'fwspec-can-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const page = join(folder, 'report.html');
  const { status, stdout } = fwspec(['--ci', '--strict', '--html', page], {
    cwd: new URL('../../../examples/cannode', import.meta.url),
  });
  expect([status, stdout]).toEqual([0, expect.stringContaining('9 passed')]);
  const text = readFileSync(page, 'utf8').replace(/(<[^>]*>)+/g, '|');
  expect(text).toContain('|firmware|0x5AA|81 F4 03|sent|');
  expect(text).toContain('|test|0x62B|01 05|in no buffer|');
  expect(text).toContain('|firmware|0x72A|00 00 00|not acknowledged|');
  expect(text).toMatch(/The first 200 of [\d,]+ frames on CAN1/);
});
