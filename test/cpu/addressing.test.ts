// Paging, modulo and bit-reversed addressing (DS70595C, DS70203D, DS39733A) and table access (DS70000157G).
import { Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { chip, CLASSIC, deviceOf, DSPICS, EVERY_FAMILY, faultOf, ramOf, ran, w, wordsAt } from './support.js';

const TABLE = '.org 0x1000 | table: .pword 0x123456, 0x789abc';

describe.each(CLASSIC)('PSV on the %s', (device) => {
  test('shows the low 16 bits of each word while CORCON.PSV is set', () => {
    const text = 'bset CORCON, #2 | mov #0x9000, w1 | mov.d [w1], w2 | mov.b [w1+1], w4';
    expect(w(ran(device, text, { handlers: TABLE }), 2, 3, 4)).toEqual([0x3456, 0x9abc, 0x34]);
    expect(faultOf(device, 'mov 0x9000, w0')).toBe('address-error');
  });

  test('cannot be written', () => {
    expect(faultOf(device, 'bset CORCON, #2 | mov w0, 0x9000')).toBe('address-error');
  });
});

test('PSVPAG picks the page, and does not step', () => {
  const text = 'bset CORCON, #2 | mov #1, w0 | mov w0, PSVPAG | mov #0xfffe, w1 | mov [w1++], w2';
  const { registers } = ran('dsPIC33FJ128GP802', text, { handlers: '.org 0xfffe | .word 0x4321' });
  expect(registers).toMatchObject({ W2: 0x4321, W1: 0, PSVPAG: 1 });
});

// RAM up to the end of page 0x1FF would be 16 MB, so the edges are tried with reads of pages that exist.
const WIDE = { ...deviceOf('dsPIC33EP512MU810'), ram: [0x1000, 0x20000] };

describe.each([
  ['dsPIC33E', WIDE],
  ['PIC24F', 'PIC24FJ256GB206'],
])('EDS on a %s', (_, device) => {
  test('reads go through DSRPAG and writes through DSWPAG; the lower half is never paged', () => {
    const mcu = chip(device, 'mov [w1], [w1] | mov [w2], [w3]', {
      registers: { DSRPAG: 2, DSWPAG: 1, W1: 0x8010, W2: 0x7000, W3: 0x7002 },
    });
    mcu.memory.write16(0x10010, 5);
    mcu.memory.write16(0x7000, 6);
    mcu.runUntil('done');
    expect([mcu.memory.read16(0x8010), mcu.memory.read16(0x7002)]).toEqual([5, 6]);
  });

  test('a bit instruction writes through DSRPAG', () => {
    const mcu = ran(device, 'bset [w1], #3', { registers: { DSRPAG: 2, DSWPAG: 1, W1: 0x8010 } });
    expect([mcu.memory.read16(0x10010), mcu.memory.read16(0x8010)]).toEqual([8, 0]);
  });

  test('pages from 0x200 show the low words of flash, and from 0x300 the high bytes', () => {
    const read = (DSRPAG) =>
      ran(device, 'mov 0x9000, w0', { handlers: TABLE, registers: { DSRPAG } }).registers.W0;
    expect([read(0x200), read(0x300)]).toEqual([0x3456, 0x12]);
  });

  test('page 0 and a page with no RAM are address errors', () => {
    expect(faultOf(device, 'mov 0x8000, w0', { registers: { DSRPAG: 0 } })).toBe('address-error');
    expect(faultOf(device, 'mov w0, 0x8000', { registers: { DSWPAG: 0 } })).toBe('address-error');
    expect(faultOf(device, 'mov 0x8000, w0', { registers: { DSRPAG: 9 } })).toBe('address-error');
  });

  test('W15 is never paged', () => {
    const mcu = ran(device, 'push w0 | pop w1', {
      registers: { DSRPAG: 0x200, DSWPAG: 2, W15: 0x9000, W0: 7 },
    });
    expect([mcu.memory.read16(0x9000), mcu.registers.W1]).toEqual([7, 7]);
  });

  test('the second word of a MOV.D at 0x7FFE is in the window', () => {
    const registers = { DSRPAG: 2, DSWPAG: 2, W1: 0x7ffe, W2: 3, W3: 4 };
    const mcu = ran(device, 'mov.d w2, [w1] | mov.d [w1], w4', { registers });
    expect([mcu.memory.read16(0x10000), mcu.memory.read16(0x8000), ...w(mcu, 4, 5)]).toEqual([4, 0, 3, 4]);
  });
});

describe('the edges of the window', () => {
  const after = (device, code, DSRPAG, W1, W2 = 0) => {
    const mcu = chip(device, code, { registers: { DSRPAG, W1, W2 }, traps: 'deliver' });
    mcu.step();
    return [mcu.registers.DSRPAG, mcu.registers.W1];
  };

  // DS70595C table 3-1.
  test.each([
    ['mov [w1++], w0', 0x001, 0xfffe, 0x002, 0x8000],
    ['mov [++w1], w0', 0x002, 0xfffe, 0x003, 0x8000],
    ['mov.b [w1++], w0', 0x200, 0xffff, 0x201, 0x8000],
    ['mov [w1--], w0', 0x002, 0x8000, 0x001, 0xfffe],
    ['mov [w1++], w0', 0x1ff, 0xfffe, 0x1ff, 0x0000],
    ['mov [w1++], w0', 0x2ff, 0xfffe, 0x300, 0x8000],
    ['mov [w1++], w0', 0x3ff, 0xfffe, 0x3ff, 0x0000],
    ['mov [--w1], w0', 0x001, 0x8000, 0x001, 0x7ffe],
    ['mov [--w1], w0', 0x200, 0x8000, 0x200, 0x7ffe],
    ['mov [--w1], w0', 0x300, 0x8000, 0x2ff, 0xfffe],
    ['mov [w1++], w0', 0x002, 0x7ffe, 0x002, 0x8000],
  ])('%s with page %i and pointer %i', (code, page, pointer, ...expected) => {
    expect(after(WIDE, code, page, pointer)).toEqual(expected);
  });

  test('a copy runs on across pages, each side with its own register', () => {
    const registers = { DSRPAG: 1, DSWPAG: 2, W1: 0xfffc, W2: 0xfffe };
    const mcu = chip(WIDE, 'repeat #2 | mov [w1++], [w2++]', { registers });
    mcu.memory.writeBytes(0xfffc, [1, 0, 2, 0, 3, 0]);
    mcu.runUntil('done');
    expect(wordsAt(mcu, 0x17ffe, 3)).toEqual([1, 2, 3]);
    expect(mcu.registers).toMatchObject({ DSRPAG: 2, DSWPAG: 3, W1: 0x8002, W2: 0x8004 });
  });

  test.each(['mov w0, [w1+w2]', 'mov w0, [w1+4]'])('%s wraps inside the page', (code) => {
    const mcu = ran(WIDE, code, { registers: { DSWPAG: 2, W0: 7, W1: 0xfffe, W2: 4 } });
    expect([mcu.memory.read16(0x10002), mcu.registers.DSWPAG]).toEqual([7, 2]);
  });

  test('a negative index in Wb stays below the window', () => {
    expect(
      ran(WIDE, 'mov w0, [w1+w2]', { registers: { W0: 7, W1: 0x2004, W2: 0xfffc } }).memory.read16(0x2000),
    ).toBe(7);
  });

  test('a PIC24F never steps a page (DS39733A 45.3)', () => {
    expect(after('PIC24FJ256GB206', 'mov [w1++], w0', 1, 0xfffe)).toEqual([1, 0]);
    expect(after('PIC24FJ256GB206', 'mov [w1--], w0', 2, 0x8000)).toEqual([2, 0x7ffe]);
  });

  test('W14 is paged only while it holds no frame', () => {
    const stored = (before) => {
      const mcu = ran(WIDE, `${before} | mov #0x9000, w14 | setm [w14]`, { registers: { DSWPAG: 2 } });
      return [mcu.memory.read16(0x9000), mcu.memory.read16(0x11000)];
    };
    expect([stored('lnk #0'), stored('nop')]).toEqual([
      [0xffff, 0],
      [0, 0xffff],
    ]);
  });
});

describe.each(DSPICS)('circular buffers on the %s', (device) => {
  const buffer = (modcon, space = 'X', start = 'RAM') => `mov #${start}, w0 | mov w0, ${space}MODSRT
    mov #${start}+11, w0 | mov w0, ${space}MODEND | mov #${modcon}, w0 | mov w0, MODCON`;
  const offsetAfter = (modcon, register, from, code) => {
    const mcu = ran(device, `${buffer(modcon)} | mov #RAM+${from}, w${register} | ${code}`);
    return mcu.registers[`W${register}`] - ramOf(mcu);
  };

  test.each([
    [10, 'mov [w8++], w1', 0],
    [10, 'mov w1, [++w8]', 0],
    [11, 'mov.b [w8++], w1', 0],
    [10, 'mov.b [w8++], w1', 11],
    [0, 'mov [w8--], w1', 10],
    [8, 'clr a, [w8]+=6, w4', 2],
    [2, 'clr a, [w8]-=6, w4', 8],
    [10, 'tblrdl [w8++], w1', 0],
    [10, 'inc2 w8, w8', 12],
  ])('X modulo from offset %i: %s', (from, code, to) => expect(offsetAfter(0x8ff8, 8, from, code)).toBe(to));

  test('X modulo needs its enable bit and its register', () => {
    expect(offsetAfter(0x0ff8, 8, 10, 'mov [w8++], w1')).toBe(12);
    expect(offsetAfter(0x8ff8, 9, 10, 'mov [w9++], w1')).toBe(12);
    expect(offsetAfter(0x8fff, 15, 10, 'push w1')).toBe(12);
  });

  test('an offset is corrected, and changes no register', () => {
    const text = `${buffer(0x8ff8)} | mov #RAM+8, w8 | mov #-10, w2 | setm w1 | mov w1, [w8+6] | mov w1, [w8+w2]`;
    const mcu = ran(device, text);
    expect(wordsAt(mcu, ramOf(mcu), 6)).toEqual([0, 0xffff, 0, 0, 0, 0xffff]);
    expect(mcu.registers.W8).toBe(ramOf(mcu) + 8);
  });

  test('Y modulo applies only to prefetches', () => {
    const offset = (code) => {
      const mcu = ran(device, `${buffer(0x4faf, 'Y', 'YRAM')} | mov #YRAM+10, w10 | ${code}`);
      return mcu.registers.W10 - mcu.device.yBase;
    };
    expect([offset('clr a, [w10]+=4, w4'), offset('mov [w10++], w4')]).toEqual([2, 12]);
  });

  const reversed = (modcon) =>
    `mov #${modcon}, w0 | mov w0, MODCON | mov #0x8004, w0 | mov w0, XBREV | mov #RAM, w1`;

  test.each([
    ['a post-increment', 0x01ff, '[w1++]', [1, 5, 3, 7, 2, 6, 4, 8]],
    ['a pre-increment', 0x01ff, '[++w1]', [8, 4, 2, 6, 1, 5, 3, 7]],
    ['a pointer that is also under modulo', 0x81f1, '[w1++]', [1, 5, 3, 7, 2, 6, 4, 8]],
    ['another register', 0x02ff, '[w1++]', [1, 2, 3, 4, 5, 6, 7, 8]],
  ])('bit-reversed writes through %s', (_, modcon, operand, order) => {
    const mcu = ran(device, `${reversed(modcon)} | do #7, 1f | inc w2, w2 | 1: mov w2, ${operand}`);
    expect(wordsAt(mcu, ramOf(mcu), 8)).toEqual(order);
  });

  test.each([
    ['mov [w1++], w2', 2],
    ['mov.b w2, [w1++]', 1],
    ['mov w2, [w1--]', -2],
    ['bclr XBREV, #15 | mov w2, [w1++]', 2],
  ])('%s is not bit-reversed', (code, step) => {
    const mcu = ran(device, `${reversed(0x01ff)} | ${code}`);
    expect(mcu.registers.W1).toBe(ramOf(mcu) + step);
  });
});

describe.each(EVERY_FAMILY)('table access on the %s', (device) => {
  test.each([
    ['tblrdl', 0x1000, 0x3456],
    ['tblrdl', 0x1001, 0x3456],
    ['tblrdl.b', 0x1000, 0xff56],
    ['tblrdl.b', 0x1001, 0xff34],
    ['tblrdh', 0x1000, 0x0012],
    ['tblrdh.b', 0x1000, 0xff12],
    ['tblrdh.b', 0x1001, 0xff00],
    ['tblrdh', 0x2000, 0x00ff],
  ])('%s at %i', (read, W1, value) => {
    expect(
      ran(device, `${read} [w1], w0`, { handlers: TABLE, registers: { W0: 0xffff, W1 } }).registers.W0,
    ).toBe(value);
  });

  test('the pointer wraps without touching TBLPAG', () => {
    expect(ran(device, 'tblrdl [w1++], w0', { registers: { W1: 0xfffe } }).registers).toMatchObject({
      W1: 0,
      TBLPAG: 0,
    });
  });

  test('unimplemented program memory reads as 0, and TBLPAG reaches the configuration words', () => {
    const mcu = chip(device, 'tblrdl [w1], w0 | mov w2, TBLPAG | tblrdl [w3], w4');
    const address = Object.values(mcu.device.config)[0];
    mcu.flash.writeWord(address, 0xffff5a);
    Object.assign(mcu.registers, { W0: 1, TBLPAG: 0x40, W2: address >> 16, W3: address & 0xffff });
    mcu.runUntil('done');
    expect(w(mcu, 0, 4)).toEqual([0, 0xff5a]);
  });

  test('a write fills a latch and leaves flash alone; the phantom byte takes nothing', () => {
    const text = 'tblwtl w0, [w1] | tblwth.b w0, [w1++] | tblwth.b w2, [w1] | tblwtl.b w2, [w1]';
    const mcu = ran(device, text, { handlers: TABLE, registers: { W0: 0xa1b2, W1: 0x1000, W2: 0xc3 } });
    expect([...Mcu.emulatorOf(mcu).machine.cpu.latches]).toEqual([[0x1000, 0xb2c3b2]]);
    expect(mcu.flash.readWord(0x1000)).toBe(0x123456);
  });
});
