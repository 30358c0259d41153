import { encoder } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

const WIRING = {
  dsPIC30F4011: { ADPCFG: 0xffff },
  dsPIC33FJ128MC802: { AD1PCFGL: 0xffff, RPINR14: 0x0b0a, RPINR15: 12 },
  dsPIC33EP256MC506: { RPINR14: 0x2b2a, RPINR15: 0x2d2c },
  dsPIC33CK256MP508: { RPINR14: 0x2b2a, RPINR15: 0x2d2c },
};

/** An encoder of 16 counts, which turns by one count in 100 cycles. */
function shaft(device) {
  const chip = bench(device, '', { fcy: 8e6 });
  for (const [name, value] of Object.entries(WIRING[device])) chip.put(name, value);
  const wheel = chip.mcu.attach(encoder({ counts: 16, index: 'INDX1' }));
  function turn(counts) {
    wheel.turn(counts, { over: 100 * Math.abs(counts) });
    chip.mcu.runFor(100 * Math.abs(counts) + 50);
  }
  return { ...chip, wheel, turn };
}

describe.each(['dsPIC33EP256MC506', 'dsPIC33CK256MP508'])('the 32-bit QEI of the %s', (device) => {
  test('counts both ways, and holds the high word at a read of the low one', () => {
    const { set, get, put, turn, mcu } = shaft(device);
    put('POS1HLD', 1);
    put('POS1CNTL', 0xfffe);
    set('QEI1CON', { QEIEN: 1 });
    turn(1);
    expect(get('POS1CNTL')).toBe(0xffff);
    turn(4);
    expect([get('POS1HLD'), get('POS1CNTL'), get('POS1HLD')]).toEqual([1, 3, 2]);
    turn(-7);
    expect([get('POS1CNTL'), get('VEL1CNT'), get('VEL1CNT')]).toEqual([0xfffc, 0xfffe, 0]);
    expect([get('INT1HLDL'), mcu.warnings]).toEqual([100, []]);
  });

  test.each([
    [{ SWPAB: 1 }, {}, -5],
    [{ QEAPOL: 1 }, {}, -5],
    [{}, { CNTPOL: 1 }, -5],
    [{ SWPAB: 1 }, { CNTPOL: 1 }, 5],
    // A rises twice, each time with B low.
    [{}, { CCM: 1 }, -2],
    [{}, { CCM: 2 }, 2],
    [{}, { CCM: 2, GATEN: 1 }, 0],
    // Each level lasts 200 cycles, which is less than two samples at 1:256.
    [{ FLTREN: 1, QFDIV: 7 }, {}, 0],
    [{ FLTREN: 1, QFDIV: 2 }, {}, 5],
  ])('with %o and %o counts five steps as %i', (io, control, count) => {
    const { set, get, turn } = shaft(device);
    set('QEI1IOC', io);
    set('QEI1CON', { QEIEN: 1, ...control });
    turn(5);
    expect(get('POS1CNTL')).toBe(count & 0xffff);
  });

  test('counts modulo its limits', () => {
    const { set, get, put, turn } = shaft(device);
    put('QEI1GECL', 9);
    set('QEI1CON', { QEIEN: 1, PIMOD: 6 });
    turn(13);
    expect(get('POS1CNTL')).toBe(3);
    turn(-4);
    expect(get('POS1CNTL')).toBe(9);
  });

  test('is reset by the index, counts turns, and interrupts', () => {
    const { set, get, put, turn, flag } = shaft(device);
    put('POS1CNTL', 500);
    set('QEI1STAT', { IDXIEN: 1 });
    set('QEI1CON', { QEIEN: 1, PIMOD: 1 });
    turn(15);
    expect([get('POS1CNTL'), flag('QEI1IF')]).toEqual([515, 0]);
    turn(19);
    expect([get('POS1CNTL'), get('INDX1CNTL'), flag('QEI1IF')]).toEqual([2, 2, 1]);
  });

  test('is initialised at the second index after home, once', () => {
    const { mcu, set, get, put, turn, bits } = shaft(device);
    put('QEI1ICL', 1000);
    set('QEI1CON', { QEIEN: 1, PIMOD: 4 });
    turn(20);
    mcu.pin('HOME1').drive(1);
    turn(20);
    expect([get('POS1CNTL'), bits('QEI1STAT').PCIIRQ, bits('QEI1IOC').HOME]).toEqual([40, 0, 1]);
    turn(30);
    expect([get('POS1CNTL'), bits('QEI1STAT').PCIIRQ, bits('QEI1CON').PIMOD]).toEqual([1022, 1, 0]);
  });

  test('as a timer interrupts when it reaches its limit', () => {
    const { set, put, when, flag, mcu } = shaft(device);
    put('QEI1GECL', 100);
    set('QEI1IOC', { OUTFNC: 1 });
    set('QEI1STAT', { PCHEQIEN: 1 });
    const start = set('QEI1CON', { QEIEN: 1, CCM: 3, INTDIV: 3 });
    expect(when(() => flag('QEI1IF')) - start).toBe(800);
    expect([mcu.sfr('POS1CNTL').value, mcu.pwm('QEICMP1').level]).toEqual([100, 1]);
  });

  test('gives firmware the position that a test wrote in its place', () => {
    const { mcu, set, get } = shaft(device);
    set('QEI1CON', { QEIEN: 1 });
    mcu.sfr('POS1HLD').value = 7;
    mcu.sfr('POS1CNTL').value = 9;
    expect([get('POS1CNTL'), get('POS1HLD')]).toEqual([9, 7]);
  });
});

describe.each([
  ['dsPIC30F4011', 'QEIIF'],
  ['dsPIC33FJ128MC802', 'QEI1IF'],
])('the 16-bit QEI of the %s', (device, interrupt) => {
  test.each([
    [{ QEIM: 7 }, 6, 6, 1],
    [{ QEIM: 7 }, -6, 0xfffa, 0],
    [{ QEIM: 7, SWPAB: 1 }, 6, 0xfffa, 0],
    [{ QEIM: 5 }, 6, 3, 1],
    [{ QEIM: 3 }, 6, 0, 0],
    [{ QEIM: 1, TQCS: 1, UPDN: 1 }, 9, 3, 1],
  ])('with %o counts %i steps as %i', (control, steps, count, direction) => {
    const { set, get, turn, bits } = shaft(device);
    set('QEICON', control);
    turn(steps);
    expect([get('POSCNT'), bits('QEICON').UPDN]).toEqual([count, direction]);
  });

  test('rolls over at MAXCNT, with an interrupt (DS70208C figure 15-8)', () => {
    const { set, get, put, turn, flag } = shaft(device);
    put('MAXCNT', 6);
    set('QEICON', { QEIM: 7 });
    turn(6);
    expect([get('POSCNT'), flag(interrupt)]).toEqual([6, 0]);
    turn(1);
    expect([get('POSCNT'), flag(interrupt)]).toEqual([0, 1]);
    turn(-1);
    expect(get('POSCNT')).toBe(6);
  });

  test('is reset by the index at the same place in both directions (figure 15-9)', () => {
    const { set, get, put, turn, bits } = shaft(device);
    put('MAXCNT', 15);
    put('POSCNT', 0);
    set('QEICON', { QEIM: 6, POSRES: 1 });
    turn(16 + 16 + 5);
    expect(get('POSCNT')).toBe(5);
    turn(-7);
    expect([get('POSCNT'), bits('QEICON').CNTERR]).toEqual([14, 0]);
  });

  test('reports a turn that is longer than MAXCNT', () => {
    const { set, put, turn, bits } = shaft(device);
    put('MAXCNT', 9);
    set('QEICON', { QEIM: 6, POSRES: 1 });
    turn(9);
    expect(bits('QEICON').CNTERR).toBe(0);
    turn(1);
    expect(bits('QEICON').CNTERR).toBe(1);
  });

  test('as a timer has a period of MAXCNT + 1', () => {
    const { set, put, when, flag } = shaft(device);
    put('MAXCNT', 49);
    const start = set('QEICON', { QEIM: 1, UPDN: 1, TQCKPS: 1 });
    expect(when(() => flag(interrupt)) - start).toBe(400);
  });
});

describe('encoder', () => {
  test('keeps turning at its speed, and a restore replays it', () => {
    const { mcu, set, wheel } = shaft('dsPIC33EP256MC506');
    set('QEI1CON', { QEIEN: 1 });
    wheel.rpm = -30_000;
    mcu.runFor('1100us');
    const snapshot = mcu.snapshot();
    for (let pass = 0; pass < 2; pass++) {
      mcu.restore(snapshot);
      mcu.runFor('3950us');
      expect([wheel.position, mcu.sfr('POS1CNTL').value]).toEqual([-40, 0x10000 - 40]);
    }
    expect(wheel.rpm).toBeCloseTo(-30_000);
  });

  test('names what is wrong', () => {
    expect(() => encoder({ counts: 250 })).toThrow('four for each line');
    expect(() => encoder({ counts: 4, b: 'QEA1' })).toThrow('QEA1 twice');
    const { wheel } = shaft('dsPIC30F4011');
    expect(() => wheel.turn(100, { over: 10 })).toThrow('more than one count in a cycle');
    expect(() => (wheel.rmp = 5)).toThrow('rpm');
  });
});
