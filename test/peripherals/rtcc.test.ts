import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';
import { chipAfter, set, writeOscconLow } from './snippets.js';

const KEYS = 'mov #0x55, w0\nmov w0, NVMKEY\nmov #0xaa, w0\nmov w0, NVMKEY\n';
const CLOCK = { fcy: 32768 * 8 };
const SECOND = CLOCK.fcy;

const WINDOWED = {
  device: 'PIC24FJ64GA002',
  start: `${writeOscconLow(2)}${KEYS}bset RCFGCAL, #13\nbset RCFGCAL, #15\n`,
  alarm: (mask, more) =>
    set({ ALCFGRPT: 0x200 }) +
    [0x0301, 0x0500, 0x0010].map((ALRMVAL) => set({ ALRMVAL })).join('') +
    set({ ALCFGRPT: 0x8000 | (mask << 10) | more }),
};
const DIRECT = {
  device: 'PIC24FJ256GA705',
  start: 'bset RTCCON1L, #15\n',
  alarm: (mask, more) =>
    set({
      ALMDATEH: 0x0003,
      ALMDATEL: 0x0105,
      ALMTIMEH: 0,
      ALMTIMEL: 0x1000,
      RTCCON1H: 0x8000 | (mask << 8) | more,
    }),
};

describe.each([WINDOWED, { ...WINDOWED, device: 'dsPIC33FJ128GP802' }, DIRECT])(
  'the RTCC of the $device',
  ({ device, start, alarm }) => {
    const handlers = '__RTCCInterrupt: bclr IFS3, #14\nretfie';
    const running = (more = '') =>
      chipAfter(device, `mov #__SP_init, w15\n${start}${more}bset IEC3, #14\n`, { handlers, ...CLOCK });

    test('keeps the calendar as a Date does', () => {
      const mcu = running();
      for (const day of [
        '2023-02-28',
        '2024-02-28',
        '2024-02-29',
        '2024-04-30',
        '2024-07-30',
        '2029-12-31',
        '2024-11-09',
      ]) {
        mcu.rtcc.setTime(`${day} 23:59:59`);
        mcu.runFor(SECOND - 2);
        expect(mcu.rtcc.time).toBe(`${day} 23:59:59`);
        mcu.runFor(4);
        const next = new Date(Date.parse(day) + 86_400_000);
        expect([mcu.rtcc.time, mcu.rtcc.weekday]).toEqual([
          `${next.toJSON().slice(0, 10)} 00:00:00`,
          next.getUTCDay(),
        ]);
      }
    });

    test('rings as its mask and its count of repeats say', () => {
      const rings = (mask, more, from = '2024-03-01 00:00:00') => {
        const mcu = running(alarm(mask, more));
        mcu.rtcc.setTime(from);
        return mcu.runFor(20.25 * SECOND).handlers.RTCC.calls;
      };
      const CHIME = 0x4000;
      expect([0, 1, 2, 3, 7, 9].map((mask) => rings(mask, CHIME))).toEqual([40, 20, 2, 1, 1, 1]);
      expect([6, 7, 8, 9].map((mask) => rings(mask, CHIME, '2024-04-01 00:00:00'))).toEqual([1, 0, 1, 0]);
      expect([rings(1, 0), rings(1, 4)]).toEqual([1, 5]);
    });

    test('goes on through a reset, and replays from a snapshot', () => {
      const mcu = running();
      mcu.rtcc.setTime('2024-01-01 12:00:00');
      mcu.runFor(SECOND * 0.75);
      const snapshot = mcu.snapshot();
      mcu.reset('external');
      expect(mcu.rtcc.isRunning).toBe(device === DIRECT.device);
      mcu.runFor(SECOND * 0.375);
      expect(mcu.rtcc.time).toBe('2024-01-01 12:00:01');
      mcu.restore(snapshot);
      mcu.runFor(SECOND * 0.125);
      expect(mcu.rtcc.time).toBe('2024-01-01 12:00:00');
    });
  },
);

describe('the RTCC', () => {
  const unlocked = () => {
    const chip = bench(WINDOWED.device, `begin: ${WINDOWED.start}return`, CLOCK);
    chip.mcu.call('begin');
    return chip;
  };

  test('shows the time through a window whose pointer counts down', () => {
    const { mcu, put, get, set: setFields, bits, when } = unlocked();
    const words = [0x0024, 0x1231, 0x0223, 0x5958];
    setFields('RCFGCAL', { RTCPTR: 3 });
    const start = words.map((word) => put('RTCVAL', word)).at(-1);
    expect(mcu.rtcc.time).toBe('2024-12-31 23:59:58');
    setFields('RCFGCAL', { RTCPTR: 3 });
    expect([...words, 0].map(() => get('RTCVAL'))).toEqual([...words, 0x5958]);
    mcu.runFor(SECOND - 400);
    expect(bits('RCFGCAL')).toMatchObject({ HALFSEC: 1, RTCSYNC: 0 });
    expect(when(() => bits('RCFGCAL').RTCSYNC) - start).toBe(SECOND - 32 * 8);
  });

  test('gains four clocks a minute for each step of CAL', () => {
    const { mcu, set: setFields } = unlocked();
    setFields('RCFGCAL', { CAL: 100 });
    mcu.rtcc.setTime('2024-01-01 00:00:59');
    mcu.runFor(2 * SECOND - 400 * 8 - 2);
    expect(mcu.rtcc.time).toMatch(/01:00$/);
    mcu.runFor(4);
    expect(mcu.rtcc.time).toMatch(/01:01$/);
  });

  test('ignores firmware that has no key', () => {
    const windowed = bench(WINDOWED.device, '', CLOCK);
    windowed.put('RCFGCAL', 0xa000);
    windowed.put('RTCVAL', 0x1234);
    expect([windowed.get('RCFGCAL'), windowed.get('RTCVAL')]).toEqual([0, 0]);
    const { mcu, put, get } = bench(DIRECT.device, `unlock: ${KEYS}bclr RTCCON1L, #11\nreturn`, CLOCK);
    for (const value of [0x0800, 0x8000]) put('RTCCON1L', value);
    put('TIMEH', 0x1234);
    expect([get('RTCCON1L'), get('TIMEH')]).toEqual([0x0800, 0]);
    mcu.call('unlock');
    put('TIMEH', 0x1234);
    expect(get('TIMEH')).toBe(0x1234);
  });

  test('says that its crystal is off', () => {
    const wait = `${KEYS}bset RCFGCAL, #13\nbset RCFGCAL, #15\n1: btss RCFGCAL, #11\nbra 1b`;
    expect(() => chipAfter(WINDOWED.device, wait, CLOCK)).toThrow(/must set SOSCEN/);
  });

  test('gives what a test has put in its window, and refuses a day that does not exist', () => {
    const { mcu, get, set: setFields } = unlocked();
    mcu.sfr('RTCVAL').value = 0x1234;
    setFields('RCFGCAL', { RTCPTR: 3 });
    expect([get('RTCVAL'), get('RTCVAL')]).toEqual([0x1234, 0x1234]);
    expect(() => mcu.rtcc.setTime('2023-02-29 00:00:00')).toThrow(/from 2000 to 2099/);
    expect(() => bench('dsPIC30F4013').mcu.rtcc).toThrow(/has no real-time clock/);
  });
});
