import { beforeEach, describe, expect, test, useMcu } from 'fwspec';

// A PIC24FJ64GA002 with an LED on RB3 and a button on RB7. The clock follows from the image's configuration words.
const mcu = useMcu('build/blinker.elf');

const RELEASED = 1;
const PRESSED = 0;

function press(time: `${number}ms`): void {
  mcu.pin('RB7').drive(PRESSED);
  mcu.runFor(time);
  mcu.pin('RB7').drive(RELEASED);
}

beforeEach(() => {
  mcu.pin('RB7').drive(RELEASED);
});

describe('the LED', () => {
  test('blinks once a second', () => {
    mcu.runFor('5s');

    expect(mcu.pin('RB3')).toHavePeriod('1s', { periods: 'all' });
    expect(mcu.pin('RB3')).toHaveDutyCycle(0.5);
  });

  test('blinks five times as fast after a press', () => {
    press('50ms');
    mcu.runFor('1s');

    expect(mcu.pin('RB3')).toHavePeriod('200ms');
  });

  test('ignores a button that bounces', () => {
    for (let ms = 0; ms < 100; ms += 10) {
      mcu.schedule({ after: `${ms}ms` }, () => mcu.pin('RB7').drive(PRESSED));
      mcu.schedule({ after: `${ms + 8}ms` }, () => mcu.pin('RB7').drive(RELEASED));
    }
    mcu.runFor('2s');

    expect(mcu.globals.half_period_ms).toBe(500);
  });
});

describe('the tick', () => {
  test('counts milliseconds', () => {
    mcu.runFor('1000.5ms');

    expect(mcu.globals.millis).toBe(1000);
  });

  test('leaves the CPU idle for 98% of the time', () => {
    const run = mcu.runFor('1s');

    expect(run.interruptCycles / run.cycles).toBeLessThan(0.02);
  });

  test('has a handler that is short, and is never kept waiting', () => {
    const { T1 } = mcu.runFor('1s').handlers;

    expect(T1).toTakeAtMost('20us'); // the longest of all its runs
    expect(T1).toUseAtMostStack(32);
    expect(T1.longestLatency).toBeLessThan(10);
  });
});
