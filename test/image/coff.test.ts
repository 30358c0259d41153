import { readFileSync } from 'node:fs';
import { loadImage, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { signatureOf } from '#src/image/c-spelling.js';
import { fixture } from '../support/fixtures.js';
import { buildCoff, file, routine, SAMPLE, T, tag, typed, variable } from './coff-builder.js';
import { collectWarnings, refusal } from './support.js';

const emitted = collectWarnings();
const COMPUTE = fixture('firmware/images/coff/compute-dsPIC33EP512MU810-O1');

describe('a COFF that XC16 linked', () => {
  const image = loadImage(`${COMPUTE}.cof`);

  test('names its part, and has the words of its HEX', () => {
    const hex = loadImage(`${COMPUTE}.hex`, { symbols: `${COMPUTE}.cof` });
    expect([image.format, image.device.name, image.debug, hex.warnings]).toEqual([
      'coff',
      'dsPIC33EP512MU810',
      undefined,
      [],
    ]);
    expect([...image.words.entries()]).toEqual([...hex.words.entries()]);
  });

  test('runs by the names of its functions, statics and constants', () => {
    const mcu = new Mcu(image);
    mcu.runUntil('done');
    expect(mcu.globals.result).toBe(218407122);
    expect(image.symbols.functionAt(0xf0a)).toMatchObject({
      name: 'clamp',
      isStatic: true,
      file: 'src/compute/data.c',
    });
    expect(image.symbols.named('quarter_sine')[0]).toMatchObject({ address: 0x8472, flashAddress: 0x472 });
  });
});

describe('a COFF with debug information', () => {
  const image = loadImage(buildCoff(SAMPLE));

  test('has prototypes and lines', () => {
    const { debug } = image;
    expect([debug.compiler, signatureOf(debug.functionAt(0x200))]).toEqual([
      'XC16 1.36',
      'int offset(int base, Pid *pid)',
    ]);
    expect([0x200, 0x202, 0x204, 0x20a].map((address) => debug.lineAt(address).line)).toEqual([
      11, 12, 20, 23,
    ]);
    expect(() => new Mcu(image).call('crash')).toThrow('C:/work/control.c:52');
  });

  test('has structs, unions, enums, bit fields, arrays and static locals', () => {
    const { globals, memory } = new Mcu(image);
    globals.pid = {
      gain: -2,
      low: 0x123,
      high: -1,
      word: 0x0201,
      total: 2n ** 40n,
      mode: 'OFF',
      next: globals.pid,
    };
    expect(Buffer.from(memory.readBytes('pid', 20)).toString('hex')).toBe(
      'feff' + '23f9ff1f' + '0102' + '0000000000010000' + 'ffff' + '0008',
    );
    expect(memory.readValue('pid.next->bytes')).toEqual([1, 2]);
    globals.grid[1][2] = 7;
    globals['caller:ticket'] = 1.5;
    expect([memory.read16(0x822), memory.read32(0x814), memory.readValue(0x806, 'BYTE')]).toEqual([
      7, 0x3fc00000, 1,
    ]);
    // Only its eight bytes show that uptime is a long long.
    expect([globals.uptime, globals.count]).toEqual([0n, 0]);
  });

  test('is called and stubbed with C values', () => {
    const mcu = new Mcu(image);
    expect(mcu.call('offset', 5, { gain: -7 }).value).toBe(-2);
    expect(mcu.call('second', 1, 9).value).toBe(9);
    expect(() => mcu.stub('offset')).toThrow('The compiler inlined offset into caller');
    mcu.globals.pid.gain = 4;
    mcu.stub('offset', { allowInlined: true }).mockImplementation((base, pid) => base - pid.gain);
    expect(mcu.call('caller').value).toBe(-3);
  });

  test('refuses a prototype that the code belies, until the test declares it', () => {
    const mcu = new Mcu(image);
    expect(() => mcu.call('wide', 1)).toThrow(
      'wide takes more registers than its prototype in the COFF says',
    );
    mcu.declare('int wide(long long a)');
    expect(mcu.call('wide', (3n << 48n) + 1n).value).toBe(4);
  });

  test('gives no lines to a function that must be from an included file', () => {
    const symbols = [
      file('main.c'),
      routine('included', 0x200, 2, T.void, [5, 30]),
      routine('own', 0x202, 2, T.void, [20, 25]),
    ];
    const { debug } = loadImage(buildCoff({ text: 'return\n return', symbols }));
    expect([debug.lineAt(0x200), debug.lineAt(0x202)]).toEqual([undefined, { file: 'main.c', line: 20 }]);
  });

  test('a struct that contains itself loses its members, with a warning', () => {
    const self = { tag: 's', size: 2 };
    const symbols = [
      file('main.c'),
      tag(10, 's', 2, [typed(8, 'inner', 0, T.struct, self)]),
      variable('v', 0x800, T.struct, self),
    ];
    const { debug } = loadImage(buildCoff({ text: 'return', ramBytes: 2, symbols }));
    expect(debug.variablesNamed('v')[0].type.members).toEqual([]);
    expect(emitted).toEqual([expect.stringContaining('_s contains itself')]);
  });
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, 10), 'is cut short or damaged: the COFF header'],
  ['without its symbols', (bytes) => bytes.subarray(0, 20_000), 'is cut short or damaged: the symbol table'],
  ['an object file', (bytes) => bytes.fill(0, 18, 19), 'is an object file'],
  [
    'with endless symbols',
    (bytes) => bytes.fill(0xff, 12, 16),
    'it has 4,294,967,295 symbols, and the limit is',
  ],
  ['with endless sections', (bytes) => bytes.fill(0xff, 2, 4), 'it has 65,535 sections, and the limit is'],
  [
    'with an endless section',
    (bytes) => bytes.fill(0xff, 64, 68),
    'is cut short or damaged: section .ivt._AD1Interrupt',
  ],
])('a COFF that is %s is refused', (_, damage, reason) => {
  expect(refusal(damage(readFileSync(`${COMPUTE}.cof`)))).toMatch(
    new RegExp(`^ImageError: the image .*${reason}`),
  );
});
