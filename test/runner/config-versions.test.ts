import { expect, test } from 'vitest';
import { loadConfig } from '#src/runner/load-config.js';
import { fixture } from '../support/fixtures.js';

test('a config of version 1 opens whole', async () => {
  const path = fixture('configs/version-1.mjs');
  const stored = await import(path);
  const mcu = { ...stored.default.mcu, symbols: fixture('configs/build/heater.map') };

  expect(await loadConfig(path, async () => stored)).toEqual({ ...stored.default, mcu });
});
