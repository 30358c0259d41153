// Writes small COFF files in the layout of the C30 and XC16 linkers.
import { assemble } from '#src/image/assemble.js';
import { u16, u32, wordBytes } from './elf-builder.js';

// prettier-ignore
export const T = { void: 1, char: 2, int: 4, long: 5, float: 6, double: 7, struct: 8, union: 9, enum: 10, uchar: 12, uint: 14, ulong: 15 };
const derived = (how) => (type) => ((type & ~0xf) << 2) | (how << 4) | (type & 0xf);
export const [pointer, returning, array] = [1, 2, 3].map(derived);

/** Symbols are { name, value, section, type, storage, id?, aux? }; `aux.tag` is the id of another. */
export const file = (name) => ({ name: '.file', storage: 103, path: name });
export const typed = (storage, name, value, type, aux) => ({ name: `_${name}`, value, type, storage, aux });
export const variable = (name, value, type, aux, storage = 2) => ({
  ...typed(storage, name, value, type, aux),
  section: 3,
});
export const tag = (storage, name, size, members) => [
  { ...typed(storage, name, 0, { 10: T.struct, 12: T.union, 15: T.enum }[storage], { size }), id: name },
  ...members,
  { name: '.eos', storage: 102, aux: { tag: name, size } },
];
export const routine = (name, address, size, type, [first, last], parameters = [], locals = []) => [
  { ...typed(2, name, address, returning(type), { line: size }), section: 2, id: name },
  { name: '.bf', value: address, section: 2, storage: 101, aux: { line: first } },
  ...parameters,
  { name: '.bb', value: address, section: 2, storage: 100, aux: { line: first } },
  ...locals,
  { name: '.ef', value: address + size, section: 2, storage: 101, aux: { line: last } },
];

/** Code at 0x200 and RAM from 0x800. `lines` are [id of a function, 0] or [address, line]. */
export function buildCoff({ text, ramBytes = 0, symbols, lines = [], flags = 0x103 }) {
  const words = [...assemble(text, { device: 'PIC24FJ64GA002' }).words.entries()].filter(
    ([at]) => at >= 0x200 && at < 0x400,
  );
  const all = [...symbols.flat(), { name: '__24FJ64GA002', value: 1, section: -1, storage: 3 }];
  const indexes = new Map();
  const count = all.reduce(
    (index, { id, aux, path }) => (indexes.set(id, index), index + (aux || path ? 2 : 1)),
    0,
  );
  const names = [];
  const nameOf = (name, room) => {
    if (name.length <= room) return [...Buffer.from(name.padEnd(room, '\0'))];
    const offset = 4 + names.length;
    names.push(...Buffer.from(`${name}\0`));
    return [...u32(0), ...u32(offset), ...Array(room - 8).fill(0)];
  };
  const table = all.flatMap(({ name, value = 0, section = -2, type = 0, storage, aux, path }) => {
    const entry = [
      ...nameOf(name, 8),
      ...u32(value),
      ...u16(section),
      ...u16(type),
      storage,
      aux || path ? 1 : 0,
    ];
    if (path) return [...entry, ...nameOf(path, 14), ...u32(0)];
    if (!aux) return entry;
    const { tag: id, line = 0, size = 0, lengths = [] } = aux;
    return [
      ...entry,
      ...u32(id ? indexes.get(id) : 0),
      ...[line, size, ...lengths, 0, 0, 0, 0, 0].slice(0, 7).flatMap(u16),
    ];
  });
  // C30 leaves junk above the 16 bits of a line.
  const rows = lines.flatMap(([at, line]) => [
    ...u32(line === 0 ? indexes.get(at) : at),
    ...u16(line),
    ...u16(5),
  ]);
  const [reset, code] = [wordBytes([0x040200, 0]), wordBytes(words.map(([, word]) => word))];
  const start = 20 + 3 * 40;
  const rowsAt = start + reset.length + code.length;
  const section = (name, address, size, offset, kind, lineCount = 0) => [
    ...nameOf(name, 8),
    ...[address, address, size, offset, 0, rowsAt].flatMap(u32),
    ...u16(0),
    ...u16(lineCount),
    ...u32(kind),
  ];
  return Buffer.from([
    ...[
      ...u16(0x1236),
      ...u16(3),
      ...u32(0),
      ...u32(rowsAt + rows.length),
      ...u32(count),
      ...u16(0),
      ...u16(flags),
    ],
    ...section('.reset', 0, reset.length, start, 0x20),
    ...section('.text', 0x200, code.length, start + reset.length, 0x20, lines.length),
    ...section('.bss', 0x800, 2 * ramBytes, 0, 0x80),
    ...[...reset, ...code, ...rows, ...table, ...u32(4 + names.length), ...names],
  ]);
}

/** A program with one of everything, described as the compiler does. */
export const SAMPLE = {
  text: `
    add w0, [w1], w0  ; 0x200: int offset(int base, Pid *pid)
    return
    mov #1, w0        ; 0x204: int caller(void), with a copy of offset
    mov #0x800, w1
    rcall 0x200
    return
    mov [w15-8], w0   ; 0x20C: int second(int n, ...)
    return
    add w0, w3, w0    ; 0x210: int wide(long long a)
    return
    mov #0x801, w0    ; 0x214: void crash(void)
    mov [w0], w0
    return`,
  ramBytes: 0x30,
  symbols: [
    file('C:\\xc16\\v1.36\\bin\\..\\stdint.h'),
    file('C:\\work\\control.c'),
    tag(15, 'mode', 2, [typed(16, 'OFF', -1, 11), typed(16, 'HEAT', 2, 11)]),
    tag(12, '.0fake', 2, [
      typed(11, 'word', 0, T.uint),
      typed(11, 'bytes', 0, array(T.uchar), { size: 2, lengths: [2] }),
    ]),
    tag(10, '.1fake', 20, [
      typed(8, 'gain', 0, T.int),
      typed(18, 'low', 16, T.ulong, { size: 11 }),
      typed(18, 'high', 27, T.long, { size: 18 }),
      typed(8, '.0fake', 6, T.union, { tag: '.0fake', size: 2 }),
      typed(8, 'total', 8, T.long),
      typed(8, 'mode', 16, T.enum, { tag: 'mode', size: 2 }),
      typed(8, 'next', 18, pointer(T.struct), { tag: '.1fake', size: 20 }),
    ]),
    typed(13, 'Pid', 0, T.struct, { tag: '.1fake', size: 20 }),
    typed(13, 'BYTE', 0, T.uchar),
    routine(
      'offset',
      0x200,
      4,
      T.int,
      [10, 12],
      [typed(17, 'base', 0, T.int), typed(17, 'pid', 1, pointer(T.struct), { tag: '.1fake', size: 20 })],
    ),
    routine(
      'caller',
      0x204,
      8,
      T.int,
      [20, 24],
      [],
      [variable('ticket.1500', 0x814, 0, undefined, 3), variable('ticket', 0x814, T.float, undefined, 3)],
    ),
    routine('second', 0x20c, 4, T.int, [30, 32], [typed(9, 'n', -6, T.int)]),
    routine('wide', 0x210, 4, T.int, [40, 42], [typed(17, 'a', 0, T.long)]),
    routine('crash', 0x214, 6, T.void, [50, 53]),
    variable('pid', 0x800, T.struct, { tag: '.1fake', size: 20 }),
    variable('grid', 0x818, array(array(T.int)), { size: 12, lengths: [2, 3] }),
    variable('uptime', 0x824, T.ulong),
    variable('count', 0x82c, T.long),
  ],
  // prettier-ignore
  lines: [['offset', 0], [0x200, 11], [0x202, 12], ['caller', 0], [0x206, 11], [0x208, 23], ['crash', 0], [0x216, 52]],
};
