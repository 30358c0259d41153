import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

const CHECK = [...Buffer.from('123456789')];

/** The remainder of a division of polynomials, which shares nothing with a shift register. */
function remainder(words, width, polynomial, length) {
  const divisor = (1n << BigInt(length)) | BigInt(polynomial);
  let rest = words.reduce((sum, word) => (sum << BigInt(width)) | BigInt(word), 0n);
  for (let top = words.length * width - 1; top >= length; top--)
    if ((rest >> BigInt(top)) & 1n) rest ^= divisor << BigInt(top - length);
  return Number(rest);
}

const reflected = (value, bits) => parseInt([...value.toString(2).padStart(bits, '0')].reverse().join(''), 2);

function generator(device, { polynomial, length, width, seed = 0, control = 0 }) {
  const chip = bench(device, 'putb: mov.b w1, [w0]\nreturn');
  const { mcu, put, get } = chip;
  const halves = (name, value) => (put(`${name}L`, value & 0xffff), put(`${name}H`, value >>> 16));
  put('CRCCON1', 0x8000 | control);
  put('CRCCON2', ((width - 1) << 8) | (length - 1));
  halves('CRCXOR', polynomial);
  halves('CRCWDAT', seed);
  const write = (word) =>
    width <= 8 ? mcu.call('putb', mcu.sfr('CRCDATL').address, word) : halves('CRCDAT', word);
  function sum(words) {
    chip.set('CRCCON1', { CRCGO: 1 });
    for (const word of words) {
      write(word);
      mcu.runFor(16);
    }
    return get('CRCWDATH') * 0x10000 + get('CRCWDATL');
  }
  return { ...chip, write, sum };
}

describe.each(['PIC24FJ256GB206', 'PIC24FJ64GB002', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'])(
  'the CRC of the %s',
  (device) => {
    test('gives the published check values', () => {
      const sum = (options) =>
        generator(device, { width: 8, ...options }).sum([...CHECK, ...Array(options.length / 8).fill(0)]);
      expect(sum({ polynomial: 0x07, length: 8 })).toBe(0xf4);
      expect(sum({ polynomial: 0x1021, length: 16 })).toBe(0x31c3);
      expect(sum({ polynomial: 0x1021, length: 16, seed: 0x84cf })).toBe(0x29b1);
      expect(reflected(sum({ polynomial: 0x8005, length: 16, control: 8 }), 16)).toBe(0xbb3d);
      expect(
        ~reflected(sum({ polynomial: 0x04c11db7, length: 32, seed: 0x46af6449, control: 8 }), 32) >>> 0,
      ).toBe(0xcbf43926);
    });
  },
);

describe('the 32-bit CRC', () => {
  const DEVICE = 'dsPIC33CK256MP508';

  test('divides as polynomials do, at any width and length', () => {
    let seed = 1;
    const random = (bits) => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> (32 - bits);
    for (let round = 0; round < 30; round++) {
      const [length, width] = [random(5) + 1, random(5) + 1];
      const polynomial = (random(length) | 1) >>> 0;
      const words = Array.from({ length: 6 }, () => random(width));
      expect(generator(DEVICE, { polynomial, length, width }).sum(words)).toBe(
        remainder(words, width, polynomial, length),
      );
    }
  });

  test('needs no zeros in its alternate mode', () => {
    const options = { polynomial: 0x04c11db7, length: 32, width: 8, seed: 0xffffffff, control: 4 };
    expect(generator(DEVICE, options).sum(CHECK)).toBe(0x0376e6e7);
  });

  test.each([
    [0, 64],
    [1, 48],
  ])('with CRCISEL = %i interrupts %i cycles into four long words', (CRCISEL, cycles) => {
    const { write, set, when, flag, bits } = generator(DEVICE, { polynomial: 1, length: 32, width: 32 });
    [1, 2, 3, 4, 5].forEach(write);
    expect(bits('CRCCON1')).toMatchObject({ VWORD: 4, CRCFUL: 1, CRCMPT: 0 });
    const start = set('CRCCON1', { CRCGO: 1, CRCISEL });
    expect(when(() => flag('CRCIF')) - start).toBe(cycles);
    expect(bits('CRCCON1')).toMatchObject({ CRCMPT: 1, CRCGO: CRCISEL });
  });
});

test.each(['PIC24FJ64GA002', 'dsPIC33FJ128GP802'])(
  'the 16-bit CRC of the %s takes 8 cycles a word',
  (device) => {
    const { put, get, set, when, flag, bits } = bench(device);
    const words = [0x0031, 0x3233, 0x3435, 0x3637, 0x3839, 0];
    put('CRCCON', 15);
    put('CRCXOR', 0x1020);
    for (const word of words) put('CRCDAT', word);
    const start = set('CRCCON', { CRCGO: 1 });
    expect(when(() => bits('CRCCON').CRCMPT) - start).toBe(48);
    expect([get('CRCWDAT'), get('CRCDAT'), flag('CRCIF')]).toEqual([0x31c3, 0, 1]);
  },
);

test("a user's model replaces the generator until it is taken off", () => {
  const { mcu, put, get } = bench('PIC24FJ64GA002');
  put('CRCCON', 0x1f);
  mcu.attach((chip) => {
    const result = chip.register('CRCWDAT');
    chip.register('CRCDAT').afterWrite((value) => (result.value = value + 1));
  });
  put('CRCDAT', 6);
  mcu.runFor(50);
  expect(get('CRCWDAT')).toBe(7);
  mcu.clearMocks();
  put('CRCWDAT', 0);
  put('CRCDAT', 6);
  mcu.runFor(50);
  expect(get('CRCWDAT')).toBe(6);
});
