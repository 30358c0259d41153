// Expected values: the equations and figures of DS70187C.
import { describe, expect, test } from 'vitest';
import { started } from './pwm-bench.js';
import { chipAfter, flag } from './snippets.js';

const MC802 = 'dsPIC33FJ128MC802';
const PTEN = 0x8000;
/** A period of 100 cycles with a duty of 30.5. Dead time A is 2 cycles, and B is 3 twice over. */
const BASIC = { P1TPER: 99, P1DC1: 61, P1DTCON1: 0x4302, PWM1CON1: 0x11 };
const pwm = (more = {}, options = {}, { P1TCON = 0, ...rest } = more) =>
  started(MC802, { ...BASIC, ...rest, P1TCON: PTEN | P1TCON }, options);
const upDown = { P1TPER: 49, P1DC1: 40, P1TCON: 2 };

test('a condition on the timer is tested after each instruction', () => {
  const { mcu } = pwm().run(40);
  mcu.runUntil(() => mcu.sfr('P1TMR').value >= 70);
  expect(mcu.sfr('P1TMR').value).toBeLessThan(72);
});

// prettier-ignore
describe('waveforms', () => {
  test.each([
    ['edge-aligned (equation 14-1)', {}, [[2, 30.5], [102, 130.5]], [[32.5, 100]]],
    ['dead time B before the low side', { P1DTCON2: 1 }, [[2, 30.5], [102, 130.5]], [[36.5, 100]]],
    ['independent, with no dead time', { PWM1CON1: 0x111 }, [[0, 30.5], [100, 130.5]], [[0, 30.5], [100, 130.5]]],
    ['a prescaler', { P1TPER: 24, P1DC1: 15, P1TCON: 4 }, [[2, 30], [102, 130]], [[32, 100]]],
    ['centre-aligned (equation 14-2)', upDown, [[2, 20], [82, 120]], [[22, 80]]],
    ['a single event', { P1TCON: 1 }, [[2, 30.5]], [[32.5, 100]]],
    ['an override of the high side', { P1OVDCON: 0x3d00 }, [], [[32.5, 100]]],
  ])('%s', (_, registers, high, low) => {
    const bench = pwm(registers).run(175);
    expect([bench.pulses('RB14'), bench.pulses('RB15')]).toEqual([high, low]);
  });

  test.each([
    ['a duty cycle waits for the next period', {}, { P1DC1: 100 }, [[2, 30.5], [102, 150]]],
    ['with IUE it does not', { PWM1CON2: 4 }, { P1DC1: 100 }, [[2, 50], [102, 150]]],
    ['UDIS holds it back', {}, { PWM1CON2: 1, P1DC1: 100 }, [[2, 30.5], [102, 130.5]]],
    ['up and down, it waits for zero (figure 14-12)', upDown, { P1DC1: 20 }, [[2, 20], [82, 110]]],
    ['or for the top (14-13)', { ...upDown, P1TCON: 3 }, { P1DC1: 20 }, [[2, 20], [92, 110]]],
    ['an override acts at once', {}, { P1OVDCON: 0 }, [[2, 10]]],
    ['with OSYNC it waits', { PWM1CON2: 2 }, { P1OVDCON: 0 }, [[2, 30.5]]],
  ])('%s', (_, registers, change, high) => {
    expect(pwm(registers).run(170, { 10: change }).pulses('PWM1H')).toEqual(high);
  });

  test.each([
    ['dsPIC30F4011', { PTPER: 99, PDC3: 50, PWMCON1: 0x40, PTCON: PTEN }, 'PWM3H'],
    ['PIC24FJ16MC102', { P1TPER: 99, P1DC2: 50, PWM1CON1: 0x20, P1TCON: PTEN }, 'PWM2H'],
    ['dsPIC33FJ128MC804', { P2TPER: 99, P2DC1: 50, PWM2CON1: 0x10, P2TCON: PTEN }, 'PWM2H1'],
  ])('run on the %s', (device, registers, name) => {
    const { mcu } = started(device, registers).run(500);
    expect(mcu.pin(name)).toHavePeriod(100);
    expect(mcu.pin(name)).toHaveDutyCycle(0.25);
  });

  test('the configuration can hold the pins inactive from reset', () => {
    const mcu = chipAfter(MC802, '', { config: { PWMPIN: 0, HPOL: 0, LPOL: 1 } });
    expect(mcu.sfr('PWM1CON1').value).toBe(0x77);
    expect([mcu.pin('PWM1H').level, mcu.pin('PWM1L').level]).toEqual([1, 0]);
  });
});

// prettier-ignore
describe('the time base', () => {
  test.each([
    ['MPWM1Interrupt', { P1TCON: 0x10 }, [200]],
    ['MPWM1Interrupt', { P1TCON: 1 }, [100]],
    ['MPWM1Interrupt', upDown, [100, 200]],
    ['MPWM1Interrupt', { ...upDown, P1TCON: 0x13 }, [50, 100, 150, 200, 250]],
    ['PWMSpecialEvent', { P1SECMP: 10, PWM1CON2: 0x100 }, [110]],
    ['PWMSpecialEvent', { ...upDown, P1SECMP: 0x8000 + 10 }, [89, 189, 289]],
  ])('gives %s with %o', (wire, registers, times) => {
    expect(pwm(registers, { wires: [wire] }).run(295).times(wire)).toEqual(times);
  });

  test('shows its count and direction, and keeps them when it is stopped', () => {
    const bench = pwm(upDown);
    const seen = [];
    const look = () => seen.push(bench.mcu.sfr('P1TMR').value);
    bench.run(200, { 20: look, 60: look, 130: { P1TCON: 2 }, 190: look });
    expect(seen).toEqual([20, 0x8000 + 39, 30]);
  });
});

// prettier-ignore
describe('a fault', () => {
  const tripped = (P1FLTACON, later = () => ({})) => {
    const bench = pwm({ RPINR12: 7, P1FLTACON });
    return bench.run(340, { 10: bench.drive('RB7', 0), 20: bench.drive('RB7', 1), ...later(bench.mcu) });
  };

  test('lasts to the end of the period (figure 14-19)', () => {
    const bench = tripped(0x81);
    expect(bench.pulses('PWM1H').slice(0, 2)).toEqual([[2, 10], [102, 130.5]]);
    expect(flag(bench.mcu, 'FLTA1').isSet).toBe(true);
  });

  test('that is latched waits for its flag to be cleared (14-20)', () => {
    expect(tripped(1, (mcu) => ({ 210: flag(mcu, 'FLTA1').clear })).pulses('PWM1H')).toEqual([[2, 10], [302, 330.5]]);
  });

  test('that asks for both sides gets the high one', () => {
    const bench = tripped(0x381);
    expect([bench.pulses('PWM1H')[0], bench.pulses('PWM1L')[0]]).toEqual([[2, 130.5], [132.5, 200]]);
  });
});
