// Other people's images are not in the repository: docs/contributing.md says how to give them.
import { loadImage } from 'fwspec/core';
import { afterEach, test } from 'vitest';
import { startCounting, stopCounting } from '#src/engine/execution-counts.js';
import { censusImages } from '../support/census.mjs';
import { twins, useEagerEngine } from './twins.js';

const { FWSPEC_CENSUS: list, FWSPEC_CHECKOUTS: checkouts } = process.env;

useEagerEngine();
afterEach(stopCounting);

if (list === undefined) test.skip('the engines agree on the census');
else {
  test.each(censusImages(list, checkouts))('the engines agree on $id', ({ id, file, device, options }) => {
    if (id.length % 2 === 0) startCounting();
    const { both } = twins(() => loadImage(file, { device }), options);
    for (const cycles of [200_003, 800_011]) if (both((mcu) => mcu.runFor(cycles)).fault) break;
  });
}
