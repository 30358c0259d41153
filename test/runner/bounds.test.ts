import { expect, test } from 'vitest';
import { project } from './project.js';

/** No test takes the branch to `rare`, whose length is `count`. */
const specWith = (count) => `import { assemble, expect, test, useMcu } from 'fwspec';
const source = 'mov #__SP_init, w15; _main: bra _main; _step: btsc w0, #0; rcall _rare; return; _rare: repeat #${count - 1}; nop; return';
const mcu = useMcu(assemble(source.replaceAll('; ', '\\n'), { device: 'PIC24FJ64GA002' }));
test('usual', () => expect(mcu.call('step', 0)).toMatchCycleBaseline());
test('worst', () => {
  const worst = mcu.worstCase('step');
  expect(worst).toTakeAtMostCycles(100);
  expect(worst).toMatchCycleBaseline();
});
`;

test('a longer worst path fails its baseline though no test takes it, and the page draws it', () => {
  const firmware = project({ 'step.fwspec.ts': specWith(10) });
  // btsc, rcall, repeat, the NOPs and two returns.
  const worst = (count) => 1 + 2 + 1 + count + 3 + 3;

  expect(firmware.run().stdout).toContain(`worst  worst case of step ${worst(10)}: budget 100, new baseline`);

  firmware.write({ 'step.fwspec.ts': specWith(30) });
  const { status, stdout } = firmware.run(['--ci', '--html', 'page.html']);

  expect(status).toBe(1);
  expect(stdout).toMatch(/1 failed.*1 passed|1 passed.*1 failed/);
  expect(stdout).toMatch(/rare +\+20/);
  const [drawing] = /The worst path[^]*?<\/details>/.exec(firmware.read('page.html'));
  const bars = [...drawing.matchAll(/margin-left:([\d.]+)%;width:([\d.]+)%/g)].map((bar) =>
    bar.slice(1).map(Number),
  );
  expect(drawing).toMatch(/<code>step<[^]*<code>rare<[^]*This assumes:[^]*No trap is raised/);
  expect(
    bars.reduce((end, [left, width]) => (expect(left).toBeCloseTo(end, 1), left + width), 0),
  ).toBeCloseTo(100, 1);
});
