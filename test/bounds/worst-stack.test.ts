import { describe, expect, test } from 'vitest';
import { atMain } from '../mcu/support.js';
import { chipWith } from './support.js';

const handlers = '__T1Interrupt: push w0; pop w0; retfie; __INT0Interrupt: rcall _slow; retfie';
const kindsOf = (mcu) => mcu.warnings.map(({ kind }) => kind);

test('handlers nest only as their priorities and NSTDIS allow', () => {
  const mcu = chipWith('return', { rest: handlers });
  const after = (register, value) => ((mcu.sfr(register).value = value), mcu.worstStack().stackBytes);

  expect([
    after('IPC0', 0x4444),
    after('IPC0', 0x4440),
    after('IPC0', 0x4445),
    after('INTCON1', 0x8000),
  ]).toEqual([8, 6, 14, 8]);
});

test('a handler that lowers the priority of the CPU can interrupt itself', () => {
  expect(() => chipWith('return', { rest: '__T1Interrupt: clr SR; retfie' }).worstStack()).toThrow(
    'can interrupt itself',
  );
});

test('it fails any budget if it does not fit what the linker left, and has no cycles', () => {
  const stack = chipWith('return', { rest: '__T1Interrupt: lnk #9000; ulnk; retfie' }).worstStack();

  expect(() => expect(stack).toUseAtMostStack(20_000)).toThrow(
    /more than there is room for[^]*T1 +priority 4 +9,006/,
  );
  expect(() => expect(stack).toTakeAtMostCycles(1)).toThrow('bounds only the stack');
});

test('it needs no bound for a loop, but one for a recursion', () => {
  const mcu = chipWith('1: btss PORTB, #1; bra 1b; btsc PORTB, #0; rcall _f; return', {
    rest: '__T1Interrupt: rcall _f; retfie',
  });

  expect(() => mcu.worstStack()).toThrow('the recursion of f');
  expect(mcu.worstStack({ recursion: { f: 1 } }).stackBytes).toBe(8);
});

describe('before the firmware has set its priorities', () => {
  const [ALONE, NESTED] = [8, 14];

  test.each([
    ['a word', 'mov #0x4445, w0; mov w0, IPC0', NESTED],
    ['a bit', 'bset IPC0, #0', NESTED],
    [
      'a field',
      'mov IPC0, w1; mov #0x8fff, w0; and w1, w0, w1; mov #0x2000, w0; ior w1, w0, w0; mov w0, IPC0',
      NESTED,
    ],
    ['a byte', 'mov #0x24, w0; mov.b WREG, IPC0+1', NESTED],
    [
      'a pointer that is not known',
      'mov #IPC0, w0; mov w0, _count; mov _count, w1; bset [w1], #0; bset IEC0, #0; bset IEC0, #3',
      NESTED,
    ],
    ['two steps to the value of a reset', 'mov #0xfff8, w0; and IPC0; bset IPC0, #2; bset IEC0, #0', ALONE],
  ])('by %s, the bound holds and a warning says what to do', (_, main, truth) => {
    const [early, late] = [0, 1].map(() => chipWith('return', { rest: handlers, main }));
    late.runUntil('done');

    expect(early.worstStack().stackBytes).toBe(NESTED);
    expect(early.warnings[0].message).toMatch(/before the firmware set up .*(T1|INT0).*Run the firmware/);
    expect(late.worstStack().stackBytes).toBe(truth);
    expect(kindsOf(late)).toEqual([]);
  });

  test('a handler of priority 0 counts if the program raises it, and NSTDIS does not if the program clears it', () => {
    const mcu = chipWith('return', { rest: handlers, main: 'bset IPC0, #0; bclr INTCON1, #15' });
    mcu.sfr('IPC0').value = 0x4440;
    mcu.sfr('INTCON1').value = 0x8000;

    expect(mcu.worstStack().stackBytes).toBe(NESTED);
  });

  test('compiled firmware gets no lower a bound at main than once it runs', () => {
    const [early, late] = [0, 1].map(() => atMain('bounds/dsPIC33EP512MU810-nested-O1'));
    late.runUntil('write_report');

    expect(early.worstStack().stackBytes).toBeGreaterThanOrEqual(late.worstStack().stackBytes);
    expect([early, late].map((mcu) => kindsOf(mcu).includes('doubtful-bound'))).toEqual([true, false]);
  });
});
