// Each case changes a value by a way that is easy to miss, and then takes a slow path if it has changed.
import { expect, test } from 'vitest';
import { chipWith, takesSlowPath } from './support.js';

const THEN = 'rcall _slow; return';
const DSP = 'dsPIC33EP512MU810';

test.each([
  ['a byte store to a variable', `clr _flag; setm.b _flag+1; btsc _flag, #8; ${THEN}`],
  [
    'an indexed byte store',
    `clr _flag; mov #_flag, w1; and #1, w0; mov.b w0, [w1+w0]; btsc _flag, #8; ${THEN}`,
  ],
  ['a byte store to a register', `clr w2; setm.b 5; btsc w2, #8; ${THEN}`],
  ['a register read by its address', `setm w2; mov #4, w1; nop; mov [w1], w0; btsc w0, #8; ${THEN}`],
  ['a double store', `clr _count; mov #_flag, w4; setm w3; mov.d w2, [w4]; btsc _count, #0; ${THEN}`],
  ['two pointers to one word', `mov #_flag, w1; mov w1, w2; clr [w1]; setm [w2]; btsc [w1], #0; ${THEN}`],
  ['a store to SR', `cp w0, w0; bclr SR, #1; bra z, 1f; rcall _slow; 1: return`],
  [
    'a store to SR through a pointer',
    `cp w0, w0; mov #SR, w1; clr.b [w1]; bra z, 1f; rcall _slow; 1: return`,
  ],
  ['SR from the stack', `cp0 w0; push SR; cp w0, w0; pop SR; bra z, 1f; rcall _slow; 1: return`],
  ['the shadow registers', `cp0 w0; push.s; clr w0; cp0 w0; pop.s; bra z, 1f; rcall _slow; 1: return`],
  ['flags from a call', `cp w0, w0; rcall 2f; bra z, 1f; rcall _slow; 1: return; 2: cp0 w0; return`],
  ['the digit carry', `mov #15, w1; add.b w1, w0, w1; btsc SR, #8; ${THEN}`],
  [
    'a late pass of a long loop',
    `mov #5000, w1; clr w2; 1: mov #77, w3; cpsne w1, w3; setm w2; dec w1, w1; bra nz, 1b; btsc w2, #0; ${THEN}`,
  ],
  [
    'a value that takes three passes to arrive',
    `mov #900, w1; clr w2; clr w3; clr w4; 1: mov w3, w4; mov w2, w3; btss w1, #9; setm w2; dec w1, w1; bra nz, 1b; btsc w4, #0; ${THEN}`,
  ],
  [
    'an index into an argument on the stack',
    'clr [w15++]; clr [w15++]; rcall 1f; sub #4, w15; return; ' +
      `1: sub w15, #8, w1; sl w0, w0; setm w2; mov w2, [w1+w0]; mov [w15-6], w0; btsc w0, #0; ${THEN}`,
  ],
])('the bound covers a run with %s', (_, body) => {
  const mcu = chipWith(body);
  const { cycles } = mcu.call('f', 1);

  expect(cycles).toBeGreaterThan(1000);
  expect(mcu.worstCase('f').cycles).toBeGreaterThanOrEqual(cycles);
});

test('an indexed store changes a variable whose range was given', () => {
  const body = `mov #_flag, w1; and #2, w0; mov w2, [w1+w0]; btsc _count, #8; ${THEN}`;

  expect(takesSlowPath(body, {}, { globals: { count: [0, 3] } })).toBe(true);
});

test.each([
  ['a handler indexes it', '_table+4', '__T1Interrupt: mov #_table, w0; mov w2, [w0+w1]; retfie'],
  [
    'a handler has a pointer to it',
    '_flag',
    '_set_up: mov #_flag, w0; mov w0, _count; return; __T1Interrupt: mov _count, w0; setm [w0]; retfie',
  ],
  ['DMA has its address', '_flag', '_set_up: mov #_flag, w0; mov w0, DMA0STAL; return'],
  [
    'a handler calls back a function that this one calls too',
    '_flag',
    '_set_up: mov #handle(_raise), w0; mov w0, _count; return; __T1Interrupt: mov _count, w0; call w0; retfie',
    'rcall _raise; ',
  ],
])('a variable is not trusted when %s', (_, variable, rest, first = '') => {
  const body = `${first}clr ${variable}; btsc ${variable}, #0; ${THEN}; ${first && '_raise: setm _flag; return'}`;
  const main = rest.startsWith('_set_up') ? 'rcall _set_up' : '';

  expect(takesSlowPath(body, { device: DSP, rest, main })).toBe(true);
});

test('a local may change later, once a call that is not followed has had its address', () => {
  const body = 'lnk #2; mov w14, w0; rcall _keep; clr [w14]; btsc [w14], #0; rcall _deep; ulnk; return';
  const rest = '_keep: mov w0, _count; return; _deep: lnk #100; ulnk; bra _slow';
  const mcu = chipWith(body, { rest, main: 'rcall _f' });

  expect(mcu.worstStack().stackBytes).toBe(4 + 4 + 4 + 102);
  mcu.stub('keep');
  expect(mcu.worstCase('f').cycles).toBeGreaterThan(1000);
});

test.each([
  ['mov #RCOUNT, w1; repeat #3; mov w0, [w1]; return', 'is changed while it runs'],
  ['repeat #3; inc RCOUNT; return', 'is changed while it runs'],
  ['mov #DCOUNT, w1; do #3, 1f; mov w0, [w1]; nop; 1: nop; return', 'is changed while it runs'],
  ['and w15, #2, w0; bra w0; return; return; bra _slow', 'goes through a pointer'],
])('%s has no bound', (body, message) => {
  expect(() => chipWith(body, { device: DSP }).worstCase('f')).toThrow(message);
});

test.each([DSP, 'dsPIC33CK256MP508', 'PIC24FJ64GA002'])(
  'on the %s a pointer may lead to an SFR or flash',
  (device) => {
    const mcu = chipWith(
      'mov [w0], w1; repeat #3; mov [w0++], w1; mov.d [w0], w2; add w1, [w0], w1; return',
      { device },
    );
    if (device.startsWith('PIC')) mcu.sfr('CORCON').value = 4;
    else mcu.sfr('DSRPAG').value = 0x200;
    const { cycles } = mcu.worstCase('f');

    for (const pointer of [mcu.sfr('TMR1').address, 0x1000, 0x8000])
      expect(mcu.call('f', pointer).cycles).toBeLessThanOrEqual(cycles);
  },
);
