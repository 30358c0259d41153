import { assemble, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { bench } from './bench.js';

const SLEEPER = 'doze: pwrsav #0\n return';

/** With U1BRG = 9, a bit takes 160 cycles. */
function classic(device = 'PIC24FJ64GA002', mode = {}, status = {}, source = '') {
  const chip = bench(device, source);
  chip.put('U1BRG', 9);
  chip.set('U1MODE', { UARTEN: 1, ...mode });
  chip.set('U1STA', { UTXEN: 1, ...status });
  return { ...chip, uart: chip.mcu.uart(1) };
}

const readAll = ({ get, bits }) => {
  const words = [];
  while (bits('U1STA').URXDA) words.push(get('U1RXREG'));
  return words;
};

describe.each([
  'dsPIC30F4013',
  'PIC24FJ64GA002',
  'PIC24FJ256GA705',
  'dsPIC33FJ128GP802',
  'dsPIC33EP512MU810',
])('the UART of the %s', (device) => {
  test('resets to an empty transmitter and an idle receiver', () => {
    const chip = classic(device);
    chip.put('U1TXREG', 1);
    chip.mcu.reset();
    expect(chip.mcu.sfr('U1STA').value).toBe(0x0110);
    chip.mcu.runFor(5000);
    expect(chip.uart.bytes).toEqual([]);
  });

  test('holds four words behind the shift register, and sends them back to back', () => {
    const { put, bits, uart, when } = classic(device);
    const start = put('U1TXREG', 0x41);
    for (const byte of [0x42, 0x43, 0x44]) put('U1TXREG', byte);
    expect(bits('U1STA')).toMatchObject({ UTXBF: 0, TRMT: 0 });
    put('U1TXREG', 0x45);
    put('U1TXREG', 0x46);
    expect(uart.text).toBe('');
    expect(when(() => !bits('U1STA').UTXBF)).toBe(start + 1600);
    expect(when(() => bits('U1STA').TRMT)).toBe(start + 8000);
    expect(uart.text).toBe('ABCDE');
    expect(uart.frames.map(({ cycle }) => cycle - start)).toEqual([1600, 3200, 4800, 6400, 8000]);
  });

  test('receives each word in the middle of its stop bit', () => {
    const { mcu, uart, when, bits, get, flag } = classic(device);
    const start = mcu.cycles;
    uart.send('hi');
    expect(bits('U1STA').RIDLE).toBe(0);
    expect(when(() => bits('U1STA').URXDA)).toBe(start + 1520);
    expect([flag('U1RXIF'), get('U1RXREG'), bits('U1STA').URXDA]).toEqual([1, 0x68, 0]);
    expect(when(() => bits('U1STA').URXDA)).toBe(start + 3120);
    expect(bits('U1STA').RIDLE).toBe(1);
  });

  test('overruns on the fifth word, and receives nothing more until OERR is cleared', () => {
    const chip = classic(device);
    const { mcu, uart, bits, set, when } = chip;
    uart.send([1, 2, 3, 4]);
    when(() => uart.isIdle);
    expect(bits('U1STA').OERR).toBe(0);
    uart.send([5, 6]);
    when(() => uart.isIdle);
    expect(bits('U1STA').OERR).toBe(1);
    expect(readAll(chip)).toEqual([1, 2, 3, 4, 5]);
    uart.send(7);
    mcu.runFor(2000);
    set('U1STA', { OERR: 0 });
    uart.send(8);
    mcu.runFor(2000);
    expect(readAll(chip)).toEqual([8]);
  });
});

describe('a classic UART', () => {
  test.each([
    [{ BRGH: 1 }, 10 * 40],
    [{ PDSEL: 1 }, 11 * 160],
    [{ PDSEL: 3, STSEL: 1 }, 12 * 160],
  ])('with %o takes %i cycles a frame', (mode, cycles) => {
    const { put, when, uart } = classic(undefined, mode);
    const start = put('U1TXREG', 0x55);
    expect(when(() => uart.isIdle) - start).toBe(cycles);
  });

  test.each([
    ['each word', {}, 1600],
    ['the buffer is empty', { UTXISEL1: 1 }, 3200],
    ['all is sent', { UTXISEL0: 1 }, 4800],
  ])('interrupts when enabled, and then for %s', (_, status, cycles) => {
    const { put, when, flag, clearFlag } = classic(undefined, {}, status);
    expect(flag('U1TXIF')).toBe(1);
    const [start] = [1, 2, 3].map((byte) => put('U1TXREG', byte));
    clearFlag('U1TXIF');
    expect(when(() => flag('U1TXIF')) - start).toBe(cycles);
  });

  test.each([
    [1, 1],
    [2, 3],
    [3, 4],
  ])('with URXISEL = %i interrupts at %i words', (URXISEL, count) => {
    const chip = classic(undefined, {}, { URXISEL });
    chip.uart.send('abcd');
    chip.when(() => chip.flag('U1RXIF'));
    expect(readAll(chip)).toHaveLength(count);
  });

  test('empties the receive buffer when OERR is cleared, and raises the error interrupt', () => {
    const { uart, when, set, bits, flag } = classic();
    uart.send('12345');
    when(() => flag('U1ERIF'));
    set('U1STA', { OERR: 0 });
    expect(bits('U1STA').URXDA).toBe(0);
  });

  test('ignores UTXEN while it is off, and drops what it holds when it is turned off', () => {
    const { mcu, put, set, uart } = classic();
    put('U1TXREG', 1);
    set('U1MODE', { UARTEN: 0 });
    expect(mcu.sfr('U1STA').value).toBe(0x0110);
    set('U1STA', { UTXEN: 1 });
    set('U1MODE', { UARTEN: 1 });
    put('U1TXREG', 2);
    mcu.runFor(5000);
    expect(uart.bytes).toEqual([]);
    set('U1STA', { UTXEN: 1 });
    mcu.runFor(5000);
    expect(uart.bytes).toEqual([2]);
  });

  test('carries nine bits, and with ADDEN keeps only addresses', () => {
    const chip = classic(undefined, { PDSEL: 3 }, { ADDEN: 1 });
    chip.put('U1TXREG', 0x1a5);
    chip.uart.send([0x011, 0x122, 0x033]);
    chip.when(() => chip.uart.isIdle);
    expect(chip.uart.bytes).toEqual([0x1a5]);
    expect(readAll(chip)).toEqual([0x122]);
  });

  test('matches addresses under the mask of UxADMD', () => {
    const chip = classic('PIC24FJ256GA705', { PDSEL: 3 }, { ADDEN: 1 });
    chip.put('U1ADMD', 0xf050);
    chip.uart.send([0x141, 0x15e]);
    chip.when(() => chip.uart.isIdle);
    expect(readAll(chip)).toEqual([0x15e]);
  });

  test('in loopback hears itself and not the line', () => {
    const chip = classic(undefined, { LPBACK: 1 });
    chip.uart.send('x');
    chip.put('U1TXREG', 0x42);
    chip.mcu.runFor(5000);
    expect([readAll(chip), chip.uart.text, chip.uart.pending]).toEqual([[0x42], 'B', 1]);
  });

  test('sends a break of fourteen bits in place of the dummy word', () => {
    const { put, when, uart, bits } = classic(undefined, {}, { UTXBRK: 1 });
    const start = put('U1TXREG', 0x77);
    put('U1TXREG', 0x55);
    expect(when(() => !bits('U1STA').UTXBRK) - start).toBe(14 * 160);
    when(() => uart.isIdle);
    expect(uart.frames.map(({ isBreak }) => isBreak)).toEqual([true, false]);
    expect(uart.text).toBe('U');
  });

  test('keeps the errors of each word with that word', () => {
    const { uart, when, bits, get } = classic(undefined, { PDSEL: 1 });
    uart.send('a').send('b', { error: 'parity' }).send('c', { error: 'framing' }).sendBreak();
    when(() => uart.isIdle);
    const words = [1, 2, 3, 4].map(() => [bits('U1STA').PERR, bits('U1STA').FERR, get('U1RXREG')]);
    expect(words).toEqual([
      [0, 0, 0x61],
      [1, 0, 0x62],
      [0, 1, 0x63],
      [0, 1, 0],
    ]);
  });

  test.each([
    ['RTS', { UEN: 2 }, {}],
    ['the flowControl option', {}, { flowControl: true }],
  ])('is never overrun with %s', (_, mode, options) => {
    const chip = classic(undefined, mode);
    chip.uart.send([1, 2, 3, 4, 5, 6], options);
    chip.mcu.runFor(12_000);
    expect(readAll(chip)).toEqual([1, 2, 3, 4]);
    chip.mcu.runFor(4000);
    expect(readAll(chip)).toEqual([5, 6]);
  });

  test('loses what it was sending when the chip sleeps, and with WAKE loses the word that wakes it', () => {
    const chip = bench('PIC24FJ64GA002', SLEEPER);
    const { mcu, put, set, bits } = chip;
    put('U1BRG', 9);
    set('U1MODE', { UARTEN: 1, WAKE: 1 });
    set('U1STA', { UTXEN: 1 });
    set('IEC0', { U1RXIE: 1 });
    put('U1TXREG', 0x41);
    mcu.registers.SR = 0x00e0;
    mcu.registers.PC = mcu.image.symbols.named('doze')[0].address;
    mcu.runFor(5000);
    mcu.uart(1).send('ab');
    mcu.registers.PC = 0x202;
    mcu.runFor(5000);
    expect([mcu.uart(1).text, bits('U1MODE').WAKE, readAll(chip)]).toEqual(['', 0, [0x62]]);
  });

  test('says that it cannot measure a baud rate, but only once a word arrives', () => {
    const { mcu, uart } = classic(undefined, { ABAUD: 1 });
    mcu.runFor(5000);
    uart.send('U');
    expect(() => mcu.runFor(5000)).toThrow('not-modelled: UART1 uses baud rate detection (ABAUD)');
  });
});

describe('the UART of the dsPIC33C', () => {
  function multiprotocol(modeHigh = {}, mode = {}) {
    const chip = bench('dsPIC33CK256MP508');
    chip.put('U1BRG', 9);
    chip.set('U1MODEH', modeHigh);
    chip.set('U1MODE', { UARTEN: 1, UTXEN: 1, URXEN: 1, ...mode });
    return { ...chip, uart: chip.mcu.uart(1) };
  }

  test('resets to empty buffers', () => {
    const { mcu } = bench('dsPIC33CK256MP508');
    expect([mcu.sfr('U1STA').value, mcu.sfr('U1STAH').value]).toEqual([0x0080, 0x002e]);
  });

  test.each([
    [{}, {}, 1600],
    [{}, { BRGH: 1 }, 400],
    [{ BCLKMOD: 1 }, {}, 90],
    [{ BCLKSEL: 2 }, {}, 800],
    [{ STSEL: 1 }, { MOD: 1 }, 9.5 * 160],
    [{ STSEL: 2 }, { MOD: 3 }, 12 * 160],
  ])('with %o and %o takes %i cycles a frame', (modeHigh, mode, cycles) => {
    const { put, set, when, bits } = multiprotocol(modeHigh, mode);
    set('U1STAH', { STPMD: 1 });
    const start = put('U1TXREG', 0x55);
    expect(when(() => bits('U1STA').TRMT) - start).toBe(cycles);
  });

  test('sets TRMT in the middle of the stop bit, and the far end has the byte by then', () => {
    const { put, when, bits, uart } = multiprotocol();
    const start = put('U1TXREG', 0x55);
    expect([when(() => bits('U1STA').TRMT) - start, uart.text]).toEqual([1520, 'U']);
    when(() => uart.isIdle);
    expect(uart.frames).toEqual([{ value: 0x55, isBreak: false, cycle: start + 1600 }]);
  });

  test('holds eight words each way, and flags the word too many', () => {
    const { put, get, when, bits, uart } = multiprotocol();
    for (const byte of Buffer.from('0123456789')) put('U1TXREG', byte);
    expect(bits('U1STAH')).toMatchObject({ UTXBF: 1, UTXBE: 0, TXWRE: 1 });
    uart.send('abcdefghi');
    when(() => uart.isIdle);
    expect(uart.text).toBe('012345678');
    expect([bits('U1STAH').URXBF, bits('U1STA').OERR]).toEqual([1, 1]);
    expect(String.fromCharCode(...Array.from({ length: 8 }, () => get('U1RXREG')))).toBe('abcdefgh');
    expect(bits('U1STAH').URXBE).toBe(1);
  });

  test('sets its flags as their causes arise, and lets firmware clear them', () => {
    const { put, set, when, flag, clearFlag, uart } = multiprotocol();
    set('U1STAH', { URXISEL: 1 });
    const takeFlag = () => [flag('U1TXIF'), clearFlag('U1TXIF')][0];
    expect([takeFlag(), takeFlag()]).toEqual([1, 0]);
    const start = put('U1TXREG', 1);
    put('U1TXREG', 2);
    expect([takeFlag(), takeFlag()]).toEqual([1, 0]);
    expect(when(() => flag('U1TXIF')) - start).toBe(1600);
    uart.send('ab');
    when(() => flag('U1RXIF'));
    expect(uart.pending).toBe(0);
    clearFlag('U1RXIF');
    expect(flag('U1RXIF')).toBe(0);
  });

  test('does not carry the refusal of a byte over a restore', () => {
    const { mcu, uart } = multiprotocol({ FLO: 1 });
    const before = mcu.snapshot();
    uart.send('a');
    mcu.restore(before);
    expect(mcu.runFor(100).stoppedBy).toBe('cycles');
    uart.send('a');
    expect(() => mcu.runFor(100)).toThrow('not-modelled: UART1 uses XON/XOFF flow control');
  });

  test('lets firmware choose LIN mode, and refuses to transmit in it', () => {
    const { put } = multiprotocol({}, { MOD: 12 });
    expect(() => put('U1TXREG', 1)).toThrow('not-modelled: UART1 uses MOD = 12');
  });
});

describe('mcu.uart', () => {
  test('keeps bytes until the receiver is on, and sends them at the rate that firmware then settles on', () => {
    const chip = bench('PIC24FJ64GA002');
    chip.mcu.uart(1).send('ok');
    chip.mcu.runFor(10_000);
    chip.set('U1MODE', { UARTEN: 1 });
    const start = chip.put('U1BRG', 9);
    expect(chip.when(() => chip.bits('U1STA').URXDA) - start).toBe(1520);
    chip.mcu.runFor(2000);
    expect(readAll(chip)).toEqual([0x6f, 0x6b]);
  });

  test('replays identically from a snapshot in the middle of a byte', () => {
    const chip = classic();
    const { mcu, put, uart, when, bits } = chip;
    for (const byte of [1, 2, 3]) put('U1TXREG', byte);
    uart.send('abc');
    mcu.runFor(2400);
    const middle = mcu.snapshot();
    const finish = () => [when(() => uart.isIdle && bits('U1STA').TRMT), uart.frames, readAll(chip)];
    const first = finish();
    put('U1TXREG', 9);
    uart.send('z');
    mcu.runFor(2000);
    mcu.restore(middle);
    expect(uart.bytes).toEqual([1]);
    expect(finish()).toEqual(first);
    expect(first[2]).toEqual([0x61, 0x62, 0x63]);
  });

  test('keeps the text of each branch from one snapshot apart', () => {
    const { mcu, put, uart, when } = classic();
    const say = (byte) => (put('U1TXREG', byte), when(() => uart.isIdle), mcu.snapshot());
    const root = say(0x41);
    const left = say(0x42);
    expect(uart.text).toBe('AB');
    mcu.restore(root);
    say(0x43);
    expect(uart.text).toBe('AC');
    mcu.restore(left);
    expect(uart.text).toBe('AB');
  });

  test('tells a listener of each byte until the mocks are cleared', () => {
    const chip = classic();
    const { mcu, put, uart } = chip;
    uart.onByte((byte) => uart.send(byte + 1));
    put('U1TXREG', 1);
    mcu.runFor(4000);
    mcu.clearMocks();
    put('U1TXREG', 5);
    mcu.runFor(4000);
    expect(readAll(chip)).toEqual([2]);
    expect(uart.clear().bytes).toEqual([]);
  });

  test('lets a test set a status bit by hand, until the word is read', () => {
    const chip = classic();
    chip.mcu.sfr('U1RXREG').value = 0x41;
    chip.bits('U1STA').URXDA = 1;
    expect(readAll(chip)).toEqual([0x41]);
  });

  test('gives the baud rate', () => {
    const { mcu, put } = bench('PIC24FJ64GA002', '', { fcy: 4e6 });
    put('U1BRG', 25);
    expect(mcu.uart(1).baud).toBeCloseTo(9615.38, 2);
  });

  const TALKER = 'bset U1MODE, #UARTEN\n bset U1MODE, #BRGH\n bset U1STA, #UTXEN\n mov #65, w0\n';

  test('has the last words of firmware that exits before they have left', () => {
    const mcu = new Mcu(
      assemble(`${TALKER} mov w0, U1TXREG\n mov w0, U1TXREG\n .pword 0xDA4000\n reset`, {
        device: 'PIC24FJ64GA002',
      }),
    );
    expect(mcu.runFor(1000).stoppedBy).toBe('exit');
    expect(mcu.uart(1).text).toBe('AA');
  });

  test('refuses to give a log that has overflowed', () => {
    const mcu = new Mcu(
      assemble(`${TALKER} 1: mov w0, U1TXREG\n repeat #30\n nop\n bra 1b`, { device: 'PIC24FJ64GA002' }),
    );
    mcu.runFor(4_001_000);
    expect(() => mcu.uart(1).text).toThrow(
      /has had 100,0\d\d bytes, but a log keeps only 100,000. Call mcu.uart\(1\).clear\(\)/,
    );
    mcu.uart(1).clear();
    mcu.runFor(80);
    expect(mcu.uart(1).text).toBe('AA');
  });

  test('names what is wrong with a request', () => {
    const { mcu, uart } = classic();
    expect(() => mcu.uart(3)).toThrow('The PIC24FJ64GA002 has no UART 3 that is modelled. Choose from 1, 2.');
    expect(() => new Mcu(assemble('nop', { device: 'PIC24F' })).uart(1)).toThrow('name a part as the device');
    expect(() => uart.send('5 €')).toThrow("'€' fits none. For UTF-8, send Buffer.from(text).");
    expect(() => uart.send([1, 512])).toThrow(
      'A byte to send must be a whole number from 0 to 511, not 512.',
    );
    expect(() => uart.send(undefined)).toThrow('send takes a string, a byte or a list of bytes');
    expect(() => uart.send('a', { flowcontrol: true })).toThrow('Did you mean flowControl?');
    expect(uart.pending).toBe(0);
  });
});
