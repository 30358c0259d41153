// Expected values: the equations and figures of DS70645C, and of DS70000323H for the parts for power supplies.
import { describe, expect, test } from 'vitest';
import { started } from './pwm-bench.js';
import { chipAfter, DSPIC33E, flag, set } from './snippets.js';

const MC506 = 'dsPIC33EP256MC506';
const PTEN = 0x8000;
const PINS = 0xc000;
const CENTRED = 0x0204;
/** A count is half a cycle, so the period is 100 cycles, with a duty of 30 and dead times of 2 and 3. Fault 1 is on RD8. */
const BASIC = { RPINR12: 72, PTPER: 200, PDC1: 60, DTR1: 4, ALTDTR1: 6, FCLCON1: 3, IOCON1: PINS };
const pwm = (more = {}, options = {}, { PTCON = 0, ...rest } = more) =>
  started(DSPIC33E, { ...BASIC, ...rest, PTCON: PTEN | PTCON }, options);

// prettier-ignore
describe('waveforms', () => {
  test.each([
    ['complementary (figure 14-43)', {}, [[2, 30], [102, 130]], [[33, 100]]],
    ['negative dead time (14-45)', { PWMCON1: 0x40 }, [[0, 33], [100, 133]], [[30, 102]]],
    ['no dead time', { PWMCON1: 0x80 }, [[0, 30], [100, 130]], [[30, 100]]],
    ['compensation that shortens (14-46)', { PWMCON1: 0xc0 }, [[3, 28], [103, 128]], [[31, 100]]],
    ['compensation that lengthens (14-47)', { PWMCON1: 0xe0 }, [[3, 32], [103, 132]], [[35, 100]]],
    ['redundant (14-23)', { IOCON1: PINS | 0x400 }, [[2, 30], [102, 130]], [[3, 30], [103, 130]]],
    ['push-pull (14-7)', { IOCON1: PINS | 0x800 }, [[102, 130]], [[3, 30]]],
    ['independent (14-52)', { IOCON1: PINS | 0xc00, SDC1: 21, SPHASE1: 100 }, [[2, 30], [102, 130]], [[53, 60.5], [153, 160.5]]],
    ['a phase, which comes earlier (14-51)', { PHASE1: 80 }, [[62, 90]], [[3, 60], [93, 160]]],
    ['the master duty cycle', { MDC: 21, PWMCON1: 0x100 }, [[2, 10.5], [102, 110.5]], [[13.5, 100]]],
    ['its own period', { PHASE1: 160, PWMCON1: 0x200 }, [[2, 30], [82, 110]], [[33, 80], [113, 160]]],
    ['the secondary master', { STPER: 160, PWMCON1: 8 }, [[2, 30], [82, 110]], [[33, 80], [113, 160]]],
    ['a prescaler', { PTCON2: 1, PTPER: 100 }, [[4, 60], [104, 160]], [[66, 100]]],
    ['centre alignment (14-50)', { PHASE1: 100, PDC1: 40, PWMCON1: CENTRED }, [[31.5, 68.5], [131.5, 168.5]], [[3, 28.5], [71.5, 128.5]]],
    ['centred push-pull (14-13)', { PHASE1: 100, PDC1: 40, PWMCON1: CENTRED, IOCON1: PINS | 0x800 }, [[30, 48], [130, 148]], [[53, 70], [153, 170]]],
    ['swapped', { IOCON1: PINS | 2 }, [[32, 100]], [[3, 30], [103, 130]]],
    ['a duty within the dead time (14.7.6)', { PDC1: 3 }, [], [[4.5, 100]]],
    ['chopped', { CHOP: 0x8000 | 19, AUXCON1: 2 }, [[2, 10], [20, 30], [102, 110], [120, 130]], [[33, 100]]],
  ])('%s', (_, registers, high, low) => {
    const bench = pwm(registers).run(175);
    expect([bench.pulses('PWM1H'), bench.pulses('PWM1L')]).toEqual([high, low]);
  });

  test('reach their pins, with their polarity, only while the module is on', () => {
    const bench = pwm({ IOCON1: 0x8000 | 0x2000 }).run(1010);
    expect(bench.pulses('RE1', 0)[1]).toEqual([102, 130]);
    expect(bench.mcu.pin('PWM1H')).toHavePeriod(100);
    expect(bench.mcu.pwm('PWM1H')).toHaveDutyCycle(0.72);
    expect(bench.mcu.pin('PWM1L').edges).toEqual([]);
    bench.run(1050, { 1040: { PTCON: 0 } });
    expect([bench.mcu.pwm('PWM1H').level, bench.mcu.pin('RE1').level]).toEqual([1, 0]);
  });

  test.each([
    ['a duty cycle waits for the next period', {}, { PDC1: 100 }, [[2, 30], [102, 150]]],
    ['with IUE it does not', { PWMCON1: 1 }, { PDC1: 100 }, [[2, 50], [102, 150]]],
    ['a period of 0 stalls the counter until another comes', { PWMCON1: CENTRED }, { PHASE1: 100 }, [[0, 10], [31.5, 88.5], [131.5, 188.5]]],
    ['a period waits', {}, { PTPER: 100 }, [[2, 30], [102, 130], [152, 180]]],
    ['with EIPU it does not', { PTCON: 0x400 }, { PTPER: 100 }, [[2, 30], [52, 80], [102, 130], [152, 180]]],
    ['an override acts at once', {}, { IOCON1: PINS | 0x200 }, [[2, 10]]],
    ['with OSYNC it waits', {}, { IOCON1: PINS | 0x201 }, [[2, 30]]],
  ])('%s', (_, registers, change, high) => {
    expect(pwm(registers).run(190, { 10: change }).pulses('PWM1H')).toEqual(high);
  });

  test('SYNCI1 restarts the master, and SYNCO1 marks its periods', () => {
    const bench = pwm({ RPINR37: 72 << 8, PTCON: 0x180 });
    bench.run(190, { 50: bench.drive('RD8', 1) });
    expect(bench.pulses('PWM1H')).toEqual([[2, 30], [52, 80], [152, 180]]);
    expect(bench.pulses('SYNCO1')).toEqual([[0, 12], [50, 62], [150, 162]]);
  });
});

// prettier-ignore
describe('triggers', () => {
  const centred = { PHASE1: 100, PWMCON1: CENTRED };
  test.each([
    ['figure 14-55', { TRIG1: 41 }, [20.5, 120.5, 220.5, 320.5]],
    ['14-59', { TRIG1: 200, TRGCON1: 0x1001 }, [200, 400]],
    ['14-60', { TRIG1: 0, TRGCON1: 0x2000 }, [0, 300]],
    ['14-63', { ...centred, TRIG1: 50 }, [25, 75, 125, 175, 225, 275, 325, 375]],
    ['14-65', { ...centred, TRIG1: 0, TRGCON1: 2 }, [150, 250, 350]],
    ['14-67', { ...centred, TRIG1: 50, TRGCON1: 0x1001 }, [75, 175, 275, 375]],
  ])('come as in %s', (_, registers, times) => {
    expect(pwm(registers, { wires: ['PWM1Trigger'] }).run(410).times('PWM1Trigger')).toEqual(times);
  });

  test('interrupt in the first whole cycle, and TRGSTAT stays until TRGIEN is cleared', () => {
    const bench = pwm({ TRIG1: 41, PWMCON1: 0x400 }, { wires: ['PWM1Interrupt'] }).run(150);
    expect(bench.times('PWM1Interrupt')).toEqual([21, 121]);
    expect(bench.mcu.sfr('PWMCON1').fields.TRGSTAT).toBe(1);
    expect(bench.run(160, { 155: { PWMCON1: 0 } }).mcu.sfr('PWMCON1').value).toBe(0);
  });

  test('with a period of 0, a special event at 0 keeps coming', () => {
    const bench = pwm({ PTPER: 0, PTCON: 0x0801 }).run(50);
    flag(bench.mcu, 'PSEM').clear();
    expect(flag(bench.run(70).mcu, 'PSEM').isSet).toBe(true);
    expect(bench.run(200, { 80: { PTPER: 200 } }).pulses('PWM1H')).toEqual([[2, 110]]);
  });

  test('the special event has a postscaler', () => {
    const bench = pwm({ SEVTCMP: 50, PTCON: 0x0802 }, { wires: ['PWMSpecialEvent'] }).run(600);
    expect(bench.times('PWMSpecialEvent')).toEqual([225, 525]);
    expect(flag(bench.mcu, 'PSEM').isSet).toBe(true);
  });
});

// prettier-ignore
describe('faults and current limits', () => {
  /** Fault 1 is active from 10 to 20. */
  const tripped = (registers, later = {}) => {
    const bench = pwm(registers, { wires: ['PWM1Interrupt', 'PWM1CurrentLimit'] });
    return bench.run(340, { 10: bench.drive('RD8', 1), 20: bench.drive('RD8', 0), ...later });
  };
  const whole = [[2, 30], [102, 130], [202, 230], [302, 330]];
  const cut = [[2, 10], ...whole.slice(1)];

  test.each([
    ['a fault lasts to the end of the cycle', { FCLCON1: 1 }, {}, cut],
    ['a latched one stays', { FCLCON1: 0 }, {}, [[2, 10]]],
    ['until FLTMOD is turned off and on', { FCLCON1: 0 }, { 210: { FCLCON1: 3 }, 211: { FCLCON1: 0 } }, [[2, 10], [302, 330]]],
    ['or FLTIEN is cleared', { FCLCON1: 0, PWMCON1: 0x1000 }, { 210: { PWMCON1: 0 } }, [[2, 10], [302, 330]]],
    ['a current limit cuts the pulse', { FCLCON1: 0x103 }, {}, cut],
    ['CLDAT can turn a side on', { FCLCON1: 0x103, IOCON1: PINS | 8 }, {}, [[2, 130], ...whole.slice(2)]],
    ['blanking hides it', { FCLCON1: 0x103, LEBCON1: 0x8400, LEBDLY1: 40 }, {}, whole],
    ['blanking delays it', { FCLCON1: 0x103, LEBCON1: 0x8400, LEBDLY1: 24 }, {}, [[2, 14], ...whole.slice(1)]],
    ['the state of a side hides it', { FCLCON1: 0x103, LEBCON1: 0x0408 }, {}, whole],
    ['XPRES restarts the cycle', { PHASE1: 200, PWMCON1: 0x202 }, {}, [[2, 40], [112, 140], [212, 240], [312, 340]]],
    ['but a fault still holds the outputs', { PHASE1: 200, PWMCON1: 0x202, FCLCON1: 1, DTR1: 0 }, {}, [[0, 10], [110, 140], [210, 240], [310, 340]]],
  ])('%s', (_, registers, later, high) => {
    expect(tripped(registers, later).pulses('PWM1H')).toEqual(high);
  });

  test('interrupt, trigger and capture, also with no effect on the outputs', () => {
    const bench = tripped({ PWMCON1: 0x0800 });
    expect([bench.times('PWM1Interrupt'), bench.times('PWM1CurrentLimit')]).toEqual([[10], [10]]);
    expect(bench.mcu.sfr('PWMCON1').fields).toMatchObject({ CLSTAT: 1, FLTSTAT: 0 });
    expect(bench.mcu.sfr('PWMCAP1').value).toBe(20);
  });

  test('a comparator can be the source', () => {
    const bench = pwm({ FCLCON1: (9 << 3) | 1 });
    expect(bench.run(90, { 12: bench.setWire('CMP2', 1) }).pulses('PWM1H')).toEqual([[2, 12]]);
  });

  test('an active-low pin trips when it is driven low, and not while it floats', () => {
    const bench = pwm({ FCLCON1: 4 });
    expect(bench.run(290, { 110: bench.drive('RD8', 0) }).pulses('PWM1H')).toEqual([[2, 30], [102, 110]]);
  });
});

describe('the write key', () => {
  const options = { config: { PWMLOCK: 'ON' } };
  const keyed = `mov #0xabcd, w1\nmov #0x4321, w2\nmov w1, PWMKEY\nmov w2, PWMKEY\n`;

  test('opens one write', () => {
    const mcu = chipAfter(MC506, keyed + set({ FCLCON1: 3, FCLCON2: 3 }), options);
    expect([mcu.sfr('FCLCON1').value, mcu.sfr('FCLCON2').value]).toEqual([3, 0xf8]);
    expect(mcu.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('A write to FCLCON2 was lost'),
    ]);
  });

  test('is not needed with PWMLOCK off', () => {
    expect(chipAfter(MC506, set({ FCLCON1: 3 }), { config: { PWMLOCK: 'OFF' } }).sfr('FCLCON1').value).toBe(
      3,
    );
  });
});

describe('on a part for power supplies', () => {
  // ACLK is 16 times the FRC, and a cycle is two periods of the FRC, so a count is 1/256 of a cycle.
  const supply = (device, more, options) =>
    started(
      device,
      {
        ACLKCON: 0xa740,
        PTPER: 25592,
        PDC1: 7681,
        DTR1: 64,
        ALTDTR1: 128,
        FCLCON1: 3,
        IOCON1: PINS,
        ...more,
        PTCON: PTEN,
      },
      options,
    );

  test.each(['dsPIC33FJ16GS502', 'dsPIC33FJ64GS610', 'dsPIC33EP64GS506'])(
    'the %s keeps fractions of a cycle',
    (device) => {
      const bench = supply(device).run(150);
      expect(bench.pulses('PWM1H')).toEqual([
        [0.25, 30.0039],
        [100.25, 130.0039],
      ]);
      expect(bench.pulses('PWM1L')).toEqual([[30.5039, 100]]);
    },
  );

  test.each([
    [0, [10], [20]],
    [0x80, [10, 20], []],
  ])('with TRGCON1 at %i, the secondary trigger is apart or combined', (TRGCON1, first, second) => {
    const wires = ['PWM1Trigger', 'PWM1SecondaryTrigger'];
    const bench = supply('dsPIC33FJ16GS502', { TRIG1: 2560, STRIG1: 5120, TRGCON1 }, { wires }).run(90);
    expect(wires.map(bench.times)).toEqual([first, second]);
  });
});
