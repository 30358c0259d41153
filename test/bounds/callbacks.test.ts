import { assemble, loadImage, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import '../mcu/support.js';
import { fixture } from '../support/fixtures.js';

const image = loadImage(fixture('c-values/tail-callback.elf'));
const IF_SET = 0x2000;
const ifSet = `.org ${IF_SET}; mov 0x1000, w1; cp0 w1; bra z, 1f; call w1; 1: return`;
for (const [address, word] of assemble(ifSet.replaceAll('; ', '\n'), {
  device: image.device,
}).words.entries())
  if (address >= IF_SET) image.words.set(address, word);
const FIXED = { callbacks: 'fixed' };

function started() {
  const mcu = new Mcu(image);
  mcu.runUntil('main');
  return mcu;
}

test('a pointer that is fixed leads where it does now, and the result says so', () => {
  const mcu = started();
  mcu.call('use_dispatch');

  expect(() => mcu.worstCase('dispatch')).toThrow("{ callbacks: 'fixed' }");
  const bound = mcu.worstCase('dispatch', FIXED);

  expect(bound.cycles).toBe(mcu.call('dispatch', 1).cycles);
  expect(bound.assumptions).toContain('These pointers stay as they are now: handler (twice).');
  expect(mcu.warnings).toEqual([]);
});

test('a pointer that the function sets needs no option, and is not taken to be fixed', () => {
  const mcu = started();

  expect(() => mcu.worstCase('use_dispatch', FIXED)).toThrow('changes a pointer to a function');
  expect(mcu.worstCase('use_dispatch').cycles).toBe(mcu.call('use_dispatch').cycles);
});

test('pointers are not taken to be fixed before the firmware has set them', () => {
  const mcu = started();

  expect(() => new Mcu(image).worstCase('dispatch', FIXED)).toThrow('the firmware has not started');
  expect(() => mcu.worstCase('dispatch', FIXED)).toThrow('no path through it returns');
  expect(mcu.worstCase(IF_SET, FIXED).assumptions.join()).toContain('handler (NULL)');
  expect(mcu.warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('takes handler to stay NULL'),
  ]);
});
