// The bus, which all three kinds share. Expected values are from CAN 2.0B and DS70353C.
import { describe, expect, test } from 'vitest';
import { randomSource } from '../../engine/twins.js';
import { bench } from '../bench.js';
import {
  BIT,
  canFd,
  CONFIGURATION,
  DISABLE,
  dspic30f,
  LISTEN_ONLY,
  LOOPBACK,
  messageOf,
  NORMAL,
} from './nodes.js';

/** The level in the middle of each bit. */
function sampled(pin, start, lengths) {
  const { edges } = pin;
  let end = start;
  const middles = lengths.map((length) => (end += length) - length / 2);
  return middles.map((middle) => edges.findLast(({ cycle }) => cycle <= middle)?.level ?? 1).join('');
}
const bitsOn = (pin, start, count) => sampled(pin, start, Array(count).fill(BIT));
const binary = (value, width) => value.toString(2).padStart(width, '0');
const bytesOf = (data) => data.map((byte) => binary(byte, 8)).join('');

function stuffed(bits) {
  let line = '';
  for (const bit of bits) line = (line + bit).replace(/00000$/, '000001').replace(/11111$/, '111110');
  return line;
}

/** By long division. */
function remainder(bits, polynomial) {
  const width = polynomial.toString(2).length - 1;
  let rest = BigInt(`0b${bits}`) << BigInt(width);
  for (let top; (top = rest.toString(2).length - 1) >= width;)
    rest ^= BigInt(polynomial) << BigInt(top - width);
  return binary(rest, width);
}

describe('a frame on the pins', () => {
  test('the model of this test gives the catalogued check values of the three CRCs', () => {
    const digits = bytesOf([...Buffer.from('123456789')]);
    expect([0xc599, 0x3685b, 0x302899].map((crc) => parseInt(remainder(digits, crc), 2))).toEqual([
      0x059e, 0x04f03, 0x0ed841,
    ]);
  });

  test('34 zeros take six stuff bits', () => {
    const { can, transmit, settle } = dspic30f();
    const start = transmit(0, 0);
    settle();
    expect(can.frames).toEqual([
      { id: 0, data: [], extended: false, remote: false, cycle: start + (44 + 6) * BIT },
    ]);
  });

  test('CxTX leaves the acknowledge slot to the bus', () => {
    const { mcu, transmit, settle } = dspic30f();
    const start = transmit(0, 0x14, [1]);
    settle();
    const plain = `0${binary(0x14, 11)}0000001${binary(1, 8)}`;
    const line = stuffed(plain + remainder(plain, 0xc599));
    expect(bitsOn(mcu.pin('RF1'), start, line.length + 10)).toBe(`${line}1111111111`);
    expect(bitsOn(mcu.pin('RF0'), start, line.length + 10)).toBe(`${line}1011111111`);
  });

  test('frames of every kind have the bits of the specification, and the chip acknowledges them', () => {
    const { mcu, can, settle } = dspic30f();
    const { below: random } = randomSource(1);
    for (let round = 0; round < 40; round++) {
      const [extended, remote, dlc] = [random(2) === 1, random(4) === 0, random(9)];
      const id = random(extended ? 2 ** 29 : 2 ** 11);
      const data = Array.from({ length: remote ? 0 : dlc }, () => [0, 255, random(256)][random(3)]);
      const name = extended ? `${binary(id >> 18, 11)}11${binary(id & 0x3ffff, 18)}` : binary(id, 11);
      const plain = `0${name}${Number(remote)}00${binary(dlc, 4)}${bytesOf(data)}`;
      const line = stuffed(plain + remainder(plain, 0xc599));
      const start = mcu.cycles;
      can.send({ id, extended, remote, dlc, data });
      settle();
      expect(bitsOn(mcu.pin('C1RX'), start, line.length + 3)).toBe(`${line}101`);
      expect(bitsOn(mcu.pin('C1TX'), start, line.length + 3)).toBe(`${'1'.repeat(line.length)}101`);
    }
  });

  test.each([
    [12, 9, 0x3685b],
    [64, 15, 0x302899],
  ])(
    'a CAN FD frame of %i bytes has a stuff count and fixed stuff bits, at the data rate',
    (length, dlc, crc) => {
      const { mcu, can, settle } = canFd();
      const data = Array.from({ length }, (_, index) => (index % 3 === 0 ? 0 : 0x55));
      const slow = `0${binary(0x555, 11)}00101`;
      const plain = `${slow}0${binary(dlc, 4)}${bytesOf(data)}`;
      const line = stuffed(plain);
      const count = ['0000', '0011', '0110', '0101', '1100', '1111', '1010', '1001'][
        (line.length - plain.length) % 8
      ];
      // A register that starts with its top bit set is the same as an inverted first bit.
      const field = count + remainder(`1${line.slice(1)}${count}`, crc);
      const whole =
        field.match(/.{1,4}/g).reduce((bits, group) => bits + (1 - bits.at(-1)) + group, line) + '1';
      const start = mcu.cycles;
      can.send({ id: 0x555, data, fd: true, bitRateSwitch: true });
      settle();
      const lengths = [...whole].map((_, place) => (place < slow.length ? BIT : BIT / 4));
      expect(sampled(mcu.pin('CAN1RX'), start, [...lengths, BIT, BIT])).toBe(`${whole}01`);
    },
  );
});

describe('arbitration', () => {
  test.each([
    [{ id: 0x122 }, 1],
    [{ id: 0x124 }, 0],
    [{ id: 0x123, remote: true }, 0],
    [{ id: 0x123 << 18, extended: true }, 0],
    [{ id: (0x123 << 18) - 1, extended: true }, 1],
  ])('0x123 against %o', (rival, loses) => {
    const { mcu, can, transmit, settle, get, bits, when } = dspic30f();
    can.send({ id: 0x700 }).send(rival);
    mcu.runFor(2 * BIT);
    transmit(0, 0x123);
    when(() => can.frames.length === 1);
    expect([bits('C1TX0CON').TXLARB, can.pending]).toEqual([loses, 1 - loses]);
    settle();
    expect(get('C1EC')).toBe(0);
  });

  test('a request during the start of frame still takes part', () => {
    const { can, transmit, when } = dspic30f();
    can.send({ id: 0x700 });
    transmit(0, 1);
    when(() => can.frames.length === 1);
    expect(can.pending).toBe(1);
  });

  test('frames follow each other after three bits', () => {
    const { can, transmit, settle } = dspic30f();
    transmit(0, 0);
    transmit(1, 0);
    settle();
    expect(can.frames[1].cycle - can.frames[0].cycle).toBe((3 + 50) * BIT);
  });

  test('two frames with one identifier collide until the chip is passive', () => {
    const { mcu, can, transmit, settle, get } = dspic30f();
    can.send({ id: 0x700 }).send({ id: 5, data: [1] });
    mcu.runFor(2 * BIT);
    transmit(0, 5, [2]);
    settle();
    expect([get('C1EC') >> 8, can.frames.length, mcu.warnings]).toEqual([127, 1, []]);
  });
});

describe('errors', () => {
  test('a node that is alone becomes passive after 16 attempts, and never goes off the bus', () => {
    const { mcu, can, transmit, settle, get, bits, when } = dspic30f();
    can.configure({ acknowledge: false });
    const start = transmit(0, 0);
    // Up to the acknowledge slot there are 42 bits. The flag, the delimiter and the intermission add 17.
    expect(when(() => can.errorState === 'passive') - start).toBe((15 * 59 + 42) * BIT);
    mcu.runFor(100 * 59 * BIT);
    expect([get('C1EC'), can.frames]).toEqual([128 << 8, []]);
    expect(bits('C1INTF')).toMatchObject({ TXEP: 1, EWARN: 1, ERRIF: 1, IVRIF: 1, TXBO: 0 });
    expect(bits('C1TX0CON')).toMatchObject({ TXERR: 1, TXREQ: 1 });
    can.configure({ acknowledge: true });
    settle();
    expect([get('C1EC'), can.errorState, can.frames.length]).toEqual([127 << 8, 'active', 1]);
  });

  test('32 errors take it off the bus for 128 times 11 bits', () => {
    const { can, transmit, settle, get, bits, when } = dspic30f();
    can.injectErrors(32);
    transmit(0, 0);
    const off = when(() => bits('C1INTF').TXBO === 1);
    expect(bits('C1INTF').TXEP).toBe(0);
    expect(when(() => bits('C1INTF').TXBO === 0) - off).toBe((6 + 1408) * BIT);
    settle();
    expect([get('C1EC'), can.frames.length]).toEqual([0, 1]);
  });

  test('a spoilt frame counts one, and a sound one takes it back', () => {
    const { can, settle, get, bits } = dspic30f();
    for (const error of ['crc', 'form', 'stuff']) can.send({ id: 1 }, { error });
    settle();
    expect([get('C1EC'), bits('C1RX0CON').RXFUL, bits('C1INTF').IVRIF]).toEqual([3, 0, 1]);
    can.send({ id: 1 });
    settle();
    expect(get('C1EC')).toBe(2);
  });

  test('a bus at another rate gives errors both ways, and a warning', () => {
    const { mcu, can, transmit, settle, get, when } = dspic30f();
    can.configure({ bitRate: 250_000 }).send({ id: 1 });
    settle();
    expect(get('C1EC')).toBe(32);
    transmit(0, 1);
    when(() => can.errorState === 'bus-off');
    expect(mcu.warnings.map(({ kind, message }) => `${kind}: ${message}`)).toEqual([
      'bus-timing: CAN1 is set to 500,000 bit/s, and the rest of the bus to 250,000, so frames end in errors. Check C1CFG1, C1CFG2, CANCKS and the clock.',
    ]);
  });

  test.each([
    [509_000, 1],
    [512_000, 0],
  ])('with a jump width of 2 in 10 quanta, the rates may be 2%% apart: %i', (bitRate, isFull) => {
    const { can, settle, bits } = dspic30f();
    can.configure({ bitRate }).send({ id: 1 });
    settle();
    expect(bits('C1RX0CON').RXFUL).toBe(isFull);
  });
});

describe('modes', () => {
  test('the module joins after 11 bits, and leaves once the frame is over', () => {
    const { can, set, bits, when, transmit } = dspic30f({ mode: CONFIGURATION });
    const asked = set('C1CTRL', { REQOP: NORMAL });
    expect(when(() => bits('C1CTRL').OPMODE === NORMAL) - asked).toBe(11 * BIT);
    transmit(0, 0);
    set('C1CTRL', { REQOP: CONFIGURATION });
    expect(when(() => bits('C1CTRL').OPMODE === CONFIGURATION) - can.frames[0].cycle).toBe(3 * BIT);
  });

  test('the bit timing is locked outside configuration mode', () => {
    const { can, put } = dspic30f();
    put('C1CFG1', 7);
    expect([can.bitRate, can.samplePoint]).toEqual([500_000, 0.7]);
  });

  test('loopback receives its own frames, and leaves the bus alone', () => {
    const { mcu, can, transmit, settle, bits } = dspic30f({ mode: LOOPBACK });
    mcu.pin('RF1').clearEdges();
    can.configure({ acknowledge: false });
    transmit(0, 0x321);
    settle();
    expect([bits('C1RX0SID').SID, can.frames, mcu.pin('RF1').edges]).toEqual([0x321, [], []]);
  });

  test('listen-only neither sends, acknowledges nor counts, and may try a wrong rate', () => {
    const { mcu, can, transmit, get, bits, when } = dspic30f({ mode: LISTEN_ONLY });
    mcu.pin('RF1').clearEdges();
    transmit(0, 1);
    can.configure({ bitRate: 125_000 }).send({ id: 7 });
    when(() => bits('C1INTF').IVRIF === 1);
    can.configure({ bitRate: 500_000 }).send({ id: 9 });
    when(() => bits('C1RX0CON').RXFUL === 1);
    expect([bits('C1RX0SID').SID, get('C1EC'), mcu.pin('RF1').edges, mcu.warnings]).toEqual([9, 0, [], []]);
  });

  test('the frame that wakes the chip is lost', () => {
    const { mcu, can, set, bits } = dspic30f({ mode: DISABLE, setUp: { C1INTE: 0x40 } });
    set('IEC1', { C1IE: 1 });
    mcu.sfr('SR').fields.IPL = 7;
    mcu.schedule({ after: 500 }, () => can.send({ id: 1 }));
    expect(mcu.call('sleep').cycles).toBeGreaterThanOrEqual(500);
    expect([bits('C1INTF').WAKIF, bits('C1CTRL').ICODE, bits('C1RX0CON').RXFUL, can.pending]).toEqual([
      1, 7, 0, 0,
    ]);
  });

  test('a test that writes whole registers can do all that firmware does', () => {
    const { mcu, can, load, set, settle, ids } = canFd({ mode: CONFIGURATION });
    mcu.sfr('C1CONH').value = 0x0010;
    load(0, [7, 0, 0, 0]);
    set('C1TXQCONL', { TXREQ: 1 });
    settle();
    expect([ids(), can.errorState]).toEqual([[7], 'active']);

    const classic = dspic30f({ setUp: { C1INTE: 1 } });
    for (let round = 0; round < 2; round++) {
      classic.can.send({ id: 1 });
      classic.settle();
      expect(classic.flag('C1IF')).toBe(1);
      for (const name of ['C1RX0CON', 'C1INTF', 'IFS1']) classic.mcu.sfr(name).value = 0;
    }
  });

  test('PMD resets the module in the middle of a frame', () => {
    const { mcu, can, set, get, transmit } = dspic30f();
    transmit(0, 0);
    set('PMD1', { C1MD: 1 });
    mcu.runFor(100 * BIT);
    expect([get('C1CTRL'), get('C1TX0CON') & 8, can.frames, mcu.pin('C1TX').level]).toEqual([
      0x0480,
      0,
      [],
      1,
    ]);
  });
});

test('each module of each generation starts in configuration mode', () => {
  const parts = [
    'dsPIC30F6014A',
    'PIC24HJ256GP610',
    'dsPIC33FJ64GS606',
    'dsPIC33EP128GS804',
    'dsPIC33EV256GM102',
    'dsPIC33CH512MP508',
  ];
  for (const device of parts) {
    const { mcu } = bench(device);
    const controls = mcu.device.sfrs.filter(({ name }) => /^C\d(CTRL1?|CONH)$/.test(name));
    expect(
      controls.map(({ name }) => [mcu.can(Number(name[1])).isIdle, mcu.sfr(name).value & 0x07e0]),
      device,
    ).toEqual(Array(Math.max(controls.length, 1)).fill([true, 0x0480]));
  }
});

describe('mcu.can', () => {
  const { mcu, can } = dspic30f();

  test.each([
    [() => mcu.can(2), 'The dsPIC30F4011 has no CAN module 2 that is modelled. Choose from 1.'],
    [() => can.send(0x123, [1]), 'send takes one frame, such as { id: 0x123, data: [1, 2] }, not 291.'],
    [
      () => can.send({ id: 0x800 }),
      'The id 0x0800 does not fit the 11 bits of a standard frame. Add extended: true.',
    ],
    [() => can.send({ data: [] }), 'or 0x1FFFFFFF if it is extended, not undefined.'],
    [() => can.send({ id: 1, extnded: true }), 'A frame has no option extnded. Did you mean extended?'],
    [() => can.send({ id: 1, data: '0102' }), "must be a list of bytes, such as [0x01, 0xff], not '0102'."],
    [
      () => can.send({ id: 1, data: [256] }),
      'A byte of a frame must be a whole number from 0 to 255, not 256.',
    ],
    [() => can.send({ id: 1, data: new Uint8Array(9) }), 'A classic frame has at most 8 bytes, not 9.'],
    [() => can.send({ id: 1, data: new Uint8Array(9), fd: true }), 'not 9. Pad it to 12.'],
    [
      () => can.send({ id: 1, fd: true }),
      'CAN1 of the dsPIC30F4011 is a classic CAN module, and cannot receive a CAN FD frame.',
    ],
    [
      () => can.send({ id: 1, remote: true, data: [1] }),
      'A remote frame carries no data. To ask for that many bytes, give dlc: 1.',
    ],
    [() => can.send({ id: 1, data: [1], dlc: 2 }), 'The dlc of a frame with 1 byte is 1, not 2.'],
    [() => can.send({ id: 1 }, { error: 'parity' }), "must be 'crc' or 'stuff' or 'form', not 'parity'."],
    [
      () => can.configure({ bitRate: '500k' }),
      "The option bitRate must be a whole number of at least 1, not '500k'.",
    ],
    [() => can.dataBitRate, 'is a classic CAN module, and has no data bit rate.'],
    [() => can.onFrame(), 'onFrame takes a function, not undefined.'],
  ])('refuses %s', (action, message) => {
    expect(messageOf(action)).toContain(message);
    expect(can.pending).toBe(0);
  });

  test('a listener can send a frame back, until the mocks are cleared', () => {
    const { mcu, can, transmit, settle, get, put } = dspic30f();
    can.onFrame((frame) => can.send(frame));
    transmit(0, 0x55, [1, 2]);
    settle();
    expect(get('C1RX0B1')).toBe(0x0201);
    mcu.clearMocks();
    put('C1RX0CON', 0);
    transmit(0, 0x55);
    settle();
    expect([get('C1RX0CON'), can.frames.length, can.clear().frames]).toEqual([0, 2, []]);
  });

  test('a frame that never arrived is a warning', () => {
    const { mcu, can } = dspic30f({ mode: CONFIGURATION });
    can.send({ id: 1 });
    mcu.runFor(5000);
    expect(mcu.warnings).toMatchObject([
      {
        kind: 'unused-stimulus',
        message: expect.stringMatching(
          /^1 frame given to mcu.can\(1\).send never reached the firmware. CAN1 is in configuration mode/,
        ),
      },
    ]);
  });
});
