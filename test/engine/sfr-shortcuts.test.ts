// Compiled code and the loop skipper leave the models out where they can. The interpreter always goes the long way.
import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { Signal } from '#src/mcu/handles/signal.js';
import { machineOf, twins, useEagerEngine } from './twins.js';

useEagerEngine();

const PINS = ['RB0', 'RB1', 'RB7', 'RB9'];

/** Also compares the pins, whose last edges are known even after an overflow. */
function twinsOf(source, device) {
  const digital = device.startsWith('PIC24F') ? 'setm AD1PCFG' : 'clr ANSELB';
  const chips = twins(() => assemble(`mov #0x1200, w15\n${digital}\nclr TRISB\n${source}`, { device }));
  const pinsOf = (mcu) => JSON.stringify(PINS.map((name) => Signal.recordingOf(mcu.pin(name), false).edges));
  function run(cycles) {
    chips.both((mcu) => mcu.runFor(cycles));
    expect(pinsOf(chips.fast)).toBe(pinsOf(chips.reference));
  }
  return { ...chips, run };
}

const WRITES = {
  'bits of LAT': 'btg LATB, #0\nbset LATB, #9\nbclr LATB, #9',
  'bits of PORT': 'btg PORTB, #1\nbset PORTB, #9\nbclr PORTB, #9',
  'bytes of LAT and PORT': 'add #77, w0\nmov.b wreg, LATB + 1\nmov.b wreg, PORTB',
  'a pin with an interrupt input': 'btg LATB, #7\nbtsc IFS0, #0\ninc w1, w1\nbclr IFS0, #0',
  'pins that come and go as outputs': 'add #77, w0\nmov w0, LATB\nbtg TRISB, #1\nbclr TRISB, #0',
  'the same values again': 'bset LATB, #0\nclr TRISB\nbclr T1CON, #15\nclr PR2\nmov PORTB, w1\ninc w1, [w15]',
};

describe.each(['PIC24FJ64GA002', 'dsPIC33EP512MU810'])('on the %s', (device) => {
  test.each(Object.entries(WRITES))('a loop that writes %s does the same on both engines', (_, body) => {
    const { run, both, fast, reference } = twinsOf(`1: ${body}\nbra 1b`, device);
    run(1501);
    const snapshots = new Map([fast, reference].map((mcu) => [mcu, mcu.snapshot()]));
    run(700);
    both((mcu) => mcu.restore(snapshots.get(mcu)));
    run(903);
  });

  test.each([
    ['Timer1 through a prescaler', 'T1CON', 0x8010, 'mov TMR1, w0'],
    ['the bytes of an odd timer', 'T3CON', 0x8000, 'mov.b TMR3, wreg\nadd.b TMR3 + 1, wreg'],
    ['a pair of timers', 'T2CON', 0x8008, 'mov TMR2, w0\nadd TMR3HLD, wreg\nadd TMR3, wreg'],
  ])('a loop that reads %s sees the same counts on both engines', (_, control, setting, reads) => {
    const start = `mov #0xfc00, w0\nmov w0, TMR2\nmov #100, w0\nmov w0, PR1\nmov #${setting}, w0\nmov w0, ${control}`;
    const { run, fast } = twinsOf(`${start}\n1: ${reads}\nadd w0, w1, w1\nbra 1b`, device);
    run(3000);
    expect(fast.registers.W1).not.toBe(0);
  });

  test('an interrupt comes on the same cycle in an idle loop that masks it for a while', () => {
    const source = `
         bra start
      __T1Interrupt:
         bclr IFS0, #3
         inc PR1
         btg LATB, #0
         retfie
      start:
         mov #200, w0
         mov w0, PR1
         bset IEC0, #3
         bset T1CON, #15
      1: push SR
         bset SR, #7
         cp0 0x1100
         pop SR
         nop
         bra 1b`;
    const { run, fast } = twinsOf(source, device);
    run(12_000);
    expect(fast.pin('RB0').edges.length).toBeGreaterThan(40);
    expect(machineOf(fast).skipper.skippedCycles).toBeGreaterThan(2000);
  });

  test.each([
    ['a listener', (mcu, note) => mcu.pin('RB0').onEdge(note)],
    ["a model's hook", (mcu, note) => mcu.attach((chip) => void chip.register('LATB').afterWrite(note))],
    ['a mock', (mcu, note) => mcu.sfr('LATB').onWrite(note)],
  ])('%s that comes late hears of every write', (_, listen) => {
    const { run, fast, reference } = twinsOf('1: btg LATB, #0\nbset LATB, #0\nbra 1b', device);
    run(2000);
    const heard = [fast, reference].map((mcu) => {
      const cycles: number[] = [];
      listen(mcu, () => void cycles.push(mcu.cycles));
      return cycles;
    });
    run(2000);
    expect(heard[0].length).toBeGreaterThan(400);
    expect(heard[0]).toEqual(heard[1]);
  });
});

test('a port that shares its pins with a UART reads the same on both engines, between words and during them', () => {
  const source = `
       mov #3, w0
       mov w0, RPOR0
       mov #0x8008, w0
       mov w0, U1MODE
       bset U1STA, #10
    1: mov w2, U1TXREG
       mov #40, w1
    2: btg PORTB, #1
       mov PORTB, w0
       add w0, w2, w2
       dec w1, w1
       bra nz, 2b
       bra 1b`;
  const { run, fast } = twinsOf(source, 'PIC24FJ64GA002');
  run(5000);
  expect(fast.pin('RB0').edges.length).toBeGreaterThan(40);
});

test('a skipped loop leaves the last edges of a pin right when its log has overflowed', () => {
  const { run, fast } = twinsOf('1: btg LATB, #0\nnop\nbtg LATB, #0\nbra 1b', 'PIC24FJ64GA002');
  run(140_003);
  expect(() => fast.pin('RB0').edges).toThrow('more than 50,000 edges');
  expect(machineOf(fast).skipper.skippedCycles).toBeGreaterThan(130_000);
});

test('clearing a flag whose cause still stands raises it again in compiled code', () => {
  const source = `
       mov #0x8800, w0
       mov w0, CNCONB
       bset CNEN0B, #0
       bset LATB, #0
    1: bclr IFS0, #3
       btsc IFS0, #3
       inc w1, w1
       bra 1b`;
  const { run, fast } = twinsOf(source, 'dsPIC33CK256MP508');
  run(3000);
  expect(fast.registers.W1).toBeGreaterThan(200);
});

test('a timer that has rested with its flag set goes on once compiled code clears it', () => {
  const source = `
       mov #9, w0
       mov w0, PR1
       bset T1CON, #15
    1: repeat #50
       nop
       btsc IFS0, #3
       inc w1, w1
       bclr IFS0, #3
       bra 1b`;
  const { run, fast } = twinsOf(source, 'PIC24FJ64GA002');
  run(5700);
  // A pass is REPEAT 1 + 51 NOPs + 2 + 1 + BRA 2.
  expect(fast.registers.W1).toBe(99);
});

test('the log of a register keeps accesses that are far apart, skipped, or before a restore', () => {
  const source = 'mov LATB, w0\nrepeat #16383\nnop\nmov.b LATB + 1, wreg\npoll: btss LATB, #0\nbra poll';
  const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
  const start = mcu.snapshot();
  mcu.runFor(16_387 + 3000);
  mcu.restore(start);
  mcu.step();
  const polls = Array.from({ length: 1000 }, (_, pass) => 16_387 + 3 * pass);
  expect(mcu.sfr('LATB').reads.map(({ cycle }) => cycle)).toEqual([0, 16_386, ...polls, 0]);
  expect(machineOf(mcu).skipper.skippedCycles).toBeGreaterThan(2000);
});

describe('accesses that compiled code only notes in its journal', () => {
  // The sum keeps the loop from being skipped.
  const source = '1: add PR2, wreg\nadd w0, w1, w1\nsetm PR3\nbtg LATB, #0\nbra 1b';

  test('are in the logs when a listener looks, and stop once it has mocked the register', () => {
    const { run, fast, reference } = twinsOf(source, 'dsPIC33EP512MU810');
    const counts = [fast, reference].map((mcu) => {
      const seen: number[] = [];
      mcu.pin('RB0').onEdge(() => {
        if (seen.push(mcu.sfr('PR2').reads.length) === 100) mcu.sfr('PR2').mockRead(5);
      });
      return seen;
    });
    run(2000);
    expect(counts[0].slice(0, 150)).toEqual(Array.from({ length: 150 }, (_, pass) => pass + 1));
    expect(fast.sfr('PR2').reads[100].value).toBe(5);
  });

  test('end a run whose condition counts them', () => {
    const { run, both, fast } = twinsOf(source, 'PIC24FJ64GA002');
    run(600);
    both((mcu) => mcu.runUntil(() => mcu.sfr('PR3').writes.length >= 150));
    expect(fast.sfr('PR3').writes).toHaveLength(150);
  });
});

test('a steady compare output that nobody hears makes no events, and still has every edge', () => {
  const source = `
       mov #19, w0
       mov w0, PR2
       mov #6, w0
       mov w0, OC1RS
       mov w0, OC1CON
       bset T2CON, #15
    1: mov w0, OC1RS
       bra 1b`;
  const [unheard, heard] = [false, true].map((listens) => {
    const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
    if (listens) mcu.pwm(1).onEdge(() => {});
    mcu.runFor(4000);
    expect(machineOf(mcu).cpu.nextEvent < Infinity).toBe(listens);
    return mcu.pwm(1).edges;
  });
  expect(unheard.length).toBeGreaterThan(390);
  expect(unheard).toEqual(heard);
});

test.each([
  [0x8000, 7, 1],
  [0x8010, 2, 8],
])('with T1CON = %i and PR1 = %i, every period ends on time', (control, period, prescale) => {
  const source = `mov #${period}, w0\nmov w0, PR1\nmov #${control}, w0\nmov w0, T1CON\n1: bra 1b`;
  const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
  const ends: number[] = [];
  mcu.attach((chip) => chip.wire('T1Interrupt').listen((_, cycle) => void ends.push(cycle)));
  mcu.runFor(1000);
  expect(ends.length).toBeGreaterThan(40);
  expect(ends).toEqual(ends.map((_, index) => ends[0] + index * (period + 1) * prescale));
});

test("a model hears of each read of a core's register", () => {
  const mcu = new Mcu(assemble('1: mov RCOUNT, w0\nmov CORCON, w0\nbra 1b', { device: 'PIC24FJ64GA002' }));
  let reads = 0;
  mcu.attach((chip) => ['RCOUNT', 'CORCON'].map((name) => chip.register(name).afterRead(() => reads++)));
  mcu.runFor(4000);
  expect(reads).toBe(2000);
});

test('a plain read sees what a module has done in an event that ended no slice', () => {
  const source = `
       mov #0x0100, w0
       mov w0, AD1CON3
       mov #0x80e4, w0
       mov w0, AD1CON1
    1: add AD1CON1, wreg
       add w0, w1, w1
       bra 1b`;
  const { run, fast } = twinsOf(source, 'PIC24FJ64GA002');
  run(3000);
  expect(
    new Set(
      fast
        .sfr('AD1CON1')
        .reads.slice(-50)
        .map(({ value }) => value),
    ).size,
  ).toBeGreaterThan(1);
});
