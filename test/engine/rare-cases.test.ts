// Cases that compiled code must leave to the interpreter, and that random programs seldom reach.
import { assemble } from 'fwspec/core';
import { expect, test } from 'vitest';
import { twins, useEagerEngine } from './twins.js';

useEagerEngine();

test.each(
  Object.entries({
    'an indexed Y prefetch that wraps in its modulo buffer': `
          mov #0x9000, w11
          mov w11, YMODSRT
          mov #0x901f, w0
          mov w0, YMODEND
          mov #0x4fbf, w0
          mov w0, MODCON
          mov #0x24, w12
       1: movsac A, [w11+w12], w5
          xor w1, w5, w1
          rlnc w1, w1
          bra 1b`,
    'a stack frame above 0x8000 while the window shows flash': `
          movpag #0x200, DSRPAG
          lnk #0
          mov #0x8200, w14
       1: mov [w14], w5
          xor w1, w5, w1
          rlnc w1, w1
          bra 1b`,
    'a call after a jump that abandoned a frame': `
       1: mov #0x1200, w15
          rcall _abandons
_abandons:
          xor w1, w2, w1
          inc w2, w2
          mov #handle(1b), w0
          goto w0`,
  }),
)('the engines agree on %s', (_, source) => {
  const { both } = twins(() => assemble(source, { device: 'dsPIC33EP512MU810' }), { ramFill: { seed: 1 } });
  both((mcu) => mcu.runFor(20_000));
});

test('the engines agree on firmware that programs its own hot loop', () => {
  // Each round clears one more bit of the literal at `step`, in flash.
  const source = `
          mov #0x3ff0, w4
          clr w0
   round: mov #300, w1
    step: add #0x3ff, w0
          xor w2, w0, w2
          dec w1, w1
          bra nz, step
          sl w4, w4
          mov #0x3ff0, w5
          and w4, w5, w4
          mov #0x4003, w5
          mov w5, NVMCON
          mov #tbloffset(step), w6
          mov #0xb0, w5
          tblwtl w4, [w6]
          tblwth w5, [w6]
          mov #0x55, w5
          mov w5, NVMKEY
          mov #0xaa, w5
          mov w5, NVMKEY
          bset NVMCON, #15
          nop
          nop
          cp0 w4
          bra nz, round
    done: bra done`;
  const { fast, both } = twins(() => assemble(source, { device: 'PIC24FJ64GA002' }));
  both((mcu) => mcu.runUntil('done'));
  const literals = Array.from({ length: 10 }, (_, round) => (0x3ff << round) & 0x3ff);
  expect(fast.registers.W0).toBe((300 * literals.reduce((sum, literal) => sum + literal)) & 0xffff);
});

test('the engines agree on more chains of calls than compiled code has room to count', () => {
  // Each level calls the next by way of either of two functions, which makes 2 ** 12 chains.
  const source = `
          mov #12, w0
          rcall _split
    done: bra done
  _split: dec w0, w0
          bra n, 1f
          rcall _left
          rcall _right
       1: inc w0, w0
          return
   _left: rcall _split
          return
  _right: bra _split`;
  const { both } = twins(() => assemble(source, { device: 'dsPIC33EP512MU810' }));
  both((mcu) => mcu.runUntil('done'));
});
