// A hang of broken firmware names its cause, and offers no stand-in that would let it pass.
import { describe, expect, test } from 'vitest';
import { requestSwitch, writeOscconHigh, writeOscconLow } from '../peripherals/snippets.js';
import { assembled, thrownBy, withoutComparators } from './support.js';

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
    [waitFor('IFS3', 'RTCIF'), 'The real-time clock is off'],
    [
      `${set('PR1', 14_999)} bset T1CON, #TON; bset IEC0, #T1IE; nop; ${waitFor('IFS0', 'T1IF')}; __T1Interrupt: bclr IFS0, #T1IF; retfie`,
      'clears the flag before the loop can see it',
    ],
  ])('%s: %s', (source, cause) => expectCause(() => chip(`_f: ${source}`).call('f'), cause));

  test("gives the reason of a user's model, until that is taken off", () => {
    const mcu = chip(`_f: ${waitFor('CMCON', 6)}; _g: ${waitFor('IFS1', 'CMIF')}`, {
      device: withoutComparators(),
    });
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

describe('a wait for a module', () => {
  const [F, E, C, GS] = ['dsPIC33FJ128GP802', 'dsPIC33EP256MC506', 'dsPIC33CK256MP508', 'dsPIC33FJ64GS606'];
  const lock = waitFor('OSCCON', 'LOCK');
  const done = waitFor('AD1CON1', 'DONE');
  const coreOn = `${set('ADCON5L', 0x80)} bset ADCON1L, #ADON;`;
  test.each(
    [
      [F, `${set('OSCCON', 0x0101)} ${lock}`, 'without its keys'],
      [F, requestSwitch(1) + lock, 'FCKSM', { FCKSM: 'CSDCMD' }],
      [F, requestSwitch(3) + lock, 'POSCMD', { POSCMD: 'NONE' }],
      [F, writeOscconLow(0x80) + requestSwitch(1) + lock, 'CLKLOCK'],
      [F, writeOscconHigh(1) + lock, 'has not set OSWEN'],
      [F, lock, 'which has no PLL'],
      [GS, waitFor('ACLKCON', 'APLLCK'), 'auxiliary PLL is off'],
      [GS, `bset ACLKCON, #ENAPLL; ${waitFor('ACLKCON', 'APLLCK')}`, 'has no input'],
      [C, waitFor('REFOCONL', 8), 'reference clock is off'],
      [F, `bset AD1CON1, #SAMP; ${done}`, 'must set AD1CON1.ADON'],
      [F, `bset AD1CON1, #ADON; ${done}`, 'must set AD1CON1.SAMP'],
      [F, `${set('AD1CON1', 0x8002)} ${done}`, 'clears AD1CON1.SAMP'],
      [
        F,
        `${set('AD1CON1', 0x8044)} ${waitFor('IFS0', 'AD1IF')}`,
        'waits for Timer3 (AD1CON1.SSRC). Timer3 is off',
      ],
      [F, `bset PMD1, #0; ${set('AD1CON1', 0x80e4)} ${done}`, 'AD1MD is set'],
      [C, `bset ADCON1L, #ADON; ${waitFor('ADCON5L', 'SHRRDY')}`, 'ADCON5L.SHRPWR'],
      [C, `${coreOn} ${waitFor('ADSTATL', 3)}`, 'ADCON3H.SHREN'],
      [C, `${coreOn} bset ADCON3H, #SHREN; ${waitFor('ADSTATL', 3)}`, 'ADCON3L.CNVRTCH'],
      [C, `${coreOn} ${waitFor('IFS5', 'ADCAN3IF')}`, 'its bit in ADIEL'],
      [F, waitFor('IFS0', 'OC1IF'), 'OC1 is off'],
      [F, `${set('OC1CON', 3)} ${waitFor('IFS0', 'OC1IF')}`, 'Timer2 is off'],
      [
        F,
        `${set('PR2', 9)} ${set('OC1R', 10)} ${set('OC1CON', 3)} bset T2CON, #TON; ${waitFor('IFS0', 'OC1IF')}`,
        'never gets to',
      ],
      [E, `${set('OC1CON1', 0x1c03)} ${waitFor('IFS0', 'OC1IF')}`, 'SYNCSEL ties it to Timer2'],
      [F, waitFor('IC1CON', 'ICBNE'), 'IC1 is off'],
      [F, `${set('IC1CON', 3)} ${waitFor('IC1CON', 'ICBNE')}`, 'IC1 is on no pin'],
      [F, `${set('RPINR7', 5)} ${set('IC1CON', 3)} ${waitFor('IC1CON', 'ICBNE')}`, "mcu.pin('IC1')"],
      [C, waitFor('IFS0', 'CCT1IF'), 'CCP1CON1L.CCPON'],
      [C, `${set('CCP1CON1L', 0x8020)} ${waitFor('IFS0', 'CCP1IF')}`, 'sets CCT1IF and not CCP1IF'],
      [C, `${set('NVMCON', 0xc003)} ${waitFor('IFS0', 'NVMIF')}`, '0x55 and 0xAA'],
    ].map(([device, source, cause, config]) => ({ device, source, cause, config })),
  )('$device: $cause', ({ device, source, cause, config }) =>
    expectCause(() => chip(`_f: ${source}`, { device, config }).call('f'), cause),
  );

  test('whose trigger has no model is what a watchdog fault names', () => {
    const source = `${set('AD1CON1', 0x80f4)} bset IEC0, #AD1IE; bset RCON, #SWDTEN; 1: bra 1b`;
    const mcu = chip(source, { device: E, config: { FWDT: 0xff60 } });
    expect(() => mcu.runFor(10_000)).toThrow(/^watchdog[^]*trigger that has no model \(AD1CON1.SSRC\)/);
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
    const device = 'PIC24FJ64GB002';
    const source = '__reset: bset IEC5, #USB1IE; 1: bra 1b; __USB1Interrupt: retfie';
    expectCause(() => chip(source, { device }).runUntil('_USB1Interrupt'), 'no model of the USB module');
    expectCause(() => chip(source, { device }).runUntil(() => false), 'no model of the USB module');
    expectCause(
      () => chip(source, { device, config: { CONFIG1: 0x3fc0 } }).runFor(10_000),
      'no model of the USB module',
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
