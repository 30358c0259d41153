// Runs the boost stage of the manual, as it is printed there.
import { transformSync } from 'rolldown/utils';
import { expect, test } from 'vitest';
import { parsePage } from '../package/manual.js';
import { legEdges, rig } from './rig.js';

const { code } = parsePage('docs/plants.md').blocks.find(({ code }) => code.includes('function boost'));
const sample = await import(
  `data:text/javascript,${encodeURIComponent(transformSync('boost.ts', code).code)}`
);

const [DUTY, PERIOD] = [0.4, 4e-6];
const discontinuous = (ohms) => (1 + Math.sqrt(1 + (2 * DUTY ** 2 * ohms * PERIOD) / 22e-6)) / 2;

test.each([
  ['continuous', 20, 1 / (1 - DUTY)],
  ['discontinuous', 200, discontinuous(200)],
])('has the gain of a boost stage in %s conduction', (_, ohms, gain) => {
  const edges = legEdges({ high: 'RB14' }, { period: PERIOD, periods: 1600, dutyAt: () => DUTY });
  const [mcu, stage] = rig(sample.boost('RB14', ohms), edges);
  mcu.runFor('6ms');
  const output = mcu.record(() => stage.volts, { every: 1 });
  mcu.runFor('40us');
  expect(output.mean / (5 * gain)).toBeCloseTo(1, 1.7);
  expect(mcu.attach((chip) => chip.analog('AN1')).volts).toBe(stage.volts / 8);
});
