// CAN FD. The layout of the objects is that of the vendor's generated driver.
import { describe, expect, test } from 'vitest';
import { BIT, canFd, CONFIGURATION, FD_BASE, LOOPBACK, messageOf } from './nodes.js';

const [FDF, BRS, RTR, IDE] = [0x80, 0x40, 0x20, 0x10];
const CAN_2_0 = 6;
/** The TXQ of the set-up has four objects of 72 bytes. */
const FIFO_1 = FD_BASE + 4 * 72;
const counting = (length) => Array.from({ length }, (_, index) => index);
const wordsOf = (bytes) => [...new Uint16Array(Uint8Array.from(bytes).buffer)];

describe('transmission', () => {
  test('64 bytes with an extended identifier, at the data rate', () => {
    const { mcu, can, load, set, settle, get } = canFd();
    load(0, [0x48f | (3 << 11), 0x1e00, FDF | BRS | IDE | 15, 0, ...wordsOf(counting(64))]);
    expect(get('C1TXQSTA') & 0xff).toBe(1);
    set('C1TXQCONL', { TXREQ: 1 });
    settle();
    const id = (0x48f << 18) | 0x3c003;
    expect(can.frames).toEqual([
      {
        id,
        data: counting(64),
        extended: true,
        remote: false,
        fd: true,
        bitRateSwitch: true,
        cycle: expect.any(Number),
      },
    ]);
    expect([get('C1TXQSTA') & 0xff, get('C1TXQCONL'), can.dataBitRate / can.bitRate, mcu.warnings]).toEqual([
      5,
      0x80,
      4,
      [],
    ]);
  });

  test('the TXQ sends its lowest identifier first, a FIFO its oldest, and TXPRI decides between them', () => {
    const { load, put, settle, ids } = canFd({ setUp: { C1FIFOCON2L: 0x80, C1FIFOCON2H: 0x0161 } });
    for (const id of [3, 1, 4, 2]) load(0, [id, 0, 0, 0]);
    for (const id of [9, 8]) load(2, [id, 0, 0, 0]);
    put('C1TXREQL', 0b101);
    settle();
    expect(ids()).toEqual([9, 8, 1, 2, 3, 4]);
  });

  test.each([
    [0, 1],
    [1, 4],
  ])('with RTXAT, TXAT = %i gives %i attempts', (TXAT, attempts) => {
    const setUp = { C1CONH: 0x0411, C1TXQCONH: TXAT << 5, C1TXQCONL: 0x10, C1INTH: 0x400 };
    const { can, load, set, settle, bits, flag } = canFd({ setUp });
    can.configure({ acknowledge: false });
    load(0, [1, 0, 0, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    settle();
    expect([bits('C1TRECL').TERRCNT, bits('C1BDIAG0L').NTERRCNT, bits('C1BDIAG1H').NACKERR]).toEqual([
      8 * attempts,
      attempts,
      1,
    ]);
    expect([bits('C1TXQSTA').TXATIF, bits('C1VECL').ICODE, flag('C1IF')]).toEqual([1, 0x4a, 1]);
  });

  test('an aborted frame stays in its FIFO', () => {
    const { can, load, set, settle, bits, ids } = canFd();
    for (const id of [1, 2]) load(0, [id, 0, 0, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    set('C1TXQCONL', { TXREQ: 0 });
    settle();
    expect([ids(), bits('C1TXQSTA').TXQEIF]).toEqual([[1], 0]);
    can.send({ id: 0 });
    set('C1TXQCONL', { TXREQ: 1 });
    set('C1CONH', { ABAT: 1 });
    settle();
    expect([ids(), bits('C1TXQSTA').TXABT]).toEqual([[1], 1]);
  });

  test('a frame that is longer than its object is not sent', () => {
    const { can, load, set, settle, bits } = canFd({ setUp: { C1TXQCONH: 0x60 } });
    load(0, [1, 0, FDF | 9, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    settle();
    expect([can.frames, bits('C1BDIAG1H').DLCMM, bits('C1INTL').IVMIF]).toEqual([[], 1, 1]);
  });

  test('the TEF comes first in RAM, and has each header with its time', () => {
    const setUp = { C1CONH: 0x0418, C1TEFCONL: 0x20, C1TEFCONH: 0x0100, C1TSCONL: 3, C1TSCONH: 1 };
    const { mcu, load, set, settle, get, bits, read } = canFd({ setUp });
    const [{ cycle: counted }] = mcu.sfr('C1TSCONH').writes;
    expect(get('C1TXQUAL')).toBe(FD_BASE + 2 * 12);
    for (const id of [1, 2, 3]) load(0, [id, 0, 0x0a00, 0]);
    const start = set('C1TXQCONL', { TXREQ: 1 });
    settle();
    expect(read(get('C1TEFUAL'), 6)).toEqual([1, 0, 0x0a00, 0, start - counted, 0]);
    expect(get('C1TEFSTA')).toBe(0b1111);
    set('C1TEFCONL', { UINC: 1 });
    expect([get('C1TEFUAL'), bits('C1TEFSTA').TEFFIF]).toEqual([FD_BASE + 12, 0]);
  });

  test('bus-off empties the queue, and recovery is flagged', () => {
    const { can, load, set, bits, when } = canFd();
    can.injectErrors(32);
    load(0, [1, 0, 0, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    when(() => bits('C1TRECH').TXBO === 1);
    set('C1INTL', { CERRIF: 0 });
    when(() => bits('C1TRECH').TXBO === 0);
    expect([bits('C1TXQSTA').TXQEIF, bits('C1BDIAG1H').TXBOERR, bits('C1INTL').CERRIF]).toEqual([1, 1, 1]);
  });
});

describe('reception', () => {
  test('a FIFO fills, overflows, and wraps as it is read', () => {
    const { can, settle, get, set, read } = canFd({ setUp: { C1FIFOCON1H: 0x0100 } });
    const statusAfter = (id) => {
      can.send({ id, data: [id, 7] });
      settle();
      return get('C1FIFOSTA1');
    };
    expect([get('C1FIFOSTA1'), ...[1, 2, 3].map(statusAfter)]).toEqual([0, 0x103, 0x007, 0x00f]);
    expect(read(get('C1FIFOUA1L'), 5)).toEqual([1, 0, 2, 0, 0x0701]);
    set('C1FIFOCON1L', { UINC: 1 });
    statusAfter(4);
    expect([get('C1FIFOUA1L'), read(FIFO_1, 1)]).toEqual([FIFO_1 + 16, [4]]);
  });

  test('an object has its filter, its format and the time of its end', () => {
    const filter = {
      C1FLTCON0L: 0,
      C1FLTCON1L: 0x8100,
      C1FLTOBJ5L: 0x0801,
      C1FLTOBJ5H: 0x4000,
      C1MASK5L: 0xffff,
      C1MASK5H: 0x5fff,
    };
    const setUp = { ...filter, C1FIFOCON1L: 0x20, C1FIFOCON1H: 0x2000, C1TSCONL: 3, C1TSCONH: 3 };
    const { mcu, can, when, bits, read } = canFd({ setUp });
    const [{ cycle: counted }] = mcu.sfr('C1TSCONH').writes;
    can.send({ id: 1 }).send({ id: (1 << 18) | 1, extended: true, fd: true, data: counting(12) });
    const end = when(() => bits('C1FIFOSTA1').TFNRFNIF === 1) + BIT;
    expect(read(FIFO_1, 12)).toEqual([
      0x0801,
      0,
      (5 << 11) | FDF | IDE | 9,
      0,
      end - counted,
      0,
      ...wordsOf(counting(12)),
    ]);
  });

  test('a frame that is too long is cut to the payload', () => {
    const { can, settle, bits, read } = canFd();
    can.send({ id: 1, fd: true, data: Array(12).fill(0x11) });
    settle();
    expect([read(FIFO_1 + 14, 2), bits('C1BDIAG1H').DLCMM]).toEqual([[0x1111, 0], 1]);
  });

  test('the receive interrupt lasts while the FIFO holds a frame', () => {
    const { can, settle, get, set, flag, clearFlag } = canFd({ setUp: { C1FIFOCON1L: 1, C1INTH: 2 } });
    can.send({ id: 1 });
    settle();
    clearFlag('C1RXIF');
    expect([flag('C1RXIF'), flag('C1IF'), get('C1RXIFL'), get('C1VECH'), get('C1VECL')]).toEqual([
      1, 0, 2, 0x0140, 1,
    ]);
    set('C1FIFOCON1L', { UINC: 1 });
    clearFlag('C1RXIF');
    expect([flag('C1RXIF'), get('C1VECH')]).toEqual([0, 0x4040]);
  });

  test('a remote frame starts a transmit FIFO with RTREN', () => {
    const { can, load, settle, ids } = canFd({ setUp: { C1FIFOCON1L: 0xc0 } });
    load(1, [5, 0, 0, 0]);
    can.send({ id: 5 });
    settle();
    expect(ids()).toEqual([]);
    can.send({ id: 5, remote: true });
    settle();
    expect(ids()).toEqual([5]);
  });

  test('a watch sees the module write RAM', () => {
    const { mcu, can, settle } = canFd();
    const events = [];
    mcu.watch(FIFO_1, ({ value, source }) => events.push([value, source]));
    can.send({ id: 0x321 });
    settle();
    expect(events).toEqual([[0x321, 'CAN FD']]);
  });
});

describe('modes and clocks', () => {
  test('in CAN 2.0 mode, FDF is ignored on the way out and an error on the way in', () => {
    const { mcu, can, load, set, settle, bits } = canFd({ mode: CAN_2_0 });
    load(0, [1, 0, FDF | BRS | RTR | 2, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    can.send({ id: 2, fd: true });
    settle();
    expect(can.frames).toEqual([
      { id: 1, data: [], extended: false, remote: true, cycle: expect.any(Number) },
    ]);
    expect([bits('C1FIFOSTA1').TFNRFNIF, bits('C1BDIAG1H').NFORMERR]).toEqual([0, 1]);
    expect(mcu.warnings).toMatchObject([
      { kind: 'unused-stimulus', message: expect.stringContaining('an error in CAN 2.0 mode') },
    ]);
  });

  test.each([
    [LOOPBACK, []],
    [5, [7]],
  ])('loopback mode %i', (mode, onTheBus) => {
    const { load, set, settle, read, ids } = canFd({ mode });
    load(0, [7, 0, 0, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    settle();
    expect([read(FIFO_1, 1), ids()]).toEqual([[7], onTheBus]);
  });

  test('a wrong data rate spoils only the frames that switch to it', () => {
    const { mcu, can, settle, bits } = canFd();
    can.configure({ dataBitRate: can.dataBitRate * 2 }).send({ id: 1, fd: true });
    settle();
    expect([bits('C1FIFOSTA1').TFNRFNIF, mcu.warnings]).toEqual([1, []]);
    can.send({ id: 1, fd: true, bitRateSwitch: true });
    settle();
    expect([bits('C1BDIAG0H').DRERRCNT, mcu.warnings[0].kind]).toEqual([32, 'bus-timing']);
  });

  test('the time base overflows', () => {
    const { put, bits, when } = canFd({ setUp: { C1TSCONL: 3, C1TSCONH: 1 } });
    put('C1TBCH', 0xffff);
    const written = put('C1TBCL', 0xff00);
    expect(when(() => bits('C1INTL').TBCIF === 1) - written).toBe(0x100);
  });

  test('without a clock the mode stays, and a timeout says so', () => {
    const source = 'join: bclr C1CONH, #10\n1: btsc C1CONH, #7\nbra 1b\nreturn';
    const { mcu } = canFd({ mode: CONFIGURATION, setUp: { CANCLKCON: 0x0200 }, source });
    expect(messageOf(() => mcu.call('join'))).toContain(
      'CAN1 has no clock. The firmware must choose one with CANCLKCON.CANCLKSEL, and set CANCLKEN.',
    );
  });
});
