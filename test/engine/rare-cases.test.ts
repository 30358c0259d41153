// Cases that compiled code must leave to the interpreter, and that random programs seldom reach.
import { assemble } from 'fwspec/core';
import { expect, test } from 'vitest';
import { twins, useEagerEngine } from './twins.js';

// An attempt to skip a loop runs it in the interpreter, which could be the very pass that matters.
useEagerEngine({ skips: false });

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
    'a Y prefetch that runs out of Y memory': `
          mov #0x9100, w10
       1: movsac A, [w10]-=2, w5
          bra 1b`,
    'an X prefetch that runs into Y memory': `
          mov #0x8f00, w8
       1: movsac A, [w8]+=2, w5
          bra 1b`,
    'a repeated prefetch whose buffer comes to reach out of Y memory': `
          mov #0xdf80, w1
          mov #0x4faf, w0
          mov w0, MODCON
       1: mov w1, YMODSRT
          add w1, #31, w0
          mov w0, YMODEND
          mov w1, w10
          repeat #40
          movsac A, [w10]+=2, w5
          inc2 w1, w1
          bra 1b`,
    'a pointer that the loop itself makes circular': `
          mov #0x1100, w1
          mov w1, XMODSRT
          mov #0x110f, w0
          mov w0, XMODEND
          mov #0x8ff1, w4
          mov #150, w3
       1: dec w3, w3
          btsc SR, #1
          mov w4, w5
          mov w5, MODCON
          mov w3, [w1++]
          bra 1b`,
    'an X prefetch that runs out of RAM': `
          mov #0x1100, w8
       1: movsac A, [w8]-=2, w5
          bra 1b`,
    'a pointer that runs off the end of its page': `
          movpag #0x200, DSRPAG
          mov #0xff00, w1
       1: xor w2, [w1++], w2
          bra 1b`,
    'a pointer that comes down out of the window': `
          mov #0x1100, w1
          mov #100, w3
       1: mov [w1-4], w2
          dec w3, w3
          btsc SR, #1
          mov #0x8002, w1
          bra 1b`,
    'a read of flash that comes to end a DO loop': `
          mov #0x8200, w1
       1: do #100, 2f
          nop
          nop
       2: xor w2, [w1], w2
          movpag #0x200, DSRPAG
          bra 1b`,
    'a bit set in flash': `
          mov #0x8200, w1
          mov #100, w3
       1: bset [w1], #0
          dec w3, w3
          btsc SR, #1
          movpag #0x200, DSRPAG
          bra 1b`,
    'calls that overflow the stack': `
          mov #0x1400, w0
          mov w0, SPLIM
    _deep: rcall _deep`,
    'a return from above a lowered stack limit': `
          mov #0x1200, w15
          mov #0x1400, w3
       1: rcall _lowers
          bra 1b
 _lowers: dec2 w3, w3
          mov w3, SPLIM
          return`,
    'a return to an address that was pushed by hand': `
          rcall _outer
  _outer: rcall _jumps
          bra _outer
  _jumps: mov #handle(1f), w0
          clr w1
          push.d w0
          return
       1: inc w2, w2
          xor w2, w3, w3
          return`,
    'modulo addressing that comes and goes for a pointer': `
          mov #0x1100, w0
          mov w0, XMODSRT
          mov #0x110f, w0
          mov w0, XMODEND
          mov #0x8ff1, w4
          clr w5
       1: mov #0x1100, w1
          mov w5, MODCON
          btsc MODCON, #15
          bra 3f
       2: repeat #40
          xor w2, [w1++], w2
       3: inc w3, w3
          btsc w3, #5
          mov w4, w5
          btsc w3, #7
          bra 4f
          bra 1b
       4: clr w3
          mov #0x1100, w1
          bra 2b`,
    'DO loops that come to be nested too deep': `
          mov #100, w3
       1: rcall _nests
          dec w3, w3
          bra 1b
  _nests: do #0, 2f
          btsc w3, #15
          rcall _nests
          nop
          nop
       2: nop
          return`,
    'a stack that grows into the window while that shows flash': `
          movpag #0x200, DSRPAG
          mov #0x7f00, w15
    _deep: push.d w0
          mov [w15-4], w2
          inc w2, w0
          rcall _leaf
          rcall _deep
   _leaf: return`,
    'pushes that overflow the stack': `
          mov #0x1200, w0
          mov w0, SPLIM
       1: push w0
          bra 1b`,
    'a pointer that runs down out of RAM': `
          mov #0x1100, w1
       1: xor w2, [w1--], w2
          bra 1b`,
    'an accumulator that overflows with its trap enabled': `
          bset INTCON1, #10
          mov #0x1000, w4
       1: mac w4*w4, A
          bra 1b`,
    'a divisor that comes to be zero': `
          mov #100, w4
       1: repeat #17
          div.uw w3, w4
          dec w4, w4
          bra 1b`,
    'a table read that runs off the end of the image': `
          clr w1
       1: tblrdl [w1++], w0
          add w0, w2, w2
          bra 1b`,
    'a pointer to an SFR that becomes odd': `
          mov #0x1000, w1
          mov #100, w3
       1: mov [w1], w2
          mov #LATB, w1
          dec w3, w3
          btsc SR, #1
          mov #LATB + 1, w1
          bra 1b`,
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

test('the engines agree on a predicate that waits for a return address to be pushed', () => {
  const source = 'mov #0x1000, w15\n_deep: rcall _deep';
  const { both } = twins(() => assemble(source, { device: 'dsPIC33EP512MU810' }));
  both((mcu) => mcu.runUntil(() => mcu.memory.read16(0x1400) !== 0));
});

test('the engines agree on registers that a reset has left without a value', () => {
  const source = `
          mov #100, w3
          mov #5, w2
       1: mov w2, w4
       2: dec w3, w3
          bra z, 3f
          btsc w3, #6
          bra 1b
          bra 2b
       3: reset`;
  const { both } = twins(() => assemble(source, { device: 'dsPIC33EP512MU810' }), { resets: 'allow' });
  for (let turn = 0; turn < 30; turn++) both((mcu) => mcu.runFor(777));
});

test.each(['add LATB, WREG', 'bset LATB, #1'])(
  'the engines agree on a mock that changes W0 during %s',
  (line) => {
    const { both } = twins(() =>
      assemble(`1: ${line}\nxor w0, w1, w1\nbra 1b`, { device: 'PIC24FJ64GA002' }),
    );
    both((mcu) => (mcu.sfr('LATB').mockRead(() => (mcu.registers.W0 = mcu.cycles)), mcu.runFor(2000)));
  },
);

test('the engines agree on a predicate that waits for a store', () => {
  const source = 'mov #0x1000, w1\n1: setm [w1++]\nbra 1b';
  const { both } = twins(() => assemble(source, { device: 'dsPIC33EP512MU810' }));
  both((mcu) => mcu.runUntil(() => mcu.memory.read8(0x1401) !== 0));
});
