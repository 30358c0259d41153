import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

/** TAD is 10 cycles, and automatic sampling takes 5 TAD. Each input converts to 100 plus its number. */
function converter(device, control = {}, sequence = {}) {
  const chip = bench(device, '', { fcy: 8e6 });
  const is30F = device.startsWith('dsPIC30F');
  const name = (register) => (is30F ? register.replace(/^(ADC?)1/, '$1') : register);
  for (let channel = 0; channel < 16; channel++) chip.mcu.adc.set(channel, 100 + channel);
  chip.set(name('AD1CON3'), { ADCS: is30F ? 19 : 9, SAMC: 5 });
  chip.set(name('AD1CON2'), sequence);
  chip.set(name('AD1CON1'), { ADON: 1, ...control });
  const results = (count, first = 0) =>
    Array.from(
      { length: count },
      (_, index) => chip.mcu.sfr(chip.mcu.sfr(name('ADC1BUF0')).address + 2 * (first + index)).value,
    );
  const done = () => chip.when(() => chip.bits(name('AD1CON1')).DONE);
  return { ...chip, name, results, done, adc: chip.mcu.adc };
}

describe('the sample-and-convert ADC', () => {
  test.each([
    ['dsPIC30F4011', {}, 12, 'ADIF'],
    ['dsPIC30F4013', {}, 14, 'ADIF'],
    ['PIC24FJ64GA002', {}, 12, 'AD1IF'],
    ['PIC24FJ256GA705', { MODE12: 1 }, 14, 'AD1IF'],
    ['dsPIC33FJ128GP802', {}, 12, 'AD1IF'],
    ['dsPIC33EP512MU810', { AD12B: 1 }, 14, 'AD1IF'],
  ])(
    'of the %s with %o converts in %i TAD what it held when SAMP was cleared',
    (device, control, clocks, flagName) => {
      const { mcu, set, name, done, results, adc, flag } = converter(device, control);
      set(name('AD1CON1'), { SAMP: 1 });
      mcu.runFor(1000);
      adc.set('AN0', 700);
      const start = set(name('AD1CON1'), { SAMP: 0 });
      adc.set('AN0', 1);
      expect(flag(flagName)).toBe(0);
      expect(done() - start).toBe(clocks * 10);
      expect([results(1), flag(flagName)]).toEqual([[700], 1]);
      expect(adc.conversions).toEqual([{ channel: 0, code: 700, bits: clocks - 2, cycle: start }]);
    },
  );

  test('ends sampling by itself, and clears DONE when sampling is started again', () => {
    const { set, done, results } = converter('PIC24FJ64GA002', { SSRC: 7 });
    for (const CH0SA of [3, 9]) {
      set('AD1CHS', { CH0SA });
      const start = set('AD1CON1', { SAMP: 1 });
      expect([done() - start, results(1)]).toEqual([170, [100 + CH0SA]]);
    }
  });

  test('takes TAD from its RC clock', () => {
    const { set, done } = converter('PIC24FJ64GA002', { SSRC: 7 });
    set('AD1CON3', { ADRC: 1 });
    const start = set('AD1CON1', { SAMP: 1 });
    expect(done() - start).toBe(17 * 2);
  });

  // DS70621C tables 16-24 and 16-25.
  test.each([
    [0, 1023, [0x03ff, 0x01ff, 0xffc0, 0x7fc0]],
    [0, 511, [0x01ff, 0xffff, 0x7fc0, 0xffc0]],
    [0, 0, [0x0000, 0xfe00, 0x0000, 0x8000]],
    [1, 2049, [0x0801, 0x0001, 0x8010, 0x0010]],
  ])('with AD12B = %i formats the code %i in four ways', (AD12B, code, words) => {
    const { set, done, results, adc } = converter('dsPIC33EP512MU810', { SSRC: 7, AD12B });
    adc.set(0, code);
    expect([0, 1, 2, 3].map((FORM) => (set('AD1CON1', { FORM, SAMP: 1 }), done(), results(1)[0]))).toEqual(
      words,
    );
  });

  test('scans the selected inputs, from the first again after each interrupt', () => {
    const { put, set, when, flag, clearFlag, results, bits } = converter(
      'PIC24FJ64GA002',
      { SSRC: 7 },
      { CSCNA: 1, SMPI: 3, BUFM: 1 },
    );
    put('AD1CSSL', 0b10_0001_0010);
    const start = set('AD1CON1', { ASAM: 1 });
    expect(when(() => flag('AD1IF')) - start).toBe(4 * 170);
    expect([results(4), bits('AD1CON2').BUFS]).toEqual([[101, 104, 109, 101], 1]);
    clearFlag('AD1IF');
    expect(when(() => flag('AD1IF')) - start).toBe(8 * 170);
    expect([results(4, 8), bits('AD1CON2').BUFS]).toEqual([[101, 104, 109, 101], 0]);
  });

  test('alternates between its two multiplexers, and can measure against AN1', () => {
    const { set, done, results } = converter('PIC24FJ64GA002', { SSRC: 7 }, { ALTS: 1, SMPI: 2 });
    set('AD1CHS', { CH0SA: 2, CH0SB: 9, CH0NB: 1 });
    set('AD1CON1', { ASAM: 1 });
    done();
    expect(results(3)).toEqual([102, 8, 102]);
  });

  test.each([
    ['at once', 1, 0, 50 + 4 * 120, 1],
    ['in turn', 0, 3, 4 * 170, 4],
  ])('samples four channels %s', (_, SIMSAM, SMPI, cycles, moments) => {
    const { set, done, results, adc } = converter(
      'dsPIC33EP512MU810',
      { SSRC: 7, SIMSAM },
      { CHPS: 2, SMPI },
    );
    set('AD1CHS0', { CH0SA: 8 });
    set('AD1CHS123', { CH123SA: 1 });
    const start = set('AD1CON1', { ASAM: 1 });
    expect([done() - start, results(4)]).toEqual([cycles, [108, 103, 104, 105]]);
    expect(new Set(adc.conversions.map(({ cycle }) => cycle)).size).toBe(moments);
  });

  test('puts each result at its input with BUFREGEN', () => {
    const { mcu, set, done } = converter('PIC24FJ256GA705', { SSRC: 7 }, { BUFREGEN: 1 });
    set('AD1CHS', { CH0SA: 12 });
    set('AD1CON1', { SAMP: 1 });
    done();
    expect(mcu.sfr('ADC1BUF12').value).toBe(112);
  });

  test('converts on each period of Timer3, even while its flag stays set', () => {
    const { mcu, put, set, adc } = converter('dsPIC33FJ128GP802');
    put('PR3', 999);
    set('T3CON', { TON: 1 });
    mcu.runFor(5100);
    set('AD1CON1', { SSRC: 2, ASAM: 1 });
    mcu.runFor(3500);
    const cycles = adc.conversions.map(({ cycle }) => cycle - adc.conversions[0].cycle);
    expect(cycles).toEqual([0, 1000, 2000]);
  });

  test('waits for the test where its trigger has no model', () => {
    const { mcu, done, results, adc } = converter('dsPIC33EP256MC506', { SSRC: 7, SSRCG: 1, ASAM: 1 });
    mcu.runFor(5000);
    expect([adc.conversions, mcu.unmodelledRegisters]).toEqual([[], ['AD1CON1.SSRC']]);
    adc.trigger();
    done();
    expect(results(1)).toEqual([100]);
  });

  test('drops a conversion when it is turned off', () => {
    const { mcu, set, results } = converter('PIC24FJ64GA002', { SSRC: 7, SAMP: 1 });
    mcu.runFor(100);
    set('AD1CON1', { ADON: 0 });
    mcu.runFor(1000);
    expect(results(1)).toEqual([0]);
  });
});

describe('the multi-core ADC of the dsPIC33C', () => {
  /** The source clock has a period of 2 cycles, and so each core's has one of 4. */
  function poweredUp() {
    const chip = bench('dsPIC33CK256MP508');
    const { set, when, bits } = chip;
    expect([chip.mcu.sfr('ADCON1H').value, chip.mcu.sfr('ADCORE0H').value]).toEqual([0x0060, 0x0300]);
    set('ADCON5H', { WARMTIME: 8 });
    set('ADCON3H', { CLKDIV: 1 });
    set('ADCON1L', { ADON: 1 });
    const start = set('ADCON5L', { SHRPWR: 1, C0PWR: 1 });
    expect(when(() => bits('ADCON5L').SHRRDY) - start).toBe(512);
    set('ADCON3H', { SHREN: 1, C0EN: 1 });
    return { ...chip, adc: chip.mcu.adc };
  }

  test('converts one input, and is ready until the result is read', () => {
    const { set, get, when, bits, flag, clearFlag, adc } = poweredUp();
    adc.set('AN19', 3000);
    set('ADIEH', { IE19: 1 });
    const start = set('ADCON3L', { CNVCHSEL: 19, CNVRTCH: 1 });
    expect(when(() => bits('ADSTATH').AN19RDY) - start).toBe(8 * 2 + (2 + 14.5) * 4);
    clearFlag('ADCAN19IF');
    expect([flag('ADCAN19IF'), bits('ADCON3L').CNVRTCH, get('ADCBUF19'), bits('ADSTATH').AN19RDY]).toEqual([
      1, 0, 3000, 0,
    ]);
    clearFlag('ADCAN19IF');
    expect(flag('ADCAN19IF')).toBe(0);
  });

  test('on a common trigger, runs the cores side by side and the shared inputs in order', () => {
    const { mcu, set, get, adc } = poweredUp();
    adc.set(0, 4095).set(2, 0).set(3, 1023);
    set('ADTRIG0L', { TRGSRC0: 1, TRGSRC1: 1 });
    set('ADTRIG0H', { TRGSRC2: 1, TRGSRC3: 1 });
    set('ADMOD0L', { SIGN2: 1 });
    set('ADCON1H', { SHRRES: 2, FORM: 1 });
    const start = set('ADCON3L', { SWCTRG: 1 });
    mcu.runFor(500);
    expect(adc.conversions.map(({ channel, cycle }) => [channel, cycle - start])).toEqual([
      [0, 0],
      [2, 0],
      [3, 74],
    ]);
    expect(['ADCBUF0', 'ADCBUF2', 'ADCBUF3'].map(get)).toEqual([0xfff0, 0x8000, 0xffc0]);
  });

  test('converts on and on under the level trigger', () => {
    const { mcu, set, adc } = poweredUp();
    set('ADTRIG0H', { TRGSRC2: 2, TRGSRC3: 2 });
    set('ADCON3L', { SWLCTRG: 1 });
    mcu.runFor(3 * 82);
    expect(adc.conversions.map(({ channel }) => channel)).toEqual([2, 3, 2, 3]);
  });

  test('takes a trigger with no model from the test, and refuses differential inputs', () => {
    const { mcu, set, get, adc } = poweredUp();
    set('ADTRIG0L', { TRGSRC0: 3 });
    expect(mcu.unmodelledRegisters).toEqual(['ADTRIG0L.TRGSRC0']);
    adc.set(0, 5).trigger();
    mcu.runFor(100);
    expect(get('ADCBUF0')).toBe(5);
    set('ADMOD0L', { DIFF0: 1 });
    expect(() => set('ADCON3L', { CNVRTCH: 1 })).toThrow(
      'not-modelled: the ADC uses differential mode on AN0',
    );
  });
});

test('a dsPIC33EP GS calibrates a core, and converts on the auxiliary clock with its common interrupt', () => {
  const { mcu, set, put, get, bits, when, flag } = bench('dsPIC33EP64GS505');
  put('ACLKCON', 0xa740);
  set('ADCON3H', { CLKSEL: 3, SHREN: 1 });
  set('ADCON1L', { ADON: 1 });
  set('ADCON5L', { SHRPWR: 1 });
  set('ADCAL1H', { CSHREN: 1, CSHRRUN: 1 });
  expect([bits('ADCAL1H').CSHRRUN, bits('ADCAL1H').CSHRRDY]).toEqual([0, 0]);
  when(() => bits('ADCAL1H').CSHRRDY);
  mcu.adc.set(6, 99);
  put('ADIEL', 0x40);
  const start = set('ADCON3L', { CNVCHSEL: 6, CNVRTCH: 1 });
  // 41 periods of a clock that is 32 times as fast as the CPU's.
  mcu.step(1);
  expect(mcu.cycles - start).toBeLessThan(10);
  expect([flag('ADCIF'), get('ADCBUF6')]).toEqual([1, 99]);
});

describe('mcu.adc', () => {
  const convert = ({ set, done, results }) => (set('AD1CON1', { SAMP: 1 }), done(), results(1)[0]);

  test('takes volts, and functions of time', () => {
    const chip = converter('PIC24FJ64GA002', { SSRC: 7 });
    const codeFor = (...voltage) => (chip.adc.setVoltage('AN0', ...voltage), convert(chip));
    expect([codeFor(1.65), codeFor(4), codeFor(-1), codeFor(() => 1.25, { reference: 5 })]).toEqual([
      512, 1023, 0, 256,
    ]);
    chip.adc.clear().set(0, ({ cycle }) => cycle % 1024);
    expect(convert(chip)).toBe(chip.adc.conversions[0].cycle % 1024);
  });

  test('has the inputs of the snapshot after a restore, and keeps them over a reset', () => {
    const chip = converter('PIC24FJ64GA002', { SSRC: 7 });
    const before = chip.mcu.snapshot();
    chip.adc.set(0, 5);
    chip.mcu.restore(before);
    chip.mcu.reset();
    chip.mcu.step(1);
    chip.set('AD1CON1', { ADON: 1, SSRC: 7 });
    expect(convert(chip)).toBe(100);
  });

  test('converts the volts that a model supplies, unless the test gives its own', () => {
    const { mcu, set, get } = bench('PIC24FJ64GA002');
    const result = () => (set('AD1CON1', { ADON: 1, SSRC: 7, SAMP: 1 }), mcu.runFor(200), get('ADC1BUF0'));
    const wire = mcu.attach((chip) => (chip.analog('AN0').supply(() => 0.825), chip.analog('RA0')));
    expect(result()).toBe(256);
    mcu.adc.setVoltage('AN0', 1.65);
    expect([result(), wire.volts]).toEqual([512, 1.65]);
    mcu.adc.set('AN0', 7);
    expect(result()).toBe(7);
  });

  test('names what is wrong', () => {
    const chip = converter('PIC24FJ64GA002', { SSRC: 7 });
    expect(() => chip.adc.set('RB0', 1)).toThrow("'RB0' is not an analog input. Write 'AN3', or 3.");
    expect(() => chip.adc.set(0, 1.65)).toThrow('An ADC code must be a whole number');
    expect(() => chip.adc.trigger()).toThrow('nothing for trigger() to stand in for');
    chip.adc.set(0, 2000);
    expect(() => convert(chip)).toThrow(
      'The code of AN0 in a 10-bit conversion must be a whole number from 0 to 1,023, not 2000.',
    );
    expect(() => bench('PIC24FJ64GC006').mcu.adc).toThrow(
      'There is no model of an ADC on the PIC24FJ64GC006',
    );
  });
});
