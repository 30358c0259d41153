// The wires, as a user's own model reaches them.
import { describe, expect, test } from 'vitest';
import * as s from '../peripherals/snippets.js';

const { chipAfter, chipWith, flag, set } = s;
const chipOf = (mcu) => mcu.attach((chip) => chip);
const PWM = { PR2: 99, OC1R: 25, OC1RS: 25, OC1CON: 6, T2CON: 0x8000 };
const OC1_ON_RB3 = { RPOR1: 18 << 8 };

describe('a wire', () => {
  test('tells its listeners in order, each of one edge before any of the next', () => {
    const wire = chipOf(chipWith(s.PIC24F)).wire('ready');
    const heard = [];
    wire.listen((level) => (heard.push(`first ${level}`), wire.set(0)));
    wire.listen((level) => heard.push(`second ${level}`));
    wire.set(1);
    expect(heard).toEqual(['first 1', 'second 1', 'first 0', 'second 0']);
  });

  test('refuses to oscillate in no time, an edge in the future, and the name of a pin', () => {
    const chip = chipOf(chipWith(s.PIC24F));
    const wire = chip.wire('loop');
    wire.listen((level) => wire.set(1 - level));
    expect(() => wire.set(1)).toThrow('loop oscillates in no time');
    expect(() => chip.wire('late').set(1, 50)).toThrow('must lie at or before chip.now');
    expect(() => chip.wire('RB3')).toThrow("Use chip.pin('RB3')");
    expect(() => chip.wire('T11Interrupt')).toThrow('has no interrupt T11Interrupt');
  });

  test('of an interrupt has each event, though the flag is never cleared', () => {
    const mcu = chipAfter(s.PIC24F, set({ PR1: 99, T1CON: 0x8000 }));
    mcu.runFor(1000);
    const resting = mcu.snapshot();
    const cycles = [];
    chipOf(mcu)
      .wire('T1Interrupt')
      .listen((_, cycle) => cycles.push(cycle));
    mcu.runFor(1000);
    expect(cycles.slice(1).map((cycle, index) => cycle - cycles[index])).toEqual(Array(9).fill(100));
    mcu.restore(resting);
    mcu.runFor(1000);
    expect(cycles.slice(10)).toEqual(cycles.slice(0, 10));
  });

  test('is heard only by a selector that has chosen it, until a restore or a reset', () => {
    const mcu = chipWith(s.PIC24F);
    const chip = chipOf(mcu);
    const [a, b] = [chip.wire('a'), chip.wire('b')];
    let count = 0;
    const selector = chip.selector(() => count++);
    selector.select('a');
    const onA = mcu.snapshot();
    selector.select('b');
    a.pulse();
    expect([a.isHeard, b.isHeard, count]).toEqual([false, true, 0]);
    mcu.restore(onA);
    a.pulse();
    expect([a.isHeard, b.isHeard, count]).toEqual([true, false, 1]);
    mcu.reset();
    expect(a.isHeard).toBe(false);
  });
});

describe('an output', () => {
  test('takes the pin that is remapped to it, with edges at fractions of a cycle', () => {
    const mcu = chipAfter(s.PIC24F, set(OC1_ON_RB3));
    const output = chipOf(mcu).output('OC1');
    output.takePins();
    output.set(1, 0.25);
    expect(mcu.pin('OC1')).toMatchObject({ name: 'RB3', isOutput: true, edges: [{ cycle: 0.25, level: 1 }] });
    output.takePins('open-drain');
    expect(mcu.pin('RB3').isFloating).toBe(true);
    mcu.clearMocks();
    expect(mcu.pin('RB3').isOutput).toBe(false);
  });

  test('knows whether anything behind its pin listens', () => {
    const mcu = chipAfter(s.PIC24F, set({ AD1PCFG: 0xffff, ...OC1_ON_RB3 }));
    const output = chipOf(mcu).output('OC1');
    output.takePins();
    expect(output.isHeard).toBe(false);
    mcu.sfr('CNEN1').fields.CN7IE = 1;
    expect(output.isHeard).toBe(true);
  });
});

describe('a pin of the board', () => {
  test('follows a function from before it is remapped', () => {
    const mcu = chipWith(s.PIC24F, set({ ...OC1_ON_RB3, ...PWM }));
    const pin = chipOf(mcu).pin('OC1');
    const edges = [];
    pin.listen((level, cycle) => edges.push({ cycle, level }));
    expect(pin.isFloating).toBe(true);
    expect(() => mcu.pin('OC1')).toThrow('OC1 is on no pin');
    mcu.runFor(1000);
    expect(edges.length).toBeGreaterThan(16);
    expect(edges).toEqual(mcu.pin('RB3').edges);
  });

  test('drives an input wherever it is remapped, until the model is detached', () => {
    const mcu = chipWith(s.PIC24F, set({ RPINR0: 0x0500 }));
    const pin = chipOf(mcu).pin('INT1');
    pin.drive(1);
    mcu.runUntil('done');
    expect(mcu.pin('RB5').level).toBe(1);
    mcu.sfr('RPINR0').value = 0x0600;
    expect([mcu.pin('RB5').isFloating, mcu.pin('RB6').level]).toEqual([true, 1]);
    pin.drive(0);
    flag(mcu, 'INT1').clear();
    pin.drive(1);
    expect(flag(mcu, 'INT1').isSet).toBe(true);
    mcu.clearMocks();
    expect(mcu.pin('RB6').isFloating).toBe(true);
  });

  test('still listens after a restore to a time before the model', () => {
    const mcu = chipWith(s.PIC24F, 'bclr TRISB, #6\nbset LATB, #6');
    const start = mcu.snapshot();
    const levels = [];
    chipOf(mcu)
      .pin('RB6')
      .listen((level) => levels.push(level));
    mcu.restore(start);
    mcu.runUntil('done');
    expect(levels).toEqual([1]);
  });

  test('has a resistor that a test can overcome', () => {
    const mcu = chipWith(s.PIC24F);
    chipOf(mcu).pin('RB7').pull(1);
    expect([mcu.pin('RB7').level, mcu.pin('RB7').drive(0).level]).toEqual([1, 0]);
  });
});

test('an input hears its pin through the input buffer', () => {
  const mcu = chipAfter(s.PIC24F, set({ RPINR0: 0x0300 }));
  const levels = [];
  chipOf(mcu).input('INT1', (level) => levels.push(level));
  mcu.pin('RB3').drive(1).drive(0);
  mcu.sfr('AD1PCFG').value = 0xffff;
  mcu.pin('RB3').drive(1);
  expect(levels).toEqual([1]);
});

test('an analog signal is worked out when it is read, by any name of its pin', () => {
  const mcu = chipWith(s.PIC24F);
  const chip = chipOf(mcu);
  const input = chip.analog('RA0');
  chip.analog('AN0').supply(() => chip.now / 100);
  chip.analog('AN0').supply(() => undefined);
  mcu.runFor(150);
  expect(input.volts).toBe(mcu.cycles / 100);
  mcu.clearMocks();
  expect(input.volts).toBeUndefined();
});

test('the edges of a snapshot survive another future', () => {
  const mcu = chipWith(s.PIC24F);
  const start = mcu.snapshot();
  mcu.pin('RB7').drive(1);
  const driven = mcu.snapshot();
  mcu.restore(start);
  mcu.runFor(10);
  mcu.pin('RB7').drive(1);
  mcu.restore(driven);
  expect(mcu.pin('RB7').edges).toEqual([{ cycle: 0, level: 1 }]);
});
