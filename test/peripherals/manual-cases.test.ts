// Small programs whose results follow from a manual, which each case names.
import { assemble, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { readFixture } from '../support/fixtures.js';

const { cases } = JSON.parse(readFixture('peripherals/manual-cases.json'));

function chipFor({ device, deviceChanges, source, options, inputs = {} }) {
  const changed = deviceChanges && { ...assemble('nop', { device }).device, ...deviceChanges };
  const mcu = new Mcu(assemble(source, { device: changed ?? device }), options);
  for (const [input, code] of Object.entries(inputs.adc ?? {})) mcu.adc.set(input, code);
  if (inputs.uart1) mcu.uart(1).send(inputs.uart1, { error: inputs.uart1Error });
  return mcu;
}

for (const { id, manual, run, expect: expected, ...setUp } of cases) {
  test(`${id} (${manual})`, () => {
    const mcu = chipFor(setUp);
    mcu.runFor(run);
    for (const [name, value] of Object.entries(expected)) {
      const actual = /^W\d+$/.test(name) ? mcu.registers[name] : mcu.sfr(name).value;
      const [lowest, highest] = Array.isArray(value) ? value : [Number(value), Number(value)];
      expect(actual, name).toBeGreaterThanOrEqual(lowest);
      expect(actual, name).toBeLessThanOrEqual(highest);
    }
  });
}
