// The mistakes that the specs of the example drive must catch.
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../runner/project.js';

const MISTAKES = ['sensor-sign', 'phases', 'dead-time'];

test('each mistake on the board fails the drive with its own message, and the page plots it', () => {
  const firmware = project();
  for (const folder of MISTAKES) {
    cpSync(new URL('../../examples/drive', import.meta.url), firmware.path(folder), { recursive: true });
    const board = firmware.read(`${folder}/board.ts`).replace('process.env.MISTAKE', `'${folder}'`);
    firmware.write({ [`${folder}/board.ts`]: board });
  }

  const { stdout, stderr } = firmware.run(['--strict', '--html', 'page.html', '-t', 'holds the current']);

  const failures = Object.fromEntries(
    (stdout + stderr)
      .split(/^FAIL /m)
      .slice(1)
      .map((text) => [text.split('/')[0], text]),
  );
  expect(Object.keys(failures).sort()).toEqual(MISTAKES.toSorted());
  expect(failures['sensor-sign']).toMatch(
    /wrong sign.*phase current was 3\.\d+ A at \d+.* us, outside the band of 0 to 3 A/s,
  );
  expect(failures.phases).toMatch(
    /two phases swapped.*torque current was -1\.9\d* A at 2 ms.*band of 1\.8 to 2\.2 A/s,
  );
  expect(failures['dead-time']).toMatch(
    /shoot-through: both switches of phase A.*> 117 \| +ALTDTR1 = ALTDTR2 = ALTDTR3 = DEAD_TIME/s,
  );

  const page = firmware.read('page.html');
  const count = (text) => page.split(text).length - 1;
  expect([count('<figure class="plot"'), count('class="band met"'), count('class="band missed"')]).toEqual([
    4, 1, 2,
  ]);
  expect(page).toMatch(/<b class="failure[^>]*><span>-1\.9\d* A at 2 ms</);
});
