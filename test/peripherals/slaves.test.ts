import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';
import { chipAfter, chipWith, set } from './snippets.js';

const CLOCK = { fcy: 1e6 };
const kinds = (mcu) => mcu.warnings.map(({ kind }) => kind);

/** A slave with a pointer into RAM, as a serial EEPROM has: the first byte written sets it. */
function eeprom([device, control, name], { on = 0x9000, address = 0x42, more = {}, ...options } = {}) {
  const [status, receive, transmit, own] = ['STAT', 'RCV', 'TRN', 'ADD'].map((part) =>
    control.replace(/CONL?/, part),
  );
  const handlers = `
    __${name}Interrupt: bclr IFS${device.includes('30F') ? 0 : 1}, #${name}IF
        btsc ${status}, #2
        bra 2f
        mov ${receive}, w0
        btss ${status}, #5
        bra 1f
        cp0 w9
        bra nz, 4f
        mov.b w0, [w8++]
        bra 3f
    4:  add w7, w0, w8
        clr w9
        bra 3f
    1:  setm w9
        bra 3f
    2:  mov ${receive}, w0
        btss ${status}, #5
        bra 5f
        btsc ${status}, #15
        retfie
    5:  ze [w8++], w0
        mov w0, ${transmit}
    3:  bset ${control}, #12
        retfie`;
  const enable = `bset IEC${device.includes('30F') ? 0 : 1}, #${name}IE\n`;
  const start = `mov #__SP_init, w15\nadd #0x100, w15\nmov #__SP_init, w7\nmov w7, w8\n${set({ [own]: address, ...more, [control]: on })}`;
  return chipAfter(device, start + enable, { handlers, ...CLOCK, ...options });
}

const I2C = [
  ['dsPIC30F4013', 'I2CCON', 'SI2C'],
  ['PIC24FJ64GA002', 'I2C1CON', 'SI2C1'],
  ['dsPIC33FJ128GP802', 'I2C1CON', 'SI2C1'],
  ['dsPIC33EP512MU810', 'I2C1CON', 'SI2C1'],
  ['PIC24FJ256GA705', 'I2C1CONL', 'SI2C1'],
  ['dsPIC33CK256MP508', 'I2C1CONL', 'SI2C1'],
];

describe.each(I2C.map((variant) => [variant[0], variant]))('the I2C slave of the %s', (device, variant) => {
  test('is written and read, with 7 bits and with 10', () => {
    for (const [address, on, options] of [
      [0x42, 0x9000, {}],
      [0x2a5, 0x9440, { tenBit: true }],
    ]) {
      const mcu = eeprom(variant, { address, on });
      const i2c = mcu.i2c(1).write(address, [4, 0x11, 0x22, 0x33], options);
      expect(i2c.writeRead(address, 4, 2, options)).toEqual([0x11, 0x22]);
      expect(i2c.read(address, 1, options)).toEqual([0x33]);
      expect([i2c.probe(address ^ 1, options), i2c.probe(address, options)]).toEqual([false, true]);
      expect(i2c.transfers.slice(0, 4)).toMatchObject([
        { address, direction: 'write', bytes: [4, 0x11, 0x22, 0x33], isAcknowledged: true },
        { address, direction: 'write', bytes: [4] },
        { address, direction: 'read', bytes: [0x11, 0x22] },
        { address, direction: 'read', bytes: [0x33] },
      ]);
    }
  });

  test('interrupts for the last byte of a read only if its manual says so', () => {
    const mcu = eeprom(variant);
    mcu.i2c(1).send(0x42, { read: 2 });
    expect(mcu.runFor('1ms').handlers[variant[2]].calls).toBe(/30F|GA002|33FJ/.test(device) ? 2 : 3);
  });
});

describe('an I2C slave', () => {
  function polled(device, registers) {
    const chip = bench(device, '', CLOCK);
    for (const name in registers) chip.put(name, registers[name]);
    return { ...chip, i2c: chip.mcu.i2c(1) };
  }
  const classic = (more) => polled('PIC24FJ64GA002', { I2C1ADD: 0x42, I2C1CON: 0x9000, ...more });

  test('answers under its mask, to a general call, and at no reserved address', () => {
    const answers = (more, addresses) => addresses.filter((address) => classic(more).i2c.probe(address));
    expect(answers({ I2C1MSK: 0x03 }, [0, 0x3f, 0x40, 0x43, 0x44])).toEqual([0x40, 0x43]);
    expect(answers({ I2C1MSK: 0x7f }, [0, 7, 8, 0x77, 0x78])).toEqual([8, 0x77]);
    expect(answers({ I2C1CON: 0x9800 }, [0, 7, 0x55])).toEqual([0, 7, 0x55]);
    const { i2c, when, flag, bits } = classic({ I2C1CON: 0x9080 });
    i2c.send(0, { write: [] });
    when(() => flag('SI2C1IF'));
    expect(bits('I2C1STAT')).toMatchObject({ GCSTAT: 1, S: 1, D_A: 0, R_W: 0, RBF: 1 });
  });

  test('refuses a byte while its buffer is full or has overflowed', () => {
    const { i2c, bits, get, set } = classic();
    expect(() => i2c.write(0x42, [7])).toThrow(/did not acknowledge the byte 0x07.*must read I2C1RCV/);
    expect(bits('I2C1STAT')).toMatchObject({ I2COV: 1, P: 1, S: 0 });
    expect(get('I2C1RCV')).toBe(0x84);
    expect(i2c.probe(0x42)).toBe(false);
    get('I2C1RCV');
    set('I2C1STAT', { I2COV: 0 });
    expect(i2c.probe(0x42)).toBe(true);
  });

  test('stretches the clock for as long as the firmware takes', () => {
    const { mcu, i2c, when, flag, put, set } = classic();
    const start = mcu.cycles;
    i2c.send(0x42, { read: 1 });
    expect(when(() => flag('SI2C1IF')) - start).toBe(100);
    mcu.runFor(5000);
    expect(mcu.pin('SCL1').level).toBe(0);
    expect(mcu.warnings[0].message).toMatch(/never ended.*sets I2C1CON.SCLREL/);
    put('I2C1TRN', 0x5a);
    const released = set('I2C1CON', { SCLREL: 1 });
    expect(when(() => i2c.transfers[0].bytes.length > 0) - released).toBe(80);
    expect(i2c.transfers[0].bytes).toEqual([0x5a]);
  });

  test('with STREN holds the clock after data, and only the later module after its address', () => {
    const earlier = classic({ I2C1CON: 0x9040 }).i2c.configure({ timeout: 100 });
    expect(earlier.probe(0x42)).toBe(true);
    const later = polled('dsPIC33CK256MP508', { I2C1ADD: 0x42, I2C1CONL: 0x9040 }).i2c.configure({
      timeout: 100,
    });
    expect(() => later.probe(0x42)).toThrow(/holds the clock low/);
    const { i2c, when, flag, get, bits, mcu } = classic({ I2C1CON: 0x9040 });
    i2c.send(0x42, { write: [1, 2] });
    when(() => flag('SI2C1IF'));
    get('I2C1RCV');
    mcu.runFor(1000);
    expect([bits('I2C1CON').SCLREL, i2c.transfers[0].bytes]).toEqual([0, [1]]);
  });

  test('lets the firmware refuse an address or a byte, and tells of starts and stops', () => {
    const { i2c, when, flag, clearFlag, bits, get, set } = polled('dsPIC33CK256MP508', {
      I2C1ADD: 0x42,
      I2C1CONH: 0x63,
      I2C1CONL: 0x9000,
    });
    const next = () => (when(() => flag('SI2C1IF')), clearFlag('SI2C1IF'), bits('I2C1STAT'));
    i2c.configure({ hz: 10_000 }).send(0x42, { write: [1, 2], allowNack: true });
    expect(next()).toMatchObject({ S: 1, RBF: 0 });
    expect(next()).toMatchObject({ ACKTIM: 1, D_A: 0 });
    get('I2C1RCV');
    set('I2C1CONL', { SCLREL: 1 });
    expect(next()).toMatchObject({ ACKTIM: 0, D_A: 0 });
    expect(next()).toMatchObject({ ACKTIM: 1, D_A: 1 });
    expect(get('I2C1RCV')).toBe(1);
    set('I2C1CONL', { SCLREL: 1, ACKDT: 1 });
    expect(next()).toMatchObject({ P: 1 });
    expect(i2c.transfers).toMatchObject([{ bytes: [1], isAcknowledged: false }]);
  });

  test('never lets a message that failed pass', () => {
    const impatient = (more) => classic(more).i2c.configure({ timeout: '1ms' });
    expect(() => impatient({ I2C1CON: 0 }).write(0x42, 1)).toThrow(/gave up after 1ms. I2C1 is off/);
    expect(() => impatient().read(0x42, 1)).toThrow(/holds the clock low/);
    expect(() => impatient().read(0x21, 1)).toThrow(/address 0x21. Its own address is 0x42/);
    expect(() => impatient().write(0x84, 1)).toThrow(/without the read\/write bit/);
    expect(() => impatient().write(0x42, 'hi')).toThrow(/Buffer.from/);
    const { mcu, i2c } = classic();
    i2c.send(0x43, { write: 1 });
    mcu.runFor('1ms');
    expect(kinds(mcu)).toContain('unused-stimulus');
  });

  test('collides if it starts while the test has the bus', () => {
    const { mcu, i2c, set, bits, flag } = classic({ I2C1BRG: 9 });
    i2c.send(0x42, { write: [] });
    mcu.runFor(30);
    set('I2C1CON', { SEN: 1 });
    expect([bits('I2C1STAT').BCL, bits('I2C1CON').SEN, flag('MI2C1IF')]).toEqual([1, 0, 1]);
  });

  test('replays from the middle of a message', () => {
    const mcu = eeprom(I2C[1]);
    mcu.i2c(1).write(0x42, [0, 9, 8]).send(0x42, { write: 0, read: 2 });
    mcu.runFor(333);
    const middle = mcu.snapshot();
    const finish = () => (mcu.runFor('1ms'), [mcu.i2c(1).transfers, mcu.pin('SDA1').edges]);
    const first = finish();
    mcu.restore(middle);
    expect(finish()).toEqual(first);
    expect(first[0].at(-1).bytes).toEqual([9, 8]);
  });

  test('that the test attaches can stretch the clock of the chip', () => {
    const { i2c, put, set, when, bits } = classic({ I2C1BRG: 99 });
    i2c.attach(0x50, { stretch: () => '3ms' });
    set('I2C1CON', { SEN: 1 });
    when(() => bits('I2C1STAT').S);
    put('I2C1TRN', 0xa1);
    const acknowledged = when(() => !bits('I2C1STAT').TRSTAT);
    set('I2C1CON', { RCEN: 1 });
    expect(when(() => bits('I2C1STAT').RBF) - acknowledged).toBe(3801);
  });
});

/** A slave that answers each word with the one before it plus 1. */
function counter([device, buffer, full, registers], control = 0) {
  const [name] = Object.keys(registers);
  const loop = `1: btss ${full}, #0\nbra 1b\ninc ${buffer}, WREG\nmov w0, ${buffer}\nbra 1b`;
  const start = set({ ...registers, [name]: registers[name] | control, [buffer]: 0x77 });
  return chipWith(device, start + loop, CLOCK);
}

const SPI = [
  ['dsPIC30F4013', 'SPI1BUF', 'SPI1STAT', { SPI1CON: 0x80, SPI1STAT: 0x8000 }],
  ['PIC24FJ128GA010', 'SPI1BUF', 'SPI1STAT', { SPI1CON1: 0x80, SPI1STAT: 0x8000 }],
  ['dsPIC33EP512MU810', 'SPI1BUF', 'SPI1STAT', { SPI1CON1: 0, SPI1STAT: 0x8000 }],
  ['PIC24FJ256GA705', 'SPI1BUFL', 'SPI1STATL', { SPI1CON1L: 0x8080 }],
  ['dsPIC33CK256MP508', 'SPI1BUFL', 'SPI1STATL', { SPI1CON1L: 0x8000 }],
];

describe('an SPI slave', () => {
  test.each(SPI.map((variant) => [variant[0], variant]))('of the %s answers in each mode', (_, variant) => {
    for (const [mode, control] of [0x100, 0, 0x140, 0x40].entries()) {
      const mcu = counter(variant, control);
      expect(mcu.spi(1).configure({ mode }).transfer([0x12, 0xa5, 0])).toEqual([0x77, 0x13, 0xa6]);
      expect(kinds(mcu)).not.toContain('bus-timing');
    }
    expect(counter(variant, 0x400).spi(1).transfer([0x1234, 0])).toEqual([0x77, 0x1235]);
  });

  function polled(device, registers) {
    const chip = bench(device, '', CLOCK);
    for (const name in registers) chip.put(name, registers[name]);
    return { ...chip, spi: chip.mcu.spi(1) };
  }
  const classic = (more) =>
    polled('PIC24FJ128GA010', { AD1PCFG: 0xffff, SPI1CON1: 0x180, SPI1STAT: 0x8000, ...more });

  test('overflows, repeats its last word, and holds that in the buffer while SS is in use', () => {
    const { spi, bits, get, mcu } = classic({ SPI1BUF: 0x5a });
    expect(bits('SPI1STAT').SPITBF).toBe(1);
    expect(spi.transfer([1, 2])).toEqual([0x5a, 0x5a]);
    expect(bits('SPI1STAT')).toMatchObject({ SPITBF: 0, SPIROV: 1 });
    expect(get('SPI1BUF')).toBe(1);
    expect(mcu.pin('SCK1').edges).toHaveLength(32);
    expect(
      mcu
        .pin('SS1')
        .edges.map(({ level }) => level)
        .slice(-2),
    ).toEqual([0, 1]);
    expect(classic({ SPI1CON1: 0, SPI1BUF: 1 }).bits('SPI1STAT').SPITBF).toBe(0);
  });

  test('takes no notice unless it is selected', () => {
    const { spi } = classic();
    spi.transfer([1], { select: false });
    expect(spi.transfers).toEqual([]);
    expect(() => spi.transfer([1], { select: 'RD0' })).toThrow(/lowers RD0, which is another pin/);
    spi.transfer([3], { select: 'RB2' });
    expect(spi.transfers).toMatchObject([{ received: 3 }]);
  });

  test('garbles words in the wrong mode, and says so', () => {
    const { spi, mcu } = classic();
    spi.configure({ mode: 1 }).transfer([0x82]);
    expect(spi.transfers).toMatchObject([{ received: 0x41 }]);
    expect(kinds(mcu)).toContain('bus-timing');
  });

  test('follows its pins, and sends a word again that SS has cut short', () => {
    const { mcu, get } = classic({ SPI1BUF: 0xc3 });
    function clock(word, count) {
      let answer = 0;
      mcu.pin('SS1').drive(0);
      for (let bit = 7; bit > 7 - count; bit--) {
        mcu.pin('SDI1').drive((word >> bit) & 1);
        answer = answer * 2 + mcu.pin('SDO1').level;
        mcu.pin('SCK1').drive(1);
        mcu.pin('SCK1').drive(0);
      }
      mcu.pin('SS1').drive(1);
      return answer;
    }
    expect([clock(0xff, 3), clock(0x96, 8), get('SPI1BUF')]).toEqual([6, 0xc3, 0x96]);
  });

  test('of the later kind sends what it last received at an underrun, unless it has a word for that', () => {
    const wide = (SPI1CON1H) =>
      polled('dsPIC33CK256MP508', { SPI1URDTL: 0xee, SPI1CON1H, SPI1CON1L: 0x8001, SPI1BUFL: 9 }).spi;
    expect(wide(0x1400).transfer([1, 2])).toEqual([9, 0xee]);
    expect(wide(0).transfer([1, 2])).toEqual([9, 1]);
  });

  test('never lets a message that failed pass', () => {
    const impatient = (more) => classic(more).spi.configure({ timeout: 100 });
    expect(() => impatient({ SPI1STAT: 0 }).transfer(1)).toThrow(/SPI1 is off/);
    expect(() => impatient({ SPI1CON1: 0x20 }).transfer(1)).toThrow(/a master itself/);
    expect(() => impatient().transfer(0x100)).toThrow(/word of 8 bits/);
    const { mcu, spi } = classic({ SPI1STAT: 0 });
    spi.send([1]);
    mcu.runFor(1000);
    expect(mcu.warnings.at(-1).message).toMatch(
      /1 message given to mcu.spi\(1\).send never ended. SPI1 is off/,
    );
  });
});

describe('the MSSP', () => {
  function mssp(registers) {
    const chip = bench('PIC24F16KL401', '', CLOCK);
    for (const name in registers) chip.put(name, registers[name]);
    const next = () => [chip.when(() => chip.flag('SSP1IF')), chip.clearFlag('SSP1IF')][0];
    return { ...chip, next };
  }

  test('is an SPI master', () => {
    const { mcu, put, get, next, bits } = mssp({ SSP1CON1: 0x22 });
    mcu.spi(1).reply(0x3c);
    const start = put('SSP1BUF', 0x9f);
    put('SSP1BUF', 1);
    expect(next() - start).toBe(8 * 16);
    expect([bits('SSP1CON1').WCOL, bits('SSP1STAT').BF, get('SSP1BUF'), bits('SSP1STAT').BF]).toEqual([
      1, 1, 0x3c, 0,
    ]);
    expect(mcu.spi(1).sent).toEqual([0x9f]);
  });

  test('is an SPI slave, which passes on what it had if it has nothing new', () => {
    const { mcu, get, bits } = mssp({ SSP1CON1: 0x24, SSP1BUF: 0x55 });
    expect(mcu.spi(1).transfer([1, 2])).toEqual([0x55, 1]);
    expect([bits('SSP1CON1').SSPOV, get('SSP1BUF')]).toEqual([1, 1]);
  });

  test('is an I2C master', () => {
    const { mcu, put, get, set, next, bits } = mssp({ SSP1ADD: 39, SSP1CON1: 0x28 });
    mcu.i2c(1).attach(0x48, { read: () => 0x19 });
    set('SSP1CON2', { SEN: 1 });
    next();
    const start = put('SSP1BUF', 0x91);
    expect(bits('SSP1STAT')).toMatchObject({ BF: 1, R_W: 1, S: 1 });
    expect(next() - start).toBe(9 * 40);
    expect(bits('SSP1CON2').ACKSTAT).toBe(0);
    set('SSP1CON2', { RCEN: 1 });
    next();
    expect(get('SSP1BUF')).toBe(0x19);
  });

  test('is an I2C slave, which asks for each half of a 10-bit address', () => {
    expect(mssp({ SSP1ADD: 0x84, SSP1CON1: 0x36 }).mcu.i2c(1).probe(0x42)).toBe(true);
    const { mcu, put, get, set, next, bits } = mssp({ SSP1ADD: 0xf4, SSP1CON1: 0x37 });
    mcu.i2c(1).send(0x2a5, { read: 1, tenBit: true });
    for (const half of [0xa5, 0xf4]) {
      next();
      expect(bits('SSP1STAT').UA).toBe(1);
      get('SSP1BUF');
      put('SSP1ADD', half);
    }
    next();
    expect([get('SSP1BUF'), bits('SSP1CON1').CKP]).toEqual([0xf5, 0]);
    put('SSP1BUF', 0x66);
    set('SSP1CON1', { CKP: 1 });
    next();
    expect(mcu.i2c(1).transfers).toMatchObject([{ address: 0x2a5, direction: 'read', bytes: [0x66] }]);
  });
});
