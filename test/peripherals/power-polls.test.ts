// The ADC, the PWM and the plants do their work late where they can. A poll must still end in the same cycle on both engines.
import { assemble, pmsm } from 'fwspec/core';
import { expect, test } from 'vitest';
import { twins, useEagerEngine } from '../engine/twins.js';
import { DSPIC33C, DSPIC33F, set } from './snippets.js';

useEagerEngine({ skips: false });

const MC506 = 'dsPIC33EP256MC506';
const LEGS = [1, 2, 3].map((leg) => ({ high: `PWM${leg}H`, low: `PWM${leg}L` }));
const MOTOR = { ohms: 0.6, henry: 0.001, fluxWebers: 0.0085, polePairs: 4, inertia: 2e-5, busVolts: 24 };

const each = (registersOf) => Object.assign({}, ...[1, 2, 3].map(registersOf));

const SCANNING = { AD1CSSL: 3, AD1CON2: 0x0400, AD1CON3: 0x1f0f, AD1CON1: 0x80e4 };
// prettier-ignore
const GENERATORS = {
  ADCON5H: 0x400, ADCON1L: 0x8000, ADCON5L: 0x80, ADCON3H: 0x80, ADCON2H: 40, ADTRIG1L: 4,
  PG1PER: 999, PG1DC: 400, PG1EVTL: 0x108, PG1IOCONH: 0x0c, ANSELB: 0, PG1CONL: 0x800c,
};
// prettier-ignore
const DRIVE = {
  RPINR14: 54 * 256 + 24, QEI1GECL: 3, QEI1CON: 0x9800, PTPER: 900, PWMCON1: 0x400,
  ...each((n) => ({ [`PDC${n}`]: 450, [`DTR${n}`]: 6, [`ALTDTR${n}`]: 6, [`FCLCON${n}`]: 3, [`IOCON${n}`]: 0xc000 })),
  PTCON: 0x8000,
};

test.each([
  ['SAMP', DSPIC33F, SCANNING, '', 'AD1CON1', 0x0002],
  ['DONE', DSPIC33F, SCANNING, 'bclr AD1CON1, #0', 'AD1CON1', 0x0001],
  ['BUFS', DSPIC33F, { ...SCANNING, AD1CON2: 0x0402 }, '', 'AD1CON2', 0x0080],
  ['a result', DSPIC33F, { ...SCANNING, AD1CON2: 0x0406 }, 'clr ADC1BUF0', 'ADC1BUF0', 0xffff],
  ['AD1IF', DSPIC33F, SCANNING, 'bclr IFS0, #13', 'IFS0', 0x2000],
  ['a ready bit', DSPIC33C, GENERATORS, 'mov ADCBUF4, w0', 'ADSTATL', 0x0010],
  ['CAHALF', DSPIC33C, GENERATORS, '', 'PG1STAT', 0x0002],
  ['PWM1IF', DSPIC33C, GENERATORS, 'bclr IFS4, #3', 'IFS4', 0x0008],
  ['a gate pin', MC506, DRIVE, '', 'PORTB', 0x4000],
  ['TRGSTAT', MC506, DRIVE, 'bclr PWMCON1, #10\nbset PWMCON1, #10', 'PWMCON1', 0x2000],
  ['an encoder pin', MC506, DRIVE, '', 'PORTA', 0x0100],
  ['the position', MC506, DRIVE, '', 'POS1CNTL', 0x0001],
  ['a flag of the QEI', MC506, DRIVE, 'clr QEI1STAT', 'QEI1STAT', 0x2800],
])('of %s', (_, device, registers, before, register, mask) => {
  const pause = 'mov #3000, w2\n1: dec w2, w2\nbra nz, 1b';
  const read = (to) => `mov ${register}, ${to}\nand ${to}, w3, ${to}`;
  const poll = `${before}\n${read('w1')}\n1: ${read('w0')}\ncp w0, w1\nbra z, 1b`;
  const source = `${set(registers)}mov #${mask}, w3\nmov #4, w4\ntop: ${pause}\n${poll}\n${poll}\ndec w4, w4\nbra nz, top\ndone: nop`;
  const config = { JTAGEN: 0, ...(device === MC506 && { PWMLOCK: 0 }) };
  const { reference, fast, both } = twins(() => assemble(source, { device }), { config });
  for (const mcu of [reference, fast]) {
    mcu.adc.set(0, 11).set(1, 22);
    if (device === MC506)
      mcu.attach(pmsm({ ...MOTOR, legs: LEGS, encoder: { a: 'RA8', b: 'RC6', counts: 200 } })).rpm = 3000;
  }
  expect(both((mcu) => mcu.runUntil('done', { maxCycles: 100_000 })).stoppedBy).toBe('address');
});
