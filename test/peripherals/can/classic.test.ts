// The buffers and filters of the dsPIC30F and of ECAN. Sections are those of DS70353C.
import { describe, expect, test } from 'vitest';
import { BIT, CONFIGURATION, dspic30f, ecan, LISTEN_ALL, messageOf } from './nodes.js';

const POLL = `
poll:   mov     [w0], w2
        and     w2, w1, w2
        bra     z, poll
        return
`;
const timeoutOf = ({ mcu }, register, mask) =>
  messageOf(() => mcu.call('poll', mcu.sfr(register).address, mask));

describe('dsPIC30F', () => {
  test('sends by priority, and then the highest buffer first', () => {
    const { can, transmit, settle, ids, bits } = dspic30f({ setUp: { C1INTE: 0x1c } });
    can.send({ id: 0 });
    transmit(0, 0x10, [], 3);
    transmit(1, 0x11);
    transmit(2, 0x12);
    settle();
    expect([ids(), bits('C1CTRL').ICODE]).toEqual([[0x10, 0x12, 0x11], 2]);
  });

  test('sends an extended remote frame from the gapped registers', () => {
    const { can, putAll, settle } = dspic30f();
    putAll({ C1TX1SID: 0x903f, C1TX1EID: 0xf000, C1TX1DLC: 0x0e00 | (5 << 3), C1TX1CON: 8 });
    settle();
    expect(can.frames).toMatchObject([
      { id: (0x48f << 18) | 0x3c003, extended: true, remote: true, data: [], dlc: 5 },
    ]);
  });

  test('an abort spares the frame that has begun', () => {
    const { transmit, settle, ids, set, bits } = dspic30f();
    transmit(0, 1);
    transmit(1, 2);
    transmit(2, 3);
    set('C1TX2CON', { TXREQ: 0 });
    set('C1CTRL', { ABAT: 1 });
    expect(bits('C1CTRL').ABAT).toBe(1);
    settle();
    expect([ids(), bits('C1CTRL').ABAT, [0, 1, 2].map((buffer) => bits(`C1TX${buffer}CON`).TXABT)]).toEqual([
      [1],
      0,
      [0, 1, 1],
    ]);
  });

  test('filters lead to their buffer, and the first rolls over into the second', () => {
    const setUp = {
      C1RXM0SID: 0x1ffd,
      C1RXM1SID: 0x1ffd,
      C1RXF1SID: 0x123 << 2,
      C1RXF4SID: 0x456 << 2,
      C1RX0CON: 4,
    };
    const { can, settle, get, put, bits } = dspic30f({ setUp });
    can.send({ id: 0x456, remote: true }).send({ id: 0x124 });
    settle();
    expect([get('C1RX0CON'), get('C1RX1CON')]).toEqual([0x06, 0x8c]);
    put('C1RX1CON', 0);
    for (const byte of [1, 2, 3]) can.send({ id: 0x123, data: [byte] });
    settle();
    expect(['C1RX0B1', 'C1RX1B1', 'C1RX0CON', 'C1RX1CON'].map(get)).toEqual([1, 2, 0x87, 0x81]);
    expect(bits('C1INTF')).toMatchObject({ RX0OVR: 0, RX1OVR: 1, ERRIF: 1 });
  });

  test('CANCAP gives IC2 an edge for each frame', () => {
    const { can, settle, set, bits } = dspic30f();
    set('IC2CON', { ICM: 3 });
    can.send({ id: 1 });
    settle();
    expect(bits('IC2CON').ICBNE).toBe(0);
    set('C1RX0CON', { RXFUL: 0 });
    set('C1CTRL', { CANCAP: 1 });
    can.send({ id: 1 });
    settle();
    expect(bits('IC2CON').ICBNE).toBe(1);
  });
});

describe.each(['dsPIC33EP512MU810', 'dsPIC33FJ256GP710'])('ECAN of the %s', (device) => {
  test('sends the buffers of examples 21-1 and 21-2, the higher priority first', () => {
    const { mcu, can, write, bufferAt, put, settle, get, flag } = ecan({ device, setUp: { C1INTE: 1 } });
    write(bufferAt(0), [0x123c, 0, 8, 0xabcd, 0xabcd, 0xabcd, 0xabcd]);
    write(bufferAt(1), [0x123f, 0x0f00, 0x0c01, 0x42]);
    put('C1TR01CON', 0x888b);
    settle();
    expect(can.frames).toMatchObject([
      { id: 0x48f, data: [0xcd, 0xab, 0xcd, 0xab, 0xcd, 0xab, 0xcd, 0xab], extended: false },
      { id: (0x48f << 18) | 0x3c003, data: [0x42], extended: true },
    ]);
    expect([get('C1TR01CON'), get('C1VEC'), flag('C1IF'), can.bitRate, mcu.warnings]).toEqual([
      0x8083,
      1,
      1,
      500_000,
      [],
    ]);
  });

  test('stores a frame with the number of its filter, in the first free buffer of those that match', () => {
    const filters = {
      C1RXM0SID: (0x7f8 << 5) | 8,
      C1RXF1SID: 0x1d0 << 5,
      C1RXF2SID: 0x1d0 << 5,
      C1BUFPNT1: 0x0430,
    };
    const { can, read, bufferAt, settle, get } = ecan({ device, filters, setUp: { C1FEN1: 6, C1INTE: 2 } });
    for (const id of [0x1d8, 0x1d7, 0x1d1]) can.send({ id, data: [1, 2, 3] });
    settle();
    expect(read(bufferAt(3), 8)).toEqual([0x1d7 << 2, 0, 3, 0x0201, 3, 0, 0, 0x100]);
    expect([get('C1RXFUL1'), get('C1VEC'), get('C1RXOVF1')]).toEqual([0x18, 0x204, 0]);
    can.send({ id: 0x1d0 });
    settle();
    expect(get('C1RXOVF1')).toBe(0x08);
  });
});

describe('ECAN', () => {
  test('the FIFO goes through the cases of figure 21-15', () => {
    const { can, settle, get, put, bits } = ecan();
    const after = (frames) => {
      put('C1INTF', 0);
      for (let count = 0; count < frames; count++) can.send({ id: 1 });
      settle();
      return [bits('C1FIFO').FNRB, bits('C1FIFO').FBP, bits('C1INTF').FIFOIF, bits('C1INTF').RBOVIF];
    };
    expect([after(0), after(1), after(4), after(1)]).toEqual([
      [5, 5, 0, 0],
      [5, 6, 0, 0],
      [5, 10, 0, 0],
      [5, 11, 1, 0],
    ]);
    put('C1RXFUL1', 0xffdf);
    expect([after(0), after(1), after(1), after(1)]).toEqual([
      [6, 11, 0, 0],
      [6, 5, 1, 0],
      [6, 6, 0, 0],
      [6, 7, 0, 1],
    ]);
    expect([get('C1RXFUL1'), get('C1RXOVF1')]).toEqual([0x0fe0, 0x0040]);
  });

  test('a remote frame is answered from the buffer of its filter (21.6.3.2)', () => {
    const { can, write, bufferAt, settle, get } = ecan({
      filters: { C1BUFPNT1: 1 },
      setUp: { C1TR01CON: 0x8480 },
    });
    write(bufferAt(1), [0x77 << 2, 0, 1, 0x99]);
    can.send({ id: 0x77 }).send({ id: 0x77, remote: true, dlc: 8 });
    settle();
    expect([can.frames, get('C1RXFUL1')]).toMatchObject([[{ id: 0x77, data: [0x99] }], 0]);
  });

  test.each([
    [[0xab, 0xc0], 1],
    [[0xab, 0xdf], 1],
    [[0xab, 0xe0], 0],
    [[0xab], 1],
    [[0xaa], 0],
    [[], 1],
  ])('a DeviceNet filter of 11 bits and the data %o (21.7.5)', (data, isTaken) => {
    const filters = { C1RXM0SID: 0xffeb, C1RXM0EID: 0xffff, C1RXF0SID: (1 << 5) | 2, C1RXF0EID: 0xaf00 };
    const { can, settle, bits } = ecan({ filters, setUp: { C1CTRL2: 11 } });
    can.send({ id: 1, data });
    settle();
    expect(bits('C1INTF').RBIF).toBe(isTaken);
  });

  test('listen-all takes what no filter wants, and what has an error', () => {
    const { can, settle, get } = ecan({ mode: LISTEN_ALL, filters: { C1RXM0SID: 0xffe0 } });
    can.send({ id: 1 }).send({ id: 2 }, { error: 'crc' });
    settle();
    expect(get('C1RXFUL1')).toBe(0x60);
  });

  test('firmware sees one side of the window, and a test each register by its name', () => {
    const { mcu, get, set, put } = ecan({
      filters: { C1RXM0SID: 0x1230, C1RXF0SID: 0x4560, C1RXF9SID: 0x7880 },
    });
    const named = () =>
      ['C1RXM0SID', 'C1TR01CON', 'C1RXF0SID', 'C1RXF9SID'].map((name) => mcu.sfr(name).value);
    put('C1RXF9SID', 0);
    expect([get('C1RXM0SID'), named()]).toEqual([0x8080, [0x1230, 0x8080, 0x4560, 0x7880]]);
    set('C1CTRL1', { WIN: 1 });
    expect([get('C1TR01CON'), named()]).toEqual([0x1230, [0x1230, 0x8080, 0x4560, 0x7880]]);
  });

  test('setting WIN at any moment of a reception spoils neither the frame nor the filter', () => {
    const { mcu, can, read, bufferAt, settle, when } = ecan({ filters: { C1RXF0SID: 0x4560 } });
    const before = mcu.snapshot();
    const send = () => can.send({ id: 3, data: [1, 2, 3, 4, 5, 6, 7, 8] });
    send();
    const stored = when(() => can.isIdle);
    for (let early = 0; early < 12; early++) {
      mcu.restore(before);
      send();
      mcu.runFor(stored - early - mcu.cycles);
      mcu.sfr('C1CTRL1').fields.WIN = 1;
      mcu.runFor(BIT);
      mcu.sfr('C1CTRL1').fields.WIN = 0;
      settle();
      expect([read(bufferAt(5), 7), mcu.sfr('C1RXF0SID').value]).toEqual([
        [12, 0, 8, 0x201, 0x403, 0x605, 0x807],
        0x4560,
      ]);
    }
  });

  test.each([
    ['dsPIC33EP512MU810', 1, 1e6],
    ['dsPIC33FJ256GP710', 0, 1e6],
  ])('CANCKS on the %s', (device, CANCKS, bitRate) => {
    const { can, set } = ecan({ device, mode: CONFIGURATION });
    set('C1CTRL1', { CANCKS });
    expect(can.bitRate).toBe(bitRate);
  });

  test('a test may end while DMA is storing the frame', () => {
    const { mcu, can, when } = ecan();
    can.send({ id: 1 });
    when(() => can.pending === 0);
    expect([can.isIdle, mcu.warnings]).toEqual([false, []]);
  });

  test('a frame that no DMA channel stores is a warning', () => {
    const { mcu, can } = ecan({ hasDma: false });
    can.send({ id: 1 });
    mcu.runFor(100 * BIT);
    expect(mcu.warnings).toMatchObject([
      { kind: 'unused-stimulus', message: expect.stringContaining('no DMA channel reads C1RXD') },
    ]);
  });

  test('a module on no pin warns', () => {
    const { mcu, can, settle } = ecan({ setUp: { RPINR26: 0, RPOR7: 0 } });
    can.send({ id: 1 });
    settle();
    expect(mcu.warnings.map(({ kind, message }) => `${kind}: ${message.slice(0, 17)}`)).toEqual([
      'unconnected-pin: C1TX is on no pin',
      'unconnected-pin: C1RX is on no pin',
    ]);
  });

  test('the window is plain storage once a model of your own has taken CxCTRL1 over', () => {
    const { mcu, putAll } = ecan({ mode: CONFIGURATION });
    mcu.attach((chip) => void chip.takeOver('C1CTRL1'));
    const filters = { C1BUFPNT1: 0x4321, C1RXM0SID: 0xffe8, C1RXF0SID: 0x20, C1RXF3SID: 0x40 };
    putAll({ C1CTRL1: 0x0401, ...filters });
    expect(Object.keys(filters).map((name) => mcu.sfr(name).value)).toEqual(Object.values(filters));
  });

  test('a test can still stand in for the module', () => {
    const { mcu, get, flag } = ecan({ mode: CONFIGURATION, hasDma: false, setUp: { C1INTE: 2 } });
    mcu.sfr('C1CTRL1').fields.OPMODE = 2;
    mcu.sfr('C1CTRL1').mockRead(0);
    mcu.sfr('C1RXFUL1').value = 4;
    mcu.sfr('C1INTF').fields.RBIF = 1;
    mcu.sfr('C1VEC').value = 2;
    mcu.runFor(1000);
    expect([...['C1CTRL1', 'C1RXFUL1', 'C1INTF', 'C1VEC'].map(get), flag('C1IF'), mcu.warnings]).toEqual([
      0,
      4,
      2,
      2,
      0,
      [],
    ]);
  });
});

describe('a timeout says why', () => {
  test.each([
    [
      { mode: CONFIGURATION },
      'CAN1 is in configuration mode, in which it takes no frame from the bus. The firmware must ask for normal mode in C1CTRL1.REQOP.',
    ],
    [{ filters: { C1RXM0SID: 0xffe0 } }, 'The last frame for CAN1, 0x123, matched no acceptance filter.'],
    [
      { filters: { C1BUFPNT1: 0 } },
      'matched only filter 0, which points to a transmit buffer. Check C1BUFPNT1.',
    ],
    [
      { hasDma: false },
      'as no DMA channel reads C1RXD. The firmware must enable one with IRQSEL = 34, DIR = 0, and the address of C1RXD',
    ],
  ])('%o', (options, reason) => {
    const chip = ecan({ ...options, source: POLL });
    chip.can.send({ id: 0x123 });
    expect(timeoutOf(chip, 'C1RXFUL1', 0x20)).toContain(reason);
  });

  test('nothing was sent', () => {
    expect(timeoutOf(dspic30f({ source: POLL }), 'C1RX0CON', 0x80)).toContain(
      'Give it a frame with mcu.can(1).send().',
    );
  });

  test('the test waits for a frame that DMA cannot fetch', () => {
    const { mcu, can, put } = ecan({ hasDma: false });
    put('C1TR01CON', 0x8088);
    expect(messageOf(() => mcu.runUntil(() => can.frames.length > 0, { maxCycles: 5000 }))).toContain(
      'no DMA channel writes C1TXD',
    );
  });
});
