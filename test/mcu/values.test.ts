// Types that no fixture has, written as the DWARF reader would give them.
import { settledLayout } from '#src/mcu/call/struct-arguments.js';
import { decode, encode } from '#src/mcu/values/codec.js';
import { expect, test } from 'vitest';

const integer = (size, signed = false, role = 'number') => ({
  kind: 'integer',
  name: 'int',
  size,
  signed,
  role,
});
const [u8, u16, u32] = [1, 2, 4].map((size) => integer(size));
const array = (element, length) => ({
  kind: 'array',
  name: 'array',
  size: element.size * length,
  element,
  length,
});
const struct = (size, members, kind = 'struct') => ({
  kind,
  name: kind,
  size,
  members: members.map(([name, type, offset, bits]) => ({ name, type, offset, bits })),
});
const MODE = {
  kind: 'enum',
  name: 'Mode',
  size: 2,
  signed: true,
  values: new Map([
    ['OFF', -1],
    ['HEAT', 2],
  ]),
};

function bytesOf(type, value) {
  const bytes = new Uint8Array(type.size);
  encode(type, value, bytes, 0);
  return [...bytes];
}
const valueOf = (type, bytes) => decode(type, Uint8Array.from(bytes), 0);

test('an enum is its name, or a number where it has none', () => {
  expect([bytesOf(MODE, 'OFF'), bytesOf(MODE, 5)]).toEqual([
    [255, 255],
    [5, 0],
  ]);
  expect([valueOf(MODE, [2, 0]), valueOf(MODE, [3, 0])]).toEqual(['HEAT', 3]);
  expect(() => bytesOf(MODE, 'HAET')).toThrow("must be a member of Mode, not 'HAET'. Did you mean HEAT?");
});

test('bool, char and long double', () => {
  const [bool, char] = [integer(1, false, 'bool'), integer(1, true, 'char')];
  expect([bytesOf(bool, true), valueOf(bool, [1]), valueOf(bool, [0])]).toEqual([[1], true, false]);
  expect(() => bytesOf(bool, 2)).toThrow('must be true or false');
  expect([bytesOf(char, 'A'), bytesOf(char, 200), valueOf(char, [200])]).toEqual([[65], [200], -56]);
  expect(bytesOf({ kind: 'float', size: 8 }, -2.5)).toEqual([0, 0, 0, 0, 0, 0, 4, 0xc0]);
});

test('a bit field can straddle words, and be wider than a number', () => {
  const type = struct(8, [
    ['low', u32, 0, { lowest: 12, width: 9 }],
    ['high', integer(8, true), 0, { lowest: 24, width: 40 }],
  ]);
  const bytes = [0, 0xf0, 0x1f, 0xfe, 0xff, 0xff, 0xff, 0xff];
  expect(bytesOf(type, { low: 511, high: -2n })).toEqual(bytes);
  expect(valueOf(type, bytes)).toEqual({ low: 511, high: -2n });
});

test('anonymous members belong to the parent, and the changed member of a union wins', () => {
  const halves = struct(2, [
    ['low', u8, 0],
    ['high', u8, 1],
  ]);
  const type = struct(4, [
    ['id', u16, 0],
    [
      '',
      struct(
        2,
        [
          ['word', u16, 0],
          ['', halves, 0],
        ],
        'union',
      ),
      2,
    ],
  ]);
  const value = valueOf(type, [1, 0, 0x34, 0x12]);
  expect(value).toEqual({ id: 1, word: 0x1234, low: 0x34, high: 0x12 });
  value.word = 0xabcd;
  expect(bytesOf(type, value)).toEqual([1, 0, 0xcd, 0xab]);
});

test('text in a union does not cut off the other members', () => {
  const type = struct(
    4,
    [
      ['number', u32, 0],
      ['text', array(integer(1, true, 'char'), 4), 0],
    ],
    'union',
  );
  expect(bytesOf(type, { ...valueOf(type, [65, 0, 7, 9]) })).toEqual([65, 0, 7, 9]);
});

test('only a struct that is aligned like an integer starts at an even register', () => {
  const first = (type) =>
    settledLayout({}, { type: { returns: u16, parameters: [{ type: u16 }, { type }] } }, true).slots[1]
      .register;
  expect(
    first(
      struct(4, [
        ['a', u16, 0],
        ['b', u8, 2],
      ]),
    ),
  ).toBe(2);
  expect(first(struct(4, [['a', array(u8, 4), 0]]))).toBe(1);
  expect(
    first(
      struct(8, [
        ['a', u32, 0],
        ['b', u32, 4],
      ]),
    ),
  ).toBe(4);
});
