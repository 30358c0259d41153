import { deepStrictEqual } from 'node:assert';
import { charBuffer, f32 } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { compiled, member, parameter, pointer, program } from './c-support.js';
import { atMain } from './support.js';

const COMPUTE = 'compute/dsPIC33EP512MU810-O2';
const POINT = {
  tag: 'struct',
  id: 'point',
  name: 'point',
  size: 4,
  children: [member('x', 'int', 0), member('y', 'int', 2)],
};

describe('a struct by value', () => {
  // int f(int a, struct point p, int b) { return b; } takes W0 to W3 whether it is packed or not.
  const taking = (text, p, b) =>
    compiled(text, {
      types: [POINT],
      parameters: [parameter('a', 'int'), parameter('p', 'point', p), parameter('b', 'int', b)],
    });
  const spill = (register) => `lnk #8\n mov ${register}, [w14+6]\n mov [w14+6], w0\n ulnk\n return`;

  test.each([
    ['aligned, as it is kept in registers', 'mov w1, w0\n return', { register: 2 }, {}],
    ['aligned, by where b is stored from', spill('w1'), { frameOffset: 2 }, { frameOffset: 6 }],
    ['packed, by where b is stored from', spill('w3'), { frameOffset: 2 }, { frameOffset: 6 }],
    ['packed, by where b stays', 'add w3, #0, w0\n return', { frameOffset: -4 }, { register: 3 }],
  ])('is %s', (_, text, p, b) => {
    expect(taking(text, p, b).call('f', 1, { x: 2, y: 3 }, 4).value).toBe(4);
  });

  test('is refused where nothing tells, until the test declares it', () => {
    const mcu = taking('mov w3, w0\n return', {}, {});
    expect(() => mcu.call('f', 1, { x: 2, y: 3 }, 4)).toThrow('does not show whether struct point is packed');
    expect(() => mcu.spy('f')).toThrow('does not show whether struct point is packed');
    mcu.declare('int f(int a, __attribute__((packed)) struct point p, int b)');
    expect(mcu.call('f', 1, { x: 2, y: 3 }, 4).value).toBe(4);
    mcu.declare('int f(int a, struct point __attribute__((aligned(2))) p, int b)');
    expect(mcu.call('f', 1, { x: 2, y: 3 }, 4).value).toBe(3);
  });

  test('reaches a stub as the firmware passed it', () => {
    const mcu = program('packed-argument');
    mcu.stub('offset').mockImplementation((base, { x, y }) => base + x * y);
    mcu.stub('shade').mockImplementation((base, { r, g, b }) => base + r + 10 * g + 100 * b);
    expect([mcu.call('use_offset').value, mcu.call('use_shade').value]).toEqual([160, 421]);
  });
});

describe('pointers into flash', () => {
  test('take an address or a Pointer of any variable that they can reach', () => {
    const mcu = program('flash-pointers');
    const { memory } = mcu;
    expect(mcu.call('length', memory.pointerTo('text')).value).toBe(10);
    expect(mcu.call('length', memory.addressOf('text')).value).toBe(10);
    expect(mcu.call('length', mcu.call('get_text').value + 5).value).toBe(5);
    expect(mcu.call('sum_psv', memory.addressOf('psv_table[2]'), 2).value).toBe(207);
    expect(mcu.call('sum_eds', mcu.globals.prog_table, 4).value).toBe(1210);
    expect(mcu.call('sum_eds', [1, 2, 3], 3).value).toBe(6);
    expect(memory.read16('prog_table')).toBe(301);
  });

  test('refuse what lies in RAM', () => {
    const mcu = program('flash-pointers');
    expect(() => mcu.call('length', 'abc')).toThrow('A buffer would lie in RAM');
    expect(() => mcu.call('sum_prog', mcu.memory.pointerTo('count'), 1)).toThrow(
      'p lies at 0x1000, beyond the reach of __prog__ const int *.',
    );
  });

  test('are followed by a stub, and returned by one', () => {
    const mcu = program('flash-pointers');
    for (const name of ['sum_eds', 'sum_psv', 'sum_prog']) mcu.stub(name).mockImplementation((p) => p[3]);
    expect(['use_eds', 'use_psv', 'use_prog'].map((name) => mcu.call(name).value)).toEqual([404, 104, 304]);
    mcu.stub('get_text').mockReturnValue(mcu.memory.pointerTo('text'));
    expect(mcu.call('get_text').value).toBe(0x1018000);
  });

  test('are not taken for RAM on a part whose pointers have no mark', () => {
    // The low word of the first instruction is 0x2000, and RAM has a 0x200 too.
    const mcu = compiled('mov #0x200, w0\n clr w1\n return', {
      returns: 'far',
      types: [pointer('far', 'int', { size: 4, addressClass: 2 })],
    });
    expect(mcu.memory.readValue(0x200, '__prog__ int')).toBe(0x2000);
    expect(mcu.memory.readValue(mcu.call('f').value, 'int')).toBe(0x2000);
    expect(() => mcu.memory.readString(0x18000)).toThrow('does not say which memory it leads into');
  });

  test('three bytes to a word are read from any byte', () => {
    const { memory } = program('upper-byte');
    expect([memory.readValue('bytes[5]'), ...memory.readBytes('bytes', 4)]).toEqual([6, 1, 2, 3, 4]);
    expect(memory.readValue(memory.addressOf('bytes[2]'), 'uint8_t[2]')).toEqual([3, 4]);
  });
});

test('fixed-point values are their bits, with a sign', () => {
  const mcu = program('fixed-point');
  expect([mcu.globals.gain, mcu.globals.total]).toEqual([-0.5 * 2 ** 15, 1.25 * 2 ** 31]);
  mcu.call('after_accum', 0, -3 * 2 ** 31, 0);
  mcu.memory.write8(mcu.memory.addressOf('total') + 5, 0x55);
  expect(mcu.globals.total).toBe(-3 * 2 ** 31);
  const spy = mcu.spy('after_accum');
  mcu.call('use_accum');
  expect(spy).toHaveBeenCalledWith(3, -3 * 2 ** 31, 4);
  expect(() => (mcu.globals.gain = 0.5)).toThrow('Give its bits: the value times 2 ** 15');
});

test('a flexible array is never taken for empty', () => {
  const mcu = program('flexible-array');
  expect(mcu.globals.hello.data[2]).toBe(7);
  const stub = mcu.stub('sum').mockImplementation((packet) => packet.data[packet.count - 1]);
  expect(mcu.call('use_sum').value).toBe(7);
  expect(stub).toHaveBeenCalledWith({ count: 3 });
  expect(() => stub.mock.calls[0][0].data).toThrow(
    'ends in the flexible array data, whose length is unknown',
  );
  stub.mockImplementation((packet) => packet.data.length);
  expect(() => mcu.call('use_sum')).toThrow('The image does not say how long p.data (int []) is');
});

test('double has 64 bits in an image built with -fno-short-double', () => {
  const signature = { name: '__c30_signature', type: 7, bytes: [1, 0, 0, 0, 7, 0, 0, 0, 4, 0, 0, 0] };
  // The top word of the first argument that matches `...`.
  const mcu = compiled('mov [w15-8], w0\n return', { sections: [signature] });
  mcu.declare('unsigned f(int n, ...)');
  expect(mcu.call('f', 1, f32(-2.5)).value).toBe(0xc004);
  mcu.memory.writeValue(0x800, 0.1, 'double');
  expect([mcu.memory.readValue(0x800, 'double'), mcu.memory.read16(0x806)]).toEqual([0.1, 0x3fb9]);
});

describe('slips that would pass', () => {
  const linked = () =>
    compiled('return', {
      types: [POINT, pointer('link', 'point'), pointer('handle')],
      variables: [
        ['p', 'link', 0x800, 2],
        ['here', 'point', 0x802, 4],
        ['h', 'handle', 0x806, 2],
      ],
    });

  test('a misspelt member of a copy fails, and the copy is still plain data', () => {
    const { value } = atMain(COMPUTE).call('point_make', 1, 2);
    expect(() => value.z).toThrow('Point has no member z.');
    expect(value).toStrictEqual({ x: 1, y: 2 });
    deepStrictEqual(value, { x: 1, y: 2 });
    expect(value).not.toEqual({ x: 1, z: 2 });
    expect(value).not.toMatchObject({ z: 2 });
    expect(JSON.stringify({ ...value })).toBe('{"x":1,"y":2}');
  });

  test('a member of a pointer fails, and the pointer is still a number', async () => {
    const mcu = linked();
    mcu.globals.p = mcu.globals.here;
    expect(mcu.globals.p).toBe(0x802);
    expect(mcu.globals.p.toString(16)).toBe('802');
    expect(() => mcu.globals.p.x).toThrow('A pointer (struct point *) is a number, which has no x.');
    expect((7).x).toBeUndefined();
    expect([Object.prototype.toString.call(7), Object(7) instanceof Object]).toEqual([
      '[object Number]',
      true,
    ]);
    await Promise.resolve();
    expect(Object.getPrototypeOf(Number.prototype)).toBe(Object.prototype);
    expect((0x802).x).toBeUndefined();
  });

  test('paths follow pointers', () => {
    const { globals, memory } = linked();
    expect(() => memory.readValue('p->x')).toThrow('p is NULL');
    globals.p = memory.pointerTo('here');
    memory.writeValue('p->y', -4);
    memory.pointerTo('*p').x = 9;
    expect([memory.readValue('*p'), memory.readValue('p[0].y'), memory.addressOf('p->y')]).toEqual([
      { x: 9, y: -4 },
      -4,
      0x804,
    ]);
    expect(() => memory.readValue('p.x')).toThrow('Use p->x.');
    expect(() => memory.readValue('p->z')).toThrow('has no member z');
    expect(() => memory.readValue('h->x')).toThrow('the image does not say what that leads to');
  });

  test('a pointer that a struct leaves out is warned of once the function follows it', () => {
    const box = { tag: 'struct', id: 'box', name: 'box', size: 2, children: [member('out', 'link', 0)] };
    const mcu = compiled('mov [w0], w1\n setm [w1]\n return', {
      types: [pointer('link', 'int'), box, pointer('boxed', 'box')],
      parameters: [parameter('b', 'boxed')],
    });
    mcu.call('f', { out: [0] });
    expect(mcu.warnings).toEqual([]);
    mcu.call('f', {});
    expect(mcu.warnings).toMatchObject([{ kind: 'null-pointer' }]);
  });

  test('a value given for a pointer is warned of once the function follows it', () => {
    const mcu = atMain(COMPUTE);
    mcu.call('divmod_s16', 7, 2, [0]);
    mcu.call('divmod_s16', 7, 2, mcu.sfr('U1BRG').address);
    mcu.call('crc16_ccitt', null, 0, 0xffff);
    expect(mcu.warnings).toEqual([]);
    mcu.call('divmod_s16', 7, 2, 0);
    mcu.call('crc16_ccitt', 6, 1, 0xffff);
    expect(mcu.warnings.map(({ kind, message }) => `${kind}: ${message}`)).toEqual([
      expect.stringMatching(
        /^null-pointer: The test gave a null pointer for argument 3 \(\w+\) of divmod_s16, and divmod_s16.* wrote through it/,
      ),
      expect.stringMatching(/^null-pointer: The test gave the pointer 0x0006, .* read through it/),
    ]);
  });
});

test('a variable in external memory is listed, and only reading it fails', () => {
  const { globals } = compiled('return', {
    variables: [
      ['near', 'int', 0x800, 2],
      ['outside', 'int', 0x20000, 2],
    ],
  });
  expect(Object.keys(globals)).toEqual(['near', 'outside']);
  expect(() => globals.outside).toThrow('has no memory at 0x20000');
});

test('a mock records the elements that it was given, and a void * takes any typed array', () => {
  const mcu = compiled('return', {
    types: [pointer('bytes')],
    parameters: [parameter('data', 'bytes'), parameter('count', 'int')],
  });
  const stub = mcu
    .stub('f', { lengths: { data: 'count' } })
    .mockImplementation((data) => data.write(Float32Array.of(1.5)));
  const buffer = Uint8Array.of(1, 2, 3, 4);
  mcu.call('f', buffer, 2);
  expect(stub).toHaveBeenCalledWith([1, 2], 2);
  expect([...buffer]).toEqual([0, 0, 0xc0, 0x3f]);
  expect(() => mcu.spy('f', { lengths: { dat: 2 } })).toThrow('f has no pointer parameter named dat.');
});

test('a charBuffer is a char array that reads as text', () => {
  const out = charBuffer(32, 'stressed');
  atMain(COMPUTE).call('str_reverse', out);
  expect(out.text).toBe('desserts');
  expect(() => charBuffer(2, 'abc')).toThrow('at most 2 characters');
});

test('a macro is said to be one', () => {
  const mcu = atMain(COMPUTE);
  for (const name of ['xQueueSend', '__delay_ms', 'Nop'])
    expect(() => mcu.call(name)).toThrow('A macro is not in the image');
  expect(() => mcu.globals.BME280_FORCED_MODE).toThrow('A macro is not in the image');
  expect(() => mcu.call('isqrt23', 4)).toThrow('Did you mean isqrt32?');
});
