import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { machineOf, twins } from './twins.js';

const LOOPS = {
  'a branch to itself': '1: bra 1b',
  'a loop that only clears the watchdog': '1: clrwdt\nbra 1b',
  'a poll of a flag': '1: btss IFS0, #3\nbra 1b\nbclr IFS0, #3\ninc w3, w3\nbra 1b',
  'a poll of a variable, through a call': '1: rcall _get\ncp0 w0\nbra z, 1b\n_get: mov 0x1100, w0\nreturn',
  'a poll with a time limit': '1: btsc IFS0, #3\nbra 2f\ninc w2, w2\nbra nz, 1b\n2: bclr IFS0, #3\nbra 1b',
  'a loop that keeps a pin high': 'clr TRISB\n1: btss PORTB, #3\nbset LATB, #5\nbra 1b',
  'a loop that toggles a pin': 'clr TRISB\n1: btg LATB, #5\nbra 1b',
  'a loop that keeps a timer off': '1: bclr T2CON, #15\npush RCOUNT\npop RCOUNT\nbra 1b',
  'a poll of a flag through a function that inverts it':
    '1: rcall _get\nbtg w0, #3\nbtsc w0, #3\nbra 1b\nbclr IFS0, #3\nbra 1b\n_get: mov IFS0, w0\nreturn',
  'an idle task with a critical section': '1: mov #0xe0, w0\nior SR\ncp0 0x1100\ncom w0, w0\nand SR\nbra 1b',
  'a 16-bit count down': '1: dec w0, w0\nbra nz, 1b\ninc w1, w1\nbra 1b',
  'a 32-bit count down': 'mov #1, w1\n1: sub #7, w0\nsubb #0, w1\nbra ge, 1b\nmov #2, w1\nbra 1b',
  'a count in memory':
    'lnk #2\nmov #30000, w1\n2: clr [w14]\n1: inc [w14], [w14]\ncp w1, [w14]\nbra gt, 1b\nbra 2b',
};

describe.each(['PIC24FJ64GA002', 'dsPIC33EP512MU810'])('on the %s', (device) => {
  test.each(Object.entries(LOOPS))('%s is skipped, and nothing changes', (_, loop) => {
    const source = `mov #0x1200, w15\nmov #40000, w0\nmov w0, PR1\nbset T1CON, #15\n${loop}`;
    const { fast, both } = twins(() => assemble(source, { device }));
    for (const cycles of [100_003, 17, 200_000]) both((mcu) => mcu.runFor(cycles));
    both((mcu) => mcu.step(50_001));
    expect(machineOf(fast).skipper.skippedCycles).toBeGreaterThan(fast.cycles / 2);
  });

  test.each([
    ['reads a running timer', 'bset T1CON, #15\n1: mov TMR1, w0\ncp0 w0\nbra nn, 1b\nclr TMR1\nbra 1b'],
    ['counts on its pins', 'clr TRISB\n1: inc LATB\nbra 1b'],
    ['restarts a timer', 'bset T1CON, #15\n1: clr TMR1\nbra 1b'],
    ['saves SR while it counts', '1: inc w0, w0\npush SR\npop w1\nbra 1b'],
    ['sums its counter', '1: inc w0, w0\nadd w1, w0, w1\nbra 1b'],
    ['tests a bit of its counter', '1: inc w0, w0\nbtss w0, #12\nbra 1b\ninc w1, w1\nclr w0\nbra 1b'],
  ])('a loop that %s runs in full', (_, source) => {
    const { fast, both } = twins(() => assemble(source, { device }));
    both((mcu) => mcu.runFor(100_000));
    expect(machineOf(fast).skipper.skippedCycles).toBe(0);
  });
});

test('a mock that is a function sees every read of a poll', () => {
  const mcu = new Mcu(assemble('1: btss PORTB, #0\nbra 1b\ndone: nop', { device: 'PIC24FJ64GA002' }));
  let reads = 0;
  mcu.sfr('PORTB').mockRead(() => (++reads === 50_000 ? 1 : 0));
  // Each failed poll is BTSS 1 + BRA 2, and the last is a skip of 2.
  expect(mcu.runUntil('done').cycles).toBe(49_999 * 3 + 2);
});

test('ten billion cycles of delay come out at the count that the manual gives', () => {
  const source =
    'mov #0x9500, w0\nmov #0x0098, w1\n1: repeat #993\nnop\nsub #1, w0\nsubb #0, w1\nbra nz, 1b\ndone: nop';
  const mcu = new Mcu(assemble(source, { device: 'PIC24F' }), { maxCycles: 2e10 });
  const passes = 0x989500;
  // A pass is REPEAT 1 + 994 NOPs + SUB 1 + SUBB 1 + BRA 2, and the last BRA is 1.
  expect(mcu.runUntil('done')).toMatchObject({
    cycles: 2 + passes * 999 - 1,
    instructions: 2 + passes * 998,
  });
});

test('a loop is skipped although an earlier run stopped in it', () => {
  const mcu = new Mcu(assemble('nop\ndone: bra done', { device: 'PIC24F' }));
  mcu.runUntil('done');
  mcu.runFor(1_000_000);
  expect(machineOf(mcu).skipper.skippedCycles).toBeGreaterThan(990_000);
});
