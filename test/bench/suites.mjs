import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { elfPath } from './firmware.mjs';
import { timed } from './timed.mjs';

const FILES = 10;
const TESTS_PER_FILE = 100;

/** The whole `fwspec` command of a build, by the clock, on 1,000 small tests. */
export function suiteSeconds(build) {
  const image = JSON.stringify(elfPath('compute/dsPIC33EP512MU810-O1'));
  const header = `import { expect, test, useMcu } from 'fwspec';\nconst mcu = useMcu(${image});`;
  const tests = Array.from(
    { length: TESTS_PER_FILE },
    (_, index) =>
      `test('${index}', () => expect(mcu.call('mul_u32', ${index}, 3)).toReturnValue(${index * 3}));`,
  );
  const folder = mkdtempSync(join(tmpdir(), 'fwspec-bench-'));
  try {
    for (let file = 0; file < FILES; file++)
      writeFileSync(join(folder, `${file}.fwspec.ts`), [header, ...tests].join('\n'));
    return timed(() => execFileSync(process.execPath, [join(build, 'dist/src/cli/main.js')], { cwd: folder }))
      .wall;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
