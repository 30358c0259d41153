// Expected values: DS70209A 13.3 for the shared timers, DS70005159A 3.0 and DS70000352D for the dedicated ones.
import { describe, expect, test } from 'vitest';
import { expectMisuse, failureOf } from '../matchers/expecting.js';
import * as s from './snippets.js';

const { chipAfter, flag, set, widths, writtenAt } = s;
const TON = 0x8000;
const ran = (mcu, cycles) => (mcu.runFor(cycles), mcu);
/** OC1 on Timer2, with a period of 100. */
const shared = (mode, first, second, device = s.PIC24F, more = {}) =>
  chipAfter(device, set({ ...more, OC1R: first, OC1RS: second, OC1CON: mode, PR2: 99, T2CON: TON }));
/** OC1 on the system clock, with OC1RS as its period. */
const dedicated = (mode, first, second, more = {}, device = s.DSPIC33E) =>
  chipAfter(device, set({ OC1R: first, OC1RS: second, OC1CON2: 0x1f, ...more, OC1CON1: 0x1c00 | mode }));

describe('output compare on a shared timer', () => {
  test('a part without OCTSEL uses Timer2', () => {
    const mcu = ran(shared(6, 30, 30, 'dsPIC33FJ06GS102A'), 500);
    expect(mcu.pwm(1)).toHavePeriod(100);
    expect(mcu.pwm(1)).toHaveDutyCycle(0.3);
  });

  test.each([
    [1, [[21, 1]], [21]],
    [2, [[21, 0]], [21]],
    [
      3,
      [
        [21, 1],
        [121, 0],
        [221, 1],
      ],
      [21, 121, 221],
    ],
    [
      4,
      [
        [21, 1],
        [51, 0],
      ],
      [51],
    ],
    [
      5,
      [
        [21, 1],
        [51, 0],
        [121, 1],
        [151, 0],
        [221, 1],
      ],
      [51, 151],
    ],
  ])('in mode %i changes one count after each match', (mode, edges, flags) => {
    const mcu = shared(mode, 20, 50);
    const zero = writtenAt(mcu, 'T2CON') + 1;
    mcu.pwm(1).clearEdges();
    expect(s.flagCycles(mcu, 'OC1', 240).map((cycle) => cycle - zero)).toEqual(flags);
    expect(mcu.pwm(1).edges.map(({ cycle, level }) => [cycle - zero, level])).toEqual(edges);
  });

  test('sees a compare value of zero only in the second period', () => {
    const mcu = ran(shared(1, 0, 0), 300);
    expect(mcu.pwm(1).edges).toEqual([{ cycle: writtenAt(mcu, 'T2CON') + 102, level: 1 }]);
  });

  test.each([0, 1, 25, 99, 100, 500])('makes PWM that is high for OC1RS = %i counts', (duty) => {
    const mcu = ran(shared(6, 0, duty), 1000);
    expect(mcu.pwm(1)).toHaveDutyCycle(Math.min(duty / 100, 1), { tolerance: 0 });
    expect(flag(mcu, 'OC1').isSet).toBe(false);
  });

  test('takes a new duty at the next period, and keeps firmware out of OC1R', () => {
    const mcu = ran(shared(6, 0, 60), 110);
    mcu.sfr('OC1RS').value = 5;
    expect(widths(ran(mcu, 200).pwm(1))).toEqual([60, 40, 5, 95, 5]);
    expect(chipAfter(s.PIC24F, set({ OC1R: 3, OC1CON: 6 }) + set({ OC1R: 9 })).sfr('OC1R').value).toBe(3);
  });

  test('follows the prescaler, and stands still with the timer', () => {
    const mcu = shared(6, 0, 25);
    mcu.sfr('T2CON').fields.TCKPS = 1;
    expect(ran(mcu, 4000).pwm(1)).toHavePeriod(800);
    mcu.sfr('T2CON').fields.TON = 0;
    expect(failureOf(() => expect(ran(mcu, 4000).pwm(1)).toHavePeriod(800)).at(-1)).toMatch(
      /^OC1 has stopped/,
    );
  });
});

describe.each([s.DSPIC33E, s.PIC24F_USB, s.PIC24F_GA7])(
  'output compare with its own timer, on the %s',
  (device) => {
    test('is high through the count OC1R, and sets its flag each period (figure 3-14)', () => {
      const mcu = dedicated(6, 2, 6, {}, device);
      const zero = writtenAt(mcu, 'OC1CON1') + 1;
      expect(s.flagCycles(mcu, 'OC1', 20)).toEqual([zero + 7, zero + 14]);
      expect(widths(mcu.pwm(1))).toEqual([3, 4, 3, 4, 3]);
    });

    test('takes its period from Timer2 by default, and waits for it', () => {
      const mcu = ran(chipAfter(device, set({ OC1R: 9, OC1CON1: 0x1c06, PR2: 24 })), 100);
      expect([mcu.sfr('OC1TMR').value, mcu.pwm(1).edges.length]).toEqual([0, 1]);
      mcu.sfr('T2CON').value = TON | 0x10;
      expect(ran(mcu, 1000).pwm(1)).toHavePeriod(200);
      expect(mcu.pwm(1)).toHaveDutyCycle(0.05, { tolerance: 0, periods: 3 });
    });
  },
);

describe('output compare with its own timer', () => {
  test.each([
    [6, 0, 0],
    [6, 99, 1],
    [6, 200, 1],
    [7, 59, 0.4],
  ])('in mode %i with OC1R = %i has a duty of %d (table 3-6)', (mode, first, duty) => {
    expect(ran(dedicated(mode, first, 99), 1000).pwm(1)).toHaveDutyCycle(duty, { tolerance: 0 });
  });

  test('buffers its period as well as its duty', () => {
    const mcu = ran(dedicated(6, 9, 99), 40);
    mcu.sfr('OC1RS').value = 19;
    mcu.sfr('OC1R').value = 4;
    expect(widths(ran(mcu, 90).pwm(1))).toEqual([10, 90, 5, 15, 5]);
  });

  test('can be inverted, take the clock of a timer, and follow another module', () => {
    const mcu = chipAfter(
      s.DSPIC33E,
      set({
        T3CON: TON | 0x10,
        OC2R: 1,
        OC2CON2: 0x1001,
        OC2CON1: 0x0406,
        OC1R: 4,
        OC1RS: 9,
        OC1CON2: 0x1f,
        OC1CON1: 0x0406,
      }),
    );
    mcu.runFor(1000);
    for (const number of [1, 2]) expect(mcu.pwm(number)).toHavePeriod(80, { periods: 8 });
    expect(mcu.pwm(1)).toHaveDutyCycle(0.5, { tolerance: 0 });
    expect(mcu.pwm(2)).toHaveDutyCycle(0.8, { tolerance: 0 });
  });

  test('in a mode that is not modelled runs on, but cannot be looked at', () => {
    const mcu = ran(dedicated(6, 9, 99, { OC1CON2: 0x8c, RPOR0: 16 }), 1000);
    for (const signal of [mcu.pwm(1), mcu.pin('RD0')]) {
      expect(() => signal.level).toThrow('OC1 is set to trigger mode, which is not modelled.');
    }
  });
});

describe('PWM', () => {
  const ccp = (more) =>
    chipAfter(s.DSPIC33C, set({ ...more, CCP1PRL: 99, CCP1RA: 10, CCP1RB: 35, CCP1CON1L: TON | 5 }));
  const MAKERS = {
    'a fixed pin': [() => shared(6, 0, 25, s.DSPIC30F), 'RD0'],
    'a remapped pin': [() => shared(6, 0, 25, s.PIC24F, { RPOR3: 18 }), 'RB6'],
    'a dedicated timer': [() => dedicated(6, 24, 99, { RPOR0: 16 }), 'RD0'],
    CCP: [() => ccp({ ANSELB: 0, RPOR1: 15 << 8 }), 'RB3'],
  };

  describe.each(Object.entries(MAKERS))('by way of %s', (_name, [make, pin]) => {
    test('reaches the pin', () => {
      const mcu = ran(make(), 1000);
      expect(mcu.pin(pin).edges).toEqual(mcu.pwm(1).edges);
      expect(mcu.pin(pin)).toHavePeriod(100, { periods: 'all' });
      expect(mcu.pin(pin)).toHaveDutyCycle(0.25, { tolerance: 0, periods: 'all' });
    });

    test('replays from a snapshot in mid-period', () => {
      const mcu = ran(make(), 312);
      const middle = mcu.snapshot();
      const { edges } = ran(mcu, 500).pin(pin);
      mcu.restore(middle);
      expect(mcu.pin(pin).edges.length).toBeLessThan(edges.length);
      expect(ran(mcu, 500).pin(pin).edges).toEqual(edges);
    });

    // This many cycles would take days if each edge were an event.
    test('keeps its phase over a long time in which nobody looks', () => {
      const mcu = ran(make(), 1000);
      const rise = mcu.pin(pin).edges.findLast(({ level }) => level === 1).cycle;
      mcu.runFor(1e13 + 13);
      const asleep = mcu.snapshot();
      const port = mcu.sfr(`PORT${pin[1]}`);
      const levels = s.sample(mcu, 150, () => (port.value >> Number(pin[2])) & 1);
      for (const [cycle, level] of levels) expect(level).toBe((cycle - rise) % 100 < 25 ? 1 : 0);
      mcu.restore(asleep);
      expect(mcu.pin(pin)).toHavePeriod(100);
      expect(mcu.pwm(1)).toHaveDutyCycle(0.25, { tolerance: 0 });
    });
  });

  test('takes a new duty on time after nobody has looked for long', () => {
    const mcu = ran(shared(6, 0, 0), 1e12 + 50);
    mcu.sfr('OC1RS').value = 30;
    const next = writtenAt(mcu, 'T2CON') + 1 + 1e12 + 100;
    expect(ran(mcu, 100).pwm(1).edges).toEqual([
      { cycle: next, level: 1 },
      { cycle: next + 30, level: 0 },
    ]);
  });

  test('sets the flag of an external interrupt on its pin, however long that was left set', () => {
    const mcu = ran(dedicated(6, 24, 99, { RPOR0: 16 }), 1e12 + 50);
    flag(mcu, 'INT0').clear();
    expect(s.flagCycles(mcu, 'INT0', 100)).toEqual([writtenAt(mcu, 'OC1CON1') + 1 + 1e12 + 100]);
  });

  test('names the modules that there are', () => {
    expect(() => chipAfter(s.PIC24F, '').pwm(6)).toThrow('It has OC1, OC2, OC3, OC4, OC5.');
    expect(chipAfter(s.PIC24F_GA7, '').pwm('CCP1').name).toBe('CCP1');
  });
});

describe('input capture', () => {
  const edgesAt = (mcu, pin, cycles) => {
    cycles.forEach((cycle, index) => mcu.schedule(cycle, () => mcu.pin(pin).drive(index % 2 === 0)));
    mcu.runFor(cycles.at(-1) + 10);
  };
  const handlers = (buffer) => `take: mov ${buffer}, w0\nreturn`;
  const drain = (mcu, status, origin) => {
    const values = [];
    while (mcu.sfr(status).fields.ICBNE) values.push(mcu.call('take').value + origin);
    return values;
  };
  const classic = (control) =>
    chipAfter(s.PIC24F, set({ RPINR7: 0x1f05, IC1CON: 0x80 | control, T2CON: TON }), {
      handlers: handlers('IC1BUF'),
    });

  test.each([
    [1, [100, 130, 200, 230]],
    [2, [130, 230]],
    [3, [100, 200]],
  ])('in mode %i captures the timer at %j', (mode, expected) => {
    const mcu = classic(mode);
    edgesAt(mcu, 'RB5', [100, 130, 200, 230]);
    expect(drain(mcu, 'IC1CON', writtenAt(mcu, 'T2CON') + 1)).toEqual(expected);
  });

  test('takes every fourth edge, and interrupts at every second capture', () => {
    const mcu = classic(0x24);
    s.pulse(mcu, 'RB5', 7);
    expect([mcu.sfr('IC1CON').fields.ICBNE, flag(mcu, 'IC1').isSet]).toEqual([1, false]);
    s.pulse(mcu, 'RB5');
    expect([drain(mcu, 'IC1CON', 0).length, flag(mcu, 'IC1').isSet]).toEqual([2, true]);
  });

  test('keeps the first four, and overflows until it is emptied', () => {
    const mcu = classic(0x23);
    edgesAt(mcu, 'RB5', [100, 105, 110, 115, 120, 125, 130, 135, 140]);
    expect(mcu.sfr('IC1CON')).toHaveBits({ ICOV: 1 });
    expect(drain(mcu, 'IC1CON', writtenAt(mcu, 'T2CON') + 1)).toEqual([100, 110, 120, 130]);
    expect(mcu.sfr('IC1CON')).toHaveBits({ ICOV: 0 });
  });

  test.each([
    [s.DSPIC33E, { RPINR7: 37, IC1CON2: 0, IC1CON1: 0x1c03 }, 'IC1CON1', 'IC1BUF'],
    [s.DSPIC33C, { RPINR3: 37 << 8, CCP1CON1L: TON | 0x11 }, 'CCP1STATL', 'CCP1BUFL'],
  ])('of the %s has a timer of its own', (device, registers, status, buffer) => {
    const mcu = chipAfter(device, set({ ANSELB: 0, ...registers }), { handlers: handlers(buffer) });
    edgesAt(mcu, 'RB5', [100, 130, 777, 800]);
    expect(drain(mcu, status, writtenAt(mcu, Object.keys(registers).at(-1)) + 1)).toEqual([100, 777]);
  });

  test("measures the chip's own PWM, however long it has run", () => {
    const mcu = chipAfter(
      s.PIC24F,
      set({ RPOR3: 18, RPINR7: 0x1f06, OC1RS: 25, OC1CON: 6, PR2: 99, T2CON: TON }),
      { handlers: handlers('IC1BUF') },
    );
    mcu.runFor(1e10);
    mcu.sfr('IC1CON').value = 0x82;
    mcu.runFor(220);
    mcu.sfr('RPINR7').value = 0x1f1f;
    expect(drain(mcu, 'IC1CON', 0).slice(0, 2)).toEqual([25, 25]);
  });
});

describe('the matchers', () => {
  const pwm = ran(shared(6, 0, 25), 1050).pwm(1);
  const message = (assertion) => failureOf(assertion).at(-1);

  test('toHavePeriod takes cycles or a time, with a tolerance', () => {
    expect(pwm).toHavePeriod('25us');
    expect(pwm).not.toHavePeriod(101);
    expect(pwm).not.toHavePeriod('25.25us');
    for (const tolerance of [2, '500ns', '2%']) expect(pwm).toHavePeriod(102, { tolerance });
    for (const tolerance of [1, '400ns', '1.9%']) expect(pwm).not.toHavePeriod(102, { tolerance });
    expect(message(() => expect(pwm).toHavePeriod('1ms', { tolerance: '1%' }))).toBe(
      'OC1 had a period of 25 us (100 cycles) from cycle 911; expected 1 ms ± 1%',
    );
    expect(message(() => expect(pwm).not.toHavePeriod(100))).toBe(
      'OC1 had a period of 100 cycles from cycle 911; expected not 100',
    );
  });

  test('toHaveDutyCycle takes a share', () => {
    expect(pwm).toHaveDutyCycle(0.255);
    expect(message(() => expect(pwm).toHaveDutyCycle(0.26))).toBe(
      'OC1 was high for 25 of 100 cycles (25%) from cycle 911; expected 26% ± 0.5%',
    );
    expect(pwm).not.toHaveDutyCycle(0);
  });

  test('they judge the last period, or as many as they are told', () => {
    const mcu = ran(shared(6, 0, 25), 500);
    mcu.sfr('OC1RS').value = 50;
    expect(ran(mcu, 350).pwm(1)).toHaveDutyCycle(0.5, { periods: 2 });
    expect(mcu.pwm(1)).not.toHaveDutyCycle(0.5, { periods: 'all' });
    expect(message(() => expect(mcu.pwm(1)).toHavePeriod(100, { periods: 20 }))).toMatch(
      /7 whole periods; expected at least 20$/,
    );
    mcu.sfr('OC1RS').value = 0;
    expect(message(() => expect(ran(mcu, 500).pwm(1)).toHaveDutyCycle(0.5))).toBe(
      'OC1 has been low since cycle 861; expected 50%',
    );
  });

  test('misuse is an error', () => {
    expectMisuse(
      () => expect(5),
      (it) => it.toHavePeriod(5),
      "toHavePeriod needs mcu.pin('RB3') or mcu.pwm(1), but expect() was given 5.",
    );
    expectMisuse(
      () => expect(pwm),
      (it) => it.toHaveDutyCycle(25),
      'A duty cycle must be a number from 0 to 1, such as 0.25 for 25%, not 25.',
    );
  });
});
