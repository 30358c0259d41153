// The slips of a C programmer that would otherwise pass. Those that show only at the end of a test are in test/runner.
import { FirmwareFault, Mcu, UsageError, assemble, expect as guarded, useMcu } from 'fwspec';
import { describe, expect, test } from 'vitest';
import { decode } from '#src/mcu/values/codec.js';
import { elfPath } from '../support/fixtures.js';

const mcu = useMcu(elfPath('compute/dsPIC33EP512MU810-O2'));
const zero = () => mcu.call('isqrt32', 0);
const refused = (action, message) =>
  expect(action).toThrow(
    expect.objectContaining({ name: 'UsageError', message: expect.stringContaining(message) }),
  );

const HANDLES = {
  'A run': [zero, '.value'],
  'A pin': [() => mcu.pin('RB7'), '.level'],
  'A signal': [() => mcu.pwm(1), '.level'],
  'An SFR': [() => mcu.sfr('LATB'), '.value'],
  'A UART': [() => mcu.uart(1), '.text'],
  'An SPI bus': [() => mcu.spi(1), '.sent'],
  'An I2C bus': [() => mcu.i2c(1), '.transfers'],
  'The ADC': [() => mcu.adc, '.conversions'],
  'A register map': [() => mcu.i2c(1).attachRegisterMap(0x50), '.get(address)'],
  'An interrupt request': [() => mcu.interrupt('T1'), '.servedAt'],
  'A mock': [() => mcu.spy('isqrt32', { allowInlined: true }), '.mock.calls'],
  'The log of a mock': [() => mcu.spy('isqrt32', { allowInlined: true }).mock, '.calls'],
};

describe.each(Object.entries(HANDLES))('%s', (noun, [make, property]) => {
  test('is not its value', () => {
    const handle = make();
    const uses = [
      (it) => it.toBe(0),
      (it) => it.toEqual([]),
      (it) => it.toStrictEqual(''),
      (it) => it.toBeTruthy(),
      (it) => it.toBeFalsy(),
      (it) => it.toBeNull(),
      (it) => it.toBeDefined(),
      (it) => it.toBeNaN(),
      (it) => it.toBeCloseTo(0),
      (it) => it.toBeGreaterThan(0),
      (it) => it.toContain('x'),
      (it) => it.toBeOneOf([0, 1]),
      (it) => it.to.equal(0),
      (it) => it.to.be.ok,
    ];
    for (const use of uses) {
      for (const it of [() => guarded(handle), () => guarded(handle).not, () => guarded.soft(handle).not])
        refused(() => use(it()), `Use its ${property}.`);
    }
    refused(() => guarded(0).not.toBe(handle), `${noun} was given to toBe`);
    refused(() => guarded([0, 1]).not.toContain(handle), noun);
    refused(() => guarded({ a: [handle] }).not.toEqual({ a: [0] }), noun);
    refused(() => handle == 1, `${noun} was used as if it were a number`);
    refused(() => handle & 4, `Use its ${property}.`);
  });

  test('has no misspelt property', () => {
    const handle = make();
    refused(() => handle.valu, `${noun} has no property valu.`);
    refused(() => (handle.valu = 1), `${noun} has no property valu.`);
    refused(() => Object.assign(handle, { valu: 1 }), 'valu');
    refused(() => guarded(handle).not.toMatchObject({ valu: 0 }), 'valu');
  });

  test('can still be awaited, printed and told from others', async () => {
    const handle = make();
    expect(await handle).toBe(handle);
    guarded(handle).toBe(handle);
    guarded(handle).toBeInstanceOf(Object);
    expect(() => expect([handle]).toEqual([1])).toThrow(/to deeply equal/);
    expect(() => [JSON.stringify(handle), `${handle}`]).not.toThrow();
  });
});

test('a misspelt property gets the right one', () => {
  refused(() => zero().val, 'A run has no property val. Did you mean value');
  refused(() => (mcu.pin('RB7').value = 1), 'A pin has no property value.');
  refused(() => mcu.uart(1).length, 'Did you mean text?');
  refused(() => mcu.runfor(5), 'Did you mean runFor?');
  refused(() => (mcu.odometer = 5), 'Use mcu.globals.odometer.');
  refused(() => mcu.isqrt32(4), "Use mcu.call('isqrt32').");
  refused(() => mcu.LATB, "Use mcu.sfr('LATB').value.");
  refused(() => mcu.memory.read(0x800), 'Did you mean');
  refused(() => mcu.call('point_make', 1, 2).value.z, 'z');
});

test('two handles are not compared by their names', () => {
  refused(() => guarded(zero()).not.toBe(zero()), '.value');
  refused(() => guarded(mcu.uart(1)).toEqual(mcu.uart(2)), '.text');
  refused(() => guarded(mcu.pin('RB0')).not.toEqual(mcu.pin('RB1')), '.level');
  refused(() => guarded(mcu.pin('RB0')).toMatchSnapshot(), '.level');
});

test('right uses of a handle pass', async () => {
  guarded(zero()).toMatchObject({ value: 0, stoppedBy: 'return' });
  guarded(zero()).toHaveProperty('value', 0);
  guarded(zero()).toEqual(zero());
  guarded(zero()).toEqual(guarded.objectContaining({ value: 0 }));
  guarded(zero()).toSatisfy((run) => run.cycles > 0);
  guarded(mcu).toBeDefined();
  guarded(zero().value).toMatchInlineSnapshot(`0`);
  guarded(zero().value + 1).toMatchInlineSnapshot(`1`);
  await guarded(Promise.resolve(2)).resolves.toMatchInlineSnapshot(`2`);
  await guarded(Promise.resolve(3)).resolves.toMatchInlineSnapshot(`3`);
  guarded({ a: 1 }).to.be.an('object').that.includes.keys('a');
  guarded.extend({ toBeQuick: (run) => ({ pass: run.cycles < 1000, message: () => 'slow' }) });
  guarded(zero()).toBeQuick();
  guarded([zero()]).toEqual([guarded.toBeQuick()]);

  class Board extends Mcu {
    led() {
      return (this.cached ??= this.pin('RB7'));
    }
  }
  expect(new Board(mcu.image).led().name).toBe('RB7');
});

test('expect.poll is held to the same rules', async () => {
  const poll = (read) => guarded.poll(read, { interval: 1, timeout: 5 });
  await expect(poll(zero).not.toBe(0)).rejects.toThrow('Use its .value');
  await expect(poll(async () => mcu.pin('RB7')).toBeTruthy()).rejects.toThrow('Use its .level');
  await expect(poll(() => zero().value).toBe(1)).rejects.toThrow('to be 1');

  let tries = 0;
  await guarded.poll(() => ++tries, { interval: 1 }).toBe(3);
  await poll(zero).toReturnValue(0);
});

describe('an error of the test', () => {
  const typo = () => mcu.call('divmod_s1', 1, 0, [0]);
  const ADVICE = 'This is a mistake in the test';

  test('is not taken for the fault that the test expects', async () => {
    for (const expected of [undefined, Error, /./, expect.any(Error), expect.anything()])
      refused(() => guarded(typo).toThrow(expected), ADVICE);
    refused(() => guarded(typo).toThrowError(), 'Did you mean divmod_s16');
    refused(() => guarded(typo).not.toThrow(FirmwareFault), ADVICE);
    refused(() => guarded(typo).not.toThrow('divide'), ADVICE);
    refused(() => guarded.soft(typo).toThrow(), ADVICE);
    refused(() => guarded(() => undeclared).toThrow(), ADVICE);
    await expect(guarded(async () => typo()).rejects.toThrow()).rejects.toThrow(ADVICE);
    await expect(guarded((async () => typo())()).rejects.toBeDefined()).rejects.toThrow(ADVICE);
    await expect(guarded(async () => typo()).rejects.toBeInstanceOf(Error)).rejects.toThrow(ADVICE);
    await expect(guarded((async () => zero())()).resolves.not.toBe(0)).rejects.toThrow('.value');
  });

  test('can be expected on purpose', async () => {
    guarded(typo).toThrow(UsageError);
    guarded(typo).toThrow('divmod_s1');
    guarded(typo).toThrow(/Did you mean/);
    guarded(typo).toThrow(guarded.objectContaining({ name: 'UsageError' }));
    guarded(() => guarded(1).toBe(typo())).toThrow(UsageError);
    guarded(() => mcu.call('divmod_s16', 1, 0, [0])).toThrow();
    await guarded(async () => typo()).rejects.toThrow(UsageError);
    await guarded(async () => typo()).rejects.toMatchObject({ name: 'UsageError' });
  });
});

describe('an enum', () => {
  const values = new Map([
    ['FIRST', 0],
    ['SECOND', 1],
    ['DEFAULT', 0],
  ]);
  const state = () =>
    decode({ kind: 'enum', name: 'State', size: 2, signed: false, values }, new Uint8Array(2), 0);

  test('is not compared with what it can never be', () => {
    refused(() => guarded(state()).not.toBe('SECOND_'), 'has no member SECOND_. Did you mean SECOND');
    refused(() => guarded(state()).not.toBe(0), "never equals 0. Write 'FIRST'.");
    refused(() => guarded(state()).toBe(1), "Write 'SECOND'.");
    refused(() => guarded(state()).not.toBe('DEFAULT'), "Write 'FIRST'.");
    refused(() => guarded(state()).toBeTruthy(), 'every name is truthy');
    refused(() => guarded([state()]).not.toContain('SECOND_'), 'has no member');
    refused(() => guarded(state()).not.toBeOneOf(['SECOND_']), 'has no member');
    refused(() => guarded({ at: state() }).not.toEqual({ at: 0 }), 'never equals');
    refused(() => guarded({ at: state() }).not.toHaveProperty('at', 0), 'never equals');
  });

  test('is compared with its names, and with a number that has none', () => {
    guarded(state()).not.toBe('SECOND');
    guarded(state()).not.toBe(99);
  });

  test('does not make text of the same spelling an enum in another test', () => {
    guarded('FIRST').not.toBe('ANYTHING');
  });
});

describe('a run whose length the test chose', () => {
  const heater = useMcu(elfPath('thermostat/dsPIC33EP512MU810-O1-v2'));

  test('takes no budget and no baseline', () => {
    for (const run of [heater.runFor('1ms'), heater.runFor(100), heater.step(100)]) {
      refused(() => guarded(run).toTakeAtMostCycles(1e6), `cannot judge ${run.name}`);
      refused(() => guarded(run).not.toTakeAtMost('1us'), 'the test chose how long');
      refused(
        () => guarded(run).toMatchCycleBaseline('loop', { tolerance: '1%' }),
        'the test chose how long',
      );
    }
    refused(() => guarded(heater.runFor(100)).toTakeCycles(100), 'cannot judge runFor(100)');
  });

  test('is also one that a limit in its condition ends', () => {
    for (const conditionFrom of [
      (start) => () => heater.cycles > start + 1000,
      (start) => () => 1000 <= heater.cycles - start,
      (start) => () => heater.globals.alarm_active === 9 || (heater.cycles - start) / 10 >= 100,
      (start) =>
        function () {
          return heater.cycles >= start + 1000;
        },
    ]) {
      const run = heater.runUntil(conditionFrom(heater.cycles));
      refused(() => guarded(run).toTakeAtMostCycles(2000), 'reached the limit in its condition');
      refused(() => guarded(run).toTakeAtMost('1s'), 'reached the limit');
      refused(() => guarded(run).toMatchCycleBaseline(), 'reached the limit');
      refused(() => guarded(run.task).toTakeAtMostCycles(2000), "the test's own choice");
      guarded(run).not.toTakeAtMostCycles(500);
    }
  });

  test('is not one that the firmware ends', () => {
    const start = heater.cycles;
    const passes = (condition) => guarded(heater.runUntil(condition)).toTakeAtMostCycles(1e6);
    passes(() => heater.globals.steps_done === 1 || heater.cycles > start + 1e6);
    passes(() => heater.globals.steps_done === 2 && heater.cycles > start);

    let lastEdge = heater.cycles;
    heater.pin('RB2').onEdge(() => (lastEdge = heater.cycles));
    heater.runUntil('thermostat_step');
    lastEdge = heater.cycles;
    passes(() => heater.cycles > lastEdge + 1000);
  });

  test('a condition that keeps what it sees is shown only cycles that have come', () => {
    const end = heater.cycles + 100;
    const seen = [];
    let last;
    heater.runUntil(() => seen.push(heater.cycles) && heater.cycles > end);
    expect(Math.max(...seen)).toBe(heater.cycles);
    heater.runUntil(() => (last = last > heater.cycles ? Infinity : heater.cycles) > end + 100);
    expect(last).toBe(heater.cycles);
    // With no brackets round its parameter, the first bracket in its text is that of the call.
    heater.runUntil(new Function('seen', 'mcu', 'return _ => seen.push(mcu.cycles) > 200')(seen, heater));
    expect(Math.max(...seen)).toBe(heater.cycles);
  });

  test('can still time instructions, the clock, and firmware that exits', () => {
    const chip = (text) => new Mcu(assemble(text, { device: 'PIC24F' }), { fcy: 1e6 });
    guarded(chip('nop\n bra .').step(2)).toTakeAtMostCycles(3);
    guarded(chip('bra .').runFor('1ms')).toTakeCycles(1000);
    guarded(heater.step()).toTakeAtMostCycles(5);
    guarded(chip('nop\n .pword 0xda4000\n reset').runFor(100)).toTakeAtMostCycles(5);
  });
});
