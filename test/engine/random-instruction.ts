import { disassemble } from 'fwspec/core';
import { layoutOf } from '#src/isa/layout.js';
import { EDGE_VALUES } from './random-program.js';

export function randomWords({ below, pick }, form, device) {
  const { masks, matches } = layoutOf(form);
  for (;;) {
    const words = masks.map((mask, index) => (below(0x1000000) & ~mask) | matches[index]);
    if (form.id === 'repeat_lit14' || form.id === 'repeat_lit15') words[0] = 0x090000 | pick([0, 1, 3]);
    if (disassemble(words, { device })?.size !== words.length) continue;
    return form.mnemonic.startsWith('DIV')
      ? [device.family === 'dsPIC33C' ? 0x090005 : 0x090011, ...words]
      : words;
  }
}

/** Pointers near an edge: of RAM, of the window, of Y memory, of a modulo buffer or of the stack. */
export function randomState({ below, chance, pick }, device, { pointers, base }) {
  const [ram, ramEnd] = device.ram;
  const [x, y] = [ram + 0x100, (device.yBase ?? ram) + 0x100];
  const used = [...Array(16).keys()].filter((number) => (pointers >> number) & 1);
  const edges = [ram, x, x + 0x20, y, y + 0x20, device.yBase ?? x, ramEnd, 0x8000, 0x8300, 0x10000];
  const pointer = (number) => {
    const home = number === 10 || number === 11 ? y : x;
    const place = chance(0.5) ? home + pick([0, 0x20]) : pick(edges);
    return (place + pick([-4, -2, -2, 0, 0, 2, chance(0.3) ? 1 : 4])) & 0xffff;
  };
  const value = (number) => {
    if (number < 14 && !used.includes(number)) return chance(0.6) ? pick(EDGE_VALUES) : below(0x10000);
    return (number === base || number === 12) && chance(0.7) ? (below(8) * 2 - 8) & 0xffff : pointer(number);
  };
  const accumulator = () =>
    pick([0, 2 ** 31 - 1, -(2 ** 31), 2 ** 39 - 1, 0x18000, below(2 ** 32) - 2 ** 31]);
  const selected = () => (chance(0.5) && used.length > 0 ? pick(used) : 15);
  return {
    ...Object.fromEntries([...Array(16).keys()].map((number) => [`W${number}`, value(number)])),
    SR: below(0x10000) & (chance(0.3) ? 0xf10f : 0x10f),
    CORCON: (below(0x10000) & 0x30f3) | (chance(0.7) ? 4 : 0),
    SPLIM: pick([x, x + 0x20, 0xfffe, 0xfffe]),
    TBLPAG: pick([0, 0, 0, 0xf8]),
    ...(device.paging === 'EDS' && { DSRPAG: pick([1, 0x200, 0x200, 0x300, 0]), DSWPAG: pick([1, 1, 2]) }),
    ...(device.yBase !== null && {
      ACCA: accumulator(),
      ACCB: accumulator(),
      MODCON: 0xc000 | (selected() << 8) | (selected() << 4) | selected(),
      XBREV: pick([0, 0x8008]),
      XMODSRT: x,
      XMODEND: x + 0x1f,
      YMODSRT: y,
      YMODEND: y + 0x1f,
    }),
  };
}
