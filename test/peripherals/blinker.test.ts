import { loadImage, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fwspec } from '../support/cli.js';
import { images, scenarios } from '../support/fixtures.js';
import './snippets.js';

const FCY = { PIC24FJ64GA002: 4e6, dsPIC33CK256MP508: 4e6, dsPIC30F4013: 1_842_500 };

describe.each(images.filter(({ name }) => name.startsWith('blinker/')))('$name', ({ elf }) => {
  const image = loadImage(elf);

  test.each(scenarios.blinker.scenarios)('$name', ({ inputs, RB3TogglesAtMillis: expected }) => {
    const mcu = new Mcu(image);
    const millis = () => mcu.memory.read32('millis');
    const toggles = [];
    mcu.pin('RB3').onEdge(() => toggles.push(millis()));
    mcu.runUntil('main');
    for (const { atMillis, RB7 } of inputs) {
      mcu.runUntil(() => millis() === atMillis);
      // The rest of the interrupt, which samples the button.
      if (atMillis > 0) mcu.runFor(200);
      mcu.pin('RB7').drive(RB7);
    }
    mcu.runFor(`${expected.at(-1) - millis() + 2}ms`);
    expect(toggles).toEqual(expected);
  });

  test('blinks with a period of 1,000 timer periods', () => {
    const mcu = new Mcu(image);
    const fcy = FCY[image.device.name] ?? 3_685_000;
    mcu.pin('RB7').drive(1);
    expect(mcu.runFor('3s').cycles / fcy).toBeCloseTo(3, 5);
    expect(mcu.pin('RB3')).toHavePeriod(1000 * Math.floor(fcy / 1000), { periods: 'all' });
    expect(mcu.pin('RB3')).toHaveDutyCycle(0.5, { tolerance: 0 });
  });
});

test('the example passes', () => {
  const { status, stdout } = fwspec(['blinker'], { cwd: new URL('../../examples/blinker', import.meta.url) });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/6 passed/)]);
}, 60_000);
