// Expected values: DS70000598C and the pin diagrams of the parts.
import { describe, expect, test } from 'vitest';
import { resolveDevice } from '#src/devices/lookup.js';
import * as s from './snippets.js';

const { chipAfter, chipWith, flag, set, writtenAt } = s;
const DIGITAL = {
  [s.PIC24F]: { AD1PCFG: 0xffff },
  [s.PIC24F_USB]: { ANSB: 0 },
  [s.PIC24F_GA7]: { ANSB: 0 },
  [s.DSPIC30F]: { ADPCFG: 0xffff },
  [s.DSPIC33F]: { AD1PCFGL: 0xffff },
  [s.DSPIC33E]: { ANSELB: 0 },
  [s.DSPIC33C]: { ANSELB: 0 },
};
const digital = (device, registers = {}, options) =>
  chipAfter(device, set({ ...DIGITAL[device], ...registers }), options);

describe.each(Object.keys(DIGITAL))('port B of the %s', (device) => {
  test('starts as inputs, and an analog one reads 0', () => {
    const mcu = chipWith(device);
    expect(mcu.pin('RB3')).toMatchObject({ level: 0, isOutput: false, isFloating: true });
    mcu.pin('RB3').drive(1);
    expect([mcu.pin('RB3').level, mcu.sfr('PORTB').value]).toEqual([1, 0]);
    const configured = digital(device);
    configured.pin('RB3').drive(true);
    expect(configured.sfr('PORTB').value).toBe(8);
  });

  test('shows LAT only once TRIS lets it out, with the cycle of each write', () => {
    const mcu = chipAfter(device, 'bset LATB, #3\nnop\nbclr TRISB, #3\nnop\nclr PORTB');
    expect(mcu.pin('RB3').edges).toEqual([
      { cycle: writtenAt(mcu, 'TRISB'), level: 1 },
      { cycle: writtenAt(mcu, 'PORTB'), level: 0 },
    ]);
    expect(mcu.sfr('LATB').value).toBe(0);
  });

  test('has a pull-up, which a test can overcome', () => {
    const register = ['CNPUB', 'CNPU1'].find((name) =>
      chipWith(device).device.sfrs.some((sfr) => sfr.name === name),
    );
    const number = { [s.PIC24F]: 7, [s.DSPIC33F]: 7, [s.PIC24F_USB]: 5, [s.DSPIC30F]: 5 }[device] ?? 3;
    const mcu = digital(device, { [register]: 1 << number });
    expect(mcu.sfr('PORTB').value).toBe(8);
    expect(mcu.pin('RB3').drive(0).level).toBe(0);
    expect(mcu.pin('RB3').release().level).toBe(1);
  });
});

describe('a pin', () => {
  test('that is analog loses its latch to a bit operation on PORT', () => {
    const mcu = chipAfter(s.PIC24F, `${set({ TRISB: 0, LATB: 0x0088 })}bset PORTB, #6`);
    expect(mcu.sfr('LATB').value).toBe(0x00c0);
  });

  test('with an open drain only pulls low', () => {
    const mcu = digital(s.PIC24F, { ODCB: 0x60, LATB: 0x20, TRISB: 0 });
    expect(mcu.pin('RB5')).toMatchObject({ level: 0, isFloating: true, isOutput: true });
    expect([mcu.pin('RB5').drive(1).level, mcu.pin('RB6').drive(1).level]).toEqual([1, 0]);
  });

  test('is driven when a test sets its bit of PORT', () => {
    const mcu = digital(s.PIC24F);
    mcu.sfr('PORTB').fields.RB7 = 1;
    expect([mcu.pin('RB7').level, mcu.sfr('PORTB').value]).toEqual([1, 0x80]);
  });

  test('stays driven through a reset, which lets the outputs go', () => {
    const mcu = digital(s.PIC24F, { LATB: 8, TRISB: 0xfff7 });
    mcu.pin('RB7').drive(1);
    mcu.reset();
    expect([mcu.sfr('PORTB').value, mcu.sfr('IFS0').value]).toEqual([0x80, 0]);
    expect(mcu.pin('RB3').edges.map(({ level }) => level)).toEqual([1, 0]);
  });

  test('releases a poll in the cycle in which it is driven', () => {
    const mcu = chipWith(s.PIC24F, '1: btss PORTB, #7\nbra 1b');
    mcu.schedule(3_000_000, () => mcu.pin('RB7').drive(1));
    expect(mcu.runUntil('done').cycles).toBe(3_000_002);
  });

  test('tells a listener, which can drive another, until the mocks are cleared', () => {
    const mcu = chipWith(s.PIC24F, 'bclr TRISB, #6\n1: btg LATB, #6\nmov PORTB, w1\nbra 1b');
    mcu.pin('RB6').onEdge(({ level }) => mcu.pin('RB7').drive(level));
    mcu.step(3);
    expect(mcu.registers.W1).toBe(0xc0);
    mcu.clearMocks();
    mcu.step(3);
    expect(mcu.registers.W1).toBe(0x80);
  });

  test('refuses its edges once there are too many, but still knows its period', () => {
    const mcu = chipWith(s.PIC24F, 'bclr TRISB, #6\n1: btg LATB, #6\nbra 1b');
    mcu.runFor(150_000);
    expect(mcu.pin('RB6').edges).toHaveLength(50_000);
    mcu.runFor(6);
    expect(() => mcu.pin('RB6').edges).toThrow('RB6 has had more than 50,000 edges');
    expect(mcu.pin('RB6')).toHavePeriod(6);
    mcu.pin('RB6').clearEdges();
    mcu.runFor(9);
    expect(mcu.pin('RB6').edges).toHaveLength(3);
  });

  test('must exist, and takes only a level', () => {
    const mcu = chipWith(s.PIC24F);
    for (const name of ['RA5', 'RC0', 'RB16', 'LED', 3]) expect(() => mcu.pin(name)).toThrow('has no pin');
    expect(() => chipWith('PIC24F').pin('RB3')).toThrow('A family has no pins');
    expect(() => mcu.pin('RB3').drive('high')).toThrow('The level of RB3 must be');
    expect(mcu.pin('RP7').name).toBe('RB7');
  });
});

describe('the pins of a part', () => {
  const reads = (mcu, name) => (
    mcu.pin(name).drive(1),
    (mcu.sfr(`PORT${name[1]}`).value >> name.slice(2)) & 1
  );

  test.each([
    ['dsPIC33FJ32MC202', 'RB12', 'RB3'],
    ['dsPIC33EP512GM604', 'RB12', 'RB0'],
    ['dsPIC33CK256MP508', 'RB14', 'RB2'],
    ['PIC24FJ128GB204', 'RB7', 'RB3'],
  ])('on the %s, %s is digital from reset and %s is analog', (device, digitalPin, analogPin) => {
    const mcu = chipWith(device);
    expect([reads(mcu, digitalPin), reads(mcu, analogPin)]).toEqual([1, 0]);
  });

  test('a pin without a TRIS bit is an input only', () => {
    const mcu = chipAfter('PIC24FJ128GB204', 'clr TRISA\nsetm LATA');
    expect([mcu.pin('RA4').isOutput, mcu.pin('RA4').level, reads(mcu, 'RA4')]).toEqual([false, 0, 1]);
  });

  test('with two converters, both must call a pin digital', () => {
    const after = (text) => reads(chipAfter('dsPIC33FJ256GP710', text), 'RB3');
    expect([after('setm AD1PCFGL'), after('setm AD1PCFGL\nsetm AD2PCFGL')]).toEqual([0, 1]);
  });

  test.each(['PIC24FJ128GA406', 'PIC24FJ128GB406'])('OC1 has the code 13 on the %s', (device) => {
    const mcu = chipWith(device);
    mcu.sfr('RPOR0').fields.RP0R = 13;
    expect(mcu.pin('OC1').name).toBe('RB0');
  });

  test('are found by their functions', () => {
    const mcu = chipWith('dsPIC33EP256MC506');
    const names = ['AN0', 'RPI24', 'RP24', 'INT0', 'PWM1H', 'rb3'].map((name) => mcu.pin(name).name);
    expect(names).toEqual(['RA0', 'RA8', 'RA8', 'RB7', 'RB14', 'RB3']);
    expect(mcu.pin('AN0')).toBe(mcu.pin('RA0'));
  });
});

describe('an external interrupt', () => {
  test.each([
    [s.PIC24F, 'INT0', 'RB7', {}],
    [s.PIC24F, 'INT1', 'RB5', { RPINR0: 0x0500 }],
    [s.DSPIC30F, 'INT1', 'RD8', {}],
    [s.DSPIC33E, 'INT2', 'RB5', { RPINR1: 37 }],
    [s.DSPIC33C, 'INT1', 'RB5', { RPINR0: 37 << 8 }],
  ])('of the %s, %s on %s, takes the edge that INTCON2 names', (device, name, pin, registers) => {
    const mcu = digital(device, registers);
    const request = flag(mcu, name);
    const after = (level) => (request.clear(), mcu.pin(pin).drive(level), request.isSet);
    expect([after(1), after(0)]).toEqual([true, false]);
    mcu.sfr('INTCON2').value |= 1 << Number(name.at(-1));
    expect([after(1), after(0)]).toEqual([false, true]);
  });

  test('wakes the chip from Sleep', () => {
    const mcu = chipWith(s.PIC24F, 'bset IEC0, #0\npwrsav #0', {
      handlers: '__INT0Interrupt: bclr IFS0, #0\nmov #7, w5\nretfie',
    });
    mcu.schedule('1s', () => mcu.pin('RB7').drive(1));
    expect(mcu.runUntil('done').seconds).toBeCloseTo(1, 4);
    expect(mcu.registers.W5).toBe(7);
  });

  test('on a pin that is not known asks for it', () => {
    const device = { ...resolveDevice('dsPIC33FJ64GS606'), pins: undefined };
    const enabled = (options) => chipAfter(device, 'bset IEC1, #4', options);
    expect(() => enabled().pin('RD8').drive(1)).toThrow(
      "Name the pin in the option pins, as in { INT1: 'RD8' }",
    );
    const mcu = enabled({ pins: { INT1: 'RD8' } });
    mcu.pin('RD8').drive(1);
    expect(flag(mcu, 'INT1').isSet).toBe(true);
  });
});

describe('remapping', () => {
  const lock = (value) => s.writeOscconLow(value ? 0x40 : 0);
  const mapped = (text, options) =>
    chipAfter(s.PIC24F, text + set({ RPINR0: 0x0500 }), options).sfr('RPINR0').value;

  test('is ignored while it is locked, which IOL1WAY makes final', () => {
    expect(mapped(lock(1))).toBe(0x1f00);
    expect(mapped(lock(1) + lock(0))).toBe(0x0500);
    expect(mapped(lock(1) + lock(0), { config: { CONFIG2: 0xf8ff } })).toBe(0x1f00);
  });

  test('of a dsPIC33C is locked and unlocked only with the key', () => {
    const KEY = 'mov #0x55, w2\nmov w2, NVMKEY\nmov #0xaa, w2\nmov w2, NVMKEY\n';
    const [LOCK, UNLOCK] = ['bset RPCON, #11\n', 'bclr RPCON, #11\n'];
    const after = (text) => chipAfter(s.DSPIC33C, text + set({ RPOR0: 1 })).sfr('RPOR0').value;
    const texts = [LOCK, KEY + LOCK, KEY + LOCK + UNLOCK, KEY + LOCK + KEY + UNLOCK];
    expect(texts.map(after)).toEqual([1, 0, 0, 1]);
  });
});

describe('change notification', () => {
  const changes = (mcu, name, pin) =>
    [1, 0].map((level) => {
      flag(mcu, name).clear();
      mcu.pin(pin).drive(level);
      return flag(mcu, name).isSet;
    });

  test.each([
    [s.PIC24F, 'CN', { CNEN2: 1 << 11 }],
    [s.DSPIC30F, 'CN', { CNEN1: 1 << 7 }],
    [s.DSPIC33E, 'CN', { CNENB: 1 << 5 }],
    [s.DSPIC33C, 'CNB', { CNEN0B: 1 << 5, CNCONB: 0x8000 }],
  ])('of the %s takes both edges of an enabled pin only', (device, name, registers) => {
    const mcu = digital(device, registers);
    expect([changes(mcu, name, 'RB5'), changes(mcu, name, 'RB6')]).toEqual([
      [true, true],
      [false, false],
    ]);
  });

  test('of a dsPIC33E sets its flag three cycles after the edge', () => {
    const mcu = digital(s.DSPIC33E, { CNENB: 1 << 5 });
    const edge = mcu.cycles + 10;
    mcu.schedule(edge, () => mcu.pin('RB5').drive(1));
    expect(s.flagCycles(mcu, 'CN', 20)).toEqual([edge + 3]);
  });

  test.each([
    [s.DSPIC33C, 'CNB', 'CNFB', { CNEN1B: 1 << 5, CNCONB: 0x8800 }],
    [s.PIC24F_GA7, 'IOC', 'IOCFB', { IOCNB: 1 << 5, PADCON: 0x8000 }],
  ])('of the %s latches a chosen edge, and asks until that is cleared', (device, name, flags, registers) => {
    const mcu = digital(device, registers);
    expect([changes(mcu, name, 'RB5'), mcu.sfr(flags).value]).toEqual([[false, true], 1 << 5]);
    flag(mcu, name).clear();
    expect(flag(mcu, name).isSet).toBe(true);
    mcu.sfr(flags).value = 0;
    flag(mcu, name).clear();
    expect(flag(mcu, name).isSet).toBe(false);
  });
});
