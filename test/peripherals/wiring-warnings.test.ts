// Firmware that would fail on a board, stimuli that never arrive, and what a timeout says of either.
import { describe, expect, test } from 'vitest';
import * as s from './snippets.js';

const { set } = s;
const chipWith = (text, options, device = s.PIC24F) =>
  s.chipWith(device, text, { maxCycles: 100_000, ...options });
const messages = (mcu) => mcu.warnings.map(({ message }) => message);
const UART_ON = `${set({ U1BRG: 25 })} bset U1MODE, #UARTEN\n bset U1STA, #UTXEN\n`;
const RECEIVE = '1: btss U1STA, #URXDA\n bra 1b\n mov U1RXREG, w0\n';
const MAPPED = { RPOR3: 3, RPINR18: 0x1f07 };
const SPI_ON = set({ SPI1CON1: 0x13d, SPI1STAT: 0x8000 });
const JTAG = { config: { CONFIG1: 0x7f7f } };

describe('a UART still carries its bytes', () => {
  test.each([
    ['on right pins', MAPPED, {}, []],
    ['on no pins', {}, {}, [/U1RX is on no pin.*RPINR18.U1RXR/, /U1TX is on no pin.*write 3 to/]],
    ['on an analog pin', { ...MAPPED, RPINR18: 0x1f03 }, {}, [/RB3, which is analog.*AD1PCFG.*AN5/]],
    ['on an output', { ...MAPPED, TRISB: 0 }, {}, [/RB7, which is an output.*bit 7 of TRISB/]],
    ['on a JTAG pin', { RPOR4: 3, RPINR18: 0x1f07 }, JTAG, [/U1TX is on RB8, which is TCK of the JTAG port/]],
  ])('%s', (_, registers, options, expected) => {
    const mcu = chipWith(`${set(registers)}${UART_ON}${RECEIVE} mov w0, U1TXREG\n bra 1b`, options);
    mcu.uart(1).send('hi');
    mcu.runFor(20_000);
    expect([mcu.uart(1).text, messages(mcu)]).toEqual([
      'hi',
      expected.map((text) => expect.stringMatching(text)),
    ]);
  });
});

test.each([
  ['nothing is mapped', {}, undefined, [/SCK1 is on no pin/, /SDO1 is on no pin/]],
  ['it makes a pattern on SDO alone', { RPOR3: 7 }, undefined, []],
  ['it only reads', { RPOR3: 8, RPINR20: 0x1f07 }, 0x55, []],
  ['it reads an analog pin', { RPOR3: 0x0807, RPINR20: 0x1f02 }, 0x55, [/SDI1 is on RB2, which is analog/]],
])('an SPI master, where %s', (_, registers, reply, expected) => {
  const mcu = chipWith(set(registers) + SPI_ON + set({ SPI1BUF: 0xaa }));
  if (reply !== undefined) mcu.spi(1).attach(() => reply);
  mcu.runFor(300);
  expect(messages(mcu)).toEqual(expected.map((text) => expect.stringMatching(text)));
});

test('an input that is mapped by its port bit, and not by its RP number, is on no pin', () => {
  const mcu = chipWith(set({ RPINR18: 5 }) + UART_ON + RECEIVE, {}, 'dsPIC33EP256MC506');
  mcu.uart(1).send('a');
  mcu.runUntil('done');
  expect(messages(mcu)).toEqual([expect.stringContaining('U1RX is on RP5, which is no pin of this part')]);
});

test('a pin of the JTAG port warns once a test uses it', () => {
  const mcu = chipWith('clr TRISB\n setm LATB', JTAG);
  mcu.runUntil('done');
  expect([mcu.pin('RB7').level, messages(mcu)]).toEqual([1, []]);
  expect([mcu.pin('RB8').level, messages(mcu)]).toEqual([1, [expect.stringContaining('JTAGEN')]]);
});

test.each([
  ['a model', (mcu) => mcu.attach((chip) => chip.pin('RB9'))],
  ['a chip select', (mcu) => mcu.spi(1).attach(() => 0, { select: 'RB9' })],
])('so does one under %s', (_, connect) => {
  const mcu = chipWith(set({ TRISB: 0, RPOR3: 0x0807 }) + SPI_ON + 'clr SPI1BUF', JTAG);
  connect(mcu);
  mcu.runFor(300);
  expect(messages(mcu)).toEqual([expect.stringContaining('RB9 is TDO of the JTAG port')]);
});

describe('a stimulus that never arrived', () => {
  const I2C_CALL = `${set({ I2C1BRG: 9, I2C1CON: 0x8001 })} repeat #20\n nop\n ${set({ I2C1TRN: 0xd0 })}`;
  test.each([
    [
      '',
      (mcu) => mcu.uart(2).send('ab'),
      '2 bytes given to mcu.uart(2).send never reached the firmware. UART2 is off',
    ],
    [set(MAPPED) + UART_ON, (mcu) => mcu.uart(1).send('abc'), 'Run the chip for longer'],
    [
      '',
      (mcu) => mcu.spi(1).reply(1),
      '1 word given to mcu.spi(1).reply never reached the firmware. SPI1 is off',
    ],
    ['mov PORTB, w0', (mcu) => mcu.pin('RB2').drive(1), 'RB2 is driven high, but is analog'],
    [I2C_CALL, (mcu) => mcu.i2c(2).attach(0x68, {}), 'a device with that address on I2C2'],
  ])('is a warning (%#)', (text, act, warning) => {
    const mcu = chipWith(text);
    act(mcu);
    mcu.runFor(1000);
    expect(mcu.warnings).toMatchObject([
      { kind: 'unused-stimulus', message: expect.stringContaining(warning) },
    ]);
    mcu.clearMocks();
    expect(mcu.warnings).toEqual([]);
  });

  test('is not the end of a line that firmware has answered', () => {
    const mcu = chipWith(set(MAPPED) + UART_ON + RECEIVE);
    mcu.uart(1).send('\r\n');
    mcu.runUntil('done');
    expect([mcu.uart(1).pending, mcu.warnings]).toEqual([1, []]);
  });
});

describe('a timeout names its cause', () => {
  const poll = (register, bit) => `2: btss ${register}, #${bit}\n bra 2b\n`;
  const FIND = `${set({ I2C1BRG: 37, I2C1CON: 0x8000 })}
    1: bset I2C1CON, #SEN\n2: btsc I2C1CON, #SEN\n bra 2b\n${set({ I2C1TRN: 0xec })}3: btsc I2C1STAT, #TRSTAT\n bra 3b
    mov I2C1STAT, w1\n bset I2C1CON, #PEN\n4: btsc I2C1CON, #PEN\n bra 4b\n btsc w1, #15\n bra 1b\n`;
  const OVERRUN = `${UART_ON} repeat #16000\n nop\n repeat #16000\n nop\n ${RECEIVE} bra 1b`;
  const OVERFLOW = `${SPI_ON} clr SPI1BUF\n clr SPI1BUF\n repeat #400\n nop\n mov SPI1BUF, w0\n clr SPI1BUF\n`;
  test.each([
    [/RB2 is driven high, but is analog.*AD1PCFG/, poll('PORTB', 2), (mcu) => mcu.pin('RB2').drive(1)],
    [/Nothing drives RB7.*mcu.pin\('RB7'\).drive\(1\)/, poll('PORTB', 7)],
    [/INT1 is on no pin/, poll('IFS1', 'INT1IF')],
    [/U1STA.OERR is set/, OVERRUN, (mcu) => mcu.uart(1).send('123456789')],
    [/UART1 is off/, RECEIVE],
    [/mcu.uart\(1\).send/, UART_ON + poll('IFS0', 'U1RXIF')],
    [/must set UTXEN/, `bset U1MODE, #UARTEN\n clr U1TXREG\n ${poll('U1STA', 'TRMT')}`],
    [/overflowed \(SPIROV\)/, OVERFLOW + poll('SPI1STAT', 'SPIRBF')],
    [/SPI1 is a slave/, set({ SPI1STAT: 0x8000 }) + poll('SPI1STAT', 'SPIRBF')],
    [/Address 0x76 on I2C1 was never acknowledged.*has 0x77/, FIND, (mcu) => mcu.i2c(1).attach(0x77, {})],
    [/I2C1 is off/, `bset I2C1CON, #SEN\n ${poll('IFS1', 'MI2C1IF')}`],
  ])('%s', (cause, text, act = () => {}) => {
    const mcu = chipWith(text);
    act(mcu);
    let message;
    try {
      mcu.runUntil('done');
    } catch (error) {
      message = error.message.replace(/\s+/g, ' ');
    }
    expect(message).toMatch(cause);
    expect(message).not.toContain('mockRead');
  });
});
