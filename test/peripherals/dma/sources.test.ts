// Each model must ask at every event, though nobody clears its flag.
import { expect, test } from 'vitest';
import { DSPIC33C, DSPIC33E, DSPIC33F, pulse, widths } from '../snippets.js';
import { configured, putWords, words } from './rig.js';

const steps = (list) => list.slice(1).map((value, index) => value - list[index]);
const intoRam = (source, code, count) => ({
  ...{ DMACON: 0x8000, DMAH: 0xffff, DMASRC0: source, DMADST0: 0x2000 },
  ...{ DMACNT0: count, DMAINT0: code << 8, DMACH0: 0x0011 },
});

test('input capture stores more edges than its own buffer holds', () => {
  const mcu = configured(DSPIC33F, {
    ...{ AD1PCFGL: 0xffff, RPINR7: 5, T3CON: 0x8000, IC1CON: 3 },
    ...{ DMA0PAD: 'IC1BUF', DMA0CNT: 9, DMA0REQ: 1, DMA0CON: 0x8001 },
  });
  mcu.pin('RB5').drive(0);
  pulse(mcu, 'RB5', 10);
  mcu.runFor(10);
  const times = words(mcu, 0x4000, 10);
  expect(steps(times)).toEqual(
    steps(
      mcu
        .pin('RB5')
        .edges.filter(({ level }) => level)
        .map(({ cycle }) => cycle),
    ),
  );
  expect(mcu.sfr('IC1CON').fields.ICOV).toBe(0);
});

test('a timer gives a PWM a new duty cycle for each period (DS70182B example 22-3)', () => {
  const mcu = configured(DSPIC33F, {
    ...{ OC1R: 10, OC1RS: 10, OC1CON: 6, PR2: 99 },
    ...{ DMA3PAD: 'OC1RS', DMA3CNT: 2, DMA3REQ: 7, DMA3CON: 0xa000 },
  });
  putWords(mcu, 0x4000, [20, 40, 60]);
  mcu.sfr('T2CON').value = 0x8000;
  mcu.runFor(900);
  const falls = mcu.pwm(1).edges.filter(({ level }) => level === 0);
  expect(steps(falls.map(({ cycle }) => cycle)).slice(1, 6)).toEqual([110, 120, 120, 60, 120]);
});

test('output compare asks at each of its own events', () => {
  const mcu = configured(DSPIC33E, {
    ...{ DMA0STAL: 0x2000, DMA0PAD: 'OC2RS', DMA0CNT: 4, DMA0REQ: 2, DMA0CON: 0xa001 },
    ...{ OC1R: 10, OC1RS: 49, OC1CON2: 0x001f, OC1CON1: 0x1c06 },
  });
  mcu.runFor(1000);
  expect(steps(mcu.sfr('OC2RS').writes.map(({ cycle }) => cycle))).toEqual([50, 50, 50, 50]);
});

test('the CCP of a dsPIC33C asks at each compare', () => {
  const mcu = configured(DSPIC33C, {
    ...intoRam('PR1', 0x01, 5),
    ...{ CCP1PRL: 79, CCP1RA: 10, CCP1RB: 30, CCP1CON1L: 0x8005 },
  });
  mcu.runFor(1000);
  expect(steps(mcu.sfr('PR1').reads.map(({ cycle }) => cycle))).toEqual([80, 80, 80, 80]);
});

test('the ADC of a dsPIC33C asks after each conversion of an input', () => {
  const mcu = configured(DSPIC33C, {
    ...intoRam('ADCBUF2', 0x2a, 3),
    ...{ ADCON1H: 0x0060, ADIEL: 4, ADTRIG0H: 1, ADCON1L: 0x8000, ADCON5L: 0x0080, ADCON3H: 0x0080 },
  });
  mcu.runFor(40_000);
  for (const code of [11, 22, 33]) {
    mcu.adc.set(2, code);
    mcu.sfr('ADCON3L').fields.SWCTRG = 1;
    mcu.runFor(200);
  }
  expect(words(mcu, 0x2000, 3)).toEqual([11, 22, 33]);
});

test.each([0, 4, 7])('the UART of a dsPIC33C sends a whole block with UTXISEL %i', (level) => {
  const mcu = configured(DSPIC33C, {
    ...{ U1BRG: 1, U1STAH: level << 12, U1MODE: 0x8020 },
    ...{ DMACON: 0x8000, DMAH: 0xffff, DMASRC0: 0x2000, DMADST0: 'U1TXREG', DMACNT0: 20, DMAINT0: 0x0500 },
  });
  const text = 'twenty bytes of text';
  mcu.memory.writeBytes(0x2000, Buffer.from(text));
  mcu.sfr('DMACH0').value = 0x0143;
  mcu.runFor(8000);
  expect([mcu.uart(1).text, mcu.sfr('DMAINT0').fields.OVRUNIF]).toEqual([text, 0]);
});

test('a PWM generator of a dsPIC33C gets a new duty cycle in each of its periods', () => {
  const mcu = configured(DSPIC33C, {
    ...{ DMACON: 0x8000, DMAH: 0xffff, DMASRC0: 0x2000, DMADST0: 'PG1DC', DMACNT0: 4, DMAINT0: 0x1c00 },
    ...{ DMACH0: 0x0041, PG1PER: 199, PG1DC: 20, PG1EVTL: 0x0008, PG1IOCONH: 0x000c },
  });
  putWords(mcu, 0x2000, [40, 80, 120, 160]);
  mcu.sfr('PG1CONL').value = 0x8008;
  mcu.runFor(1000);
  expect(
    steps(
      mcu
        .sfr('PG1DC')
        .writes.slice(1)
        .map(({ cycle }) => cycle),
    ),
  ).toEqual([100, 100, 100]);
  const highTimes = widths(mcu.pwm('PWM1H')).filter((_, index) => index % 2 === 0);
  expect([...new Set(highTimes)]).toEqual([10, 20, 40, 60, 80]);
});
