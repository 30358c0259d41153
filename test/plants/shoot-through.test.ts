import { assemble, buck, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { rig } from './rig.js';

const STAGE = { inputVolts: 12, henry: 10e-6, farads: 20e-6, loadOhms: 2, high: 'RB14', low: 'RB15' };

function faultOf(run) {
  try {
    run();
  } catch (error) {
    if (error.kind === 'shoot-through') return error;
    throw error;
  }
}

describe('at the pins', () => {
  const firstLine = (options, ...edges) =>
    faultOf(() =>
      rig(
        buck({ ...STAGE, ...options }),
        edges.map(([ns, ...rest]) => [ns / 1e9, ...rest]),
      )[0].runFor('1ms'),
    )?.message.split('\n')[0];
  const HIGH_ON = [1000, 'RB14', 1];

  test('an overlap is a fault, however short, and also if it never ends', () => {
    expect(firstLine({}, HIGH_ON, [2010, 'RB15', 1], [2012, 'RB14', 0])).toBe(
      'shoot-through: both switches of the buck were on for 2 ns: RB15 turned on while RB14 was on',
    );
    expect(firstLine({}, HIGH_ON, [2010, 'RB15', 1])).toContain('were on: RB15 turned on while RB14 was on');
  });

  test.each([
    [
      [2000, 'RB15', 1],
      [2000, 'RB14', 0],
    ],
    [
      [2000, 'RB14', 0],
      [2000, 'RB15', 1],
    ],
  ])('edges at one time are a fault only for switches that need a dead time: %j, %j', (...edges) => {
    expect(firstLine({}, HIGH_ON, ...edges)).toBeUndefined();
    expect(firstLine({ minDeadTime: '30ns' }, HIGH_ON, ...edges)).toContain(
      'RB15 turned on just as RB14 turned off, and they need a dead time of 30 ns',
    );
  });

  test.each([
    [{}, 2000, ['no-dead-time']],
    [{}, 2001, []],
    [{ minDeadTime: '0ns' }, 2000, []],
  ])('with %o, a handover from 2000 ns to %d ns warns of %o', (options, ns, kinds) => {
    const [mcu] = rig(buck({ ...STAGE, ...options }), [
      [1e-6, 'RB14', 1],
      [2e-6, 'RB14', 0],
      [ns / 1e9, 'RB15', 1],
    ]);
    mcu.runFor('5us');
    expect(mcu.warnings.map(({ kind }) => kind)).toEqual(kinds);
  });

  test('the dead time counts from the other switch alone, and to the fraction of a cycle', () => {
    const options = { minDeadTime: '30ns' };
    expect(
      firstLine(options, HIGH_ON, [2000, 'RB14', 0], [2010, 'RB14', 1], [2020, 'RB14', 0], [2050, 'RB15', 1]),
    ).toBeUndefined();
    expect(firstLine(options, HIGH_ON, [2020, 'RB14', 0], [2049, 'RB15', 1])).toContain(
      'RB15 turned on 29 ns after RB14',
    );
  });

  test('active-low switches are off until their pins are driven', () => {
    expect(
      firstLine({ activeLow: 'both' }, [1000, 'RB14', 0], [2000, 'RB14', 1], [3000, 'RB15', 0]),
    ).toBeUndefined();
    expect(firstLine({ activeLow: 'low' }, HIGH_ON, [2000, 'RB15', 0])).toContain(
      'RB15 turned on while RB14 was on',
    );
  });
});

describe('names the write that caused it', () => {
  const HIGH_SPEED = 'PTPER=400 PDC1=200 DTR1=20 ALTDTR1=20 FCLCON1=3 IOCON1=0xc000';
  const GENERATOR = 'PG1PER=400 PG1DC=200 PG1DTH=20 PG1DTL=20 PG1IOCONH=0x000c';
  const MOTOR = 'P1TPER=100 P1DC1=100 P1DTCON1=10 PWM1CON1=0x0011';
  const [GS, CK, MC] = ['dsPIC33FJ16GS502', 'dsPIC33CK256MP508', 'dsPIC33FJ128MC802'];
  const AUXILIARY = 'ACLKCON=0xa740';

  // The write with a ! is the mistake.
  test.each([
    ['dsPIC33EP512MU810', `${HIGH_SPEED} !ALTDTR1=0 PTCON=0x8000`, 'The dead time is set by ALTDTR1 = 0'],
    ['dsPIC33EP512MU810', `${HIGH_SPEED} !PWMCON1=0x0040 PTCON=0x8000`, 'PWMCON1 = 0x0040 (DTC = 1)'],
    ['dsPIC33EP512MU810', `${HIGH_SPEED} !PWMCON1=0x0080 PTCON=0x8000`, 'PWMCON1 = 0x0080 (DTC = 2)'],
    [
      'dsPIC33EP512MU810',
      `${HIGH_SPEED} !IOCON1=0xd000 PTCON=0x8000`,
      'The polarity is set by IOCON1 = 0xD000 (POLH = 0, POLL = 1)',
    ],
    [
      GS,
      `${AUXILIARY} ${HIGH_SPEED} DTR1=400 ALTDTR1=400 PTPER=4000 PDC1=2000 !IOCON1=0xc400 PTCON=0x8000`,
      'The output mode is set by IOCON1 = 0xC400 (PMOD = 1)',
    ],
    [CK, `${GENERATOR} !PG1DTH=0 PG1CONL=0x8008`, 'The dead time is set by PG1DTH = 0'],
    [
      CK,
      `${GENERATOR} !PG1IOCONH=0x0002 PG1IOCONH=0x000e PG1CONL=0x8008`.replace(' PG1IOCONH=0x000c', ''),
      'The polarity is set by PG1IOCONH',
    ],
    [
      CK,
      `${GENERATOR} PG1IOCONH=0x001c !PG1IOCONL=0x3c00 PG1CONL=0x8008`,
      'The override is set by PG1IOCONL = 0x3C00 (OVRENH = 1, OVRENL = 1, OVRDAT = 3)',
    ],
    [MC, `${MOTOR} !P1DTCON1=0 P1TCON=0x8000`, 'The dead time is set by P1DTCON1 = 0'],
    [
      MC,
      `${MOTOR} PWM1CON1=0x0111 !P1OVDCON=0x0003 P1TCON=0x8000`.replace('P1TPER', 'P1OVDCON=0 P1TPER'),
      'The override is set by P1OVDCON',
    ],
    [
      MC,
      'PWM1CON1=0 LATB=0x4000 TRISB=0 !LATB=0xc000 LATB=0xc001',
      'The pin RB15 is set by LATB = 0xC000 (LATB15 = 1), written in',
    ],
  ])('%s: %s', (device, writes, text) => {
    const lines = writes.split(' ').map((write) => {
      const [, isMistake, name, value] = /^(!?)(\w+)=(\w+)$/.exec(write);
      return `mov #${value}, w0\n${isMistake && 'mistake:'} mov w0, ${name}`;
    });
    const image = assemble(`${lines.join('\n')}\nidle: clrwdt\nbra idle`, { device });
    const mcu = new Mcu(image);
    mcu.attach(buck({ ...STAGE, high: 'PWM1H', low: 'PWM1L', minDeadTime: '100ns' }));
    const fault = faultOf(() => mcu.runFor('1ms'));
    expect(fault.message).toContain(text);
    expect(fault.pc).toBe(image.symbols.named('mistake')[0].address);
  });

  test('or says that there was none, or that it was the test', () => {
    const source =
      'mov #400, w0\nmov w0, PG1PER\nlsr w0, w0\nmov w0, PG1DC\nmov #12, w0\nmov w0, PG1IOCONH\nmov #0x8008, w0\nmov w0, PG1CONL\nidle: bra idle';
    const message = (deadTime) => {
      const mcu = new Mcu(assemble(source, { device: CK }));
      mcu.sfr('PG1DTL').value = deadTime;
      mcu.attach(buck({ ...STAGE, minDeadTime: '1us' }));
      return faultOf(() => mcu.runFor('1ms')).message;
    };
    expect(message(0)).toContain('PG1DTL = 0, as a reset leaves it: the firmware never wrote it.');
    expect(message(1)).toContain('PG1DTL = 1, which the test set.');
  });
});
