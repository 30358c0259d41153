import { assembled } from '../mcu/support.js';

const SLOW = '_slow: repeat #999\nnop\nreturn';

/** `body` is the function `f`, which may call `slow` and use the variables. `main` runs once `idle` is left. */
export function chipWith(body, { device = 'PIC24FJ64GA002', rest = '', main = '' } = {}) {
  const start = [
    '.bss',
    '_flag: .space 2',
    '_count: .space 2',
    '_table: .space 8',
    '.text',
    'mov #__SP_init, w15',
  ];
  const lines = [...start, `_idle: nop; ${main}; _done: bra _done`, `_f: ${body}`, SLOW, rest];
  const mcu = assembled(lines.join('\n').replaceAll('; ', '\n'), { device });
  mcu.runUntil('idle');
  return mcu;
}

export const takesSlowPath = (body, chip, options) =>
  chipWith(body, chip).worstCase('f', options).cycles > 1000;
