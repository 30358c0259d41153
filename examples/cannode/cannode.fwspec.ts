import { beforeEach, describe, expect, test, useMcu } from 'fwspec';

// A dsPIC33EP512MU810 on a CAN bus. It answers requests, sends a heartbeat, and switches a lamp on RB3.
const mcu = useMcu('build/cannode.elf', { crystalHz: 8_000_000 });
const can = mcu.can(1);

const [REQUEST, REPLY, HEARTBEAT, LAMP] = [0x62a, 0x5aa, 0x72a, 0x18ef2a00];
const [SUM, READ_LAMP] = [1, 2];

const dataOf = (id: number) => can.frames.filter((frame) => frame.id === id).map(({ data }) => data);

beforeEach(() => {
  // The other nodes keep their own rate, so firmware with a wrong one would fail every test.
  can.configure({ bitRate: 500_000 });
  mcu.runFor('2ms');
});

test('runs at 500 kbit/s, and samples at 80%', () => {
  expect(can.bitRate).toBe(500_000);
  expect(can.samplePoint).toBe(0.8);
});

describe('requests', () => {
  test('adds up bytes', () => {
    can.send({ id: REQUEST, data: [SUM, 1, 2, 3, 250, 251, 252, 253] });
    mcu.runUntil(() => can.frames.length === 1);

    expect(can.frames[0]).toMatchObject({ id: REPLY, data: [0x81, 0xf4, 0x03] });
  });

  test('refuses an unknown command', () => {
    can.send({ id: REQUEST, data: [0x7e, 0] });
    mcu.runFor('1ms');

    expect(dataOf(REPLY)).toEqual([[0xff, 0x7e]]);
  });

  test('answers three in a row, in order', () => {
    for (const value of [1, 2, 3]) can.send({ id: REQUEST, data: [SUM, value, 0x10] });
    can.send({ id: REQUEST + 1, data: [SUM, 5] }); // for another node
    mcu.runFor('1500us');

    expect(dataOf(REPLY).map((data) => data[1])).toEqual([0x11, 0x12, 0x13]);
    expect(mcu.globals.overflows).toBe(0);
  });
});

describe('the lamp', () => {
  test('goes on, and remembers who asked', () => {
    can.send({ id: LAMP | 0x31, extended: true, data: [1] });
    can.send({ id: REQUEST, data: [READ_LAMP] });
    mcu.runFor('1ms');

    expect(mcu.pin('RB3').level).toBe(1);
    expect(dataOf(REPLY)).toEqual([[0x82, 1, 0x31]]);
  });

  test('ignores the command for another lamp', () => {
    can.send({ id: LAMP + 0x131, extended: true, data: [1] });
    mcu.runUntil(() => can.isIdle);
    mcu.runFor('1ms');

    expect(mcu.pin('RB3').level).toBe(0);
  });
});

describe('the heartbeat', () => {
  test('counts, ten times a second', () => {
    mcu.runFor('350ms');

    expect(dataOf(HEARTBEAT).map((data) => data[0])).toEqual([0, 1, 2]);
  });

  test('waits while the node is alone on the bus, and skips no number', () => {
    can.configure({ acknowledge: false });
    mcu.runFor('250ms');
    expect(can.errorState).toBe('passive');

    can.configure({ acknowledge: true });
    mcu.runFor('100ms');
    expect(dataOf(HEARTBEAT).map((data) => data[0])).toEqual([0, 1]);
  });

  test('comes back after bus-off', () => {
    can.injectErrors(32);
    mcu.runUntil(() => can.errorState === 'bus-off');
    mcu.runFor('5ms');

    expect(can.errorState).toBe('active');
    expect(dataOf(HEARTBEAT)).toEqual([[0, 0, 0]]);
  });
});
