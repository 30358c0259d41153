import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

const unlock = (between = '') => `
        mov     w0, NVMCON
        mov     #0x55, w0
        mov     w0, NVMKEY
        mov     #0xAA, w0
        mov     w0, NVMKEY
        ${between}
        bset    NVMCON, #WR
        nop
        nop
        return`;

const SOURCE = `
latch:  mov     w0, TBLPAG
        tblwtl  w2, [w1]
        tblwth  w3, [w1]
        return
start:  ${unlock()}
late:   ${unlock('nop')}
`;

/** At 1 MHz, a cycle is a microsecond. */
function programmer(device) {
  const chip = bench(device, SOURCE, { fcy: 1e6 });
  const { mcu, put } = chip;
  const overhead = mcu.call('start', 0).cycles;
  return {
    ...chip,
    latch: (address, word) => mcu.call('latch', address >> 16, address & 0xffff, word & 0xffff, word >> 16),
    aim: (address) => (put('NVMADRU', address >> 16), put('NVMADR', address & 0xffff)),
    /** Returns for how many cycles the CPU stalled. */
    start: (code) => mcu.call('start', code).cycles - overhead,
    words: (...addresses) => addresses.map((address) => mcu.flash.readWord(address)),
    zero: (...addresses) => addresses.forEach((address) => mcu.flash.writeWord(address, 0)),
  };
}

describe('flash with an ERASE bit', () => {
  test('programs a word by clearing bits, while the CPU stalls', () => {
    const { latch, start, words, bits } = programmer('PIC24FJ64GA002');
    latch(0x4002, 0x12f4f6);
    expect(words(0x4002)).toEqual([0xffffff]);
    expect(start(0x4003)).toBe(20);
    expect(bits('NVMCON')).toMatchObject({ WR: 0, WRERR: 0 });
    latch(0x4002, 0xff0f0f);
    start(0x4003);
    expect(words(0x4000, 0x4002, 0x4004)).toEqual([0xffffff, 0x120406, 0xffffff]);
  });

  test('programs the row of 64 words, and erases the page of 512, that the last table write named', () => {
    const { latch, start, words, zero } = programmer('dsPIC33FJ128GP802');
    latch(0x10080, 1);
    latch(0x100fe, 2);
    expect(start(0x4001)).toBe(1500);
    expect(words(0x10080, 0x10082, 0x100fe)).toEqual([1, 0xffffff, 2]);
    zero(0xfffe, 0x103fe, 0x10400);
    latch(0x10200, 0);
    expect(start(0x4042)).toBe(23_000);
    expect(words(0xfffe, 0x10080, 0x103fe, 0x10400)).toEqual([0, 0xffffff, 0xffffff, 0]);
  });

  test.each([
    ['WREN', 'start', 0x0003],
    ['the very next instruction', 'late', 0x4003],
  ])('sets WRERR and changes nothing without %s', (_, routine, code) => {
    const { mcu, latch, words, bits } = programmer('PIC24FJ64GA002');
    latch(0x4000, 0);
    mcu.call(routine, code);
    mcu.runFor(100);
    expect([words(0x4000), bits('NVMCON').WR, bits('NVMCON').WRERR]).toEqual([[0xffffff], 0, 1]);
  });

  test('does nothing without the keys', () => {
    const { mcu, latch, put, words } = programmer('PIC24FJ64GA002');
    latch(0x4000, 0);
    put('NVMCON', 0xc003);
    mcu.runFor(100);
    expect(words(0x4000)).toEqual([0xffffff]);
  });

  test('runs the code that it wrote, which a restore takes back and a reset keeps', () => {
    const { mcu, latch, start, words } = programmer('PIC24FJ64GA002');
    const before = mcu.snapshot();
    latch(0x4000, 0x0502a0); // retlw #42, w0
    start(0x4003);
    mcu.reset();
    mcu.step(1);
    expect(mcu.call(0x4000).value).toBe(42);
    mcu.restore(before);
    expect(words(0x4000)).toEqual([0xffffff]);
  });

  test('names an operation or a place that it does not model', () => {
    const { latch, start } = programmer('PIC24FJ64GA002');
    expect(() => start(0x404f)).toThrow('not-modelled: the operation of NVMCON = 0x404F is not modelled');
    latch(0x20000, 0);
    expect(() => start(0x4003)).toThrow('is aimed at 0x020000, which is outside program flash');
  });
});

describe('flash with a page of latches', () => {
  test.each([
    ['PIC24FJ256GA705', 0x800],
    ['dsPIC33EP32MC204', 0x400],
    ['dsPIC33EP256MC506', 0x800],
    ['dsPIC33CK256MP508', 0x800],
  ])('of the %s programs two words, and erases %i addresses', (device, page) => {
    const { latch, aim, start, words, zero } = programmer(device);
    latch(0xfa0000, 0x111111);
    latch(0xfa0002, 0x222222);
    aim(0x4004);
    start(0x4001);
    expect(words(0x4002, 0x4004, 0x4006, 0x4008)).toEqual([0xffffff, 0x111111, 0x222222, 0xffffff]);
    zero(0x4000 + page - 2, 0x4000 + page);
    expect(start(0x4003)).toBe(20_000);
    expect(words(0x4004, 0x4000 + page - 2, 0x4000 + page)).toEqual([0xffffff, 0xffffff, 0]);
  });

  test('programs a row from the latches, and does not stall for auxiliary flash', () => {
    const { latch, aim, start, words, when, flag, bits } = programmer('dsPIC33EP512MU810');
    latch(0xfa00fe, 7);
    aim(0x7fc000);
    expect([start(0x4002), bits('NVMCON').WR]).toEqual([0, 1]);
    when(() => flag('NVMIF'));
    expect([words(0x7fc0fe), bits('NVMCON').WR]).toEqual([[7], 0]);
  });

  test.each([
    [0x4002, [0x3456, 0x0012, 0xcdef, 0x00ab]],
    [0x4202, [0x3456, 0xab12, 0xcdef]],
  ])('programs a row from RAM with NVMCON = %i', (code, data) => {
    const { mcu, put, aim, start, words } = programmer('dsPIC33CK256MP508');
    data.forEach((word, index) => mcu.memory.write16(0x2000 + 2 * index, word));
    put('NVMSRCADRL', 0x2000);
    aim(0x4000);
    start(code);
    expect(words(0x4000, 0x4002, 0x40fe, 0x4100)).toEqual([0x123456, 0xabcdef, 0, 0xffffff]);
  });
});

describe('the dsPIC30F', () => {
  test('writes and erases data EEPROM while the CPU runs on', () => {
    const { mcu, latch, aim, start, when, flag, bits } = programmer('dsPIC30F4013');
    const read = (address) => mcu.flash.readWord(address) & 0xffff;
    latch(0x7ffc02, 0x1234);
    expect([mcu.sfr('NVMADRU').value, mcu.sfr('NVMADR').value]).toEqual([0x7f, 0xfc02]);
    expect([start(0x4004), read(0x7ffc02)]).toEqual([0, 0xffff]);
    const begun = mcu.sfr('NVMCON').writes.at(-1).cycle + 1;
    expect([when(() => flag('NVMIF')) - begun, read(0x7ffc02)]).toEqual([2000, 0x1234]);
    latch(0x7ffc04, 0x5678);
    start(0x4004);
    when(() => !bits('NVMCON').WR);
    aim(0x7ffc02);
    start(0x4044);
    when(() => !bits('NVMCON').WR);
    expect([read(0x7ffc02), read(0x7ffc04)]).toEqual([0xffff, 0x5678]);
  });

  test('erases flash in rows of 32 words', () => {
    const { aim, start, words, zero } = programmer('dsPIC30F4013');
    zero(0x4000, 0x403e, 0x4040);
    aim(0x4000);
    expect([start(0x4041), words(0x4000, 0x403e, 0x4040)]).toEqual([2000, [0xffffff, 0xffffff, 0]]);
  });
});

test('a PIC24F K part erases a word of data EEPROM before it writes it, unless PGMONLY is set', () => {
  const { device } = bench('PIC24FJ64GA002').mcu;
  const fields = { NVMOP: [0, 6], PGMONLY: [12, 1], WRERR: [13, 1], WREN: [14, 1], WR: [15, 1] };
  const sfrs = device.sfrs.map((sfr) => (sfr.name === 'NVMCON' ? { ...sfr, fields } : sfr));
  const { mcu, latch, start, when, bits } = programmer({ ...device, sfrs, eeprom: [0x7ffe00, 0x800000] });
  function after(code, word) {
    latch(0x7ffe10, word);
    start(code);
    when(() => !bits('NVMCON').WR);
    return mcu.flash.readWord(0x7ffe10) & 0xffff;
  }
  const results = [after(0x4004, 0x00ff), after(0x4004, 0x0ff0), after(0x5004, 0xff00), after(0x4058, 0)];
  expect(results).toEqual([0x00ff, 0x0ff0, 0x0f00, 0xffff]);
});
