import { i32, loadImage, Mcu, u32 } from 'fwspec/core';
import { expect, test } from 'vitest';
import { cases, fixture, images } from '../support/fixtures.js';
import { atMain, imageOf } from './support.js';

const bytes = (hex) => new Uint8Array(Buffer.from(hex, 'hex'));
const list = (Type) => (raw) => [...new Type(raw.buffer)];
const words = list(Int16Array);

/** The layouts of compute.h, written out here so that they do not come from the DWARF under test. */
const PLAIN = {
  uint8_t: list(Uint8Array),
  char: list(Int8Array),
  int16_t: words,
  uint16_t: list(Uint16Array),
  int32_t: list(Int32Array),
  uint32_t: list(Uint32Array),
  int64_t: list(BigInt64Array),
  Point: (raw) => ({ x: words(raw)[0], y: words(raw)[1] }),
  Vec3: (raw) => ({ x: words(raw)[0], y: words(raw)[1], z: words(raw)[2] }),
  Record: (raw) => ({
    tag: raw[0],
    stamp: new DataView(raw.buffer).getUint32(2, true),
    samples: words(raw).slice(3),
  }),
  Ring: (raw) => ({ head: raw[0], tail: raw[1], data: [...raw.slice(2)] }),
  Status: (raw) => {
    const word = raw[0] | (raw[1] << 8);
    return { ready: word & 1, mode: (word >> 1) & 7, trim: (word << 23) >> 27, count: word >> 9 };
  },
  Pid: (raw) => {
    const [kp, ki, kd, last_error] = words(raw);
    return { kp, ki, kd, last_error, integral: new Int32Array(raw.buffer)[2] };
  },
};

function typeNames(signature) {
  const [, returns, parameters] = /^(\w+) \w+\((.*)\)$/.exec(signature);
  return {
    returns,
    parameters: parameters.split(', ').map((text) => text.replace('const ', '').split(' ')[0]),
  };
}

function valueOf({ type, value, bits, hex }, toPlain) {
  if (hex !== undefined) return toPlain(bytes(hex));
  if (type === 'f32') return new Float32Array(Uint32Array.of(bits).buffer)[0];
  return type.endsWith('64') ? BigInt(value) : value;
}

function check(
  mcu,
  { id, function: name, signature, before = [], args, returns, globals = {} },
  form,
  isTyped,
) {
  const types = typeNames(signature);
  const convert = (index) => (form === 'raw' ? (raw) => raw : PLAIN[types.parameters[index]]);
  const argumentsOf = (list) =>
    list.map((argument, index) => {
      const value = valueOf(argument, convert(index));
      const wrap = !isTyped || argument.variadic ? { u32, i32 }[argument.type] : undefined;
      return wrap ? wrap(value) : value;
    });
  for (const earlier of before) mcu.call(earlier.function, ...argumentsOf(earlier.args));
  const given = argumentsOf(args);
  const run = mcu.call(name, ...given);

  const expected = returns.type === 'void' ? undefined : valueOf(returns, PLAIN[types.returns]);
  if (isTyped) expect(run.value, id).toEqual(expected);
  else if (expected !== undefined) expect(run.value, id).toBe(expected & 0xffff);
  args.forEach(({ type, hex, after = hex }, index) => {
    if (type === 'ptr') expect(given[index], id).toEqual(convert(index)(bytes(after)));
  });
  for (const [variable, hex] of Object.entries(globals)) {
    expect(mcu.memory.readBytes(variable, hex.length / 2), id).toEqual(bytes(hex));
  }
}

const suites = new Set(cases.map(({ suite }) => suite));

test.each(images.filter(({ suite }) => suites.has(suite)))(
  'every case passes on $name',
  ({ name, suite }) => {
    const mcu = atMain(name, { ramFill: 0xa5 });
    const start = mcu.snapshot();
    for (const each of cases.filter((candidate) => candidate.suite === suite)) {
      const forms = each.args.some(({ hex }) => hex !== undefined) ? ['plain', 'raw'] : ['plain'];
      // The routines in assembly have no DWARF. They run once as they are, and then with their prototypes.
      if (mcu.image.debug.functionsNamed(each.function).length === 0) {
        check(atMain(name), each, 'raw', false);
        mcu.declare(each.signature);
      }
      for (const form of forms) {
        mcu.restore(start);
        check(mcu, each, form, true);
      }
    }
  },
);

test('every case passes on the COFF, with the prototypes and the types of the ELF', () => {
  const coff = loadImage(fixture('firmware/images/coff/compute-dsPIC33EP512MU810-O1.cof'));
  const functions = imageOf('compute/dsPIC33EP512MU810-O1').debug.functions.map(({ type }) => ({ type }));
  const none = () => undefined;
  const debug = {
    functions,
    variables: [],
    functionAt: none,
    lineAt: none,
    functionsNamed: () => [],
    variablesNamed: () => [],
  };
  const mcu = new Mcu({ ...coff, debug }, { ramFill: 0xa5 });
  mcu.runUntil('main');
  const start = mcu.snapshot();
  const compute = cases.filter(({ suite }) => suite === 'compute');
  for (const { signature } of compute) mcu.declare(signature);
  for (const each of compute) {
    mcu.restore(start);
    check(mcu, each, 'plain', true);
  }
  expect(compute.length).toBeGreaterThan(50);
});
