import { buck } from 'fwspec/core';
import { expect, test } from 'vitest';
import { bench } from './bench.js';

const VOLTS_PER_AMP = 0.5;
const LSB = 3.3 / 4095;

/** The set-up of DS70005280C example 5-1, at 500 kHz: the PWM runs at 200 MHz, the DAC at 400 MHz, and the CPU at 50 MIPS. */
function converter(slope) {
  const { mcu, put, set } = bench('dsPIC33CK256MP508', '', { config: { FNOSC: 'FRCPLL' } });
  put('PLLFBD', 100);
  put('PLLDIV', 0x0041);
  mcu.runFor('2ms');
  const stage = mcu.attach(
    buck({
      inputVolts: 9,
      henry: 10e-6,
      farads: 10e-6,
      loadOhms: 3,
      high: 'PWM1H',
      low: 'PWM1L',
      minDeadTime: '0ns',
      sense: { CMP1A: ({ amps }) => VOLTS_PER_AMP * amps },
    }),
  );
  put('DAC1DATH', 1500);
  put('DAC1DATL', 205);
  put('SLP1DAT', slope);
  set('SLP1CONH', { SLOPEN: 1 });
  set('SLP1CONL', { SLPSTRT: 1, SLPSTOPA: 1, SLPSTOPB: 1 });
  set('DAC1CONL', { DACEN: 1 });
  set('DACCTRL1L', { CLKSEL: 1, DACON: 1 });
  put('DACCTRL2L', 10);
  set('PCLKCON', { MCLKSEL: 2 });
  put('PG1PER', 399);
  put('PG1DC', 360);
  put('PG1TRIGA', 1);
  put('PG1TRIGB', 365);
  set('PG1EVTL', { ADTR1EN1: 1 });
  set('PG1EVTH', { ADTR2EN2: 1 });
  set('PG1CLPCIL', { PSS: 27, TERM: 1 });
  set('PG1CLPCIH', { ACP: 3 });
  set('PG1IOCONL', { CLDAT: 1 });
  set('PG1IOCONH', { PENH: 1, PENL: 1 });
  set('PG1CONL', { CLKSEL: 1, ON: 1 });
  mcu.runFor('600us');
  const edges = mcu.pwm('PWM1H').edges.slice(-9);
  const widths = edges.flatMap(({ level, cycle }, index) =>
    level === 0 && index > 0 ? cycle - edges[index - 1].cycle : [],
  );
  return { mcu, stage, widths };
}

test('a slope ends each pulse of a buck where the current meets it, and steadies a duty above a half', () => {
  const { mcu, stage, widths } = converter(16);
  // The mean current is the peak less half the ripple, and the threshold falls by one code in 5 ns, from 5 ns on.
  const surplus = (duty) =>
    ((1500 - 400 * duty + 1) * LSB) / VOLTS_PER_AMP -
    (9 * (1 - duty) * duty * 2e-6) / (2 * 10e-6) -
    (9 * duty) / 3;
  let duty = 0.5;
  for (let pass = 0; pass < 50; pass++) duty += surplus(duty) / 4;
  expect(widths).toEqual(widths.map(() => expect.closeTo(100 * duty, 1)));
  expect([stage.volts, mcu.warnings]).toEqual([expect.closeTo(9 * duty, 0), []]);
});

test('without it, the pulses are long and short in turn', () => {
  const { widths } = converter(0);
  expect(Math.max(...widths) - Math.min(...widths)).toBeGreaterThan(20);
});
