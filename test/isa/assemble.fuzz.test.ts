import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assemble, AssemblyError } from 'fwspec/core';

const RUNS = Number(process.env.FWSPEC_FUZZ_RUNS ?? 2000);
const DEVICES = ['PIC24FJ64GA002', 'dsPIC30F4013', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508', 'dsPIC33C'];

const SOURCES = [
  `.equ N, 4
   .set sum, w2
   .bss
   buffer: .space 2 * N
   .text
   .global _main
   _main: mov #__SP_init, w15 ; start
   1: add sum, [w1++], sum
   bset SR, #C
   bra nz, 1b
   rcall 2f /* on */
   mov.b [w14-3], w0
   2: goto _main
   __AddressError: retfie`,
  `mov #tbloffset(table) + ('a' << 1), w0
   .rept 3
   .if . & 2
   mul.su w0, #3, w2
   .else
   div.sd w2, w4
   .endif
   .endr
   .org 0x400
   table: .word 1, -2, end - table
   .asciz "a\\n\\x41"
   .align 4
   end: .pword 0x123456
   .end`,
  `.section .y, bss, ymemory
   taps: .space 8
   .section .fir, code, address(0x300)
   do #3, .Llast
   mac w4*w5, a, [w8]+=2, w4, [w11+w12], w5, [w13]+=2
   .Llast: sac.r a, #-1, [w0+w1]
   ed w4*w4, b, [w9]-=6, [w10], w7
   late = soon + 1
   soon = taps`,
];
const split = (text) => text.match(/[\w.$]+|[^\w]/g);
const ODDITIES = [
  '\0',
  '\r',
  '\u2028',
  '\ud800',
  'é',
  "'",
  '"',
  '\\',
  '0x',
  '999999',
  '0xFFFFFFFFFFFFFFFF',
  '$',
];
const OBJECT_KEYS = ['constructor', '__proto__', 'toString'];
const WORDS = [...new Set(SOURCES.flatMap(split)), ...ODDITIES, ...OBJECT_KEYS];

const mutation = fc.tuple(fc.nat(1000), fc.nat(3), fc.array(fc.constantFrom(...WORDS), { maxLength: 2 }));

function mutate(source, mutations) {
  const words = split(source);
  for (const [at, removed, inserted] of mutations) words.splice(at % words.length, removed, ...inserted);
  return words.join('');
}

/** True for an image, false for an AssemblyError that points into the text. Anything else throws. */
function assembles(text, device) {
  try {
    const { words } = assemble(text, { device });
    for (const [address, word] of words.entries()) {
      if (address % 2 !== 0 || word !== (word & 0xffffff)) throw new Error(`Bad word ${word} at ${address}`);
    }
    return true;
  } catch (error) {
    if (!(error instanceof AssemblyError)) throw error;
    expect(error.column).toBeLessThanOrEqual(text.split(/\r\n|\r|\n/)[error.line - 1].length + 1);
    expect(error.reason).not.toMatch(/undefined|NaN|\[object/);
    return false;
  }
}

test('the sources assemble as they are', () => {
  expect(SOURCES.map((source) => assembles(source, 'dsPIC33CK256MP508'))).toEqual([true, true, true]);
});

test('a mutated source gives an image or an AssemblyError', { timeout: 60_000 + 10 * RUNS }, () => {
  const outcomes = new Set();
  const inputs = [
    fc.constantFrom(...SOURCES),
    fc.array(mutation, { minLength: 1, maxLength: 3 }),
    fc.constantFrom(...DEVICES),
  ];
  fc.assert(
    fc.property(...inputs, (source, mutations, device) => {
      outcomes.add(assembles(mutate(source, mutations), device));
    }),
    { seed: 24, numRuns: RUNS },
  );
  expect(outcomes).toEqual(new Set([true, false]));
});

test('arbitrary text gives an image or an AssemblyError', { timeout: 60_000 + 10 * RUNS }, () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
  fc.assert(
    fc.property(text, (source) => void assembles(source, 'PIC24F')),
    { seed: 33, numRuns: RUNS },
  );
});

const chain = (count) => Array.from({ length: count }, (_, n) => `c${n} = c${n + 1} + c${n + 1}`).join('\n');

test.each([
  ['deep brackets', `mov #${'('.repeat(50_000)}`, /nest at most 64 deep/],
  ['many signs', `mov #${'-'.repeat(50_000)}1, w0`, /nest at most 64 deep/],
  ['deep blocks', '.if 1\n'.repeat(5000), /nest at most 64 deep/],
  ['nested repeats', '.rept 1000000\n.rept 1000000\n.endr\n.endr', /expands to more than 4,000,000/],
  ['repeats, at the outer one', '.rept 3000\n.rept 3000\nnop\n.endr\n.endr', /^Line 1, .* expands to more/],
  ['a huge table', '.space 0x700000', /expands to more than 4,000,000/],
  ['a long name', 'x'.repeat(100_000), /at most 255 characters/],
  ['a long chain of forward references', `${chain(5000)}\nc5000 = 1`, /More than 100 constants wait/],
  ['a huge text', ' '.repeat(8_000_001), /at most 8,000,000 characters/],
])('refuses %s', (_, text, message) => {
  expect(() => assemble(text, { device: 'PIC24F' })).toThrow(message);
});

test.each([
  ['a long sum', `.pword 0${'+1'.repeat(50_000)}`, 50_000],
  ['a constant that doubles 20 times', `.pword c0\n${chain(20)}\nc20 = 1`, 2 ** 20],
  ['a long count', 'n = 0\n.rept 20000\nn = n + 1\n.endr\n.pword n', 20_000],
  ['a long string', `.ascii "${'AB'.repeat(100_000)}"`, 0x4241],
])('takes %s', (_, text, word) => {
  expect(assemble(text, { device: 'PIC24F' }).words.get(0x200)).toBe(word);
});
