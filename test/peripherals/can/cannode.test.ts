import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadImage, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { canFd } from './nodes.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const expected = JSON.parse(readFileSync(at('../../fixtures/firmware/cannode.json'), 'utf8'));
const image = loadImage(at('../../../examples/cannode/build/cannode.elf'));
const { crystalHz, fcy, bitRate, samplePoint } = expected.board;
const ENGINES = ['auto', 'interpreter'];

const written = (frames) => frames.map(({ id, data }) => ({ id, hex: Buffer.from(data).toString('hex') }));

/** Time 0 is when Timer1 starts. */
function started(options) {
  const mcu = new Mcu(image, { crystalHz, ...options });
  mcu.runUntil(() => mcu.sfr('T1CON').fields.TON === 1);
  return { mcu, can: mcu.can(1).configure({ bitRate }), zero: mcu.cycles };
}

test.each(ENGINES)('cannode gives every frame (%s)', (engine) => {
  const { mcu, can, zero } = started({ engine });
  expect([can.bitRate, can.samplePoint]).toEqual([bitRate, samplePoint]);
  mcu.runFor(expected.startSeconds * fcy);
  for (const { name, send, replies, RB3 } of expected.exchanges) {
    for (const { hex, ...frame } of send) can.send({ ...frame, data: Buffer.from(hex, 'hex') });
    mcu.runFor(expected.gapSeconds * fcy);
    expect(written(can.frames), name).toEqual(replies);
    if (RB3 !== undefined) expect(mcu.pin('RB3').level, name).toBe(RB3);
    can.clear();
  }
  for (const { id, hex, seconds } of expected.heartbeats) {
    mcu.runUntil(() => can.frames.length > 0);
    expect(written(can.frames)).toEqual([{ id, hex }]);
    expect((can.frames[0].cycle - zero) / fcy).toBeGreaterThan(seconds[0]);
    expect((can.frames[0].cycle - zero) / fcy).toBeLessThan(seconds[1]);
    can.clear();
  }
  for (const [name, value] of Object.entries(expected.globalsAtEnd)) expect(mcu.globals[name]).toBe(value);
  expect(mcu.warnings).toEqual([]);
});

test('a timeout tells of the frame that no filter took', () => {
  const { mcu, can } = started();
  can.send({ id: 0x62b });
  expect(() => mcu.runUntil(() => can.frames.length > 0, { maxCycles: 50_000 })).toThrow(
    'The last frame for CAN1, 0x62B, matched no acceptance filter.',
  );
});

/** Takes a snapshot at many moments of a run, and expects the same end from each. */
function endOfReplays(mcu, cycles, look) {
  const end = mcu.cycles + cycles;
  const snapshots = [];
  while (mcu.cycles < end - 2000) {
    mcu.runFor(snapshots.length % 2 === 0 ? 1237 : 3);
    snapshots.push(mcu.snapshot());
  }
  const finish = () => {
    mcu.runFor(end - mcu.cycles);
    return structuredClone([mcu.can(1).frames, mcu.pin('C1TX').edges, mcu.pin('C1RX').edges, look()]);
  };
  const first = finish();
  for (const snapshot of snapshots) {
    mcu.restore(snapshot);
    expect(finish()).toEqual(first);
  }
  return first;
}

test('a snapshot in the middle of a frame replays identically, on both engines', () => {
  const [compiled, interpreted] = ENGINES.map((engine) => {
    const { mcu, can } = started({ engine });
    can
      .injectErrors(1)
      .send({ id: 0x62a, data: [1, 2, 3] })
      .send({ id: 0x62a, data: [2] });
    return endOfReplays(mcu, 30_000, () => [mcu.globals.requests_served, mcu.sfr('C1EC').value]);
  });
  expect(compiled).toEqual(interpreted);
  expect(written(compiled[0]).map(({ hex }) => hex)).toEqual(['810500', '820000']);
});

test('so does one in a CAN FD frame', () => {
  const { mcu, can, load, set } = canFd({ setUp: { C1FIFOCON1L: 0x20, C1TSCONH: 1 } });
  load(0, [9, 0, 0xcf, 0]);
  can.send({ id: 1, fd: true, data: [1, 2] });
  set('C1TXQCONL', { TXREQ: 1 });
  const [frames] = endOfReplays(mcu, 8000, () =>
    ['C1FIFOSTA1', 'C1TXQSTA', 'C1TBCL'].map((name) => mcu.sfr(name).value),
  );
  expect(frames).toMatchObject([{ id: 9, fd: true }]);
});
