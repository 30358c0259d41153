// The expected counts are worked out from the manual: on a PIC24F, RCALL takes 2 cycles, RETURN and RETFIE 3, entry 3.
import { assemble, Mcu, UsageError } from 'fwspec/core';
import { matchers } from 'fwspec/matchers';
import { beforeAll, expect, test } from 'vitest';

beforeAll(() => expect.extend(matchers));

const set = (register, value) => `mov #${value}, w0 | mov w0, ${register}`;
const START = '.bss | turn: .space 2 | .text | __reset: mov #__SP_init, w15 | clr turn';
const TIMER = `${set('PR1', 999)} | bset IEC0, #T1IE | bset T1CON, #TON`;
const chip = (text, options = {}, device = 'PIC24FJ64GA002') =>
  new Mcu(assemble(text.replaceAll(' | ', '\n'), { device }), { fcy: 1e6, maxCycles: 3e6, ...options });

/** A run takes 10 cycles, and every fourth calls `slow` and takes 37. */
const UNEVEN = `${START} | ${TIMER} | 1: bra 1b
  __T1Interrupt: bclr IFS0, #T1IF | inc turn | mov turn, w0 | and #3, w0 | bra nz, 2f | rcall _slow | 2: nop | retfie
  _slow: lnk #20 | repeat #19 | nop | ulnk | return`;

test.each([undefined, 'interpreter'])('the longest of many runs, with the engine %s', (engine) => {
  const run = chip(UNEVEN, { engine }).runFor(2_000_500);
  const { T1 } = run.handlers;
  expect(Object.keys(run.handlers)).toEqual(['T1']);
  expect(T1).toMatchObject({ calls: 2000, longestCycles: 37, longestLatency: 4, stackBytes: 26 });
  expect(T1.profile.functions.map(({ name, calls, selfCycles }) => [name, calls, selfCycles])).toEqual([
    ['slow', 1, 26],
    ['_T1Interrupt', 1, 11],
  ]);
  expect(Math.round(T1.load * run.cycles)).toBe(run.interruptCycles);
  expect(run.handlers._T1Interrupt).toBe(T1);
});

test('the matchers judge the longest run, and explain it by that run alone', () => {
  const { T1 } = chip(UNEVEN).runFor(10_500).handlers;
  expect(T1).toTakeCycles(37);
  expect(T1).toTakeAtMost('37us');
  expect(T1).not.toTakeAtMost('36us');
  expect(T1).toTakeAtMost('1us', { fcy: 37e6 });
  expect(T1).toUseAtMostStack(26);
  expect(T1).not.toUseAtMostStack(24);
  expect(() => expect(T1).toTakeAtMostCycles(36)).toThrow(
    /T1 handler took 37 cycles[^]*slow +26[^]*longest of its 10 runs/,
  );
});

test('a handler that never ran, or a misspelt one, passes no budget', () => {
  const { handlers } = chip(UNEVEN).runFor(1500);
  expect(handlers.T2.calls).toBe(0);
  for (const figure of ['longestCycles', 'longestLatency', 'load', 'stackBytes'])
    expect(() => handlers.T2[figure]).toThrow(/T2 handler never ran.*Those that ran: T1/);
  expect(() => expect(handlers.T2).toTakeAtMostCycles(1e6)).toThrow(UsageError);
  expect(() => expect(handlers.T2).not.toUseAtMostStack(0)).toThrow(UsageError);
  expect(() => handlers.Timer1).toThrow(/no interrupt named Timer1/);
});

test('a handler that hangs passes no budget, and one that ends in a reset is counted up to there', () => {
  const hung = chip(`${START} | ${TIMER} | 1: bra 1b | __T1Interrupt: bra .`).runFor(50_000).handlers.T1;
  expect(hung.longestCycles).toBeGreaterThan(48_000);
  expect(() => expect(hung).toTakeAtMostCycles(1e6)).toThrow(/longest run is not known/);
  expect(() => expect(hung).toTakeAtMostCycles(100)).toThrow(/its budget is 100 [^]*had not returned/);
  expect(() => expect(hung).toTakeAtMost('1us')).toThrow(/its budget is 1 us [^]*had not returned/);

  const resets = chip(`${START} | ${TIMER} | 1: bra 1b | __T1Interrupt: nop | nop | reset`, {
    resets: 'allow',
  });
  expect(resets.runFor(3500).handlers.T1).toMatchObject({ calls: 3, longestCycles: 3 });
});

test('a run that is cut is judged whole where it ends, also after a call and a restore', () => {
  const mcu = chip(`${UNEVEN} | _other: nop | return`);
  expect(mcu.runUntil('slow').handlers.T1.calls).toBe(4);
  mcu.step(5);
  const snapshot = mcu.snapshot();
  for (let round = 0; round < 2; round++) {
    expect(Object.keys(mcu.call('other').handlers)).toEqual([]);
    const { T1 } = mcu.runFor(100).handlers;
    expect(T1).toMatchObject({ calls: 0, longestCycles: 37, longestWithNested: 37, stackBytes: 26 });
    expect(T1.profile.functions.map(({ selfCycles }) => selfCycles)).toEqual([26, 11]);
    mcu.runFor(5000);
    mcu.restore(snapshot);
  }
});

test('a nested handler is no part of the one that it breaks into', () => {
  const run = chip(`${START} | bset IPC0, #0 | bset IEC0, #INT0IE | ${TIMER} | 1: bra 1b
    __T1Interrupt: bclr IFS0, #T1IF | bset IFS0, #INT0IF | nop | nop | retfie
    __INT0Interrupt: bclr IFS0, #INT0IF | lnk #10 | nop | ulnk | retfie`).runFor(1500);
  expect(run.handlers.T1).toMatchObject({ longestCycles: 7, longestWithNested: 7 + 3 + 7, stackBytes: 0 });
  expect(run.handlers.INT0).toMatchObject({ longestCycles: 7, longestLatency: 4, stackBytes: 12 });
  expect(run.stackBytes).toBe(4 + 4 + 12);
});

test.each(['PIC24FJ64GA002', 'dsPIC33EP512MU810'])('latency counts the time masked, on the %s', (device) => {
  const mcu = chip(
    `${START} | bset IEC0, #T1IE | ${set('SR', 0xe0)} | masked: repeat #99 | nop | clr SR | 1: bra 1b
    __T1Interrupt: bclr IFS0, #T1IF | retfie`,
    {},
    device,
  );
  mcu.runUntil('masked');
  const request = mcu.interrupt('T1');
  mcu.runFor(50);
  mcu.restore(mcu.snapshot());
  const entry = mcu.runUntil('_T1Interrupt');
  expect(entry.handlers.T1.longestLatency).toBe(mcu.cycles - request.requestedAt);
  expect(entry.handlers.T1.longestLatency).toBeGreaterThan(101);
});

test('a handler that borrows another stack is followed there', () => {
  const run = chip(`${START} | mov #0x1800, w15 | ${TIMER} | 1: bra 1b
    __T1Interrupt: bclr IFS0, #T1IF | mov w15, w8 | mov #0x900, w15 | rcall _slow | mov w8, w15 | nop | retfie
    _slow: lnk #20 | repeat #19 | nop | ulnk | return`).runFor(5500);
  expect(run.handlers.T1).toMatchObject({ calls: 5, longestCycles: 3 + 2 + 26 + 2 + 3, stackBytes: 26 });
  expect(run.tasks['0x0900']).toMatchObject({ stackBytes: 26, load: 0 });
});
