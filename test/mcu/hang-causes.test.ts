// A hang of broken firmware names its cause, and offers no stand-in that would let it pass.
import { describe, expect, test } from 'vitest';
import { assembled, thrownBy } from './support.js';

const set = (register, value) => `mov #${value}, w0; mov w0, ${register};`;
const chip = (text, options) => assembled(text.replaceAll(/; ?/g, '\n'), { maxCycles: 20_000, ...options });
const timer1 = `${set('PR1', 99)} bset T1CON, #TON;`;
const waitFor = (register, bit) => `1: btss ${register}, #${bit}; bra 1b; return`;
const STAND_IN = /mockRead|mcu\.globals|mcu\.memory|use mcu\.runFor/;

function expectCause(action, cause) {
  const { message } = thrownBy(action);
  expect(message).toContain(cause);
  expect(message).not.toMatch(STAND_IN);
}

describe('a wait for a flag', () => {
  test.each([
    [
      `${set('PR2', 999)} clr PR3; ${set('T2CON', 0x8008)} ${waitFor('IFS0', 'T2IF')}`,
      'which sets T3IF and not T2IF',
    ],
    [
      `${set('PR4', 999)} clr PR5; ${set('T4CON', 0x8008)} ${waitFor('IFS1', 'T4IF')}`,
      'which sets T5IF and not T4IF',
    ],
    [`${set('T2CON', 8)} bset T3CON, #TON; ${waitFor('IFS0', 'T3IF')}`, 'must set T2CON.TON'],
    [`clr PR1; bset T1CON, #TON; ${waitFor('IFS0', 'T1IF')}`, 'a period of 0'],
    [`${set('T1CON', 0x8030)} ${waitFor('IFS0', 'T1IF')}`, 'a period of 16,777,216 cycles'],
    [`${set('T1CON', 0x8002)} ${waitFor('IFS0', 'T1IF')}`, 'counts the edges of its pin'],
    [`${set('T1CON', 0x8040)} ${waitFor('IFS0', 'T1IF')}`, 'T1CON.TGATE'],
    [`bset PMD1, #T1MD; ${timer1} ${waitFor('IFS0', 'T1IF')}`, 'T1MD is set'],
    [waitFor('TMR1', 9), 'Timer1 is off'],
    [waitFor('IFS3', 'RTCIF'), 'no model of the real-time clock'],
    [
      `${set('PR1', 14_999)} bset T1CON, #TON; bset IEC0, #T1IE; nop; ${waitFor('IFS0', 'T1IF')}; __T1Interrupt: bclr IFS0, #T1IF; retfie`,
      'clears the flag before the loop can see it',
    ],
  ])('%s: %s', (source, cause) => expectCause(() => chip(`_f: ${source}`).call('f'), cause));

  test("gives the reason of a user's model, until that is taken off", () => {
    const mcu = chip(`_f: ${waitFor('CMCON', 6)}; _g: ${waitFor('IFS1', 'CMIF')}`);
    mcu.attach((chip) => {
      chip.register('CMCON').explainWith((mask) => (mask === 0x40 ? 'The input is low.' : undefined));
      chip.findInterrupt('Comp').explainWith(() => 'The input is steady.');
    });
    expectCause(() => mcu.call('f'), 'The input is low.');
    expectCause(() => mcu.call('g'), 'The input is steady.');
    mcu.clearMocks();
    expect(() => mcu.call('f')).toThrow('no model of CMCON');
    expect(() => mcu.call('g')).toThrow('no model of the comparators');
  });
});

describe('a handler that does not run', () => {
  const handler = '__T1Interrupt: bclr IFS0, #T1IF; rcall _tick; retfie; _tick: inc 0x900; clrwdt; return';
  const enabled = `${timer1} bset IEC0, #T1IE;`;
  const slips = [
    [timer1, 'T1IF is set and T1IE is not'],
    [`clr IPC0; ${enabled}`, 'T1 has priority 0'],
    [`${set('SR', 0x80)} ${enabled}`, "not above the CPU's level of 4"],
    ['bset IEC0, #T1IE;', 'Timer1 is off'],
  ];
  test.each(slips)('%s is the cause of whatever depends on it: %s', (setUp, cause) => {
    const idling = `__reset: ${setUp} 1: bra 1b; ${handler}`;
    expectCause(() => chip(idling).runUntil('_T1Interrupt'), cause);
    expectCause(() => chip(idling).runUntil('tick'), cause);
    expectCause(() => chip(`_f: ${setUp} 1: cp0 0x900; bra z, 1b; return; ${handler}`).call('f'), cause);
    const watched = chip(idling, { config: { CONFIG1: 0x3fc0 } });
    expectCause(
      () => watched.runFor(10_000),
      `which clears the watchdog, did not run.\n${cause.startsWith('not') ? 'T1 has' : cause}`,
    );
  });

  test('for want of GIE', () => {
    const mcu = chip(`__reset: bclr INTCON2, #GIE; ${enabled} 1: bra 1b; ${handler}`, {
      device: 'dsPIC33EP256MC506',
    });
    expectCause(() => mcu.runUntil('_T1Interrupt'), 'GIE is clear');
  });

  test('for want of a model', () => {
    const source = '__reset: bset IEC3, #RTCIE; 1: bra 1b; __RTCCInterrupt: retfie';
    expectCause(() => chip(source).runUntil('_RTCCInterrupt'), 'no model of the real-time clock');
    expectCause(() => chip(source).runUntil(() => false), 'no model of the real-time clock');
    expectCause(
      () => chip(source, { config: { CONFIG1: 0x3fc0 } }).runFor(10_000),
      'no model of the real-time clock',
    );
  });
});

test('a watchdog that runs out during a wait names what the firmware waits for', () => {
  const mcu = chip(`_f: ${waitFor('IFS0', 'T1IF')}`, { config: { CONFIG1: 0x3fc0 } });
  expect(() => mcu.call('f')).toThrow(/^watchdog[^]*waiting for IFS0.T1IF[^]*Timer1 is off/);
});

test('a chip that sleeps through a flag is told of the missing enable', () => {
  expectCause(() => chip(`_f: ${timer1} pwrsav #1; return`).call('f'), 'T1IF is set and T1IE is not');
});
