// Specs that do a module's work themselves. Those of the first block hold just as well where the module has no model.
import { assemble, loadImage, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { elfPath, fixture } from '../support/fixtures.js';

const [DRIVE, BUCK, STREAM_33E, STREAM_33F] = [
  'drive/dsPIC33EP256MC506-O2',
  'buck/dsPIC33CK256MP508-O2',
  'stream/dsPIC33EP512MU810-O1',
  'stream/dsPIC33FJ128GP802-O1',
].map((name) => loadImage(elfPath(name)));
const CANNODE = loadImage(fixture('../../examples/cannode/build/cannode.elf'));

function atMain(image, options) {
  const mcu = new Mcu(image, options);
  mcu.runUntil('main');
  return mcu;
}

/** Stops just after the PWM was turned on, before its first trigger. */
function started(mcu, register, field) {
  mcu.runUntil(() => mcu.sfr(register).fields[field] === 1);
  mcu.runFor(20);
  return mcu;
}

const drive = () => started(atMain(DRIVE), 'PTCON', 'PTEN');

function every(mcu, after, action) {
  const next = () => mcu.schedule({ after }, () => (action(), next()));
  next();
}

const snippet = (device, text) => new Mcu(assemble(text, { device }), { maxCycles: 10_000_000 });
const set = (register, value) => `mov #${value}, w0\n mov w0, ${register}\n`;

/** A run of the control step of `drive`, with this code on both currents. */
const STEPS = {
  'mcu.adc.trigger()': (mcu, code) => mcu.adc.set('AN0', code).set('AN1', code).trigger(),
  "mcu.interrupt('AD1')": (mcu, code) => (results(mcu, code), mcu.interrupt('AD1')),
  'a write to IFS0': (mcu, code) => (results(mcu, code), (mcu.sfr('IFS0').fields.AD1IF = 1)),
  'a call of the handler': (mcu, code) => (results(mcu, code), mcu.call('_AD1Interrupt')),
};

function results(mcu, code) {
  mcu.sfr('ADC1BUF0').value = mcu.sfr('ADC1BUF1').value = code;
}

describe('a spec that stands in for a module', () => {
  const quiet = (mcu) => expect(mcu.warnings ?? []).toEqual([]);

  test.each(Object.keys(STEPS))('steps the motor loop with %s, at a pace of its own', (way) => {
    const mcu = drive();
    for (let step = 0; step < 10; step++) {
      STEPS[way](mcu, 500);
      mcu.runFor('130us');
    }
    expect(mcu.globals.drive).toMatchObject({ periods: 10, zero_a: 5000, zero_b: 5000 });
    quiet(mcu);
  });

  test('runs it from a chain of triggers, with mocks for the encoder and the duty', () => {
    const mcu = drive();
    const duties = [];
    mcu.sfr('POS1CNTL').mockRead(1234);
    mcu.sfr('PDC1').onWrite((duty) => duties.push(duty));
    Object.assign(mcu.globals.drive, { state: 'ALIGNING', periods: 1990, duty: [700, 0, 0] });
    mcu.adc.trigger();
    every(mcu, '100us', () => mcu.adc.trigger());
    mcu.runFor('950us');
    expect(mcu.globals.drive).toMatchObject({ state: 'RUNNING', periods: 0, zero_position: 1234 });
    expect(duties).toEqual(Array(10).fill(700));
    quiet(mcu);
  });

  test('writes the count of the encoder, and trips the bridge', () => {
    const mcu = drive();
    Object.assign(mcu.globals.drive, { state: 'ALIGNING', periods: 1999 });
    mcu.sfr('POS1CNTL').value = 321;
    mcu.adc.trigger();
    mcu.runFor('40us');
    mcu.sfr('PWMCON1').fields.FLTSTAT = 1;
    mcu.interrupt('PWM1');
    mcu.runFor('40us');
    expect(mcu.globals.drive).toMatchObject({ state: 'TRIPPED', zero_position: 321 });
    expect(mcu.sfr('IOCON1').value).toBe(0xc300);
    quiet(mcu);
  });

  test("is the only source of the ADC's interrupt with a model of its own", () => {
    const mcu = drive();
    mcu.attach((chip) => {
      const [line, result] = [chip.findInterrupt('AD1'), chip.register('ADC1BUF1')];
      const period = chip.alarm(() => {
        result.value = 7;
        line.raise();
        period.set(chip.now + 10_000);
      });
      period.set(chip.now + 1);
    });
    mcu.runFor(49_000);
    expect(mcu.globals.drive).toMatchObject({ periods: 5, zero_a: 35 });
    quiet(mcu);
  });

  test.each([
    ['mocks', (mcu, register, mask) => mcu.sfr(register).mockRead(() => mcu.sfr(register).value | mask)],
    ...['register', 'takeOver'].map((bind) => [
      `chip.${bind}`,
      (mcu, register, mask) =>
        mcu.attach((chip) => {
          const control = chip[bind](register);
          control.afterWrite(() => (control.value |= mask));
        }),
    ]),
  ])('gets the buck past APLLCK and HRRDY with %s, and steps its soft start', (_, makeReady) => {
    const mcu = atMain(BUCK);
    makeReady(mcu, 'ACLKCON1', 0x4000);
    makeReady(mcu, 'PCLKCON', 0x8000);
    started(mcu, 'PG1CONL', 'ON').adc.set('AN0', 0).trigger();
    every(mcu, '10us', () => mcu.adc.trigger());
    mcu.runFor('195us');
    expect(mcu.globals.reference).toBe(20 * 4);
    expect(mcu.sfr('PG1DC').value).toBe(mcu.globals.compensator.output[0]);
    quiet(mcu);
  });

  test.each([
    ['dsPIC33E', STREAM_33E],
    ['dsPIC33F', STREAM_33F],
  ])('moves the blocks of both DMA channels on a %s', (_, image) => {
    const mcu = atMain(image);
    const lines = [];
    mcu.sfr('DMA1REQ').onWrite((request) => {
      if ((request & 0x8000) === 0) return;
      const text = mcu.memory.readBytes('outgoing', mcu.sfr('DMA1CNT').value + 1);
      lines.push(String.fromCharCode(...text));
      mcu.sfr('DMA1REQ').fields.FORCE = mcu.sfr('DMA1CON').fields.CHEN = 0;
      mcu.interrupt('DMA1');
    });
    mcu.runFor('1ms');
    for (const [block, mean] of [1000, 2000, 3000].entries()) {
      const samples = Array.from({ length: 64 }, (_, index) => mean + (index & 1 ? 10 : -10));
      mcu.memory.writeValue(block & 1 ? 'pong' : 'ping', samples);
      mcu.interrupt('DMA0');
      mcu.runFor('40ms');
    }
    expect(lines).toEqual(['0 1000 10\r\n', '1 2000 10\r\n', '2 3000 10\r\n']);
    expect([mcu.globals.blocks_filled, mcu.globals.lines_sent, mcu.uart(1).text]).toEqual([3, 3, '']);
  });

  const followRequest = (control) => (control & ~0xe0) | ((control >> 3) & 0xe0);
  test.each([
    ['a mock', (mcu) => mcu.sfr('C1CTRL1').mockRead(() => followRequest(mcu.sfr('C1CTRL1').value))],
    [
      'onWrite',
      (mcu) => mcu.sfr('C1CTRL1').onWrite((value) => (mcu.sfr('C1CTRL1').value = followRequest(value))),
    ],
    ...['register', 'takeOver'].map((bind) => [
      `chip.${bind}`,
      (mcu) =>
        mcu.attach((chip) => {
          const control = chip[bind]('C1CTRL1');
          control.afterWrite((value) => (control.value = followRequest(value)));
        }),
    ]),
  ])("answers the CAN module's changes of mode with %s", (_, answer) => {
    const mcu = atMain(CANNODE, { crystalHz: 8e6 });
    answer(mcu);
    mcu.runFor('2ms');
    for (const name of ['C1CFG1', 'C1CFG2'])
      expect(mcu.sfr(name).value).toBe(mcu.sfr(name).writes.at(-1).value);
    expect(mcu.sfr('C1CTRL1').fields).toMatchObject({ REQOP: 0 });
    expect(mcu.sfr('IEC2').fields.C1IE).toBe(1);
  });

  test('reports configuration mode with a constant', () => {
    const mcu = snippet(
      'dsPIC33EP512MU810',
      `_configure: ${set('C1CFG2', 0x03be)} bset C1CTRL1, #0\n bclr C1CTRL1, #0\n repeat #2000\n nop\n ${set('C1CFG1', 0x47)} return`,
    );
    mcu.sfr('C1CTRL1').mockRead(0x0080);
    mcu.call('configure');
    expect(mcu.sfr('C1CFG1').value).toBe(0x47);
  });

  test('gives the sum of the CRC generator', () => {
    const mcu = snippet(
      'dsPIC33CK256MP508',
      `_sum: ${set('CRCCONH', 0x0f0f)} ${set('CRCCONL', 0x8010)} ${set('CRCDATL', 0x1234)}
      1: btss CRCCONL, #6\n bra 1b\n mov CRCWDATL, w0\n return`,
    );
    mcu.sfr('CRCCONL').mockRead(0x8040);
    mcu.sfr('CRCWDATL').mockRead(0xbeef);
    expect([mcu.call('sum').value & 0xffff, mcu.sfr('CRCDATL').writes[0].value]).toEqual([0xbeef, 0x1234]);
    quiet(mcu);
  });

  test('tells the time and rings the alarm of the real-time clock', () => {
    const mcu = snippet(
      'PIC24FJ64GA002',
      `__reset: mov #0x1000, w15\n ${set('NVMKEY', 0x55)} ${set('NVMKEY', 0xaa)} bset RCFGCAL, #RTCWREN
      bset OSCCON, #1\n bset RCFGCAL, #RTCEN\n ${set('ALCFGRPT', 0xc000)} bset IEC3, #RTCIE\n clr w8
      1: pwrsav #1\n bra 1b
      __RTCCInterrupt: bclr IFS3, #RTCIF\n inc w8, w8\n mov RTCVAL, w9\n retfie`,
    );
    mcu.sfr('RTCVAL').mockRead(0x5930);
    mcu.runFor('1ms');
    for (let ring = 0; ring < 3; ring++) {
      mcu.interrupt('RTCC');
      mcu.runFor('1s');
    }
    expect([mcu.registers.W8, mcu.registers.W9]).toEqual([3, 0x5930]);
  });
});

describe('a test that stops standing in', () => {
  const doubts = (mcu) => mcu.warnings.map(({ kind, message }) => `${kind}: ${message}`);

  test.each(Object.keys(STEPS))('is told that %s has silenced the ADC', (way) => {
    const mcu = drive();
    STEPS[way](mcu, 500);
    mcu.runFor('100us');
    expect(doubts(mcu)).toEqual([]);
    mcu.runFor('1ms');
    expect(doubts(mcu)).toEqual([
      expect.stringContaining(
        `dead-interrupt: With ${way}, the test took the place of the ADC's hardware triggers`,
      ),
    ]);
    expect(() => mcu.runUntil('_AD1Interrupt', { maxCycles: 20_000 })).toThrow(`With ${way}`);
  });

  test('is told of a PWM whose interrupt it raised once, but not of a timer', () => {
    const mcu = snippet(
      'dsPIC33FJ128MC802',
      `__reset: mov #0x1000, w15\n ${set('P1TPER', 999)} bset IEC3, #PWM1IE\n bset P1TCON, #PTEN
      ${set('PR1', 999)} bset IEC0, #T1IE\n bset T1CON, #TON\n1: bra 1b
      __MPWM1Interrupt: bclr IFS3, #PWM1IF\n retfie\n__T1Interrupt: bclr IFS0, #T1IF\n retfie`,
    );
    mcu.runFor(100);
    mcu.interrupt('MPWM1');
    mcu.interrupt('T1');
    const { MPWM1, T1 } = mcu.runFor(20_000).handlers;
    expect([MPWM1.calls, T1.calls]).toEqual([1, 21]);
    expect(doubts(mcu)).toEqual([
      expect.stringMatching(/mcu.interrupt\('MPWM1'\).* let the hardware do the work/),
    ]);
  });

  test('is told of a DMA channel once it would have filled a block', () => {
    const mcu = atMain(STREAM_33F);
    mcu.runFor('1ms');
    mcu.interrupt('DMA0');
    mcu.runFor('30ms');
    expect(doubts(mcu)).toEqual([]);
    mcu.runFor('4ms');
    expect(doubts(mcu)).toEqual([expect.stringContaining('took the place of the source of DMA0')]);
  });

  test('gets the hardware back with a restore, and keeps it through a sweep', () => {
    const mcu = drive();
    const before = mcu.snapshot();
    mcu.adc.trigger();
    mcu.runFor('1ms');
    mcu.restore(before);
    mcu.sweepInterrupt(
      'AD1',
      () => mcu.call('clarke', 1, 2, {}),
      () => undefined,
    );
    expect(mcu.runFor('1ms').handlers.AD1.calls).toBe(20);
    expect(doubts(mcu)).toEqual([]);
  });
});
