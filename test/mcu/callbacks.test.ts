import { describe, expect, test } from 'vitest';
import { assembled, atMain } from './support.js';

const PASSES = 3000;
const LOOP = `
        mov #0x900, w15
        clr TRISB
        mov #0x800, w4
        mov #PMDOUT2, w5
        mov #${PASSES}, w3
  loop: inc w1, w1
        add w2, [w5], w2
        inc PMDOUT2
        mov w1, [w4]
        mov w1, LATB
        dec w3, w3
        bra nz, loop
  end:  bra end`;

describe.each(['auto', 'interpreter'])('with the engine %s', (engine) => {
  test.each([
    ['mockRead', (mcu, act) => mcu.sfr('PMDOUT2').mockRead(({ value }) => (act(), value))],
    ['onWrite', (mcu, act) => mcu.sfr('PMDOUT2').onWrite(act)],
    ['onEdge', (mcu, act) => mcu.pin('RB0').onEdge(act)],
    ['watch', (mcu, act) => mcu.watch(0x800, act)],
    ['schedule', (mcu, act) => Array.from({ length: 2500 }, (_, index) => mcu.schedule(index * 7, act))],
  ])('an error in %s ends the run, and loses no instruction', (_, install) => {
    const mcu = assembled(LOOP, { engine });
    let calls = 0;
    install(mcu, () => expect(++calls).not.toBe(2000));

    expect(() => mcu.runUntil('end')).toThrow('expected 2000 not to be 2000');
    expect(calls).toBe(2000);
    mcu.runUntil('end');

    // Seven instructions a pass, of which the branch takes two cycles but in the last.
    expect([mcu.instructions, mcu.cycles]).toEqual([5 + 7 * PASSES, 5 + 8 * PASSES - 1]);
    expect(mcu).toHaveRegisters({ W1: PASSES, W2: ((PASSES * (PASSES - 1)) / 2) & 0xffff });
  });
});

test('outside a run, the error of a listener is thrown at once', () => {
  const pin = assembled(LOOP).pin('RB7');
  pin.onEdge(() => expect.unreachable('no edge'));
  expect(() => pin.drive(1)).toThrow('no edge');
});

test('a trap flag that a function sets as it returns fails that call', () => {
  const mcu = assembled('mov #0x900, w15\nidle: bra idle\nfail: bset INTCON1, #4\nreturn');
  mcu.step();
  expect(() => mcu.call('fail')).toTrap('math-error');
});

describe('a predicate', () => {
  test('sees the first access to a register without a model', () => {
    const mcu = assembled('nop\nmov PMDOUT2, w0\nloop: inc w1, w1\nbra loop');
    expect(mcu.runUntil(() => mcu.unmodelledRegisters.length)).toTakeCycles(2);
  });

  const logged = (mock) => () => mock.mock.calls.length > 2;
  test.each([
    ['a spy', (mcu) => logged(mcu.spy('median5'))],
    ['a stub', (mcu) => logged(mcu.stub('median5'))],
    ['edges', (mcu) => () => mcu.pin('RB2').edges.length > 3],
    ['a PWM level', (mcu) => () => mcu.pwm(1).level],
    ['transfers', (mcu) => () => mcu.spi(1).transfers.length > 1],
    ['conversions', (mcu) => () => mcu.adc.conversions.length > 1],
    ['a timer', (mcu) => () => mcu.sfr('TMR1').value > 500],
    ['a timer as memory', (mcu) => () => mcu.memory.read16('TMR1') > 500],
    ['a request flag', (mcu) => () => mcu.sfr('IFS0').fields.T1IF],
    ['writes', (mcu) => () => mcu.sfr('SPI1BUF').writes.length > 1],
    ['reads', (mcu) => () => mcu.sfr('SPI1BUF').reads.length > 1],
  ])('on %s stops where one that is asked at every cycle does', (_, predicateOf) => {
    const [lazy, eager] = [false, true].map((isEager) => {
      const mcu = atMain('thermostat/PIC24FJ64GA002-O1-v1', { maxCycles: 400_000 });
      mcu.adc.set('AN0', 512);
      mcu.spi(1).attach(() => 1760);
      const predicate = predicateOf(mcu);
      return mcu.runUntil(() => (!isEager || mcu.cycles >= 0) && predicate()).cycles;
    });
    expect(lazy).toBe(eager);
    expect(lazy).toBeGreaterThan(0);
  });
});
