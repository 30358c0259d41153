import { describe, expect, test } from 'vitest';
import { signatureOf } from '#src/image/c-spelling.js';
import { func, object } from './elf-builder.js';
import { collectWarnings, imageWithDwarf } from './support.js';

const emitted = collectWarnings();
const variable = (type, more) => ({ tag: 'variable', name: 'v', type, external: true, ...more });
const member = (name, type, offset, more) => ({ tag: 'member', name, type, offset, ...more });
const struct = (id, size, children, more) => ({ tag: 'struct', id, name: id, size, children, ...more });
const typeOf = (...units) => imageWithDwarf(units).debug.variablesNamed('v')[0].type;

describe('types', () => {
  test('member offsets past 127 and past 16,383', () => {
    const members = [member('a', 'int', 126), member('b', 'int', 128), member('c', 'int', 20000)];
    expect(typeOf([struct('s', 20002, members), variable('s')]).members.map(({ offset }) => offset)).toEqual([
      126, 128, 20000,
    ]);
  });

  test.each([
    ['the lowest bit', 'unsigned', 2, 15, 1, 0],
    ['the top bit', 'unsigned', 2, 0, 1, 15],
    ['the top bits, from an old compiler', 'unsigned', 2, 16, 3, 13],
    ['the top bit of a byte, from an old compiler', 'char', 1, 8, 1, 7],
    ['the low half of a long, where 16 is meant', 'ulong', 4, 16, 16, 0],
    ['a packed field that reaches past its unit', 'unsigned', 2, -2, 6, 12],
  ])('a bit field: %s', (_, type, size, bitOffset, bitSize, lowest) => {
    const field = member('f', type, 0, { size, bitOffset, bitSize });
    expect(typeOf([struct('s', 4, [field]), variable('s')]).members[0].bits).toEqual({
      lowest,
      width: bitSize,
    });
  });

  test.each([
    // uint32_t a:3, b:6, c:5, d:7, e:7, f:4, as XC16 1.25 describes it.
    [
      'ulong',
      4,
      [
        [-2, 29, 3],
        [-2, 23, 6],
        [-2, 18, 5],
        [0, 11, 7],
        [0, 4, 7],
        [0, 32, 4],
      ],
      [0, 3, 9, 14, 21, 28],
    ],
    // uint32_t a:4, b:20 after one word: the second crosses the unit that its offset counts in.
    [
      'ulong',
      4,
      [
        [0, 12, 4],
        [2, 24, 20],
      ],
      [16, 20],
    ],
    // uint64_t a:5, b:40, c:19.
    [
      'ulonglong',
      8,
      [
        [-6, 59, 5],
        [-2, 19, 40],
        [0, 0, 19],
      ],
      [0, 5, 45],
    ],
  ])('bit fields of a %s are counted from the start of the struct', (type, size, fields, expected) => {
    const members = fields.map(([offset, bitOffset, bitSize]) =>
      member('f', type, offset >>> 0, { size, bitOffset, bitSize }),
    );
    const wide = { tag: 'base', id: 'ulonglong', name: 'long long unsigned int', size: 8, encoding: 7 };
    const read = typeOf([wide, struct('s', 8, members), variable('s')]).members;
    expect(read.map(({ offset, bits }) => 8 * offset + bits.lowest)).toEqual(expected);
  });

  test('a struct can point to itself, through its typedef', () => {
    const type = typeOf([
      { tag: 'typedef', id: 'Node', name: 'Node', type: 'node' },
      struct('node', 2, [member('next', 'link', 0)], { sibling: 'link' }),
      { tag: 'pointer', id: 'link', size: 2, type: 'Node' },
      variable('Node'),
    ]);
    expect([type.name, type.members[0].type.name]).toEqual(['Node', 'Node *']);
    expect(type.members[0].type.target).toBe(type);
  });

  test('a chain of structs that point on is not nesting', () => {
    const chain = Array.from({ length: 1000 }, (_, n) => [
      struct(`s${n}`, 2, [member('next', `p${n}`, 0)]),
      { tag: 'pointer', id: `p${n}`, size: 2, type: `s${(n + 1) % 1000}` },
    ]);
    let type = typeOf([...chain.flat(), variable('s0')]);
    for (let n = 0; n < 999; n++) type = type.members[0].type.target;
    expect([type.name, emitted]).toEqual(['struct s999', []]);
  });

  test('an incomplete struct takes its definition from another file, unless files disagree', () => {
    const user = [
      { tag: 'struct', id: 'q', name: 'q', declaration: true },
      { tag: 'pointer', id: 'p', type: 'q' },
      variable('p'),
    ];
    const owner = [struct('q', 2, [member('head', 'int', 0)])];
    const rival = [struct('q', 2, [member('tail', 'int', 0)])];
    expect(typeOf(user, owner, owner).target).toMatchObject({ size: 2, members: [{ name: 'head' }] });
    expect(typeOf(user, owner, rival).target).toEqual({
      kind: 'struct',
      name: 'struct q',
      size: 0,
      members: [],
    });
  });

  test('arrays of two dimensions, and of no length', () => {
    const array = (...bounds) =>
      typeOf([
        {
          tag: 'array',
          id: 'a',
          type: 'ulong',
          children: bounds.map((bound) => ({ tag: 'subrange', ...bound })),
        },
        variable('a'),
      ]);
    expect(array({ upperBound: 1 }, { upperBound: 2 })).toMatchObject({
      name: 'unsigned long [2][3]',
      size: 24,
      length: 2,
      element: { length: 3 },
    });
    expect([array({}).length, array({ upperBound: 0xffff }).length]).toEqual([0, 0]);
  });

  test('an enum is signed only with a negative value', () => {
    const enumOf = (value) =>
      typeOf([
        { tag: 'enum', id: 'e', name: 'e', size: 2, children: [{ tag: 'enumerator', name: 'A', value }] },
        variable('e'),
      ]);
    expect(enumOf(-300)).toMatchObject({ name: 'enum e', signed: true, values: new Map([['A', -300]]) });
    expect(enumOf(0x8000)).toMatchObject({ signed: false, values: new Map([['A', 0x8000]]) });
  });

  test.each([
    ['char', 6, { role: 'char', signed: true }],
    ['signed char', 6, { role: 'number', signed: true }],
    ['_Bool', 2, { name: 'bool', role: 'bool', signed: false }],
    ['_Fract', 13, { role: 'number', signed: true }],
  ])('the base type %s', (name, encoding, expected) => {
    expect(typeOf([{ tag: 'base', id: 'b', name, size: 1, encoding }, variable('b')])).toMatchObject(
      expected,
    );
  });

  test('signatures are spelt as in C', () => {
    const parameter = (name, type) => ({ tag: 'parameter', name, type });
    const { debug } = imageWithDwarf([
      [
        { tag: 'const', id: 'cc', type: 'char' },
        { tag: 'pointer', id: 'text', type: 'cc' },
        { tag: 'const', id: 'fixed', type: 'text' },
        { tag: 'pointer', id: 'texts', type: 'fixed' },
        { tag: 'array', id: 'row', type: 'int', children: [{ tag: 'subrange', upperBound: 3 }] },
        { tag: 'pointer', id: 'rows', type: 'row' },
        {
          tag: 'functionType',
          id: 'fn',
          type: 'text',
          prototyped: true,
          children: [{ tag: 'parameter', type: 'int' }],
        },
        { tag: 'pointer', id: 'callback', type: 'fn' },
        {
          tag: 'function',
          name: 'f',
          type: 'callback',
          prototyped: true,
          children: [
            parameter('a', 'texts'),
            parameter('b', 'rows'),
            parameter('c', 'callback'),
            { tag: 'ellipsis' },
          ],
        },
        { tag: 'function', name: 'old', children: [{ tag: 'ellipsis' }] },
      ],
    ]);
    expect(debug.functions.map(signatureOf)).toEqual([
      'const char *(*f(const char *const *a, int (*b)[4], const char *(*c)(int), ...))(int)',
      'void old(void)',
    ]);
    expect(debug.functions[0].type.parameters[0].type.targetIsConst).toBe(true);
  });

  test('the spellings of DWARF 4', () => {
    const members = [
      { tag: 'member', name: 'a', type: 'int', constantOffset: 200 },
      { tag: 'member', name: 'b', type: 'unsigned', dataBitOffset: 20, bitSize: 3 },
    ];
    const children = [
      struct('s', 202, members),
      { tag: 'variable', name: 'v', type: 's', externalPresent: true, expression: 0x800 },
    ];
    expect(imageWithDwarf([{ version: 4, children }]).debug.variables).toMatchObject([
      {
        address: 0x800,
        isStatic: false,
        type: { members: [{ offset: 200 }, { offset: 2, bits: { lowest: 4, width: 3 } }] },
      },
    ]);
  });
});

describe('functions and variables', () => {
  const defined = (name, lowPc, more) => ({ tag: 'function', name, lowPc, external: true, ...more });

  test.each([
    ['its function', [func('_main', 0x200, 8)], 0x208],
    ['the start of library code', [func('_main', 0x200, 0), func('___delay32', 0x20c, 0)], 0x20c],
    ['its section', [], 0x240],
  ])('a sequence of lines that ends too late stops with %s', (_, symbols, end) => {
    const sequences = [[[0x200, 7], [0x204, 8], [0x260]]];
    const { debug } = imageWithDwarf([{ lines: { files: [['a.c']], sequences } }], { symbols });
    expect(debug.lines.at(-1)).toEqual({ file: 'a.c', line: 8, start: 0x204, end });
    expect([debug.lineAt(end - 2).line, debug.lineAt(end)]).toEqual([8, undefined]);
  });

  test('what the linker dropped has no address and no lines', () => {
    const helper = { tag: 'function', id: 'helper', name: 'helper', inline: 1 };
    const children = [
      helper,
      defined('kept', 0x200),
      defined('dropped', 0, { children: [{ tag: 'inlined', origin: 'helper' }] }),
      defined('droppedLater', 0x204),
      variable('int', { location: 0 }),
    ];
    const sequences = [
      [[0, 50], [0x202, 51], [0x210]],
      [[0x200, 7], [0x208]],
    ];
    const { debug } = imageWithDwarf([{ children, lines: { files: [['a.c']], sequences } }], {
      symbols: [func('_kept', 0x200, 8)],
    });

    expect(debug.functions.filter(({ address }) => address !== undefined).map(({ name }) => name)).toEqual([
      'kept',
    ]);
    expect([debug.functionAt(0), debug.variables[0].address]).toEqual([undefined, undefined]);
    expect(debug.functionsNamed('helper')[0].inlinedInto).toEqual([]);
    expect(debug.lines).toEqual([{ file: 'a.c', line: 7, start: 0x200, end: 0x208 }]);
  });

  test('a weak default gives way to the function that overrides it', () => {
    const { debug } = imageWithDwarf([[defined('hook', 0x200)], [defined('hook', 0x210, { type: 'int' })]], {
      symbols: [func('_hook', 0x210)],
    });
    expect(debug.functionsNamed('hook')).toMatchObject([
      { address: 0x210, type: { returns: { name: 'int' } } },
    ]);
  });

  test('a global is listed once, by its definition, and statics of one name apart', () => {
    const local = (location) => [{ tag: 'variable', name: 'count', type: 'int', location }];
    const symbols = [
      object('_v', 0x800),
      object('_count', 0x802, 2, { local: true }),
      object('_count', 0x804, 2, { local: true }),
    ];
    const { debug } = imageWithDwarf(
      [
        [variable('char', { declaration: true })],
        [variable('int', { location: 0x800 })],
        local(0x802),
        local(0x804),
      ],
      { symbols },
    );
    expect(debug.variablesNamed('v')).toMatchObject([{ address: 0x800, type: { name: 'int' } }]);
    expect(debug.variablesNamed('count').map(({ address }) => address)).toEqual([0x802, 0x804]);
  });

  test('a function that is inlined and also linked takes its signature from its origin', () => {
    const { debug } = imageWithDwarf(
      [
        [
          {
            tag: 'function',
            id: 'f',
            name: 'f',
            inline: 1,
            type: 'int',
            children: [
              { tag: 'parameter', id: 'a', name: 'a', type: 'char' },
              { tag: 'parameter', id: 'b', name: 'b', type: 'ulong' },
            ],
          },
          { tag: 'function', origin: 'f', lowPc: 0x200, children: [{ tag: 'parameter', origin: 'b' }] },
          defined('main', 0x210, {
            children: [{ tag: 'block', children: [{ tag: 'inlined', origin: 'f' }] }],
          }),
        ],
      ],
      { symbols: [func('_f', 0x200, 2, { local: true }), func('_main', 0x210)] },
    );
    expect(debug.functionsNamed('f')).toMatchObject([
      { address: 0x200, isStatic: true, inlinedInto: ['main'] },
    ]);
    expect(signatureOf(debug.functionAt(0x200))).toBe('int f(char a, unsigned long b)');
  });
});

describe('files and compilers', () => {
  test('Windows paths, in either encoding, with pad bytes that are not zero', () => {
    const lines = {
      folders: ['..\\Códigos'],
      files: [
        ['a.c', 1],
        ['D:\\lib\\b.h', 1],
      ],
      sequences: [[[0x200, 9], [0x202, 3, 2], [0x204]]],
    };
    const { debug } = imageWithDwarf([{ directory: Buffer.from('C:\\Prüfung', 'latin1'), lines }], {
      pad: 0xcc,
    });
    expect(debug.lineAt(0x200)).toEqual({ file: '../Códigos/a.c', line: 9, directory: 'C:/Prüfung' });
    expect(debug.lineAt(0x202).file).toBe('D:/lib/b.h');
  });

  test.each([
    ['GNU C 4.0.3 (dsPIC30, Microchip v3_30) (B)', 'C30 3.30'],
    ['GNU C 4.5.1 (XC16, Microchip v1_21) (A)', 'XC16 1.21'],
    ['GNU C99 8.3.1 (XC-DSC, Microchip v3.10)', 'XC-DSC 3.10'],
  ])('%s', (producer, name) => {
    expect(imageWithDwarf([{ producer: 'GNU AS 2.14 - Microchip %s' }, { producer }]).debug.compiler).toBe(
      name,
    );
  });
});

describe('broken DWARF', () => {
  const good = [{ tag: 'variable', name: 'good', type: 'int', external: true }];
  const typedefs = Array.from({ length: 300 }, (_, n) => ({
    tag: 'typedef',
    id: `t${n}`,
    name: 't',
    type: n ? `t${n - 1}` : 'int',
  }));
  const blocks = (depth) => ({ tag: 'block', children: depth ? [blocks(depth - 1)] : [] });

  test('is found when first read, and warned of once', () => {
    const image = imageWithDwarf([{ version: 5 }, good, { version: 9 }]);
    expect(image.warnings).toEqual([]);
    expect(image.debug.variables).toMatchObject([{ name: 'good' }]);
    expect(image.debug.lines).toEqual([]);
    expect(image.warnings).toEqual([
      'the image has broken debug information (.debug_info at offset 0x0006: the DWARF version is 5, not 2, 3 or 4). The firmware runs, but some C types or source lines are missing. Build it again with -gdwarf-2.',
    ]);
    expect(emitted).toEqual(image.warnings);
  });

  test.each([
    ['a reference leads to no entry', [variable('nowhere')]],
    ['the attribute form 0x7F is unknown', [variable('int', { unknownForm: true })]],
    ['types nest more than 200 deep', [{ tag: 'pointer', id: 'p', type: 'p' }, variable('p')]],
    ['types nest more than 200 deep', [...typedefs, variable('t299')]],
    ['blocks nest more than 200 deep', [blocks(300), variable('int')]],
    ['an entry is its own origin', [variable('int', { id: 'v', origin: 'v' })]],
    ['a type has the size 0', [{ tag: 'base', id: 'b', size: 0 }, variable('b')]],
  ])('costs only what depends on it: %s', (problem, entries) => {
    const { debug, warnings } = imageWithDwarf([entries, good]);
    expect(debug.variables.map(({ name }) => name)).toEqual(['good']);
    expect(warnings).toEqual([expect.stringContaining(problem)]);
  });

  test('types cannot nest past the limit by being read step by step', () => {
    const steps = typedefs.map(({ id }) => variable(id, { name: id }));
    expect(imageWithDwarf([[...typedefs, ...steps]]).debug.variables).toHaveLength(199);
    expect(emitted).toEqual([expect.stringContaining('types nest more than 200 deep')]);
  });

  test.each([
    ['struct s contains itself', member('m', 's', 0)],
    ['the member m lies outside its struct s', member('m', 'ulong', 0)],
  ])('leaves a struct without members: %s', (problem, broken) => {
    expect(typeOf([struct('s', 2, [member('fine', 'int', 0), broken]), variable('s')]).members).toEqual([]);
    expect(emitted).toEqual([expect.stringContaining(problem)]);
  });
});
