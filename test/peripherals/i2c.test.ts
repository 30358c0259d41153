import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

/** At 100 MHz, each reload value makes a period of SCL 100 cycles by its family's formula. */
const VARIANTS = [
  ['dsPIC30F4013', 'I2CCON', 9, 'MI2CIF'],
  ['PIC24FJ64GA002', 'I2C1CON', 89, 'MI2C1IF'],
  ['dsPIC33EP512MU810', 'I2C1CON', 86, 'MI2C1IF'],
  ['PIC24FJ256GA705', 'I2C1CONL', 42, 'MI2C1IF'],
  ['dsPIC33CK256MP508', 'I2C1CONL', 42, 'MI2C1IF'],
];

function master([device, control, reload, flagName] = VARIANTS[1]) {
  const chip = bench(device, '', { fcy: 1e8 });
  const { put, get, set, when, bits, flag, clearFlag } = chip;
  const [status, transmit, receive, divider] = ['STAT', 'TRN', 'RCV', 'BRG'].map((name) =>
    control.replace(/CONL?/, name),
  );
  const resetValues = [control, status, transmit].map((name) => chip.mcu.sfr(name).value);
  put(divider, reload);
  set(control, { I2CEN: 1 });
  const durations = [];
  function finish(start) {
    durations.push(when(() => flag(flagName)) - start);
    clearFlag(flagName);
  }
  const command = (name, more = {}) => finish(set(control, { [name]: 1, ...more }));
  const send = (byte) => (finish(put(transmit, byte)), bits(status).ACKSTAT === 0);
  function read(isLast) {
    command('RCEN');
    const byte = get(receive);
    command('ACKEN', { ACKDT: Number(isLast) });
    return byte;
  }
  function write(address, bytes) {
    command('SEN');
    const acknowledged = [address << 1, ...bytes].map(send);
    command('PEN');
    return acknowledged;
  }
  function readFrom(address, pointer, count) {
    command('SEN');
    [address << 1, ...pointer].forEach(send);
    command('RSEN');
    send((address << 1) | 1);
    const bytes = Array.from({ length: count }, (_, index) => read(index === count - 1));
    command('PEN');
    return bytes;
  }
  return { ...chip, status, resetValues, durations, command, send, write, readFrom, i2c: chip.mcu.i2c(1) };
}

describe.each(VARIANTS.map((variant) => [variant[0], variant]))('the I2C master of the %s', (_, variant) => {
  test('reads a register, each step in its number of clocks', () => {
    const { i2c, readFrom, durations, resetValues, bits, status } = master(variant);
    expect(resetValues).toEqual([0x1000, 0, 0x00ff]);
    i2c.attachRegisterMap(0x76, { registers: { 0xd0: 0x60 } });
    expect(readFrom(0x76, [0xd0], 1)).toEqual([0x60]);
    expect(durations).toEqual([100, 900, 900, 150, 900, 800, 100, 150]);
    expect(bits(status)).toMatchObject({ P: 1, S: 0, RBF: 0, TBF: 0, TRSTAT: 0 });
    expect(i2c.transfers).toMatchObject([
      { address: 0x76, direction: 'write', bytes: [0xd0], isAcknowledged: true },
      { address: 0x76, direction: 'read', bytes: [0x60], isAcknowledged: true },
    ]);
  });
});

describe('an I2C master', () => {
  test('gets no acknowledge and reads 0xFF where there is no device', () => {
    const { i2c, write, readFrom } = master();
    expect(write(0x50, [1])).toEqual([false, false]);
    expect(readFrom(0x50, [], 1)).toEqual([0xff]);
    expect(i2c.transfers[0]).toMatchObject({ address: 0x50, bytes: [1], isAcknowledged: false });
  });

  test('empties TBF after eight clocks, and refuses a byte or a command meanwhile', () => {
    const { put, set, when, bits, command, i2c } = master();
    command('SEN');
    const start = put('I2C1TRN', 0xa0);
    put('I2C1TRN', 0x11);
    set('I2C1CON', { PEN: 1 });
    expect([bits('I2C1STAT').IWCOL, bits('I2C1CON').PEN]).toEqual([1, 0]);
    expect(when(() => !bits('I2C1STAT').TBF) - start).toBe(800);
    expect(when(() => !bits('I2C1STAT').TRSTAT) - start).toBe(900);
    expect(i2c.transfers).toMatchObject([{ address: 0x50 }]);
  });

  test('keeps the unread byte when another comes', () => {
    const { i2c, command, send, bits, get } = master();
    i2c.attachRegisterMap(1, { registers: { 0: [5, 6] } });
    command('SEN');
    send(0b11);
    for (const name of ['RCEN', 'ACKEN', 'RCEN']) command(name);
    expect([bits('I2C1STAT').I2COV, get('I2C1RCV')]).toEqual([1, 5]);
  });
});

describe('mcu.i2c', () => {
  test('tells a scripted device of each step, and lets it refuse', () => {
    const { i2c, write, readFrom } = master();
    const heard = [];
    i2c.attach(0x20, {
      start: (direction) => void heard.push(direction),
      write: (byte) => (heard.push(byte), byte !== 2),
      read: () => 0x42,
      stop: () => heard.push('stop'),
    });
    expect(write(0x20, [1, 2])).toEqual([true, true, false]);
    expect(readFrom(0x20, [3], 1)).toEqual([0x42]);
    expect(heard).toEqual(['write', 1, 2, 'stop', 'write', 3, 'read', 'stop']);
    i2c.attach(0x20, { start: () => false });
    expect(write(0x20, [])).toEqual([false]);
  });

  test('has a register map with long addresses that wraps at its size', () => {
    const { i2c, write, readFrom } = master();
    const eeprom = i2c.attachRegisterMap(0x50, { addressBytes: 2, size: 0x1000, fill: 0xff });
    write(0x50, [0x0f, 0xff, 1, 2]);
    expect([eeprom.get(0xfff), eeprom.get(0)]).toEqual([1, 2]);
    expect(readFrom(0x50, [0x0f, 0xfe], 3)).toEqual([0xff, 1, 2]);
  });

  test('lets a register map react to the firmware', () => {
    const { i2c, write, readFrom } = master();
    const sensor = i2c.attachRegisterMap(0x40);
    sensor
      .onWrite((address, value) => sensor.set(0x10, address + value))
      .onRead((address) => address === 0x11 && sensor.set(0x11, 99));
    write(0x40, [3, 4]);
    expect(readFrom(0x40, [0x10], 2)).toEqual([7, 99]);
  });

  test('replays from a snapshot inside a transfer, and is empty for the next test', () => {
    const { mcu, i2c, command, send, write } = master();
    const fresh = mcu.snapshot();
    const map = i2c.attachRegisterMap(0x40);
    command('SEN');
    [0x80, 5, 1].forEach(send);
    const middle = mcu.snapshot();
    send(2);
    mcu.restore(middle);
    send(3);
    expect([map.getBytes(5, 3), i2c.transfers[0].bytes]).toEqual([
      [1, 3, 0],
      [5, 1, 3],
    ]);
    mcu.clearMocks();
    mcu.restore(fresh);
    expect([i2c.transfers, write(0x40, [])]).toEqual([[], [false]]);
  });

  test('names what is wrong', () => {
    const { i2c, readFrom } = master();
    expect(() => i2c.attach(0xa0, {})).toThrow(
      'An I2C address, without the read/write bit, must be a whole number from 0 to 127',
    );
    expect(() => i2c.attachRegisterMap(1, { 0xd0: 0x60 })).toThrow('attachRegisterMap has no option 208');
    expect(() => i2c.attachRegisterMap(1, { registers: { 255: [1, 2] } })).toThrow('A register address');
    expect(() => i2c.detach(1)).toThrow('No device is attached to I2C1 at 1.');
    i2c.attach(2, { read() {} });
    expect(() => readFrom(2, [], 1)).toThrow('A byte from the I2C device at 0x02');
  });
});

test('a device sends no more once the master has refused a byte', () => {
  const { mcu, put, set, get } = bench('PIC24FJ64GA002');
  mcu.i2c(1).attach(0x50, { read: () => 0x42 });
  const step = (fields) => (set('I2C1CON', fields), mcu.runFor(200));
  put('I2C1BRG', 9);
  step({ I2CEN: 1, SEN: 1 });
  put('I2C1TRN', 0xa1);
  mcu.runFor(200);
  const read = (ACKDT) => [step({ RCEN: 1 }), get('I2C1RCV'), step({ ACKDT, ACKEN: 1 })][1];
  expect([0, 1, 1].map(read)).toEqual([0x42, 0x42, 0xff]);
});
