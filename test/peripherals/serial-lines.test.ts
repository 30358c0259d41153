// The waveforms of the serial ports. Expected values: DS70000582E 5, DS70005185A figure 3-2, DS70000195G 5.
import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

function chipWith(registers, device = 'PIC24FJ64GA002', options = { fcy: 4e6 }) {
  const chip = bench(device, '', options);
  for (const [name, value] of Object.entries(registers)) chip.put(name, value);
  return chip;
}
const levelAt = ({ edges }, cycle) => edges.findLast((edge) => edge.cycle <= cycle)?.level ?? 0;
const rises = ({ edges }) => edges.filter(({ level }) => level === 1).map(({ cycle }) => cycle);
const messages = (mcu) => mcu.warnings.map(({ message }) => message).join('\n');

describe('a UART', () => {
  /** TX is on RB6 and RX on RB7. A bit takes 160 cycles, which is 25,000 baud. */
  function uartWith(registers = {}) {
    const chip = chipWith({
      RPOR3: 3,
      RPINR18: 0x1f07,
      U1BRG: 9,
      U1MODE: 0x8000,
      U1STA: 0x400,
      ...registers,
    });
    return { ...chip, uart: chip.mcu.uart(1) };
  }
  const bitsFrom = (pin, start, count) =>
    Array.from({ length: count }, (_, bit) => levelAt(pin, start + 160 * bit + 80)).join('');
  const received = ({ bits, get }) => {
    const words = [];
    while (bits('U1STA').URXDA) words.push([bits('U1STA').FERR, get('U1RXREG')]);
    return words;
  };

  test.each([
    ['8N1', {}, '01000001011'],
    ['even parity', { U1MODE: 0x8002 }, '01000001001'],
    ['odd parity', { U1MODE: 0x8004 }, '01000001011'],
    ['inverted polarity', { U1STA: 0x4400 }, '10111110100'],
    ['a break', { U1STA: 0x0c00 }, '00000000000001'],
  ])('shows an A in %s on its pin', (_, registers, levels) => {
    const { mcu, put } = uartWith(registers);
    const start = put('U1TXREG', 0x41);
    mcu.runFor(3000);
    expect(bitsFrom(mcu.pin('U1TX'), start, levels.length)).toBe(levels);
    expect([mcu.pin('U1TX').name, mcu.warnings]).toEqual(['RB6', []]);
  });

  test('gives the same edges to a listener, to a late look and after a restore', () => {
    const { mcu, put } = uartWith();
    for (const byte of [0x55, 0x0f]) put('U1TXREG', byte);
    mcu.runFor(500);
    const middle = mcu.snapshot();
    mcu.runFor(4000);
    const late = mcu.pin('RB6').edges;
    const heard = [];
    mcu.pin('RB6').onEdge((edge) => heard.push({ ...edge, cycle: mcu.cycles }));
    mcu.restore(middle);
    mcu.runFor(4000);
    expect([late.length, mcu.pin('RB6').edges]).toEqual([15, late]);
    expect(heard.slice(-10)).toEqual(late.slice(-10));
  });

  test('keeps the edges from before a reset', () => {
    const { mcu, put } = uartWith();
    const start = put('U1TXREG', 0x41);
    mcu.runFor(3000);
    mcu.reset();
    expect(bitsFrom(mcu.pin('RB6'), start, 10)).toBe('0100000101');
  });

  test('shows what the far end sends, and ends a poll of that pin on time', () => {
    const chip = bench(
      'PIC24FJ64GA002',
      'low: btsc PORTB, #7\n bra low\n high: btss PORTB, #7\n bra high\n return',
    );
    for (const [name, value] of Object.entries({ RPINR18: 0x1f07, U1BRG: 999, U1MODE: 0x8000 }))
      chip.put(name, value);
    chip.mcu.schedule({ after: 50_000 }, () => chip.mcu.uart(1).send(0x04));
    expect(chip.mcu.call('low').cycles - 50_000 - 3 * 16_000).toBeCloseTo(5, -1);
  });

  test('receives what a test puts on its pin, bit by bit', () => {
    const chip = uartWith();
    for (const level of '10100000101') {
      chip.mcu.pin('U1RX').drive(Number(level));
      chip.mcu.runFor(160);
    }
    expect(received(chip)).toEqual([[0, 0x41]]);
  });

  test('hears another UART that is mapped to its pin', () => {
    const chip = uartWith({ RPOR3: 5 << 8, U2BRG: 9, U2MODE: 0x8000, U2STA: 0x400 });
    for (const byte of [0xa5, 0]) chip.put('U2TXREG', byte);
    chip.mcu.runFor(4000);
    expect(received(chip)).toEqual([
      [0, 0xa5],
      [0, 0],
    ]);
  });

  test('waits for CTS, and asserts RTS while it sends in simplex mode', () => {
    const { mcu, put, uart } = uartWith({ RPINR18: 0x0807, RPOR4: 4 << 8, U1MODE: 0x8a00 });
    mcu.pin('U1CTS').drive(1);
    put('U1TXREG', 0x41);
    mcu.runFor(3000);
    expect([uart.text, mcu.pin('U1RTS').level]).toEqual(['', 0]);
    mcu.pin('U1CTS').drive(0);
    mcu.runFor(1700);
    expect([uart.text, mcu.pin('U1RTS').level]).toEqual(['A', 1]);
  });

  describe('with a far end of its own rate', () => {
    function exchange(baud, byte) {
      const chip = uartWith();
      chip.uart.configure({ baud }).send([byte, byte]);
      chip.put('U1TXREG', byte);
      chip.when(() => chip.uart.isIdle);
      return { got: received(chip), sent: chip.uart.frames, warnings: messages(chip.mcu) };
    }

    test.each([24_100, 25_900])('bears %i baud, which is within half a bit in a frame', (baud) => {
      expect(exchange(baud, 0x5a)).toMatchObject({
        got: [
          [0, 0x5a],
          [0, 0x5a],
        ],
        sent: [{ value: 0x5a }],
        warnings: '',
      });
    });

    test('at half the rate sees each bit twice, and says so', () => {
      const { got, sent, warnings } = exchange(12_500, 0xff);
      // The start bit covers the first data bit too. The far end samples its start bit as the chip's ends.
      expect([got, sent]).toEqual([
        [
          [0, 0xfe],
          [0, 0xfe],
        ],
        [],
      ]);
      expect(warnings).toContain('UART1 is set to 25,000 baud, 8N1, and its far end to 12,500 baud, 8N1');
    });

    test('finds a framing error where the stop bit is late', () => {
      expect(exchange(30_000, 0x01).sent[0]).toMatchObject({ error: 'framing' });
    });

    test('measures the rate from a U', () => {
      const chip = uartWith({ U1MODE: 0x8020 });
      chip.uart.configure({ baud: 9615 }).send('Uk');
      chip.when(() => chip.uart.isIdle);
      expect([chip.get('U1BRG'), chip.bits('U1MODE').ABAUD, received(chip)]).toEqual([25, 0, [[0, 0x6b]]]);
      expect(chip.mcu.warnings).toEqual([]);
    });

    test('names what is wrong with a format', () => {
      const { uart } = uartWith();
      expect(() => uart.configure({})).toThrow('The option baud must be');
      expect(() => uart.configure({ baud: 9600, parity: 'mark' })).toThrow('The option parity must be');
    });
  });
});

describe('an SPI master', () => {
  /** SDO is on RB6, SCK on RB7, SDI on RB8 and a select on RB9. A bit takes 64 cycles. */
  function spiWith(control = 0x013c) {
    const registers = { RPOR3: 0x0807, RPINR20: 0x1f08, LATB: 0x200, TRISB: 0xfdff };
    const chip = chipWith({ ...registers, SPI1CON1: control, SPI1STAT: 0x8000 });
    const heard = [];
    const device = {
      exchange: (word) => (heard.push(word), 0x3c),
      deselect: () => heard.push('off'),
    };
    const selectAt = (cycle, level) => chip.mcu.schedule(cycle, () => (chip.bits('LATB').LATB9 = level));
    return { ...chip, heard, device, selectAt, spi: chip.mcu.spi(1) };
  }

  test.each([
    [0, 0x013c, 1],
    [1, 0x003c, 0],
    [2, 0x017c, 0],
    [3, 0x007c, 1],
  ])('in mode %i has its data steady at the sampling edges', (_, control, samplingLevel) => {
    const { mcu, put, spi } = spiWith(control);
    spi.reply(0x96);
    mcu.pin('SCK1').clearEdges();
    put('SPI1BUF', 0xc5);
    mcu.runFor(600);
    const clocks = mcu.pin('SCK1').edges.filter(({ level }) => level === samplingLevel);
    const read = (pin, offset) => clocks.map(({ cycle }) => levelAt(mcu.pin(pin), cycle + offset)).join('');
    expect([read('SDO1', -1), read('SDO1', 0), read('SDI1', 0)]).toEqual([
      '11000101',
      '11000101',
      '10010110',
    ]);
    expect([mcu.pin('SDI1').isFloating, mcu.warnings]).toEqual([true, []]);
  });

  test('receives what a model on the pins drives', () => {
    const { mcu, put, get } = spiWith();
    mcu.attach((chip) => {
      const miso = chip.pin('SDI1');
      miso.drive(1);
      chip.pin('SDO1').listen((level, cycle) => miso.drive(1 - level, cycle));
    });
    put('SPI1BUF', 0xc5);
    mcu.runFor(600);
    expect(get('SPI1BUF')).toBe(0x3a);
  });

  test.each([
    ['before the first clock and after the last', 31, 481, [0xc5, 'off'], 0x3c, ''],
    ['late', 200, 600, ['off'], 0, 'RB9 selected a device on SPI1 after 3 of the 8 clocks'],
    ['for too short a time', 10, 470, ['off'], 0, 'RB9 deselected a device on SPI1 after 7 of the 8 clocks'],
  ])('with a device that is selected %s', (_, from, to, expected, answer, warning) => {
    const { mcu, put, get, spi, device, heard, selectAt } = spiWith();
    spi.attach(device, { select: 'RB9' });
    const start = put('SPI1BUF', 0xc5);
    selectAt(start + from, 0);
    selectAt(start + to, 1);
    mcu.runFor(700);
    expect([heard, get('SPI1BUF'), messages(mcu).slice(0, warning.length || undefined)]).toEqual([
      expected,
      answer,
      warning,
    ]);
  });

  test('leaves a device that was selected late out of step', () => {
    const { mcu, put, spi, device, heard, selectAt } = spiWith();
    spi.attach(device, { select: 'RB9' });
    selectAt(put('SPI1BUF', 0x12) + 4 * 64, 0);
    put('SPI1BUF', 0x34);
    mcu.runFor(1100);
    expect(heard).toEqual([0x23]);
  });

  test('with MSSEN selects a device by its own pin', () => {
    const registers = { RPOR0: 0x0605, RPOR1: 7, SPI1BRGL: 3, SPI1CON1H: 0x10, SPI1CON1L: 0x8120 };
    const { mcu, put } = chipWith(registers, 'dsPIC33CK256MP508');
    const heard = [];
    mcu
      .spi(1)
      .attach(
        { exchange: (word) => void heard.push(word), deselect: () => heard.push('off') },
        { select: 'SS1' },
      );
    put('SPI1BUFL', 1);
    put('SPI1BUFL', 2);
    mcu.runFor(200);
    expect([heard, mcu.warnings]).toEqual([[1, 2, 'off'], []]);
  });

  test('has edges between cycles in a VCD', () => {
    const { mcu, put } = spiWith(0x013f);
    put('SPI1BUF', 0xc5);
    const times = [...mcu.toVcd(['SCK1']).matchAll(/^#(\d+)/gm)].map(([, time]) => Number(time));
    expect(times[2] - times[1]).toBe(125);
  });
});

test('an I2C transfer decodes from its two pins', () => {
  const { mcu, put, set, when, bits, get } = chipWith({ I2C1BRG: 37, I2C1CON: 0x8000 });
  mcu.i2c(1).attach(0x50, { read: () => 0xc3 });
  const step = (fields) => (set('I2C1CON', fields), when(() => (mcu.sfr('I2C1CON').value & 0x1f) === 0));
  const [clock, data] = [mcu.pin('SCL1').clearEdges(), mcu.pin('SDA1').clearEdges()];
  step({ SEN: 1 });
  put('I2C1TRN', 0xa1);
  when(() => !bits('I2C1STAT').TRSTAT);
  step({ RCEN: 1 });
  step({ ACKDT: 1, ACKEN: 1 });
  step({ PEN: 1 });
  const conditions = data.edges.filter(({ cycle }) => cycle < clock.edges[0].cycle || levelAt(clock, cycle));
  expect(conditions.map(({ level }) => level)).toEqual([0, 1]);
  expect(
    rises(clock)
      .map((cycle) => levelAt(data, cycle))
      .join(''),
  ).toBe('10100001' + '0' + '11000011' + '1' + '0');
  expect([get('I2C1RCV'), clock.level, data.level, mcu.warnings]).toEqual([0xc3, 1, 1, []]);
});

test('SDO has every edge of a long transfer, also once the log of SCK has overflowed', () => {
  const source = `
       mov #0x0807, w0
       mov w0, RPOR1
       mov #0x013b, w0
       mov w0, SPI1CON1
       bset SPI1STAT, #15
    1: inc w1, w1
       and w1, #3, w0
       mov w0, SPI1BUF
    2: btss SPI1STAT, #0
       bra 2b
       mov SPI1BUF, w0
       bra 1b`;
  const [unheard, heard] = [false, true].map((listens) => {
    const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
    if (listens) mcu.pin('RB3').onEdge(() => {});
    mcu.runFor(175_000);
    expect(() => mcu.pin('RB3').edges).toThrow('more than 50,000 edges');
    return JSON.stringify(mcu.pin('RB2').edges);
  });
  expect(JSON.parse(unheard).length).toBeGreaterThan(6000);
  expect(unheard).toBe(heard);
});
