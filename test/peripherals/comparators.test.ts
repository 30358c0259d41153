import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

/** Also gives a way to drive the chip's wires, and the edges of `CMP1`. */
function board(device) {
  const chip = bench(device, '', device.includes('33CK') ? {} : { fcy: 8e6 });
  const edges = [];
  const wire = chip.mcu.attach((inside) => {
    inside.wire('CMP1').listen((level, cycle) => edges.push({ level, cycle }));
    return (name) => inside.wire(name);
  });
  function apply(name, volts) {
    chip.mcu.analog(name).set(volts);
    chip.mcu.runFor(2);
  }
  return { ...chip, edges, wire, apply, volts: (name) => chip.mcu.analog(name).volts };
}

describe('a comparator', () => {
  // Each compares with a reference, and its output is high above it, or with `isBelow`, below it.
  test.each([
    ['PIC24FJ64GA002', { CVRCON: 0x00ac, CMCON: 0x0400 }, 'C1IN-', 1.65, 'CMCON', 'C1OUT', 'CMIF', true],
    ['dsPIC33FJ128GP802', { CVRCON: 0x0084, CMCON: 0x0410 }, 'AN4', 1.2375, 'CMCON', 'C1OUT', 'CMIF', false],
    ['PIC24FJ256GB106', { CM1CON: 0x8043 }, 'C1INA', 0.6, 'CMSTAT', 'C1OUT', 'CMIF', false],
    ['PIC24FJ256GB206', { CVRCON: 0x0200, CM1CON: 0x8043 }, 'C1INA', 0.2, 'CM1CON', 'COUT', 'CMIF', false],
    ['PIC24FJ256GA705', { CVRCON: 0x0088, CM1CON: 0x8051 }, 'C1INC', 0.825, 'CM1CON', 'COUT', 'CMIF', true],
    ['dsPIC33EP256MC506', { CVRCON: 0x0088, CM4CON: 0xa053 }, 'AN6', 1.65, 'CMSTAT', 'C4OUT', 'CMIF', false],
    ['dsPIC33EV256GM106', { CVR1CON: 0x8060, CM1CON: 0x8050 }, 'RB3', 2.475, 'CM1CON', 'COUT', 'CMPIF', true],
    ['dsPIC30F2020', { CMPDAC1: 512, CMPCON1: 0x8001 }, 'CMP1A', 0.825, 'CMPCON1', 'CMPSTAT', 'AC1IF', false],
    [
      'dsPIC33FJ64GS606',
      { CMPDAC2: 256, CMPCON2: 0x8040 },
      'CMP2B',
      0.3,
      'CMPCON2',
      'CMPSTAT',
      'AC2IF',
      false,
    ],
    [
      'dsPIC33EP64GS506',
      { CMP1DAC: 1024, CMP1CON: 0x8003 },
      'AN0',
      0.825,
      'CMP1CON',
      'CMPSTAT',
      'AC1IF',
      true,
    ],
    [
      'dsPIC33CK256MP508',
      { DAC1DATH: 0x4d9, DAC1CONL: 0xa018, DACCTRL1L: 0x8040 },
      'CMP1D',
      1,
      'DAC1CONL',
      'CMPSTAT',
      'CMP1IF',
      false,
    ],
  ])(
    'of the %s with %o trips on %s at %d V',
    (device, settings, input, level, status, bit, interrupt, isBelow) => {
      const { put, apply, bits, flag } = board(device);
      const margin = isBelow ? -0.003 : 0.003;
      apply(input, level - margin);
      for (const [name, value] of Object.entries(settings)) put(name, value);
      expect([bits(status)[bit], flag(interrupt)]).toEqual([0, 0]);
      apply(input, level + margin);
      expect([bits(status)[bit], flag(interrupt)]).toEqual([1, 1]);
    },
  );

  test('gives no further event until CEVT is cleared, and drives its pin', () => {
    const { mcu, put, set, apply, flag, clearFlag } = board('dsPIC33EP256MC506');
    put('RPOR4', 24);
    apply('C1IN1-', 1);
    set('CM1CON', { CON: 1, COE: 1, EVPOL: 3 });
    apply('C1IN1+', 2);
    expect([flag('CMIF'), mcu.pin('RB10').level]).toEqual([1, 1]);
    clearFlag('CMIF');
    apply('C1IN1+', 0);
    expect([flag('CMIF'), mcu.pin('RB10').level]).toEqual([0, 0]);
    set('CM1CON', { CEVT: 0 });
    apply('C1IN1+', 2);
    expect(flag('CMIF')).toBe(1);
  });

  test('is blanked by a PWM output, and filtered over three samples', () => {
    const { mcu, set, apply, wire, bits, when } = board('dsPIC33EP256MC506');
    set('CM1MSKSRC', { SELSRCA: 3 });
    set('CM1MSKCON', { OAEN: 1 });
    set('CM1FLTR', { CFLTREN: 1, CFDIV: 4 });
    set('CM1CON', { CON: 1 });
    wire('PWM2H').set(1);
    apply('C1IN1+', 2);
    mcu.runFor(200);
    wire('PWM2H').set(0);
    mcu.runFor(30);
    wire('PWM2H').set(1);
    mcu.runFor(200);
    expect(bits('CM1CON').COUT).toBe(0);
    wire('PWM2H').set(0);
    const start = mcu.cycles;
    const delay = when(() => bits('CM1CON').COUT) - start;
    expect(delay > 32 && delay <= 48).toBe(true);
  });

  test('reaches a remapped input on the number that stands for it', () => {
    const { mcu, set, apply, flag } = board('dsPIC33EP256MC506');
    set('RPINR0', { INT1R: 1 });
    set('IEC1', { INT1IE: 1 });
    set('IPC5', { INT1IP: 0 });
    set('CM1CON', { CON: 1 });
    apply('C1IN1+', 2);
    expect([flag('INT1IF'), mcu.warnings]).toEqual([1, []]);
  });

  test('finds the crossings of a sine to a hundredth of a cycle, whoever looks', () => {
    const run = (looks) => {
      const { mcu, set, edges } = board('dsPIC33EP256MC506');
      mcu.analog('C1IN1-').set(2);
      mcu.analog('C1IN1+').set(({ cycle }) => 1.5 + Math.sin((2 * Math.PI * cycle) / 1000));
      set('CM1CON', { CON: 1 });
      for (let look = 0; look < looks; look++) void (mcu.runFor(2100 / looks), mcu.sfr('CM1CON').value);
      return edges.slice(0, 4).map(({ cycle }) => cycle);
    };
    const expected = [1000 / 12, 5000 / 12, 13000 / 12, 17000 / 12];
    expect(run(1)).toEqual(expected.map((cycle) => expect.closeTo(cycle, 2)));
    expect(run(300)).toEqual(run(1));
  });

  test('leaves its output to a test or a model that stands in for it', () => {
    const { mcu, put, bits, flag } = board('PIC24FJ64GA002');
    mcu.sfr('CMCON').value = 0x0040;
    put('CMCON', 0x0400);
    expect(bits('CMCON').C1OUT).toBe(1);
    mcu.attach((chip) => void (chip.register('CMCON').field('C1OUT').value = 0));
    put('CVRCON', 0x008f);
    mcu.runFor(10);
    expect([bits('CMCON').C1OUT, flag('CMIF')]).toEqual([0, 0]);
  });

  test('says what it compares when firmware waits for it', () => {
    const { mcu, set } = bench('dsPIC33EP256MC506', 'wait: btss CM1CON, #8\n bra wait\n return');
    mcu.analog('C1IN1-').set(1);
    set('CM1CON', { CON: 1 });
    expect(() => mcu.call('wait')).toThrow(
      'Comparator 1 compares RB2, which has nothing on it, with RB3 at 1 V.',
    );
  });
});

describe('the DAC of the dsPIC33C', () => {
  const VOLTS = 3.3 / 4095;

  /** From reset the VCO runs at 8 MHz x 150 and a cycle is 250 ns, so with FVCO/2 the slope takes 75 steps in a cycle. */
  function dac(modes, sources, control = {}) {
    const chip = board('dsPIC33CK256MP508');
    chip.put('DAC1DATH', 3000);
    chip.put('DAC1DATL', 1000);
    chip.put('SLP1DAT', 1);
    chip.set('SLP1CONH', modes);
    chip.set('SLP1CONL', sources);
    chip.set('DAC1CONL', { DACEN: 1, DACOEN: 1, ...control });
    const start = chip.set('DACCTRL1L', { DACON: 1, CLKSEL: 1 });
    return { ...chip, start, code: () => chip.volts('DACOUT1') / VOLTS };
  }
  const RATE = 75 / 16;

  test('slopes from its start trigger to its limit, and returns at its stop', () => {
    const { mcu, wire, code } = dac({ SLOPEN: 1 }, { SLPSTRT: 2, SLPSTOPA: 2 });
    mcu.runFor(50);
    expect(code()).toBeCloseTo(3000);
    wire('PWM2Trigger1').pulse();
    mcu.runFor(160);
    expect(code()).toBeCloseTo(3000 - 160 * RATE);
    mcu.runFor(1000);
    expect(code()).toBeCloseTo(1000);
    wire('PWM2Trigger2').pulse();
    mcu.runFor(2);
    expect([code(), mcu.warnings]).toEqual([expect.closeTo(3000), []]);
  });

  test('meets a rising current where the two lines cross, which ends the slope', () => {
    const { mcu, wire, code, edges } = dac({ SLOPEN: 1 }, { SLPSTRT: 1, SLPSTOPB: 1 });
    const start = mcu.cycles;
    mcu.analog('CMP1A').set(({ cycle }) => (1500 + 2 * (cycle - start)) * VOLTS);
    wire('PWM1Trigger1').pulse();
    mcu.runFor(300);
    expect(edges.map(({ level }) => level)).toEqual([1, 0]);
    expect(edges[0].cycle - start).toBeCloseTo(1500 / (2 + RATE), 6);
    expect(code()).toBeCloseTo(3000);
  });

  test('makes a triangle', () => {
    const { mcu, start, code } = dac({ SLOPEN: 1, TWME: 1 }, {});
    for (const cycles of [100, 500, 1000, 5000]) {
      mcu.runFor(start + cycles - mcu.cycles);
      expect(code()).toBeCloseTo(3000 - Math.abs(((cycles * RATE) % 4000) - 2000));
    }
  });

  test('in hysteretic mode watches the limit that the PWM heads for', () => {
    const { mcu, put, wire, apply, code, bits } = dac({ HME: 1 }, { HCFSEL: 1 });
    put('DAC1CONH', 750);
    const seen = (input) => (apply('CMP1A', input * VOLTS), bits('DAC1CONL').CMPSTAT);
    expect([code(), seen(1100), seen(900)]).toEqual([expect.closeTo(1000), 0, 1]);
    wire('PWM1H').set(1);
    expect([code(), seen(3100)]).toEqual([expect.closeTo(3000), 0]);
    mcu.runFor(10);
    expect([seen(3100), seen(2900)]).toEqual([1, 0]);
  });

  test.each([
    [0, [0, 1, 1, 0]],
    [1, [1, 1, 1, 1]],
  ])('has 45 mV of hysteresis on the side of HYSPOL = %i', (HYSPOL, levels) => {
    const { apply, bits } = dac({}, {}, { HYSSEL: 3, HYSPOL });
    const seen = (volts) => (apply('CMP1A', 3000 * VOLTS + volts), bits('DAC1CONL').CMPSTAT);
    expect([0.04, 0.05, 0.01, -0.04].map(seen)).toEqual(levels);
    expect(seen(-0.05)).toBe(0);
  });

  test('replays a slope from a snapshot', () => {
    const { mcu, wire, edges, apply } = dac({ SLOPEN: 1 }, { SLPSTRT: 1 });
    apply('CMP1A', 1.5);
    wire('PWM1Trigger1').pulse();
    mcu.runFor(20);
    const snapshot = mcu.snapshot();
    mcu.runFor(400);
    mcu.restore(snapshot);
    mcu.runFor(400);
    expect(edges).toEqual([edges[0], edges[0]]);
  });
});

describe('amplifiers', () => {
  test('an op amp leaves its output to the board, and warns if it has only an input', () => {
    const { mcu, put, apply, volts } = board('dsPIC33CK256MP508');
    put('AMPCON1L', 0x8001);
    mcu.analog('OA1IN+').set(0.1);
    expect(volts('AN0')).toBe(0.1);
    expect(mcu.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('taken for a follower'),
    ]);
    apply('OA1OUT', 1.5);
    expect(volts('AN0')).toBe(1.5);
  });

  test('a voltage on the output of an op amp that is off gives a warning', () => {
    const { mcu, put, apply, volts } = board('dsPIC33EP256MC506');
    apply('OA1OUT', 1.5);
    volts('AN3');
    expect(mcu.warnings.map(({ message }) => message)).toEqual([expect.stringContaining('op amp 1 is off')]);
    mcu.clearMocks();
    put('CM1CON', 0x8400);
    apply('OA1OUT', 1.5);
    expect([volts('AN3'), mcu.warnings]).toEqual([1.5, []]);
  });

  test('a PGA multiplies the difference of its inputs, up to the supply', () => {
    const { set, apply, volts } = board('dsPIC33EP64GS506');
    set('PGA1CON', { PGAEN: 1, GAIN: 4, SELPI: 1, SELNI: 1 });
    apply('PGA1N2', 0.05);
    apply('PGA1P2', 0.15);
    expect(volts('PGA1')).toBeCloseTo(1.6);
    apply('PGA1P2', 1);
    expect(volts('PGA1')).toBe(3.3);
  });
});

describe('mcu.analog', () => {
  test('scales references with the supply, and names what is wrong', () => {
    const { mcu, put, volts } = board('PIC24FJ64GA002');
    expect(() => volts('CVREF')).toThrow('Nothing drives CVREF');
    mcu.analog('AVDD').set(2.4);
    put('CVRCON', 0x00e6);
    expect(volts('RB14')).toBeCloseTo(0.6);
    expect(() => mcu.analog('C1IN')).toThrow("'C1IN' is not an analog signal of the PIC24FJ64GA002");
    expect(() => mcu.analog('AN0').set('1')).toThrow('The voltage of AN0 must be a number of volts');
    expect(mcu.analog('AN0').set(1).release().isDriven).toBe(false);
  });

  test('warns of a voltage that nothing looked at', () => {
    const { mcu, apply } = board('dsPIC33CK256MP508');
    apply('CMP2A', 1);
    expect(mcu.warnings).toEqual([expect.objectContaining({ kind: 'unused-stimulus' })]);
  });
});
