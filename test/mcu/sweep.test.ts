import { assemble, loadImage, Mcu, RaceFailure, UsageError } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fixture, readFixture } from '../support/fixtures.js';
import { thrownBy } from './support.js';

const { images, races } = JSON.parse(readFixture('firmware/races.json'));

/** What each bug is about, and a line of the program and one of the handler. The image has no lines for assembly. */
const BLAME = {
  ticks: ['ticks', 'ticks.c:27', 'ticks.c:9'],
  status: ['status', 'status.c:25', 'status.c:12'],
  ring: ['count', 'ring.c:55', 'ring.c:30'],
  sleep: ['work_pending', 'sleep.c:28', 'sleep.c:9'],
  window: ['only_window', 'window.c:41', 'window.c:22'],
  latch: ['LATB', 'latch.c:27', 'latch.c:9'],
  clobber: ['W1', 'clobber.c:14', '_IC1Interrupt+0x6'],
  engine: ['CORCON', 'engine.c:', 'engine.c:16'],
  format: ['reversed', 'format.c:20', 'format.c:18'],
};

function observe(mcu, run, key) {
  if (key === 'returns') return run.value;
  if (key.endsWith('()')) return mcu.call(key.slice(0, -2)).value;
  if (key === 'LATB') return mcu.sfr(key).value;
  const value = mcu.globals[key];
  return typeof value === 'object' ? String.fromCharCode(...value).replace(/\0.*/, '') : value;
}

describe.each(images)('$device, $variant', ({ image: path, device, variant }) => {
  const image = loadImage(fixture(`firmware/${path}.elf`));

  test.each(races)('$bug', ({ id, function: name, args, interrupt, setup, allowed, results }) => {
    const mcu = new Mcu(image, { maxCycles: 20_000 });
    mcu.runUntil('idle');
    for (const step of setup) {
      if (step.call) mcu.call(step.call, ...step.args);
      else Object.assign(mcu.globals, step.globals);
    }
    const start = mcu.snapshot();
    const sweep = (options, check = isAllowed) =>
      mcu.sweepInterrupt(interrupt, () => mcu.call(name, ...args), check, options);
    function isAllowed(run) {
      const keys = Object.keys(allowed[0]);
      expect(allowed).toContainEqual(Object.fromEntries(keys.map((key) => [key, observe(mcu, run, key)])));
    }

    if (variant === 'fixed') {
      expect(sweep().points).toBeGreaterThan(1);
      expect(mcu.cycles).toBe(start.cycles);
      return;
    }
    const failure = thrownBy(sweep);
    const [shared, ...lines] = BLAME[id];
    expect(failure).toBeInstanceOf(RaceFailure);
    expect(results[`${device}-buggy`].breaksBefore).toContain(failure.pc);
    expect(failure.shared.join()).toContain(shared);
    for (const line of [...lines, `{ at: ${failure.at} }`]) expect(failure.message).toContain(line);
    mcu.restore(start);
    expect(thrownBy(() => sweep({ at: failure.at })).message).toBe(failure.message);
  });
});

describe.each(['PIC24FJ64GA002', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'])('on the %s', (device) => {
  function chip(body, handler = '') {
    const source = `.bss | _seen: .space 2 | _flag: .space 2 | .text
      __reset: mov #__SP_init, w15 | bset IEC0, #T1IE | ready: bra ready
      _work: ${body} | return
      __T1Interrupt: bclr IFS0, #T1IF | push w0 | mov [w15-6], w0 | mov w0, _seen | setm _flag | pop w0 | ${handler} | retfie`;
    const mcu = new Mcu(assemble(source.replaceAll(' | ', '\n'), { device }), { maxCycles: 20_000 });
    mcu.runUntil('ready');
    return mcu;
  }
  const sweep = (mcu, check = () => {}, options) =>
    mcu.sweepInterrupt('T1', () => mcu.call('work'), check, options);

  /** The instructions of `work`, by number, before which the handler broke in. */
  function placesIn(body) {
    const mcu = chip(body);
    const start = mcu.image.symbols.linked('_work')[0].address;
    const places = new Set();
    sweep(mcu, () => void places.add((mcu.memory.read16('seen') - start) / 2));
    return [...places].filter((place) => place >= 0).sort((a, b) => a - b);
  }

  test('every gap is tried, whatever the instructions cost', () => {
    expect(
      placesIn('nop | mov.d w2, w4 | bra 1f | 1: mov PORTB, w1 | mov #_flag, w2 | mov [w2], w3'),
    ).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('a critical section is not broken into', () => {
    const places = placesIn('nop | bclr IEC0, #T1IE | nop | nop | bset IEC0, #T1IE | nop | nop | nop | nop');
    expect(places).toEqual(expect.arrayContaining([0, 1, 8, 9]));
    expect(places.filter((place) => place >= 2 && place <= 4)).toEqual([]);
  });

  test('each pass of a loop is a place, and a poll that never ends is not swept for ever', () => {
    expect(sweep(chip('mov #10, w1 | 1: dec w1, w1 | bra nz, 1b')).points).toBe(1 + 1 + 20 + 1);
    expect(sweep(chip('1: cp0 _flag | bra z, 1b')).points).toBeLessThan(8);
  });

  test('a wait that loses its interrupt is found', () => {
    const failure = thrownBy(() => sweep(chip('nop | clr _flag | 1: cp0 _flag | bra z, 1b')));
    expect(failure.reason.kind).toBe('timeout');
    expect(failure.shared).toEqual(['flag']);
  });

  test('a sweep in which the handler never ran fails, and says why', () => {
    const mcu = chip('nop');
    mcu.sfr('IEC0').value = 0;
    expect(() => sweep(mcu)).toThrow(/T1 handler never ran.*T1IE/);
    expect(() => sweep(chip('bclr IEC0, #T1IE | 1: cp0 _flag | bra z, 1b'))).toThrow(/never ran.*hung.*T1IE/);
  });

  test('a handler that hangs fails, and so does a check that returns false', () => {
    expect(() => sweep(chip('nop', 'bra .'))).toThrow(RaceFailure);
    expect(() => sweep(chip('nop'), () => false)).toThrow(/returned false/);
  });

  test('a check sees the logs of its own case only', () => {
    const mcu = chip('setm LATB | nop');
    const spy = mcu.spy('work');
    sweep(mcu, () => expect([spy.mock.calls.length, mcu.sfr('LATB').writes.length]).toEqual([1, 1]));
  });

  test('an action can be a run of the whole program', () => {
    const mcu = chip('nop');
    const check = () => expect(mcu.memory.read16('flag')).toBe(0xffff);
    expect(mcu.sweepInterrupt('T1', () => mcu.runFor(40), check).points).toBeGreaterThan(0);
  });

  test('misuse is refused', () => {
    const mcu = chip('repeat #99 | nop');
    for (const misuse of [
      () => mcu.sweepInterrupt('T99', () => mcu.call('work'), isFinite),
      () => mcu.sweepInterrupt('T1', mcu.call('work'), isFinite),
      () => mcu.sweepInterrupt('T1', () => mcu.call('work')),
      () => mcu.sweepInterrupt('T1', () => 1, isFinite),
      () => sweep(mcu, async () => {}),
      () => sweep(mcu, () => mcu.call('wrok')),
      () => sweep(mcu, undefined, { maxPoints: 50 }),
      () => sweep(mcu, undefined, { at: 0.5 }),
    ])
      expect(misuse).toThrow(UsageError);
  });
});
