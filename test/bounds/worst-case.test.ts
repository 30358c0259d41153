import { Mcu, UsageError } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { atMain, imageOf, thrownBy } from '../mcu/support.js';
import { chipWith, takesSlowPath } from './support.js';

const IMAGE = 'bounds/dsPIC33EP512MU810-O1';
const SUM_WORDS = 'loops.c:183';

describe('what may change behind the code', () => {
  const AFTER_CLEARING = 'clr _flag; btsc _flag, #0; rcall _slow; return';

  test('a variable keeps what the function stored, and the result says so', () => {
    const bound = chipWith(AFTER_CLEARING).worstCase('f');

    expect(bound.cycles).toBe(1 + 2 + 3);
    expect(bound.assumptions.join()).toContain('Nothing else changes flag');
  });

  test.each([
    ['a handler stores to it', AFTER_CLEARING, '__T1Interrupt: setm _flag; retfie'],
    ['a handler takes its address', AFTER_CLEARING, '__T1Interrupt: mov #_flag, w0; setm [w0]; retfie'],
    ['a pointer may lead to it', 'clr _flag; setm [w0]; btsc _flag, #0; rcall _slow; return', ''],
    ['it is an SFR', 'clr LATB; btsc LATB, #0; rcall _slow; return', ''],
    [
      'a local is indexed',
      'lnk #4; clr [w14]; and #2, w0; mov w1, [w14+w0]; btsc [w14], #0; rcall _slow; ulnk; return',
      '',
    ],
    [
      'a local has its address in a variable',
      'lnk #2; mov w14, _flag; clr [w14]; btsc [w14], #0; rcall _slow; ulnk; return',
      '',
    ],
    ['it is above the stack', 'clr [w15]; btsc [w15], #0; rcall _slow; return', ''],
    [
      'a register is stored to by its address',
      'clr w2; mov #4, w1; setm [w1]; btsc w2, #0; rcall _slow; return',
      '',
    ],
    ['it is where the stack is', 'mov #0x2000, w0; cp w15, w0; bra ltu, 1f; rcall _slow; 1: return', ''],
    [
      'it is flash that the image leaves empty',
      'clr TBLPAG; mov #0x7000, w0; tblrdl [w0], w0; btss w0, #0; rcall _slow; return',
      '',
    ],
  ])('a value is not trusted when %s', (_, body, rest) => {
    expect(takesSlowPath(body, { rest })).toBe(true);
  });

  test('the image says which variables are volatile', () => {
    const { debug } = imageOf(IMAGE);

    expect(['sink', 'words'].map((name) => debug.variablesNamed(name)[0].isVolatile)).toEqual([
      true,
      undefined,
    ]);
  });

  test('a read through a pointer may wait for flash, unless the test says that it leads to RAM', () => {
    const mcu = chipWith('nop; mov [w0], w0; return', { device: 'dsPIC33EP512MU810' });

    expect(mcu.worstCase('f').cycles).toBe(1 + 5 + 6);
    expect(mcu.worstCase('f', { pointers: 'ram' }).cycles).toBe(1 + 1 + 6);
  });

  test('a pointer wraps where modulo addressing is on', () => {
    const setUp =
      'mov #0x900, w1; mov w1, XMODSRT; mov #0x903, w0; mov w0, XMODEND; mov #0x8001, w0; mov w0, MODCON; nop';
    const body = `${setUp}; mov [w1++], w0; mov [w1++], w0; clr MODCON; btss w1, #2; rcall _slow; return`;

    expect(takesSlowPath(body, { device: 'dsPIC33FJ128GP802' })).toBe(true);
  });
});

describe('loops', () => {
  test.each([
    ['of 32 bits', 'mov #0x1234, w0; mov #40, w1; 1: sub #6, w0; subb #0, w1; bra ge, 1b; return'],
    [
      'within each other',
      'mov #2000, w0; 1: mov #3000, w1; 2: dec w1, w1; bra nz, 2b; dec w0, w0; bra nz, 1b; return',
    ],
    ['that polls', 'mov #50000, w0; 1: btsc IFS0, #0; return; dec w0, w0; bra nz, 1b; return'],
    [
      'of the shifts that normalise two words',
      'and #0x7f, w1; ior w0, w1, [w15]; bra z, 2f; 1: inc w2, w2; add w0, w0, w0; addc.b w1, w1, w1; bra nn, 1b; 2: return',
    ],
    [
      'that two signed tests limit',
      'add w0, #20, w0; cp w0, #21; bra gt, 2f; sub #1, w0; bra z, 2f; bra lt, 2f; 1: dec w0, w0; bra nz, 1b; 2: return',
    ],
    ['in a variable', 'mov #900, w0; mov w0, _count; 1: dec _count; bra nz, 1b; return'],
    [
      'up to an end pointer',
      'mov #0x900, w2; add w0, #20, w1; 1: inc2 w0, w0; cp w0, w1; bra nz, 1b; return',
    ],
  ])('a count %s is exact', (_, body) => {
    const mcu = chipWith(body);

    expect(mcu.worstCase('f').cycles).toBe(mcu.call('f', 1, 0).cycles);
  });

  test('a poll is named by its line, with the option that bounds it', () => {
    const mcu = atMain(IMAGE);
    const error = thrownBy(() => mcu.worstCase('wait_for_timer'));

    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toMatch(
      /^wait_for_timer has no bound: nothing limits the loop at .*polls\.c:8\)\.\n.*\{ loops: \{ 'polls\.c:8': 100 \} \}/,
    );
    const [one, two, many] = [1, 2, 1_000_001].map(
      (passes) => mcu.worstCase('wait_for_timer', { loops: { 'polls.c:8': passes } }).cycles,
    );
    expect(many).toBe(one + 1_000_000 * (two - one));
  });

  test('without line numbers, a refusal lists the loops of the function, by names that work', () => {
    const mcu = chipWith('nop; 1: btss PORTB, #0; bra 1b; 2: btss PORTB, #1; bra 2b; return');

    expect(() => mcu.worstCase('f')).toThrow("The loops of f start at 'f+0x2', 'f+0x6'.");
    expect(mcu.worstCase('f', { loops: { 'f+0x2': 4, 'f+0x6': 5 } }).cycles).toBe(1 + 9 * 3 + 2 * 2 + 3);
  });

  test('a limit is checked against later runs, until the mocks are cleared', () => {
    const mcu = atMain(IMAGE);
    const bound = mcu.worstCase('sum_words', { loops: { [SUM_WORDS]: 8 } });

    for (const count of [8, 8, 0, 8])
      expect(mcu.call('sum_words', count).cycles).toBeLessThanOrEqual(bound.cycles);
    expect(() => mcu.call('sum_words', 10)).toThrow(
      `The loop at ${SUM_WORDS} has gone round more than 8 times`,
    );
    mcu.clearMocks();
    expect(mcu.call('sum_words', 10).value).toBe(39);
  });

  test('a limit is checked against earlier runs', () => {
    const mcu = atMain(IMAGE);
    mcu.call('sum_words', 12);

    expect(() => mcu.worstCase('sum_words', { loops: { [SUM_WORDS]: 8 } })).toThrow('has already taken');
    expect(mcu.worstCase('sum_words', { loops: { [SUM_WORDS]: 12 } }).assumptions[0]).toContain(
      'at most 12 times',
    );
  });

  test('an earlier run that fits the bound, but may have passed the limit, is not taken on trust', () => {
    const warningsAfter = (passes) => {
      const mcu = chipWith('btsc w1, #0; rcall _slow; 1: dec w0, w0; bra nz, 1b; return');
      mcu.call('f', 1, 1);
      mcu.call('f', passes, 0);
      mcu.worstCase('f', { loops: { 'f+0x4': 8 } });
      return mcu.warnings.map(({ message }) => message);
    };

    expect(warningsAfter(9)).toEqual([]);
    expect(warningsAfter(10)).toEqual([expect.stringContaining('Call worstCase before the runs')]);
  });

  test('earlier runs of a handler are judged one by one', () => {
    const rest = '__T1Interrupt: bclr IFS0, #3; mov _count, w0; again: dec w0, w0; bra nz, again; retfie';
    const boundAfter = (passes) => {
      const mcu = chipWith('return', {
        rest,
        main: 'mov #200, w0; mov w0, PR1; bset IEC0, #3; bset T1CON, #15',
      });
      mcu.globals.count = passes;
      mcu.runFor(5000);
      mcu.worstCase('T1', { loops: { again: 8 } });
      return mcu.warnings.filter(({ kind }) => kind === 'doubtful-bound');
    };

    expect(boundAfter(9)).toEqual([]);
    expect(() => boundAfter(10)).toThrow('has already taken');
  });

  test('an interrupt at the head of a loop is not counted as a pass', () => {
    const mcu = chipWith('again: dec w0, w0; bra nz, again; return', {
      rest: '__T1Interrupt: bclr IFS0, #3; retfie',
    });
    mcu.sfr('IEC0').value = 8;
    mcu.worstCase('f', { loops: { again: 3 } });

    const { points } = mcu.sweepInterrupt(
      'T1',
      () => mcu.call('f', 4),
      (run) => run.value === 0,
    );

    expect(points).toBeGreaterThan(7);
    expect(() => mcu.call('f', 5)).toThrow('more than 3 times');
  });
});

describe('options', () => {
  test('globals limits a variable', () => {
    const mcu = chipWith('mov _count, w0; repeat w0; nop; return');

    expect(mcu.worstCase('f', { globals: { count: [0, 9] } }).cycles).toBe(1 + 1 + 10 + 3);
  });

  test('calls names the targets of a pointer', () => {
    const mcu = chipWith('through: call w0; return');

    expect(() => mcu.worstCase('f')).toThrow("{ calls: { 'f': ['a_function'] } }");
    expect(mcu.worstCase('f', { calls: { f: ['slow'] } }).cycles).toBe(mcu.call('slow').cycles + 2 + 3);
  });

  test('never leaves out a function, and a limit of 0 a loop with no way out', () => {
    expect(takesSlowPath('btsc w0, #0; rcall _slow; return', {}, { never: ['slow'] })).toBe(false);
    const mcu = chipWith('btsc w0, #0; hang: bra hang; return');
    expect(() => mcu.worstCase('f')).toThrow('has no way out');
    expect(mcu.worstCase('f', { loops: { hang: 0 } }).cycles).toBe(2 + 3);
  });

  test('recursion gives a depth', () => {
    const mcu = chipWith('btsc PORTB, #0; rcall _f; return');

    expect(() => mcu.worstCase('f')).toThrow("{ recursion: { 'f': 8 } }");
    expect(mcu.worstCase('f', { recursion: { f: 3 } })).toMatchObject({ cycles: 2 * 6 + 5, stackBytes: 8 });
  });

  test('a stub counts as it does in a run, whether called or jumped to', () => {
    const mcu = chipWith('rcall _slow; bra _slow');
    mcu.stub('slow', { cycles: 50 });

    expect(mcu.worstCase('f')).toMatchObject({ cycles: mcu.call('f').cycles, stubbed: ['slow'] });
  });

  test.each([
    [{ arg: [] }, 'has no option arg'],
    [{ args: [0, 32] }, 'takes 1 argument, but args has 2'],
    [{ args: [[5, 2]] }, 'The range of argument 1 (count) must be [least, most] within 0 to 65,535'],
    [{ args: [[0, 3]], loops: { 'loops.c:1': 4 } }, `has no loop there. Its loops are at '${SUM_WORDS}'`],
    [{ loops: { [SUM_WORDS]: -1 } }, 'must be a whole number'],
    [{ globals: { words: [0, 1] } }, 'Only integers, enums and pointers take a range'],
    [{ pointers: 'flash' }, "must be 'ram' or 'any'"],
  ])('%j is refused', (options, message) => {
    expect(() => new Mcu(imageOf(IMAGE)).worstCase('sum_words', options)).toThrow(message);
  });
});

test.each([
  ['pwrsav #1; return', 'the CPU sleeps'],
  ['mov w0, [w15-4]; return', 'may not go back to its caller'],
  ['push w0; return', 'may not go back to its caller'],
  ['mov w0, w15; return', 'W15 gets a value'],
  ['bset NVMCON, #15; return', 'starts a write to flash'],
  ['and #14, w0; clr [w0]; return', "may change any of the CPU's registers"],
  ['goto 0x6000', 'no instruction that can run'],
  ['reset', 'no path through it returns'],
])('%s has no bound', (body, message) => {
  expect(() => chipWith(body).worstCase('f')).toThrow(message);
});

test('a routine may drop its return address and return for its caller', () => {
  const mcu = chipWith(
    'rcall _inner; nop; return; _inner: rcall _leave; rcall _slow; return; _leave: sub #4, w15; return',
  );

  expect(mcu.worstCase('f').cycles).toBe(mcu.call('f').cycles);
});

test('a handler is bounded by its interrupt or by its function, as its runs are measured', () => {
  const mcu = atMain('bounds/dsPIC33EP512MU810-nested-O1');
  mcu.runUntil('write_report');
  mcu.interrupt('T1');
  const { longestCycles, stackBytes } = mcu.runFor(3000).handlers.T1;

  for (const name of ['T1', '_T1Interrupt'])
    expect(mcu.worstCase(name)).toMatchObject({ cycles: longestCycles, stackBytes });
  expect(() => mcu.worstCase('T2')).toThrow('The image has no _T2Interrupt handler.');
});

test('a failure shows the worst path by function and line, and what it assumes', () => {
  const mcu = atMain(IMAGE, { fcy: 1e6 });
  const { cycles } = mcu;
  const bound = mcu.worstCase('dispatch');

  expect(mcu.cycles).toBe(cycles);
  expect(bound).toTakeAtMost(`${bound.cycles}us`);
  expect(() => expect(bound).toTakeAtMostCycles(100)).toThrow(
    /Cycles on the worst path:[^]*on_count +src\/bounds\/calls\.c:\d+ +\d+ +8 times[^]*This assumes:[^]*constants in flash/,
  );
  expect(() => expect(bound).toUseAtMostStack(8)).toThrow(
    /The deepest calls: dispatch > on_echo \(at \d+\) > checksum/,
  );
});
