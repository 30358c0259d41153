// Configuration by name, and the clocks that modules take. Frequencies follow from the manuals' formulas.
import { Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import {
  chipAfter,
  chipWith,
  DSPIC33C,
  DSPIC33E,
  DSPIC33F,
  PIC24F,
  PIC24F_USB,
  flag,
  pulse,
  set,
  writeOscconLow,
} from './snippets.js';

const clockOf = (mcu) => Mcu.emulatorOf(mcu).chip.clock;

describe('the option config', () => {
  test.each([
    ['PIC24FJ128GB204', { CONFIG2: 0x395f, CONFIG4: 0xc3ff }, 16e6],
    ['PIC24FJ128GB204', { CONFIG2: 0x395f, CONFIG4: 0xf7ff }, 12e6],
    ['PIC24FJ64GA202', { FNOSC: 'FRCPLL', PLLDIV: 'PLL8X' }, 16e6],
    ['PIC24FJ256GB106', { FNOSC: 'PRIPLL', PLLDIV: 'DIV2' }, 16e6],
    ['PIC24FJ128GA010', { FNOSC: 'FRCPLL' }, 8e6],
    ['PIC24F32KA304', { FNOSC: 'LPFRC' }, 125e3],
    ['dsPIC33FJ16MC102', { FNOSC: 'FRCPLL' }, 14.74e6],
    ['dsPIC30F4013', { FOSFPR: 'XT_PLL8' }, 16e6],
    ['dsPIC30F4011', { FOS: 'PRI', FPR: 'XT_PLL4' }, 8e6],
    [PIC24F, { FNOSC: 'PRI', CONFIG2: 0xf8fc }, 4e6],
  ])('gives a %s with %o a clock of %d Hz', (device, config, hz) => {
    expect(clockOf(chipWith(device, '', { config, crystalHz: 8e6 })).hz).toBe(hz);
  });

  test('changes only the bits of a setting, and leaves the rest of a snippet harmless', () => {
    const mcu = chipWith(PIC24F, '', { config: { WDTPS: 'PS1' } });
    expect(mcu.flash.readWord(mcu.device.config.CONFIG1)).toBe(0xfffff0);
    expect(mcu.runFor('50ms').stoppedBy).toBe('cycles');
    expect(() =>
      chipWith(PIC24F, '', { config: { WDTPS: 0, FWPSA: 'PR32', FWDTEN: 'ON' } }).runFor('2ms'),
    ).toThrow('not cleared for 1.03');
  });

  test('names what is wrong', () => {
    const giving = (config) => () => chipWith(PIC24F, '', { config });
    expect(giving({ FNOSCC: 'FRC' })).toThrow(/nor such a setting.*FNOSC/);
    expect(giving({ FWDTEN: 'NO' })).toThrow("must be one of OFF, ON, not 'NO'");
    expect(giving({ FNOSC: 8 })).toThrow('from 0 to 7');
  });
});

describe('the clocks of the modules', () => {
  const GS = 'dsPIC33FJ64GS606';
  const pll = { CLKDIV: 1, PLLFBD: 125, PLLDIV: 0x0251 };
  const auxiliary = { APLLFBD1: 125, APLLDIV1: 0x0121, ACLKCON1: 0x8101 };
  test.each([
    [
      DSPIC33C,
      pll,
      { FP: 50e6, FOSC: 100e6, FPLLO: 200e6, FVCO: 1000e6, FVCODIV: 500e6, FRC: 8e6, AFVCO: undefined },
    ],
    [DSPIC33C, auxiliary, { AFVCO: 1000e6, AFPLLO: 500e6, AFVCODIV: 1000e6 / 3 }],
    [DSPIC33C, { REFOCONH: 4, REFOTRIMH: 0x8000, REFOCONL: 0x8003 }, { REFCLK: 8e6 / 9 }],
    [GS, { ACLKCON: 0xa740 }, { ACLK: 117.92e6 }],
    [GS, { ACLKCON: 0x0600, PLLFBD: 38 }, { FVCO: 147.4e6, ACLK: 73.7e6 }],
    [DSPIC33E, { ACLKDIV3: 7, ACLKCON3: 0xa4c1 }, { ACLK: 48e6 }],
    [PIC24F_USB, { REFOCON: 0x9200 }, { REFCLK: 2e6 }],
  ])('of a %s after %o', (device, registers, expected) => {
    const clock = clockOf(
      chipAfter(device, `${set(registers)}nop`, { config: { FNOSC: 1 }, crystalHz: 8e6 }),
    );
    for (const [name, hz] of Object.entries(expected))
      expect(clock.hzOf(name), name).toEqual(hz && expect.closeTo(hz, 0));
  });

  test('from one crystal keep their ratio when its frequency is not given', () => {
    const clock = clockOf(chipAfter(DSPIC33C, set(pll), { config: { FNOSC: 3 } }));
    expect([clock.ticksIn('FVCO'), clock.hzOf('FVCO'), clock.ticksIn('FRC')]).toEqual([
      1 / 20,
      undefined,
      undefined,
    ]);
  });

  test('are those of the snapshot after a restore', () => {
    const mcu = chipAfter(GS, set({ ACLKCON: 0xa740 }));
    const before = mcu.snapshot();
    const ticks = clockOf(mcu).ticksIn('ACLK');
    mcu.sfr('ACLKCON').fields.APSTSCLR = 6;
    expect(clockOf(mcu).ticksIn('ACLK')).toBe(2 * ticks);
    mcu.restore(before);
    expect(clockOf(mcu).ticksIn('ACLK')).toBe(ticks);
  });

  test.each([
    [GS, 'ACLKCON', 0xa740],
    [DSPIC33E, 'ACLKCON3', 0xa4c1],
    [DSPIC33C, 'ACLKCON1', 0x8101],
  ])(
    'have an auxiliary PLL on a %s that takes time to lock, and loses it when it is turned off',
    (device, name, value) => {
      const mcu = chipAfter(device, set({ [name]: value }));
      const { fields } = mcu.sfr(name);
      const early = fields.APLLCK;
      mcu.runFor('2ms');
      const later = fields.APLLCK;
      mcu.sfr(name).value &= 0x7fff;
      expect([early, later, fields.APLLCK]).toEqual([0, 1, 0]);
    },
  );

  test('include the reference clock for a CCP', () => {
    const mcu = chipAfter(DSPIC33C, set({ REFOCONH: 2, REFOCONL: 0x8001, CCP1CON1L: 0x8100 }));
    const { cycles } = mcu.runFor(402);
    expect(mcu.sfr('CCP1TMRL').value).toBe(Math.floor(cycles / 4));
  });

  test.each(['dsPIC33FJ256GP710', 'PIC24HJ256GP610', DSPIC33F])(
    'include the secondary oscillator for Timer1 of a %s',
    (device) => {
      const mcu = chipAfter(device, writeOscconLow(2) + set({ T1CON: 0x8002 }));
      mcu.runFor('100ms');
      expect(mcu.sfr('TMR1').value).toBe(3276);
    },
  );
});

test("firmware reads the part's device ID, unless the test gives another", () => {
  const idWith = (options) => chipWith(PIC24F, '', options).flash.readWord(0xff0000);
  expect([idWith({}), idWith({ deviceId: 5 })]).toEqual([0x0447, 5]);
});

test('a register with no model keeps its read-only and unimplemented bits', () => {
  // The USB module: U1STAT has six read-only bits, and no others.
  const mcu = chipAfter('PIC24FJ256GB106', 'setm U1STAT');
  expect(mcu.sfr('U1STAT').value).toBe(0);
});

test('a secondary core that waits for its PLL gets on', () => {
  expect(chipAfter('dsPIC33CH512MP508S1', '1: btss OSCCON, #5\nbra 1b').cycles).toBeLessThan(10);
});

test('a CCP counts the edges of its clock pin', () => {
  const mcu = chipAfter(DSPIC33C, set({ ANSELB: 0, RPINR3: 37, CCP1PRL: 3, CCP1CON1L: 0x8700 }));
  pulse(mcu, 'RB5', 2);
  expect([mcu.sfr('CCP1TMRL').value, flag(mcu, 'CCT1').isSet]).toEqual([2, false]);
  pulse(mcu, 'RB5', 3);
  expect([mcu.sfr('CCP1TMRL').value, mcu.sfr('CCP1TMRH').value, flag(mcu, 'CCT1').isSet]).toEqual([
    1,
    5,
    true,
  ]);
});
