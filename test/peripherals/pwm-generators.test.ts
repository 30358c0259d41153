// Expected values: the registers of DS70005399D chapter 11, and the vendor's descriptions of the modes.
import { describe, expect, test } from 'vitest';
import { started } from './pwm-bench.js';
import { DSPIC33C } from './snippets.js';

const ON = 0x8008;
/** The clock is FOSC, so the period is 100 cycles, with a duty of 30 and dead times of 2 and 3. */
const BASIC = { PG1PER: 199, PG1DC: 60, PG1DTH: 4, PG1DTL: 6, PG1IOCONH: 0x0c };
const pwm = (more = {}, options = {}, { PG1CONL = 0, ...rest } = more) =>
  started(DSPIC33C, { ...BASIC, ...rest, PG1CONL: ON ^ PG1CONL }, options);

// prettier-ignore
describe('waveforms', () => {
  test.each([
    ['independent edge', {}, [[2, 30], [102, 130]], [[33, 100]]],
    ['with a phase', { PG1PHASE: 20 }, [[12, 30], [112, 130]], [[3, 10], [33, 110]]],
    ['variable phase', { PG1PHASE: 20, PG1CONL: 1 }, [[12, 40], [112, 140]], [[3, 10], [43, 110]]],
    ['dual output', { PG1TRIGA: 10, PG1TRIGB: 90, PG1IOCONH: 0x1c, PG1CONL: 2 }, [[0, 30], [100, 130]], [[5, 45], [105, 145]]],
    ['centre-aligned', { PG1PER: 99, PG1DC: 40, PG1CONL: 4 }, [[32, 70], [132, 170]], [[3, 30], [73, 130]]],
    ['dual edge', { PG1PER: 99, PG1DC: 40, PG1PHASE: 20, PG1CONL: 6 }, [[42, 70], [142, 170]], [[3, 40], [73, 140]]],
    ['push-pull', { PG1IOCONH: 0x2c }, [[2, 30]], [[103, 130]]],
    ['high resolution', { PG1PER: 1592, PG1DC: 481, PG1CONL: 0x80 }, [[0.25, 30.0625], [100.25, 130.0625]], [[30.4375, 100]]],
    ['the divided clock', { PG1PER: 99, PG1CONL: 0x18 }, [[4, 60], [104, 160]], [[66, 100]]],
    ['the scaled clock', { PG1PER: 99, FSCL: 50, FSMINPER: 100, PG1CONL: 0x10 }, [[4, 60], [104, 160]], [[66, 100]]],
    ['master values', { MPER: 159, MDC: 21, PG1CONH: 0xc000 }, [[2, 10.5], [82, 90.5], [162, 170.5]], [[13.5, 80], [93.5, 160]]],
    ['swapped', { PG1IOCONL: 0x4000 }, [[32, 100]], [[3, 30], [103, 130]]],
    ['the low side overridden on, which gives way', { PG1IOCONL: 0x1400 }, [[2, 30], [102, 130]], [[33, 100]]],
  ])('%s', (_, registers, high, low) => {
    const bench = pwm(registers).run(175);
    expect([bench.pulses('PWM1H'), bench.pulses('PWM1L')]).toEqual([high, low]);
  });

  test.each([
    ['a write alone changes nothing', {}, { PG1DC: 100 }, [[2, 30], [102, 130]]],
    ['UPDREQ takes it at the next cycle', {}, { PG1DC: 100, PG1STAT: 8 }, [[2, 30], [102, 150]]],
    ['so does UPDTRG', { PG1EVTL: 8 }, { PG1DC: 100 }, [[2, 30], [102, 150]]],
    ['an immediate update', { PG1EVTL: 8, PG1CONH: 0x100 }, { PG1DC: 100 }, [[2, 50], [102, 150]]],
    ['a double update', { PG1PER: 99, PG1DC: 40, PG1EVTL: 8, PG1CONL: 5 }, { PG1DC: 20 }, [[32, 60], [142, 160]]],
    ['an override waits for the next cycle', {}, { PG1IOCONL: 0x2000 }, [[2, 30]]],
    ['or acts at once', {}, { PG1IOCONL: 0x2100 }, [[2, 10]]],
  ])('%s', (_, registers, change, high) => {
    expect(pwm(registers).run(190, { 10: change }).pulses('PWM1H')).toEqual(high);
  });

  test('PGxSTAT follows the cycle', () => {
    const bench = pwm({ PG1PER: 99, PG1EVTL: 8, PG1CONL: 4 }).run(70, { 10: { PG1DC: 1 } });
    expect(bench.mcu.sfr('PG1STAT').fields).toMatchObject({ TRIG: 1, CAHALF: 1, UPDATE: 1 });
    expect(bench.run(110).mcu.sfr('PG1STAT').fields).toMatchObject({ TRIG: 1, CAHALF: 0, UPDATE: 0 });
  });

  test('HRRDY comes with HREN', () => {
    expect([0, 0x80].map((PG1CONL) => pwm({ PG1CONL }).mcu.sfr('PCLKCON').fields.HRRDY)).toEqual([0, 1]);
  });
});

// prettier-ignore
describe('generators together', () => {
  const second = { PG2PER: 199, PG2DC: 20, PG2CONH: 1, PG2CONL: ON };
  test.each([
    ['at the end of the cycle of another', {}, {}, [[100, 110], [200, 210]]],
    ['at its trigger C', { PG1TRIGC: 50, PG1EVTL: 3 }, {}, [[25, 35], [125, 135], [225, 235]]],
    ['not while it is in a cycle', { PG2PER: 219, PG1TRIGC: 50, PG1EVTL: 3 }, {}, [[25, 35], [225, 235]]],
    ['unless it is retriggerable', { PG2PER: 219, PG2CONH: 0x41, PG1TRIGC: 50, PG1EVTL: 3 }, {}, [[25, 35], [125, 135], [225, 235]]],
    ['twice for TRSET and TRGCNT', { PG2PER: 59, PG2CONH: 15, PG2CONL: ON | 0x100 }, { 40: { PG2STAT: 0x80 } }, [[40, 50], [70, 80]]],
    ['by its sync input, from an event', { PG2CONH: 15, PG2SPCIL: 23, PG1TRIGC: 50, PG1EVTL: 3 }, {}, [[25, 35], [125, 135], [225, 235]]],
    ['with the update of its master', { PG2CONH: 0x201, PG1CONH: 0x800, PG1EVTL: 8 }, { 20: { PG2DC: 40 }, 150: { PG1DC: 60 } }, [[100, 110], [200, 220]]],
    ['or is the logic of two outputs', { LOGCONA: 0x01d1 }, {}, [[0, 2], [30, 33], [100, 102], [130, 133], [200, 202], [230, 233]]],
  ])('one starts %s', (_, registers, changes, high) => {
    expect(pwm({ ...second, ...registers }).run(290, changes).pulses('PWM2H')).toEqual(high);
  });
});

// prettier-ignore
describe('triggers and interrupts', () => {
  test.each([
    ['PWM1Trigger1', { PG1TRIGA: 21, PG1TRIGC: 100, PG1EVTL: 0x500 }, [10.5, 50, 110.5, 150, 210.5, 250]],
    ['PWM1Trigger1', { PG1TRIGA: 20, PG1EVTL: 0x900, PG1EVTH: 1 }, [110]],
    ['PWM1Trigger2', { PG1PER: 99, PG1TRIGB: 0x8000 + 20, PG1EVTH: 0x40, PG1CONL: 4 }, [60, 160, 260]],
    ['PWM1Interrupt', {}, [100, 200]],
    ['PWM1Interrupt', { PG1TRIGA: 20, PG1EVTH: 0x100 }, [10, 110, 210]],
    ['PWM1Interrupt', { PG1TRIGB: 20, PG1EVTL: 0xa00, PG1EVTH: 0x200 }, [10, 210]],
    ['PWM1Interrupt', { PG1EVTH: 0x300 }, []],
    ['PWM1Interrupt', { PG1PER: 99, PG1CONL: 5 }, [50, 100, 150, 200, 250]],
    ['PEVTAInterrupt', {}, [100, 200]],
    ['PWMEventB', { PG1TRIGA: 20, PG1EVTL: 0x100, PWMEVTB: 0x80 }, [10, 110, 210]],
  ])('%s with %o', (wire, registers, times) => {
    expect(pwm(registers, { wires: [wire] }).run(290).times(wire)).toEqual(times);
  });
});

// prettier-ignore
describe('PCI logic', () => {
  const CMP1 = 27;
  const LATCHED = 0x300;
  const AUTO = 0x1000;
  /** The comparator is high from 10 to 20. */
  const tripped = (registers, later = {}) => {
    const bench = pwm({ PG1EVTH: 0x8300, ...registers }, { wires: ['PWM1Interrupt'] });
    return bench.run(240, { 10: bench.setWire('CMP1', 1), 20: bench.setWire('CMP1', 0), ...later });
  };
  const rest = [[102, 130], [202, 230]];
  const peakCurrent = { PG1CLPCIL: AUTO | 0xa00 | CMP1, PG1CLPCIH: LATCHED, PG1LEBH: 8 };

  test.each([
    ['a level acts while it lasts', { PG1FPCIL: CMP1 }, {}, [[2, 10], [22, 30], ...rest]],
    ['a latch stays', { PG1FPCIL: CMP1, PG1FPCIH: LATCHED }, {}, [[2, 10]]],
    ['until the cycle after SWTERM', { PG1FPCIL: CMP1, PG1FPCIH: LATCHED }, { 110: { PG1FPCIL: 0x80 | CMP1 } }, [[2, 10], [202, 230]]],
    ['or at once with TSYNCDIS', { PG1FPCIL: CMP1, PG1FPCIH: LATCHED }, { 110: { PG1FPCIL: 0x8080 | CMP1 } }, [[2, 10], [112, 130], [202, 230]]],
    ['or until trigger B', { PG1FPCIL: 0xb000 | CMP1, PG1FPCIH: LATCHED, PG1TRIGB: 50 }, {}, [[2, 10], [27, 30], ...rest]],
    ['a comparator ends the pulse in peak current mode', peakCurrent, {}, [[2, 10], ...rest]],
    ['once the blanking is over', { ...peakCurrent, PG1LEBL: 16 }, {}, [[2, 14], ...rest]],
    ['and not within it', { ...peakCurrent, PG1LEBL: 40 }, {}, [[2, 30], ...rest]],
    ['a fault wins over a current limit', { PG1FPCIL: CMP1, PG1CLPCIL: CMP1, PG1IOCONL: 0x80 }, {}, [[2, 30], ...rest]],
    ['software can be the source', {}, { 105: { PG1FFPCIH: 0x80 } }, [[2, 30], [102, 105]]],
    ['the block of another generator can', { PG2FPCIL: CMP1, PG2CONL: ON, PG2PER: 199, PG1FPCIH: 0x9000 }, {}, [[2, 10], [22, 30], ...rest]],
    ['the sync block adds PG1DCA', { PG1DCA: 10, PG1SPCIH: 0x80 }, {}, [[2, 30], [102, 135], [202, 235]]],
  ])('%s', (_, registers, later, high) => {
    expect(tripped(registers, later).pulses('PWM1H')).toEqual(high);
  });

  test('interrupts, captures and keeps its event', () => {
    const bench = tripped({ PG1FPCIL: CMP1, PG1IOCONH: 0x400c });
    expect(bench.times('PWM1Interrupt')).toEqual([10]);
    expect(bench.mcu.sfr('PG1STAT').fields).toMatchObject({ FLTEVT: 1, FLTACT: 0, CAP: 1 });
    expect(bench.mcu.sfr('PG1CAP').value).toBe(20);
  });

  test('takes a remapped pin', () => {
    const bench = pwm({ RPINR12: 75, PG1FPCIL: 0x28 });
    bench.mcu.sfr('ANSELD').value = 0;
    expect(bench.run(190, { 110: bench.drive('RP75', 0) }).pulses('PWM1H')).toEqual([[2, 30], [102, 110]]);
  });

  test('warns of a source that is not modelled', () => {
    expect(pwm({ PG1FPCIL: 5 }).mcu.warnings[0].message).toContain('PG1FPCIL.PSS is 5');
  });
});
