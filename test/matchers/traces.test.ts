import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { rig } from '../plants/rig.js';
import { expectMisuse, failureOf, underBothRunners } from './expecting.js';

const idle = () => rig(() => {})[0];

/** A trace of these values, a millisecond apart. */
function traceOf(values) {
  const mcu = idle();
  const trace = mcu.record(() => values[mcu.cycles / 10_000], { every: '1ms', name: 'speed', unit: 'rpm' });
  mcu.runFor(`${values.length - 1}ms`);
  return trace;
}

const STEP = [0, 1500, 2100, 1950, 2010, 2000];

describe('mcu.record', () => {
  test('samples at once and at the nearest cycle to each interval, without drift', () => {
    const mcu = idle();
    mcu.runFor(100);
    const trace = mcu.record(() => mcu.cycles, { every: '0.24us' });
    mcu.runFor(12);
    expect(trace.name).toBe('mcu.cycles');
    expect(trace.values).toEqual([100, 102, 105, 107, 110, 112]);
    expect(trace.samples[5]).toEqual({ cycle: 112, seconds: expect.closeTo(1.2e-6, 15), value: 112 });
  });

  test('keeps its interval in time when the clock changes', () => {
    const source = 'repeat #96\nnop\nmov #0x1800, w0\nmov w0, CLKDIV\n1: bra 1b';
    const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }), { fcy: 1e6 });
    const trace = mcu.record(() => 0, { every: '80us' });
    mcu.runFor('330us');
    expect(trace.samples.map(({ seconds }) => seconds)).toEqual(
      [0, 80, 160, 240, 320].map((us) => expect.closeTo(us / 1e6, 5.5)),
    );
    expect(trace.samples[3].cycle - trace.samples[2].cycle).toBe(40);
  });

  test('goes back and forth with snapshots, and ends with stop or clearMocks', () => {
    const mcu = idle();
    const before = mcu.snapshot();
    let value = 1;
    mcu.runFor(5);
    const trace = mcu.record(() => value, { every: 10 });
    const early = mcu.snapshot();
    mcu.runFor(20);
    const late = mcu.snapshot();
    mcu.restore(early);
    value = 2;
    mcu.runFor(10);
    expect(trace.values).toEqual([1, 2]);
    mcu.restore(late);
    mcu.reset();
    mcu.runFor(10);
    expect(trace.values).toEqual([1, 1, 1, 2]);
    mcu.restore(before);
    const stopped = mcu.record(() => true, { every: 1 }).stop();
    mcu.runFor(10);
    mcu.clearMocks();
    mcu.restore(late);
    mcu.runFor(50);
    expect([trace.samples.map(({ cycle }) => cycle), stopped.values]).toEqual([[0, 10], [1]]);
  });

  test('a trace has its extremes, its mean and its parts', () => {
    const trace = traceOf(STEP);
    const part = trace.between('2ms', '4ms');
    expect([part.min, part.max, part.mean]).toEqual([1950, 2100, 2020]);
    expect(part.between(10_000).values).toEqual([1950, 2010]);
    expect(() => trace.between('2ms', '7ms')).toThrow(
      "is 5 ms long, which is too short for between('2ms', '7ms').",
    );
    expect(() => trace.between('6ms')).toThrow("has no sample between('6ms')");
    expect(() => traceOf([1, NaN]).max).toThrow('speed was NaN at 1 ms.');
  });

  test('an error in the function ends the run, and leaves a NaN', () => {
    const mcu = idle();
    const trace = mcu.record(() => (mcu.cycles === 10 ? undefined : 1), { every: 10 });
    expect(() => mcu.runFor(25)).toThrow('record needs a number');
    mcu.runFor(15);
    expect(trace.values).toEqual([1, NaN, 1]);
  });

  test('a VCD file has it as a real', () => {
    const mcu = idle();
    mcu.runFor(10);
    const trace = mcu.record(() => (mcu.cycles < 30 ? 0.5 : -1e-7), { every: '1us', name: 'motor.iq' });
    mcu.runFor(30);
    const text = mcu.toVcd(['RB3', trace]);
    expect(text).toContain('$var real 64 B motor_iq $end');
    expect(text).toContain('$dumpvars\n0A\n$end\n#1\nr0.5 B\n#3\nr-1e-7 B\n#4\n');
    expect(mcu.toVcd(['RB3', 'motor.iq'])).toBe(text);
  });

  test.each([
    [[5, { every: 1 }], 'record needs a function to ask at each sample, not 5. Put () => before the value.'],
    [[() => 1], "record needs the time between samples, as in { every: '100us' }."],
    [[() => 1, { every: '10ns' }], "The option every must be at least one instruction cycle, not '10ns'."],
    [[() => 1, { each: 1 }], 'record has no option each.'],
    [[() => 'IDLE', { every: 1 }], "For an enum, record a comparison, such as state === 'IDLE'."],
    [[() => Math.rpm, { every: 1 }], 'record needs a number, but Math.rpm was undefined.'],
    [
      [() => idle().pin('RB3'), { every: 1 }],
      'A pin cannot be recorded as if it were a number. Use its .level.',
    ],
  ])('refuses %o', (args, message) => {
    expect(() => idle().record(...args)).toThrow(message);
  });
});

function gates(...edges) {
  const [mcu] = rig(
    () => {},
    edges.map(([us, ...rest]) => [us / 1e6, ...rest]),
  );
  mcu.runFor('50us');
  return [mcu.pin('RB14'), mcu.pin('RB15')];
}

underBothRunners((check) => {
  test('toSettleAt', () => {
    const trace = traceOf(STEP);
    check(trace).toSettleAt(2000, { band: '2%', within: '4ms' });
    check(trace).toSettleAt(2000, { band: 100, within: '2ms' });
    check(trace).toSettleAt(2000, { band: 50 });
    check(traceOf(STEP.map((value) => -value))).toSettleAt(-2000, { band: '2%', within: 40_000 });
    expect(failureOf(() => check(trace).toSettleAt(2000, { band: '2%', within: '2ms' }))).toEqual([
      "expect(speed).toSettleAt(2000, { band: '2%', within: '2ms' })",
      '',
      'speed was 2,100 rpm at 2 ms; from 2 ms on, it should be inside the band of 1,960 to 2,040 rpm.',
      'It ranged from 0 rpm to 2,100 rpm, and stayed inside only from 4 ms.',
    ]);
    expect(failureOf(() => check(trace).toSettleAt(1000, { band: 1, within: '4ms' }))[3]).toContain(
      'never settled: it ended with 2,000 rpm at 5 ms.',
    );
    expect(failureOf(() => check(trace).not.toSettleAt(2000, { band: 100, within: '2ms' }))[2]).toBe(
      'speed stayed inside the band of 1,900 to 2,100 rpm from 2 ms on; expected it not to settle.',
    );
  });

  test('toStayWithin', () => {
    const trace = traceOf(STEP);
    check(trace).toStayWithin(0, 2100);
    check(traceOf([0, Infinity])).not.toStayWithin(0, 1);
    expect(failureOf(() => check(trace.between('1ms')).toStayWithin(-Infinity, 1999)).slice(2)).toEqual([
      'speed was 2,100 rpm at 2 ms, outside the band of at most 1,999 rpm.',
      'It was outside for 3 of 5 samples, and furthest with 2,100 rpm at 2 ms.',
    ]);
    expect(failureOf(() => check(traceOf([1, 1.000001])).toStayWithin(0, 1))[2]).toContain(
      'was 1.000001 rpm',
    );
    expect(failureOf(() => check(trace).not.toStayWithin(-1, 3000))[2]).toContain(
      'expected it to leave the band',
    );
  });

  test.each([
    [[1], 'toStayWithin', [0, 2], 'needs at least two samples'],
    [[1], 'toSettleAt', [1, { band: 1 }], 'needs at least two samples'],
    [[NaN, 1, 1], 'toStayWithin', [0, 2], 'speed was NaN at 0'],
    [[NaN, 1, 1], 'toSettleAt', [1, { band: 1, within: '1ms' }], 'speed was NaN at 0'],
    [
      STEP,
      'toSettleAt',
      [2000, { band: 1, within: '5ms' }],
      "is 5 ms long, so it cannot show that it stays settled after '5ms'",
    ],
    [STEP, 'toSettleAt', [0, { band: '2%' }], '2% of 0 is nothing'],
    [STEP, 'toSettleAt', [NaN, { band: 1 }], 'needs a number as its level'],
    [STEP, 'toSettleAt', [1, { within: '1ms' }], 'The option band of toSettleAt must be'],
    [STEP, 'toSettleAt', [1, { band: 1, withn: '1ms' }], 'Did you mean within?'],
    [STEP, 'toStayWithin', [2, 1], 'the lower first'],
    [STEP, 'toStayWithin', [0, NaN], 'needs two numbers'],
    [STEP, 'toStayWithin', [-Infinity, Infinity], 'at most one is infinite'],
    [STEP, 'toHaveDeadTime', [], "needs mcu.pin('PWM1H'), but expect() was given a Trace"],
  ])('%o cannot be judged by %s(%o), negated or not', (values, matcher, args, message) => {
    const trace = traceOf(values);
    expectMisuse(
      () => check(trace),
      (target) => target[matcher](...args),
      expect.stringContaining(message),
    );
  });

  test('toHaveDeadTime', () => {
    const [high, low] = gates(
      [1, 'RB14', 1],
      [5, 'RB14', 0],
      [5.52, 'RB15', 1],
      [9, 'RB15', 0],
      [9.25, 'RB14', 1],
    );
    check(high).toHaveDeadTime(low, { atLeast: '250ns', atMost: '520ns' });
    check(high).not.toHaveDeadTime(low, { atLeast: '250ns', atMost: '500ns' });
    expect(failureOf(() => check(high).toHaveDeadTime(low, { atLeast: '0.5us' })).slice(2)).toEqual([
      'At 9.25 us (cycle 92), RB14 turned on 250 ns after RB15 turned off; expected a dead time of at least 500 ns.',
      'It was wrong at 1 of 2 changes.',
    ]);
    expect(
      failureOf(() => check(high).toHaveDeadTime(low, { atLeast: '0ns', activeLow: 'both' }))[2],
    ).toContain('RB14 turned on while RB15 was on, which is a shoot-through');
  });

  test('toHaveDeadTime takes edges at one time in either order, and needs a leg that has switched', () => {
    const [high, low] = gates([1, 'RB15', 1], [5, 'RB14', 1], [5, 'RB15', 0]);
    check(high).toHaveDeadTime(low, { atLeast: '0ns' });
    check(high).not.toHaveDeadTime(low, { atLeast: '1ns' });
    const [pulsing, off] = gates([1, 'RB14', 1], [2, 'RB14', 0], [3, 'RB14', 1]);
    const use = (target) => target.toHaveDeadTime(off, { atLeast: '1ns' });
    expectMisuse(() => check(pulsing), use, expect.stringContaining('have never taken turns'));
    expectMisuse(() => check(off), use, expect.stringContaining('needs the other switch'));
  });
});
