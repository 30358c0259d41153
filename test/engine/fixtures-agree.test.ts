import { loadImage } from 'fwspec/core';
import { afterEach, expect, test } from 'vitest';
import { CodeCache } from '#src/engine/compiler/code-cache.js';
import { countsFor, startCounting, stopCounting } from '#src/engine/execution-counts.js';
import { images } from '../support/fixtures.js';
import { machineOf, twins, useEagerEngine } from './twins.js';

useEagerEngine();
afterEach(stopCounting);

test.each(images.map((record, index) => ({ ...record, counts: index % 2 === 1 })))(
  'the engines agree on $name',
  ({ elf, counts, selfCheck }) => {
    if (counts) startCounting();
    const { fast, both } = twins(() => loadImage(elf));
    for (const cycles of [5003, 20_011]) both((mcu) => mcu.runFor(cycles));
    both((mcu) => (selfCheck ? mcu.runUntil(selfCheck.done, { maxCycles: 300_000 }) : mcu.runFor(150_000)));
    expect(CodeCache.of(machineOf(fast).cpu, countsFor(fast.image, 0)).size).toBeGreaterThan(0);
  },
);
