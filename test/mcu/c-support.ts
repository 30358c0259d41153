import { assemble, loadImage, Mcu } from 'fwspec/core';
import { BASE_TYPES, debugSections } from '../image/dwarf-builder.js';
import { bss, buildElf, code, func, object } from '../image/elf-builder.js';
import { fixture } from '../support/fixtures.js';

const loaded = new Map();

/** One of the programs in fixtures/c-values, run to main. */
export function program(name) {
  if (!loaded.has(name)) loaded.set(name, loadImage(fixture(`c-values/${name}.elf`)));
  const mcu = new Mcu(loaded.get(name));
  mcu.runUntil('main');
  return mcu;
}

export const member = (name, type, offset) => ({ tag: 'member', name, type, offset });
export const parameter = (name, type, more) => ({ tag: 'parameter', name, type, ...more });
export const pointer = (id, type, more) => ({ tag: 'pointer', id, size: 2, ...(type && { type }), ...more });

/** A PIC24F whose function `f` is this assembly, described by DWARF. `variables` are [name, type, address, size]. */
export function compiled(
  text,
  { parameters = [], returns = 'int', types = [], variables = [], sections = [] },
) {
  const device = 'PIC24FJ64GA002';
  const words = [...assemble(text, { device }).words.entries()]
    .filter(([at]) => at >= 0x200 && at < 0x400)
    .map(([, word]) => word);
  const children = [
    ...BASE_TYPES,
    ...types,
    {
      tag: 'function',
      name: 'f',
      external: true,
      prototyped: true,
      lowPc: 0x200,
      type: returns,
      children: parameters,
    },
    ...variables.map(([name, type, location]) => ({ tag: 'variable', name, type, location, external: true })),
  ];
  const elf = buildElf({
    part: '24FJ64GA002',
    sections: [
      code('.reset', 0, [0x040200, 0]),
      code('.text', 0x200, words),
      bss('.bss', 0x800, 0x100),
      ...sections,
      ...debugSections([{ children }]),
    ],
    symbols: [
      func('_f', 0x200, 2 * words.length),
      ...variables.map(([name, , address, size]) => object(`_${name}`, address, size)),
    ],
  });
  return new Mcu(loadImage(elf));
}
