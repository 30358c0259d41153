// Budgets for the tasks of the small kernel in kernel.ts.
import { expect, test, useMcu } from 'fwspec';
import { kernel, LOGGER, SAMPLER } from './kernel.js';

const mcu = useMcu(kernel, { fcy: 4_000_000 });

test('each task leaves a quarter of its 256 bytes free', () => {
  const { tasks } = mcu.runFor('120ms');

  expect(mcu.globals.logged).toBe(2);
  expect(tasks[SAMPLER]).toUseAtMostStack(192);
  expect(tasks[LOGGER]).toUseAtMostStack(192);
});

test('the sampler takes a turn every 2 ms', () => {
  mcu.runFor('10.5ms');
  mcu.runUntil('task_delay', { task: SAMPLER });

  const turn = mcu.runUntil('task_delay', { task: SAMPLER });

  expect(turn.seconds).toBeCloseTo(0.002, 4);
  expect(turn.tasks[SAMPLER]).toTakeAtMostCycles(100);
});
