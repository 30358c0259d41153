import { describe, expect, test } from 'vitest';
import { images } from '../support/fixtures.js';
import { assembled, atMain, thrownBy, withoutComparators } from './support.js';

const THERMOSTAT = 'thermostat/PIC24FJ64GA002-O1-v1';
const short = { maxCycles: 20_000 };
const chip = (text, options) => assembled(text.replaceAll('; ', '\n'), { ...short, ...options });
const messageOf = (text, options) => thrownBy(() => chip(text, options).call('f')).message;

test.each(images.filter(({ suite }) => suite === 'faults'))(
  'each fault of $name has its kind and its line',
  ({ name }) => {
    for (const [call, kind, line] of [
      [['recurse', 60000], 'stack-error'],
      [['read_word_at', 1], 'address-error', 56],
      [['write_word_at', 1, 7], 'address-error', 61],
      [['average', 1, 0], 'math-error', 67],
      [['read_uninitialised_local'], 'uninitialised-read', 80],
      [['wait_until_ready'], 'timeout', 86],
      [['raise_unhandled_interrupt'], 'unhandled-interrupt'],
    ]) {
      const mcu = atMain(name, { maxCycles: 100_000, uninitialisedReads: 'throw' });
      const fault = thrownBy(() => mcu.call(...call));
      expect(fault.kind).toBe(kind);
      expect(fault.callStack[0]).toMatchObject({
        function: call[0],
        file: 'src/apps/faults/faults.c',
        ...(line && { line }),
      });
    }
  },
);

test("the JavaScript stack starts at the test's line", () => {
  for (const action of [
    (mcu) => mcu.call('f'),
    (mcu) => mcu.runFor(9),
    (mcu) => mcu.step(9),
    (mcu) => mcu.runUntil(() => false),
  ]) {
    const { stack } = thrownBy(() => action(chip('_f: reset')));
    expect(stack.split('\n').find((line) => /^\s+at /.test(line))).toContain('faults.test.ts');
  }
});

test('mutual recursion is folded', () => {
  const message = messageOf(
    '_f: mov #0x900, w0; mov w0, SPLIM; nop; rcall _a; _a: rcall _b; _b: rcall _a; .global _f, _a, _b',
  );
  expect(message).toMatch(
    /stack:\n {2}[ab]\n {2}[ab]\n {2}\.\.\. these 2 calls \d+ more times\n( {2}[ab]\n)? {2}f\+0x6\n/,
  );
});

test.each([
  [
    '_f: clr w1; mov #0x7f, w2; push w1; push w2; return',
    'The return in f+0x8 went to 0x7F0000. Something overwrote the return address',
  ],
  [
    '_f: mov #0xa000, w0; call w0',
    'It got there from f+0x2, which went to 0x00A000. Check the function pointer',
  ],
  ['_f: mov #0x1000, w0; goto w0', 'The chip is running through erased flash.\nIt got there from f+0x2'],
  ['_f: nop', 'It ran off the end of the code after f.'],
  ['_f: mov #1, w0; mov [w0], w0', '0x0001 is at or near NULL.'],
  ['_f: reset', "set the option resets: 'allow'"],
  ['_f: mov [w3], w0', 'pass it as an argument or set it in mcu.registers'],
])('%s is explained', (text, advice) => {
  expect(messageOf(text, { maxCycles: 5000 })).toContain(advice);
});

describe('a timeout', () => {
  test.each([
    ['1: btss CMCON, #6; bra 1b', 'CMCON.C1OUT (bit 6) to become 1', '0x0040'],
    ['1: btss.b CMCON+1, #5; bra 1b', 'CMCON.C2EVT (bit 13) to become 1', '0x2000'],
    [
      'mov #CMCON, w1; 1: mov [w1], w0; and #0x80, w0; bra z, 1b',
      'CMCON.C2OUT (bit 7) to become 1',
      '0x0080',
    ],
    [
      '1: rcall g; cp0 w0; bra z, 1b; return; g: mov CMCON, w0; lsr w0, #6, w0; and #1, w0',
      'CMCON.C1OUT (bit 6)',
      '0x0040',
    ],
    ['1: inc w5, w5; clrwdt; btss CMCON, #6; bra 1b', 'CMCON.C1OUT (bit 6)', '0x0040'],
    ['1: mov CVRCON, w0; and #15, w0; cp w0, #5; bra nz, 1b', 'CVRCON.CVR (bits 3:0) to become 5', '0x0005'],
  ])('in %s names the bit, and a mock that does release it', (loop, subject, value) => {
    const mcu = chip(`_f: ${loop}; return`, { device: withoutComparators() });
    const register = subject.split('.')[0];
    const { message } = thrownBy(() => mcu.call('f'));
    expect(message).toContain(`The firmware is waiting for ${subject}`);
    expect(message).toContain(
      `fwspec has no model of ${register}, so nothing will change it.\nTo release it: mcu.sfr('${register}').mockRead(${value})`,
    );
    mcu.sfr(register).mockRead(Number(value));
    expect(mcu.call('f').stoppedBy).toBe('return');
  });

  test('tells a model and a mock from plain storage', () => {
    const mcu = chip('_f: btss IFS0, #3; bra _f; return');
    expect(() => mcu.call('f')).toThrow('IFS0.T1IF (bit 3) to become 1.\nTimer1 is off.');
    mcu.sfr('IFS0').mockRead(() => 0x0100);
    expect(() => mcu.call('f')).toThrow(
      "A mock is set on IFS0, which reads 0x0100.\nTo release it: mcu.sfr('IFS0').mockRead(0x0108)",
    );
  });

  test('in C gives the line of the poll, and does not disturb the chip', () => {
    const mcu = atMain(THERMOSTAT, short);
    const status = mcu.sfr('SPI1STAT').mockRead(0);
    const fault = thrownBy(() => mcu.call('sensor_read'));
    expect(fault.message).toMatch(
      /> \d+ \| +while \(!SPI1STATbits\.SPIRBF\)[^]*waiting for SPI1STAT\.SPIRBF \(bit 0\)/,
    );
    expect(mcu.cycles).toBe(fault.cycle);
    expect(status.reads.at(-1).cycle).toBeLessThan(fault.cycle);
  });

  test('names a variable that is read through a call', () => {
    const mcu = atMain('shell/PIC24FJ64GA002-O1', short);
    mcu.stub('uart_print');
    expect(() => mcu.runUntil('shell_execute')).toThrow(
      /waiting for rx_(head|tail) to change from 0[^]*It also checks rx_(head|tail)/,
    );
  });

  test('names the stub that a loop waits for', () => {
    const mcu = chip('_f: rcall _ready; cp0 w0; bra z, _f; return; _ready: retlw #1, w0');
    mcu.stub('ready').mockReturnValue(0);
    expect(() => mcu.call('f')).toThrow('keeps calling the stub of ready');
  });

  test('says that the chip is asleep, and what could wake it', () => {
    expect(messageOf('_f: pwrsav #0; return')).toContain('The chip is in Sleep, and no interrupt is enabled');
    expect(messageOf('_f: bset IEC0, #3; pwrsav #1; return')).toContain(
      'The chip is in Idle, waiting for an interrupt: T1.\nTimer1 is off.',
    );
  });

  test('names a handler that leaves its flag set', () => {
    const mcu = atMain(THERMOSTAT, short);
    mcu.stub('_T1Interrupt');
    mcu.sfr('IEC0').fields.T1IE = 1;
    mcu.interrupt('T1');
    expect(() => mcu.call('median5', [1, 2, 3, 4, 5])).toThrow(
      /The handler _T1Interrupt ran [\d,]+ times[^]*clears its flag/,
    );
  });

  test('does not take a long count, or a loop that lies ahead, for a poll', () => {
    expect(messageOf('_f: setm 0x900; clr w0; 1: inc w0, w0; cp 0x900; bra nz, 1b; return')).toContain(
      'still at work',
    );
    expect(messageOf('_f: repeat #99; nop; 1: btss CMCON, #6; bra 1b', { maxCycles: 50 })).toContain(
      'still at work',
    );
  });
});
