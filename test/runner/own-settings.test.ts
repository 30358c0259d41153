import { expect, test } from 'vitest';
import { project } from './project.js';

test("a hook keeps a longer limit of its own, and Vitest's expect refuses what that of fwspec does", async () => {
  const { stdout } = await project({
    'a.fwspec.ts': `import { beforeAll, expect, test } from 'vitest';
      beforeAll(() => new Promise((done) => setTimeout(done, 6000)), 60_000);
      test('patient', () => expect(1).toBe(1));
      test('no matcher', () => void expect(1 == 2));`,
  }).run(['--timeout', '5']);
  expect(stdout).toContain('This expect() has no matcher');
  expect(stdout).toContain('Tests: 1 failed, 1 passed');
});
