import { describe, expect, test } from 'vitest';
import { loadImage, Mcu } from 'fwspec/core';
import { elfPath, images } from '../support/fixtures.js';
import { buildHex } from './elf-builder.js';
import { refusal } from './support.js';

const blinker = (part) => elfPath(`blinker/${part}-O1`).replace(/elf$/, 'hex');
const hexOf = (...entries) => Buffer.from(buildHex(entries));
const doubtsOf = (source, device, options) =>
  new Mcu(loadImage(source, { device }), options).warnings
    .filter(({ kind }) => kind === 'wrong-part')
    .map(({ message }) => message);

/** A reset vector and a table of `count` vectors, all unused but those given. */
const table = (entry, count, handlers = {}) => [
  [0, 0x040000 | entry],
  [2, 0],
  ...Array.from({ length: count }, (_, vector) => [4 + 2 * vector, handlers[vector] ?? 0x400]),
];
const code = (...words) => words.map((word, index) => [0x200 + 2 * index, word]);
const bset = (address) => 0xa80000 | address;

test.each(images.filter(({ name }) => name.startsWith('blinker')))(
  '$name is not doubted on its own part',
  ({ device }) => {
    expect(doubtsOf(blinker(device), device)).toEqual([]);
  },
);

describe('a HEX is refused', () => {
  test('whose configuration words are where the part has no such memory', () => {
    expect(refusal(hexOf([0xf80006, 0x83]), { device: 'PIC24FJ64GA002' })).toContain(
      'it has a configuration word at 0xF80006, and that part keeps its configuration in flash',
    );
  });

  test("whose code lies among the part's vectors, if it has a table of its own", () => {
    const device = 'dsPIC33FJ128GP802';
    expect(refusal(hexOf(...table(0x100, 62)), { device })).toContain('it has its start-up code at 0x000100');
    expect(refusal(hexOf(...table(0x100, 0)), { device })).toBe('loaded');
  });
});

describe('a HEX is doubted', () => {
  const alternate = Array.from({ length: 126 }, (_, vector) => [0x104 + 2 * vector, 0x400]);

  test.each([
    // Vector 42 is the receive interrupt of CAN, which the GP502 has.
    [
      'a handler for vector 42, which that part lacks',
      table(0x200, 126, { 42: 0x500 }),
      '24HJ128GP502',
      '24FJ64GA002',
    ],
    [
      'an alternate vector table at 0x000104',
      [...table(0x300, 126), ...alternate],
      '24FJ64GA002',
      '33EP256MC506',
    ],
    [
      'configuration words at 0x00ABFC, 0x00ABFE',
      [
        [0xabfc, 0xf9],
        [0xabfe, 0x3f7f],
      ],
      '24FJ64GA002',
      '24FJ128GA010',
    ],
    ['configuration words at 0xF80010', [[0xf80010, 0x12]], '33FJ128GP802', '30F4013'],
    [
      'its stack may grow to 0x47F0',
      [...table(0x200, 0), ...code(0x20850f, 0x247f00, 0x880100)],
      '33FJ128GP802',
      '24FJ64GA002',
    ],
    [
      'of the 3 registers that it uses, that part lacks 3',
      code(...[0x400, 0x402, 0x40a].map(bset)),
      '24HJ128GP502',
      '24FJ64GA002',
    ],
  ])('for %s', (sign, words, right, wrong) => {
    expect(doubtsOf(hexOf(...words), wrong)).toEqual([expect.stringContaining(sign)]);
    expect(doubtsOf(hexOf(...words), right)).toEqual([]);
    expect(doubtsOf(hexOf(...words), wrong, { allow: ['wrong-part'] })).toEqual([]);
  });

  test('when it is real firmware for a part with the same memory', () => {
    expect(doubtsOf(blinker('PIC24FJ64GA002'), 'PIC24FJ128GA310')).toEqual([
      expect.stringMatching(
        /^The firmware seems to be built for another part than the PIC24FJ128GA310: it has/,
      ),
    ]);
  });
});
