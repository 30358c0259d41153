// bounds.json has the worst run of each function over all its inputs. FWSPEC_ALL_BOUNDS names a folder with all its images.
import { existsSync } from 'node:fs';
import { loadImage, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { worstCase } from '#src/mcu/bounds/worst-case.js';
import { USUAL_LIMITS } from '#src/bounds/cycle-search.js';
import { fixture, readFixture } from '../support/fixtures.js';

const { images, functions, nested } = JSON.parse(readFixture('firmware/bounds.json'));
const folder = process.env.FWSPEC_ALL_BOUNDS;
const present = images
  .map(({ image }) => [image.split('/').pop(), `${folder ?? fixture('firmware')}/${image}.elf`])
  .filter(([, path]) => existsSync(path));
const limits = folder ? USUAL_LIMITS : { ...USUAL_LIMITS, tightening: 3000 };

test.each(present.filter(([name]) => !name.includes('nested')))(
  '%s: no bound is below the worst run, and most are exact',
  (name, path) => {
    const mcu = new Mcu(loadImage(path));
    const ratios = [];
    for (const { function: subject, bound, args, results } of functions) {
      if (bound === 'none') expect(() => mcu.worstCase(subject)).toThrow('has no bound');
      const truth = results?.[name];
      if (truth === undefined) continue;
      const options = bound === 'annotation' ? { args: args.map(({ min, max }) => [min, max]) } : {};
      const { cycles, stackBytes } = worstCase(mcu, Mcu.emulatorOf(mcu), subject, options, limits);
      expect(cycles, subject).toBeGreaterThanOrEqual(truth.worstCycles);
      expect(stackBytes, subject).toBe(truth.worstStack);
      ratios.push(cycles / truth.worstCycles);
    }
    ratios.sort((a, b) => a - b);
    expect(ratios[ratios.length >> 1]).toBe(1);
    expect(ratios.at(-1)).toBeLessThan(1.5);
  },
);

test.each(present.filter(([name]) => name.includes('nested')))(
  '%s: the worst stack is exact',
  (name, path) => {
    const mcu = new Mcu(loadImage(path));
    const { worstStack, main, handlers } = nested.results[name];
    mcu.runUntil('write_report');

    const { stackBytes, layers } = mcu.worstStack();

    expect(stackBytes).toBe(worstStack);
    expect(layers.map((layer) => [layer.name, layer.stackBytes])).toEqual([
      ['main', main],
      ...['T1', 'U1RX', 'INT0'].map((handler) => [handler, handlers[handler]]),
    ]);
  },
);
