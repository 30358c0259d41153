import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

/** Each input converts to 100 plus its number, and `pulse` is an event on a wire inside the chip. */
function board(device, options = { fcy: 8e6 }) {
  const chip = bench(device, '', options);
  const { adc } = chip.mcu;
  for (let channel = 0; channel < 26; channel++) adc.set(channel, 100 + channel);
  const pulse = chip.mcu.attach((inside) => (name) => inside.wire(name).pulse());
  return { ...chip, adc, pulse, channels: () => adc.conversions.map(({ channel }) => channel) };
}

function multiCore(device, ...cores) {
  const chip = board(device);
  const each = (suffix) => Object.fromEntries(cores.map((core) => [core + suffix, 1]));
  chip.set('ADCON1L', { ADON: 1 });
  chip.set('ADCON5L', each('PWR'));
  chip.mcu.runFor(100);
  chip.set('ADCON3H', each('EN'));
  return chip;
}

describe('the sample-and-convert ADC', () => {
  test.each([
    ['dsPIC30F4011', { SSRC: 3 }, 'PWMSpecialEvent'],
    ['dsPIC33FJ128MC802', { SSRC: 5 }, 'PWMSecondarySpecialEvent'],
    ['PIC24FJ64GA002', { SSRC: 1 }, 'INT0Interrupt'],
    ['dsPIC33EP256MC506', { SSRC: 3 }, 'PWMSpecialEvent'],
    ['dsPIC33EP256MC506', { SSRC: 2, SSRCG: 1 }, 'PWM3Trigger'],
    ['dsPIC33EP512MU810', { SSRC: 5, SSRCG: 1 }, 'PWM6Trigger'],
  ])('of the %s with %o is triggered by %s alone', (device, source, wire) => {
    const { set, pulse, channels } = board(device);
    set(device.includes('30F') ? 'ADCON1' : 'AD1CON1', { ADON: 1, ASAM: 1, ...source });
    pulse('PWM1Trigger');
    expect(channels()).toEqual([]);
    pulse(wire);
    expect(channels()).toEqual([0]);
  });

  test.each([
    ['dsPIC33FJ128MC802', 0x01, [103, 104, 105]],
    ['dsPIC33EP256MC506', 0x01, [103, 100, 106]],
    ['dsPIC33EP512GM710', 0x01, [103, 104, 105]],
    ['dsPIC33EP512GM710', 0x10, [100, 125, 106]],
  ])('of the %s with CHS123 = %i holds %o at once', (device, choice, codes) => {
    const { set, put, pulse, adc } = board(device);
    put('AD1CHS123', choice);
    set('AD1CON2', { CHPS: 2 });
    set('AD1CON1', { ADON: 1, ASAM: 1, SIMSAM: 1, SSRC: 3 });
    pulse('PWMSpecialEvent');
    expect(adc.conversions.slice(1).map(({ code }) => code)).toEqual(codes);
  });

  test("takes only the test's triggers from the first on, even in the middle of a conversion", () => {
    const { mcu, set, pulse, adc } = board('dsPIC33EP256MC506');
    set('AD1CON1', { ADON: 1, ASAM: 1, SSRC: 3 });
    pulse('PWMSpecialEvent');
    adc.set(0, 7).trigger();
    mcu.runFor(100);
    pulse('PWMSpecialEvent');
    expect([adc.conversions.length, mcu.sfr('ADC1BUF0').value]).toEqual([2, 7]);
  });

  test("measures a model's volts against VREF+, if VCFG says so", () => {
    const { mcu, set, put } = bench('PIC24FJ64GA002');
    mcu.analog('VREF+').set(2);
    mcu.attach((chip) => chip.analog('AN4').supply(() => 0.5));
    put('AD1CHS', 4);
    set('AD1CON2', { VCFG: 1 });
    set('AD1CON1', { ADON: 1, SAMP: 1, SSRC: 7 });
    mcu.runFor(100);
    expect(mcu.sfr('ADC1BUF0').value).toBe(256);
  });
});

describe('the multi-core ADC', () => {
  test.each([
    ['dsPIC33CK256MP508', 4, 'PWM1Trigger1'],
    ['dsPIC33CK256MP508', 19, 'PWM8Trigger2'],
    ['dsPIC33CK64MC105', 21, 'CCP2Interrupt'],
    ['dsPIC33EP64GS506', 13, 'T2Match'],
    ['dsPIC33EP64GS506', 16, 'PWM2SecondaryTrigger'],
    ['dsPIC33EP64GS506', 24, 'PWM1CurrentLimit'],
  ])('of the %s with TRGSRC = %i converts at %s, the lowest input first', (device, code, wire) => {
    const { mcu, set, pulse, channels } = multiCore(device, 'SHR');
    set('ADTRIG1H', { TRGSRC7: code });
    set('ADTRIG1L', { TRGSRC5: code, TRGSRC4: code + 1 });
    pulse(wire);
    mcu.runFor(200);
    expect(channels()).toEqual([5, 7]);
  });

  test('is triggered by its remapped pin', () => {
    const { mcu, set, channels } = multiCore('dsPIC33CK256MP508', 'C0');
    set(mcu.device.sfrs.find(({ fields }) => 'ADCTRGR' in fields).name, { ADCTRGR: 42 });
    set('ADTRIG0L', { TRGSRC0: 31 });
    mcu.pin('RB10').drive(1).drive(0);
    mcu.runFor(200);
    expect(channels()).toEqual([0]);
    // A conversion takes 37 cycles, and with LVLEN they go on while the pin is high.
    set('ADLVLTRGL', { LVLEN0: 1 });
    mcu.pin('RB10').drive(1);
    mcu.runFor(100);
    mcu.pin('RB10').drive(0);
    mcu.runFor(200);
    expect(channels()).toHaveLength(1 + 3);
  });

  test('holds a dedicated input at the trigger, and a shared one after its sample time', () => {
    const { mcu, set, pulse, adc } = multiCore('dsPIC33CK256MP508', 'C1', 'SHR');
    mcu.analog('ANA1').set(0.825);
    set('ADCON4H', { C1CHS: 1 });
    set('ADCON2H', { SHRSAMC: 8 });
    set('ADTRIG0L', { TRGSRC1: 4 });
    set('ADTRIG0H', { TRGSRC2: 4 });
    const start = mcu.cycles;
    pulse('PWM1Trigger1');
    mcu.runFor(100);
    expect(adc.conversions.map(({ code, cycle }) => [code, cycle - start])).toEqual([
      [1024, 0],
      [102, 20],
    ]);
  });

  test('interrupts early by EISEL + 1 core clocks', () => {
    const { set, when, flag, bits } = multiCore('dsPIC33CK256MP508', 'C0');
    set('ADCORE0H', { EISEL: 7 });
    set('ADCON2L', { EIEN: 1 });
    set('ADIEL', { IE0: 1 });
    set('ADEIEL', { EIEN0: 1 });
    set('ADCON3L', { CNVRTCH: 1 });
    const early = when(() => flag('ADCAN0IF'));
    expect(when(() => bits('ADSTATL').AN0RDY) - early).toBe(16);
  });

  test.each([
    [{ MODE: 3, OVRSAM: 1 }, 4, 1001],
    [{ MODE: 0, OVRSAM: 0 }, 4, 2003],
    [{ MODE: 0, OVRSAM: 5 }, 8, 4014],
  ])('filters with %o take %i samples in a burst', (mode, samples, result) => {
    const { mcu, set, get, adc, bits, flag } = multiCore('dsPIC33CK256MP508', 'SHR');
    let code = 1000;
    adc.set(3, () => code++);
    set('ADFL1CON', { FLEN: 1, IE: 1, FLCHSEL: 3, ...mode });
    set('ADCON3L', { CNVRTCH: 1, CNVCHSEL: 3 });
    mcu.runFor(1000);
    expect([adc.conversions.length, flag('ADFLTR1IF')]).toEqual([samples, 1]);
    expect([get('ADFL1DAT'), bits('ADFL1CON').RDY]).toEqual([result, 0]);
  });

  test.each([
    ['LOLO', [1, 0, 0, 0]],
    ['LOHI', [0, 1, 1, 1]],
    ['HILO', [1, 1, 1, 0]],
    ['HIHI', [0, 0, 0, 1]],
    ['BTWN', [0, 1, 1, 0]],
  ])('comparators with %s judge results against their limits', (condition, events) => {
    const { mcu, set, put, get, adc } = multiCore('dsPIC33CK256MP508', 'SHR');
    put('ADCMP2LO', 100);
    put('ADCMP2HI', 200);
    put('ADCMP2ENH', 1);
    set('ADCMP2CON', { CMPEN: 1, [condition]: 1 });
    const judged = [99, 100, 199, 200].map((code) => {
      adc.set(16, code);
      set('ADCON3L', { CNVRTCH: 1, CNVCHSEL: 16 });
      mcu.runFor(100);
      return (get('ADCMP2CON') >> 5) & 1;
    });
    expect(judged).toEqual(events);
  });
});

describe('the ADC that converts pairs', () => {
  /** The auxiliary PLL gives 16 times the FRC and a cycle takes two, so with ADCS = 7 a TAD is a quarter of a cycle. */
  function pairs(device, control = {}) {
    const chip = board(device, {});
    chip.put('ACLKCON', 0xa740);
    chip.mcu.runFor('5ms');
    chip.set('ADCON', { ADON: 1, SLOWCLK: 1, ADCS: 7, ...control });
    return chip;
  }

  // The offsets of the two samples and of the interrupt, in TAD.
  test.each([
    ['dsPIC33FJ16GS502', {}, [4.5, 4.5, 18.5]],
    ['dsPIC33FJ16GS502', { ASYNCSAMP: 1 }, [0, 4.5, 18.5]],
    ['dsPIC33FJ06GS202', {}, [4.5, 4.5, 32.5]],
    ['dsPIC33FJ06GS202', { EIE: 1 }, [4.5, 4.5, 18.5]],
    ['dsPIC33FJ06GS202', { SEQSAMP: 1 }, [4.5, 20.5, 34.5]],
  ])('of the %s with %o keeps to %o', (device, control, clocks) => {
    const { mcu, set, pulse, when, flag, adc } = pairs(device, control);
    set('ADCPC0', { TRGSRC1: 4 });
    const start = mcu.cycles;
    pulse('PWM1Trigger');
    const interrupt = when(() => flag('ADCP1IF'));
    mcu.runFor(20);
    const cycles = [...adc.conversions.map(({ cycle }) => cycle), interrupt];
    expect(cycles.map((cycle) => cycle - start)).toEqual(clocks.map((count) => Math.ceil(count / 4)));
    expect([mcu.sfr('ADCBUF2').value, mcu.sfr('ADCBUF3').value]).toEqual([102, 103]);
  });

  test('takes software triggers in order, and points ADBASE at the first that is ready', () => {
    const { mcu, set, put, get, flag, channels } = pairs('dsPIC33FJ64GS606', { FORM: 1 });
    put('ADBASE', 0x1000);
    set('ADCPC1', { TRGSRC2: 2, TRGSRC3: 2, IRQEN3: 1 });
    set('ADCON', { GSWTRG: 1 });
    mcu.runFor(50);
    expect([channels(), get('ADSTAT'), get('ADBASE'), flag('ADIF')]).toEqual([
      [4, 5, 6, 7],
      0b1100,
      0x1008,
      1,
    ]);
    expect(get('ADCBUF4')).toBe(104 << 6);
  });

  test('of the dsPIC30F SMPS converts on Timer1, and keeps a result that the test wrote for an open input', () => {
    const { mcu, set, put } = bench('dsPIC30F2020');
    mcu.adc.set(0, 5);
    mcu.sfr('ADCBUF1').value = 77;
    set('ADCPC0', { TRGSRC0: 12 });
    set('ADCON', { ADON: 1 });
    put('PR1', 499);
    set('T1CON', { TON: 1 });
    mcu.runFor(900);
    expect(['ADCBUF0', 'ADCBUF1', 'ADSTAT'].map((name) => mcu.sfr(name).value)).toEqual([5, 77, 1]);
  });
});
