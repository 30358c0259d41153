import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { assembled } from './support.js';

const set = (register, value) => `mov #${value}, w0; mov w0, ${register};`;
const chip = (text, options) => assembled(text.replaceAll(/; ?/g, '\n'), options);
const messages = (mcu, kind) =>
  mcu.warnings.filter((warning) => warning.kind === kind).map(({ message }) => message);
const IDLE = '1: bra 1b;';

describe('dead-interrupt', () => {
  const enabling = (more = '') =>
    chip(
      `__reset: rcall _init; ${IDLE} _init: bset IEC5, #USB1IE; return; __USB1Interrupt: bclr IFS5, #USB1IF; retfie; ${more}`,
      { device: 'PIC24FJ64GB002' },
    );

  test('names an enabled interrupt with no source, in each test that lets time pass', () => {
    const mcu = enabling();
    mcu.runFor(100);
    expect(messages(mcu, 'dead-interrupt')).toEqual([
      expect.stringMatching(/USB1 is enabled.*no model of the USB module/),
    ]);
    mcu.clearMocks();
    expect(mcu.warnings).toEqual([]);
    mcu.runFor(100);
    expect(mcu.warnings).toHaveLength(1);
  });

  test.each([
    ['the test raises it', (mcu) => mcu.interrupt('USB1')],
    ['the test calls its handler', (mcu) => mcu.call('_USB1Interrupt')],
    ['the test sets its flag', (mcu) => (mcu.sfr('IFS5').fields.USB1IF = 1)],
    ['a model has its module', (mcu) => mcu.attach((model) => model.register('U1PWRC'))],
    ['the test mocks its module', (mcu) => mcu.sfr('U1TOK').onWrite(() => mcu.interrupt('USB1'))],
    ['a model asks for it', (mcu) => mcu.attach((model) => model.findInterrupt('USB1'))],
  ])('is not given if %s', (_, standIn) => {
    const mcu = enabling();
    mcu.runFor(100);
    standIn(mcu);
    mcu.runFor(100);
    expect(mcu.warnings).toEqual([]);
  });

  test('is not given if firmware can raise it, or if only the set-up was called', () => {
    const yielding = enabling('_yield: bset IFS5, #USB1IF; return');
    yielding.runFor(100);
    const called = enabling();
    called.call('init');
    expect([...yielding.warnings, ...called.warnings]).toEqual([]);
  });

  test('is given for a limit that a model owns up to', () => {
    const mcu = enabling();
    mcu.attach((model) =>
      model.findInterrupt('USB1').explainWith(() => 'No slave mode.', { notModelled: true }),
    );
    mcu.runFor(100);
    expect(messages(mcu, 'dead-interrupt')).toEqual([expect.stringContaining('No slave mode.')]);
  });
});

describe('not-modelled', () => {
  const using = (setUp) =>
    chip(`__reset: rcall _init; ${IDLE} _init: ${setUp} return; _frame: mov U1FRML, w0; return`, {
      device: 'PIC24FJ256GB106',
    });
  const usb = 'bset U1PWRC, #USBPWR;';

  test.each([
    ['time passes', usb, (mcu) => mcu.runFor(100)],
    ['it is off again', `${usb} clr U1PWRC;`, (mcu) => mcu.runFor(100)],
    ['a function reads from it', usb, (mcu) => (mcu.call('init'), mcu.call('frame'))],
  ])('names a module that was on when %s', (_, setUp, act) => {
    const mcu = using(setUp);
    act(mcu);
    expect(messages(mcu, 'not-modelled')).toEqual([
      expect.stringContaining('the USB module (U1PWRC.USBPWR)'),
    ]);
  });

  test.each([
    ['start-up only turns it off', `clr U1PWRC; ${set('U1ADDR', 1)}`, () => {}],
    ['the test mocks it', usb, (mcu) => mcu.sfr('U1IR').mockRead(0)],
    ['the test writes to it', usb, (mcu) => (mcu.sfr('U1FRML').value = 1)],
    ['a model has it', usb, (mcu) => mcu.attach((model) => model.register('U1CON'))],
  ])('is not given if %s', (_, setUp, prepare) => {
    const mcu = using(setUp);
    prepare(mcu);
    mcu.runFor(100);
    expect(mcu.warnings).toEqual([]);
  });

  test('is not given to a test of the set-up alone', () => {
    const mcu = using(usb);
    mcu.call('init');
    expect(mcu.warnings).toEqual([]);
  });
});

describe('unused-stimulus', () => {
  const idle = () =>
    chip(
      `__reset: ${IDLE} _f: return; _poll: btss IFS0, #T1IF; bra _poll; return; __T1Interrupt: bclr IFS0, #T1IF; retfie`,
    );

  test('names a scheduled action until it has run', () => {
    const mcu = idle();
    mcu.schedule({ after: 9000 }, () => {});
    mcu.call('f');
    expect(messages(mcu, 'unused-stimulus')).toEqual([
      expect.stringMatching(/never ran. It is due at cycle 9,000/),
    ]);
    mcu.runFor(9000);
    expect(mcu.warnings).toEqual([]);
  });

  test('is not given for the next turn of an action that repeats', () => {
    const mcu = idle();
    const again = () => mcu.schedule({ after: 10 }, again);
    again();
    mcu.runFor(100);
    expect(mcu.warnings).toEqual([]);
  });

  test('names an interrupt that was never served, and why', () => {
    const mcu = idle();
    mcu.interrupt('T1');
    mcu.runFor(100);
    expect(messages(mcu, 'unused-stimulus')).toEqual([
      expect.stringMatching(/'T1'.*T1IF is set and T1IE is not/),
    ]);
    mcu.sfr('IEC0').fields.T1IE = 1;
    mcu.runFor(100);
    expect(mcu.warnings).toEqual([]);
  });

  test.each([
    ['firmware polls its flag', (mcu) => mcu.call('poll')],
    ['the test checks that it was held back', (_, request) => expect(request.servedAt).toBeUndefined()],
  ])('is not given for an interrupt if %s', (_, act) => {
    const mcu = idle();
    act(mcu, mcu.interrupt('T1'));
    expect(mcu.warnings).toEqual([]);
  });
});

describe('an analog input', () => {
  const sampling = () =>
    chip(
      `__reset: rcall _convert; ${IDLE} _f: return; _convert: ${set('AD1CON1', 0x80e2)} 2: btss AD1CON1, #DONE; bra 2b; return`,
    );

  test.each([
    ['a run', (mcu) => mcu.runFor(500)],
    ['a call', (mcu) => mcu.call('convert')],
  ])('that %s never samples is named, with the one that it did sample', (_, act) => {
    const mcu = sampling();
    mcu.adc.setVoltage('AN3', 1);
    act(mcu);
    expect(messages(mcu, 'unused-stimulus')).toEqual([
      expect.stringMatching(/put on AN3. It did sample AN0/),
    ]);
  });

  test.each(['f', 'convert'])('may be set for a call of %s that has no need of it', (name) => {
    const mcu = sampling();
    mcu.adc.set('AN0', 1).set('AN3', 2);
    mcu.call(name);
    expect(mcu.warnings).toEqual([]);
  });
});

describe('overclock', () => {
  const fromCrystal = (crystalHz, source = IDLE) => chip(source, { crystalHz, config: { FNOSC: 'PRIPLL' } });

  test('gives the clock and the rating', () => {
    expect(messages(fromCrystal(10e6), 'overclock')).toEqual([
      expect.stringMatching(/is 20 MHz.*rated for 16 MHz/),
    ]);
    expect(fromCrystal(8e6).warnings).toEqual([]);
  });

  test.each([
    ['dsPIC30F4013', 30e6],
    ['dsPIC33FJ16MC102', 16e6],
    ['PIC24HJ128GP502', 40e6],
    ['dsPIC33FJ64GS606', 50e6],
    ['dsPIC33EP256MC506', 70e6],
    ['dsPIC33CK256MP508', 100e6],
  ])('knows that a %s is rated for %d Hz', (device, hz) => {
    const count = (fcy) => chip(IDLE, { device, fcy }).warnings.length;
    expect([count(hz), count(hz * 1.05)]).toEqual([0, 1]);
  });

  test('remembers a clock that was too fast for more than a moment', () => {
    const fastFor = (cycles) => {
      const source = `${set('PLLFBD', 200)} repeat #${cycles}; nop; ${set('PLLFBD', 40)} ${IDLE}`;
      const mcu = chip(source, { device: 'dsPIC33FJ128GP802', config: { FNOSC: 'FRCPLL' } });
      mcu.runFor(5000);
      return mcu.warnings.length;
    };
    expect([fastFor(2), fastFor(2000)]).toEqual([0, 1]);
  });
});

describe('no-config', () => {
  const image = {
    ...assemble('__reset: bra __reset\n_f: return', { device: 'PIC24FJ64GA002' }),
    format: 'hex',
  };

  test('is given once a test depends on the clock', () => {
    const mcu = new Mcu(image);
    const run = mcu.call('f');
    expect(mcu.warnings).toEqual([]);
    expect(run.seconds).toBe(run.cycles / 2e6);
    expect(messages(mcu, 'no-config')).toEqual([expect.stringMatching(/2 MHz.*option config.*option fcy/)]);
    mcu.clearMocks();
    expect(mcu.warnings).toEqual([]);
    mcu.runFor(10);
    expect(mcu.warnings).toHaveLength(1);
  });

  test.each([{ fcy: 16e6 }, { config: { FNOSC: 'FRC' } }])('is not given with %o', (options) => {
    const mcu = new Mcu(image, options);
    mcu.runFor('1ms');
    expect(mcu.warnings).toEqual([]);
  });
});
