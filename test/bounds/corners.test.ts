// Each case has a run that is far longer than it looks, by a rule of the chip that is easy to miss.
import { describe, expect, test } from 'vitest';
import { chipWith, takesSlowPath } from './support.js';

const THEN = 'rcall _slow; return';
const DSP = { device: 'dsPIC33EP512MU810' };

function expectCovered(mcu, options = {}, caller = 'f') {
  const { cycles } = mcu.worstCase('f', options);

  expect(mcu.call(caller, 1).cycles).toBeGreaterThan(1000);
  expect(cycles).toBeGreaterThan(1000);
}

describe('the stack may be anywhere', () => {
  test.each([
    ['the padding to a boundary', `mov w15, w0; bclr w0, #1; sub w15, w0, w0; btsc w0, #1; ${THEN}`],
    ['a test of alignment', `mov w15, w0; bclr w0, #1; cpseq w15, w0; ${THEN}`],
    [
      'an index made from its address',
      `clr _count; and w15, #2, w0; mov #_flag, w1; setm w2; mov w2, [w1+w0]; btsc _count, #0; ${THEN}`,
    ],
  ])('for %s', (_, body) => {
    expectCovered(chipWith(body, { rest: '_outer: lnk #4; rcall _f; ulnk; return' }), {}, 'outer');
  });

  test('for a comparison with one address', () => {
    const body = `mov #__SP_init+206, w0; sub w15, w0, w0; cp0 w0; bra nz, 1f; rcall _slow; 1: return`;

    expectCovered(chipWith(body, { rest: '_outer: lnk #196; rcall _f; ulnk; return' }), {}, 'outer');
  });

  test('so the far end of a large argument is not the variable below the stack', () => {
    const rest = '_outer: setm w0; repeat #39; push w0; rcall _f; sub #80, w15; return';

    expectCovered(chipWith(`clr _table+6; mov [w15-70], w0; btsc w0, #0; ${THEN}`, { rest }), {}, 'outer');
  });
});

describe('a local is changed through its address', () => {
  const SIGNAL = 'clr [w0]; bset IEC0, #3; bset IFS0, #3; repeat #9; nop; btsc [w0], #0; rcall _slow';
  const rest =
    '__T1Interrupt: push w0; mov _count, w0; mov [w0], w0; setm [w0]; pop w0; bclr IFS0, #3; retfie';

  test.each([
    ['read from the address of W14', 'mov #28, w1; nop; mov [w1], w2'],
    ['kept in an accumulator', 'lac w14, A; sac A, w2'],
    ['multiplied into an accumulator', 'mov #1, w0; mul.uu w14, w0, A; mov ACCAL, w2; lsr w2, w2'],
  ])('that was %s', (_, copy) => {
    expectCovered(
      chipWith(`lnk #2; clr [w14]; ${copy}; setm [w2]; btsc [w14], #0; rcall _slow; ulnk; return`, DSP),
    );
  });

  test.each([
    ['before', 'mov w0, [w14]; mov w14, _count'],
    ['after', 'mov w14, _count; mov w0, [w14]'],
  ])("that is put in another function's local %s a handler is given that one", (_, handOver) => {
    const body = `lnk #2; mov w14, w0; rcall 1f; ulnk; return; 1: lnk #2; ${handOver}; ${SIGNAL}; ulnk; return`;

    expectCovered(chipWith(body, { rest }));
  });
});

test.each([
  ['before its start', 'mov #_array-2, w0; setm [++w0]', '_array'],
  ['at its end', 'mov #_array+8, w0; setm [--w0]', '_array+6'],
])('a handler reaches an array from an address %s', (_, store, element) => {
  const variables = ['before', 'array', 'after'].map((name) => `_${name}: .space 8; .size _${name}, 8`);
  const rest = `__T1Interrupt: push w0; ${store}; pop w0; bclr IFS0, #3; retfie; .bss; ${variables.join('; ')}`;
  const body = `clr ${element}; bset IEC0, #3; bset IFS0, #3; repeat #9; nop; btsc ${element}, #0; ${THEN}`;

  expectCovered(chipWith(body, { rest }));
});

test.each([
  ['in the alternate table', 'bset INTCON2, #15', '__AltT1Interrupt: setm _flag; bclr IFS0, #3; retfie'],
  [
    'behind a row of GOTOs',
    'mov #2, w2',
    '__T1Interrupt: bra w2; goto 1f; goto 2f; 2: setm _flag; 1: bclr IFS0, #3; retfie',
  ],
])('a variable is changed by a handler %s', (_, first, rest) => {
  const body = `${first}; clr _flag; bset IEC0, #3; bset IFS0, #3; repeat #9; nop; btsc _flag, #0; ${THEN}`;

  expectCovered(chipWith(body, { rest }));
});

test('a stub may put a variable anywhere in the range that was given', () => {
  const mcu = chipWith(`clr _count; rcall _fill; btsc _count, #0; ${THEN}`, { rest: '_fill: return' });
  mcu.stub('fill').mockImplementation(() => mcu.memory.write16('count', 1));

  expectCovered(mcu, { globals: { count: [0, 3] } });
});

test('a table read obeys modulo addressing', () => {
  const buffer =
    'mov #0x100, w1; mov w1, XMODSRT; mov #0x103, w0; mov w0, XMODEND; mov #0x8001, w0; mov w0, MODCON';

  expectCovered(chipWith(`${buffer}; nop; tblrdl [w1++], w0; tblrdl [w1++], w0; btss w1, #2; ${THEN}`, DSP));
});

test('a Y prefetch reads RAM while the window shows flash', () => {
  const body = `mov #0x9000, w10; setm [w10]; movpag #0x200, DSRPAG; clr A, [w10], w4; btsc w4, #0; ${THEN}`;

  expectCovered(chipWith(body, { ...DSP, rest: '.org 0x1000; .word 0' }));
});

test('a read of external memory waits', () => {
  const mcu = chipWith(
    'mov #4, w0; mov w0, DSRPAG; mov #0x8000, w1; nop; mov [w1], w0; repeat #3; mov [w1++], w0; return',
    { device: 'PIC24FJ128GA310' },
  );
  mcu.sfr('PMCON1').value = 0x8300;

  expect(mcu.worstCase('f').cycles).toBe(mcu.call('f').cycles);
});

test('a RETFIE from a call clears the flags', () => {
  expectCovered(chipWith('cp w0, w0; rcall 2f; bra z, 1f; rcall _slow; 1: return; 2: retfie'));
});

test.each([
  [
    'two DO loops share an end',
    'cp0 w0; bra z, 3f; do #9, 1f; rcall _slow; bra 2f; 3: do #1, 1f; 2: nop; nop; 1: nop; return',
  ],
  [
    'a call runs into the end of a DO loop',
    'mov #1, w0; do #1, 1f; btsc w0, #1; rcall _slow; btss w0, #0; bra 2f; mov #2, w0; rcall 2f; clr w0; 2: nop; nop; 1: nop; return',
  ],
])('there is no bound where %s', (_, body) => {
  expect(() => chipWith(body, DSP).worstCase('f')).toThrow('the DO or REPEAT loop');
});

describe('after the keys', () => {
  const KEYS = 'mov #0x55, w2; mov w2, NVMKEY; mov #0xaa, w2; mov w2, NVMKEY';

  test.each(['mov w0, NVMCON', 'bset [w1], #15'])('%s may start a write to flash', (store) => {
    const mcu = chipWith(`mov #0x4000, w2; tblwtl w2, [w2]; ${KEYS}; ${store}; nop; nop; return`);
    mcu.sfr('NVMCON').value = 0x4042;

    expect(() => mcu.worstCase('f')).toThrow('a write to flash');
    expect(mcu.call('f', 0xc042, mcu.sfr('NVMCON').address).cycles).toBeGreaterThan(1000);
  });

  test('a later store to NVMCON cannot', () => {
    expect(takesSlowPath(`${KEYS}; nop; mov w0, NVMCON; return`)).toBe(false);
  });
});

describe('the stack of the program', () => {
  test('has a handler that two vectors share, once the program can enable one', () => {
    const rest = '__T1Interrupt: __T2Interrupt: lnk #100; bclr IFS0, #3; ulnk; retfie';
    const mcu = chipWith('return', { rest, main: 'bset IEC0, #3; bset IFS0, #3' });

    expect(mcu.worstStack().stackBytes).toBe(4 + 102);
    expect(mcu.runFor(100).stackBytes).toBe(4 + 102);
  });

  test.each(['bclr SR, #7; retfie', 'rcall 1f; retfie; 1: retfie'])(
    'has no bound if a handler does %s',
    (body) => {
      expect(() => chipWith('return', { rest: `__T1Interrupt: ${body}` }).worstStack()).toThrow(
        'can interrupt itself',
      );
    },
  );

  test.each([
    ['bset INTCON2, #15', 4 + 102],
    ['bset INTCON2, #0', 4],
  ])('has the alternate handlers only if the program switches to them: %s', (store, bytes) => {
    const rest =
      '__T1Interrupt: bclr IFS0, #3; retfie; __AltT1Interrupt: lnk #100; bclr IFS0, #3; ulnk; retfie';
    const mcu = chipWith('return', { rest, main: `${store}; bset IEC0, #3; bset IFS0, #3` });

    expect(mcu.worstStack().stackBytes).toBe(bytes);
    expect(mcu.runFor(100).stackBytes).toBe(bytes);
  });

  test('sees a function change its argument through a pointer', () => {
    const body = 'clr [w15++]; rcall _set; btsc [--w15], #0; rcall _deep; return';
    const rest = '_set: sub w15, #6, w1; setm [w1]; return; _deep: lnk #100; ulnk; return';
    const mcu = chipWith(body, { rest, main: 'rcall _f' });

    expect(mcu.worstStack().stackBytes).toBe(4 + 4 + 102);
    expect(mcu.runFor(100).stackBytes).toBe(4 + 4 + 102);
  });
});
