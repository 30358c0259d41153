// Expected frequencies: the oscillator chapters (DS39700C, DS70580C), and the settings that data sheets give as examples.
import { loadImage, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../matchers/expecting.js';
import { elfPath } from '../support/fixtures.js';
import * as s from './snippets.js';

const { chipAfter, chipWith, set, switchTo } = s;
const hzOf = (mcu) => mcu.attach(clockOf).hz;
const clockOf = (chip) => chip.clock;

describe('the instruction clock', () => {
  test.each([
    [s.PIC24F, { CONFIG2: 0xf8ff }, 4e6],
    [s.PIC24F, { CONFIG2: 0xffff }, 2e6],
    [s.PIC24F, { CONFIG2: 0xf9ff }, 8e6],
    [s.PIC24F, { CONFIG2: 0xfbfd }, 16e6],
    [s.PIC24F, { CONFIG2: 0xfcff }, 16_384],
    [s.PIC24F, { CONFIG2: 0xfdff }, 15_500],
    [s.PIC24F_USB, { CONFIG2: 0x9bfd }, 16e6],
    [s.PIC24F_GA7, { FOSCSEL: 0xffe1 }, 16e6],
    [s.PIC24F_GA7, { FOSCSEL: 0xff89 }, 16e6],
    [s.PIC24F_GA7, { FOSCSEL: 0xffff }, 2e6],
    [s.DSPIC30F, { FOSC: 0xf9e0 }, 1_842_500],
    [s.DSPIC30F, { FOSC: 0xffe3 }, 29_480_000],
    [s.DSPIC30F, { FOSC: 0xffe6 }, 16e6],
    [s.DSPIC30F, { FOSC: 0xfff3 }, 16e6],
    ['dsPIC30F4011', { FOSC: 0xfff5 }, 8e6],
    ['dsPIC30F4011', { FOSC: 0xfff4 }, 2e6],
    [s.DSPIC33F, { FOSCSEL: 7 }, 3_685_000],
    [s.DSPIC33F, { FOSCSEL: 6 }, 230_312.5],
    [s.DSPIC33E, { FOSCSEL: 1 }, 23_031_250],
    [s.DSPIC33E, { FOSCSEL: 2, FOSC: 0xfffd }, 4e6],
    [s.DSPIC33C, { FOSCSEL: 1 }, 75e6],
  ])('of a %s with %o and an 8 MHz crystal is %d Hz', (device, config, hz) => {
    expect(hzOf(chipWith(device, '', { config, crystalHz: 8e6 }))).toBe(hz);
  });

  test.each([
    [s.DSPIC33F, set({ PLLFBD: 41, CLKDIV: 0 }) + switchTo(1), 39_613_750],
    [s.DSPIC33E, set({ PLLFBD: 68, CLKDIV: 0 }) + switchTo(3), 70e6],
    [s.DSPIC33C, set({ PLLFBD: 200, PLLDIV: 0x41 }) + switchTo(1), 100e6],
    [s.PIC24F, set({ CLKDIV: 0 }) + switchTo(1), 16e6],
    [s.PIC24F, set({ CLKDIV: 0x700 }) + switchTo(7), 15_625],
    [s.DSPIC33F, set({ OSCTUN: 0x20 }), 3_685_000 * 0.88],
    [s.DSPIC30F, s.writeOscconLow(0x40), 460_625],
    [s.DSPIC33E, set({ CLKDIV: 0x3800 }), 460_625],
  ])('follows what firmware sets on the %s (%#)', (device, text, hz) => {
    expect(hzOf(chipAfter(device, text, { crystalHz: 8e6 }))).toBeCloseTo(hz, 3);
  });

  test('leaves Doze at an interrupt if ROI is set', () => {
    const mcu = chipAfter(s.PIC24F, set({ IEC0: 8, CLKDIV: 0xb800 }), {
      handlers: '__T1Interrupt: bclr IFS0, #3\nretfie',
    });
    expect(hzOf(mcu)).toBe(500_000);
    mcu.interrupt('T1');
    mcu.runFor(20);
    expect(hzOf(mcu)).toBe(4e6);
  });

  test('is what fcy says, whatever the firmware does', () => {
    expect(chipAfter(s.PIC24F, switchTo(1), { fcy: 1e6 }).runFor('10ms').cycles).toBe(10_000);
  });

  test('asks for the crystal only when a time needs it', () => {
    const mcu = chipAfter(s.DSPIC33E, switchTo(3));
    const run = mcu.runFor(1000);
    for (const use of [
      () => mcu.runFor('1ms'),
      () => run.seconds,
      () => mcu.schedule({ after: '1ms' }, () => {}),
    ]) {
      expect(use).toThrow(/Give its frequency in hertz as the option crystalHz\.$/);
    }
  });

  test('asks for fcy where it cannot be worked out', () => {
    expect(() => chipWith('dsPIC33E').runFor('1ms')).toThrow('Give the option fcy');
    expect(() => chipAfter(s.PIC24F, set({ OSCTUN: 1 })).runFor('1ms')).toThrow(/OSCTUN.*option fcy/);
  });
});

describe('a time', () => {
  const FAST = set({ CLKDIV: 0 }) + switchTo(1);

  test('is right across a switch within the run', () => {
    const mcu = chipWith(s.PIC24F, FAST);
    const start = mcu.snapshot();
    mcu.runUntil(() => mcu.sfr('OSCCON').fields.COSC === 1 && mcu.cycles > 0);
    const slowCycles = mcu.cycles;
    mcu.restore(start);
    const run = mcu.runFor('10ms');
    // The predicate saw the switch at the end of an instruction, up to a cycle late, and that is 4 fast cycles.
    expect(Math.abs(run.cycles - (slowCycles + (0.01 - slowCycles / 4e6) * 16e6))).toBeLessThanOrEqual(4);
    expect(run.seconds).toBeCloseTo(0.01, 6);
  });

  test('is right across many changes', () => {
    // 1,002 cycles at 4 MHz and 1,004 at 2 MHz make 752.5 us.
    const wait = 'repeat #999\nnop\nbtg CLKDIV, #11\n';
    const mcu = chipAfter(s.PIC24F, set({ CLKDIV: 0x1000 }), { handlers: `loop: ${wait}${wait}bra loop` });
    mcu.registers.PC = mcu.registers.PC + 4;
    const { cycles } = mcu.runFor('752ms');
    expect(cycles).toBeCloseTo((0.752 / (1004 / 4e6 + 1002 / 2e6)) * 2006, -1);
  });

  test('of a run stays what it was after a restore', () => {
    const mcu = chipWith(s.PIC24F, FAST, { handlers: '_wait: repeat #315\nnop\nreturn' });
    const start = mcu.snapshot();
    mcu.runUntil('done');
    const run = mcu.call('wait');
    mcu.restore(start);
    expect(run).toTakeAtMost('20us');
    expect(failureOf(() => expect(run).toTakeAtMost('19.9us')).at(-1)).toBe(
      'wait took 20 us (320 cycles); its budget is 19.9 us (100 ns over)',
    );
    expect(failureOf(() => expect(run).not.toTakeAtMost('1ms')).at(-1)).toBe(
      'wait took 20 us (320 cycles); expected more than 1 ms',
    );
    expect(() => expect(run).not.toTakeAtMost(20)).toThrow('For cycles, use toTakeAtMostCycles.');
  });
});

describe.each([s.PIC24F, s.PIC24F_GA7, s.DSPIC33F, s.DSPIC33E, s.DSPIC33C])('OSCCON of the %s', (device) => {
  test('takes a byte only right after its two keys', () => {
    const high = s.writeOscconHigh(1);
    const nosc = (text) => chipAfter(device, text).sfr('OSCCON').fields.NOSC;
    expect(nosc(high)).toBe(1);
    expect(nosc(set({ OSCCON: 0x100 }))).toBe(0);
    expect(nosc(high.replace('mov.b w0', 'nop\nmov.b w0'))).toBe(0);
    expect(nosc(high.replace('mov.b w3', 'nop\nmov.b w3'))).toBe(0);
    expect(nosc(high.replace('#154', '#87'))).toBe(0);
    expect(nosc(`${high}mov #2, w0\nmov.b w0, [w1]`)).toBe(1);
  });

  test('shows a switch to the PLL only once it has locked', () => {
    const mcu = chipAfter(device, s.requestSwitch(1));
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: 0, NOSC: 1, OSWEN: 1, LOCK: 0 });
    mcu.runFor('100us');
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: 0 });
    mcu.runFor('2ms');
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: 1, OSWEN: 0, LOCK: 1 });
  });

  test('takes OSWEN from BSET, and drops a switch to the source in use', () => {
    const byBit = s.writeOscconLow(0).replace('mov.b w0, [w1]', 'bset OSCCON, #0');
    expect(chipAfter(device, s.writeOscconHigh(1) + byBit).sfr('OSCCON')).toHaveBits({ OSWEN: 1 });
    expect(chipAfter(device, byBit).sfr('OSCCON')).toHaveBits({ OSWEN: 0 });
  });
});

describe('a switch', () => {
  test('is ignored where FCKSM forbids it', () => {
    const mcu = chipAfter(s.DSPIC33F, switchTo(1), { config: { FOSC: 0xff } });
    mcu.runFor('10ms');
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: 0, LOCK: 0 });
  });

  test('to a primary oscillator that is disabled never ends', () => {
    const options = { config: { FOSC: 0x7f }, maxCycles: 1e6 };
    expect(() => chipAfter(s.DSPIC33F, switchTo(2), options)).toThrow(
      expect.objectContaining({ kind: 'timeout' }),
    );
  });

  test.each([
    [s.PIC24F, 1],
    [s.DSPIC33F, 1],
    [s.DSPIC33E, 0],
  ])('on the %s leaves COSC = %i after MCLR', (device, source) => {
    const mcu = chipAfter(device, switchTo(1));
    mcu.reset();
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: source, LOCK: source });
  });

  test('makes waking from Sleep wait for the PLL', () => {
    const mcu = chipWith(s.DSPIC33E, `${set({ SR: 0xe0, IEC0: 8 })}pwrsav #0`, { config: { FOSCSEL: 1 } });
    mcu.runFor(100);
    mcu.interrupt('T1');
    expect(mcu.runUntil('done').seconds).toBeCloseTo(1.5e-3, 6);
  });
});

describe('configuration words', () => {
  /** The program as a shipped image would have it, with no configuration words. */
  const shipped = (text, options) => new Mcu({ ...chipWith(s.DSPIC33F, text).image, format: 'hex' }, options);

  test('that firmware leaves out are erased', () => {
    const mcu = shipped('');
    expect(mcu.sfr('OSCCON')).toHaveBits({ COSC: 7 });
    mcu.runFor('131s');
    expect(() => mcu.runFor('1s')).toThrow(
      'the watchdog was not cleared for 131.072 s (the image has no FWDT word',
    );
  });

  test('are asked for when an image with none switches its clock', () => {
    expect(() => shipped(switchTo(1)).runUntil('done')).toThrow(/has no configuration words.*option config/);
    expect(shipped(switchTo(1), { config: { FOSC: 0x7f } }).runUntil('done').stoppedBy).toBe('address');
  });

  test('do not trouble a snippet', () => {
    expect(chipWith(s.DSPIC33F).runFor('200s').cycles).toBe(200 * 3_685_000);
  });

  test('and the device ID can be given, for one chip only', () => {
    const image = loadImage(elfPath(`blinker/${s.PIC24F}-O1`));
    const mcu = new Mcu(image, { config: { CONFIG2: 0xf9df }, deviceId: 0x447, deviceRevision: 0x3046 });
    expect([mcu.flash.readWord(0xabfc), hzOf(mcu), hzOf(new Mcu(image))]).toEqual([0xf9df, 8e6, 4e6]);
    const read = `${set({ TBLPAG: 0xff })}clr w0\ntblrdl [w0++], w1\ntblrdl [w0], w2`;
    expect(chipAfter(s.PIC24F, read, { deviceId: 0x447, deviceRevision: 0x3046 })).toHaveRegisters({
      W1: 0x447,
      W2: 0x3046,
    });
  });

  test.each([
    [{ config: { CONFIG3: 0 } }, "has no configuration word 'CONFIG3'"],
    [{ config: { CONFIG1: -1 } }, 'The configuration word CONFIG1 must be a whole number'],
    [{ config: 5 }, 'must be an object such as'],
    [{ crystalHz: 8 }, 'The option crystalHz must be'],
    [{ pins: { LED: 'RB3' } }, 'takes functions such as INT1'],
    [{ pins: { INT1: 'RZ3' } }, "has no pin 'RZ3'"],
  ])('%o is refused', (options, message) => {
    expect(() => chipWith(s.PIC24F, '', options)).toThrow(message);
  });
});
