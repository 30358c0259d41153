// A level meter built by XC16: Timer3, the ADC, ping-pong DMA, and DMA to the UART.
import { Mcu, loadImage } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fixture, readFixture } from '../../support/fixtures.js';

const { images, board, blocks, firstByteSeconds, globalsAtEnd } = JSON.parse(
  readFixture('firmware/stream.json'),
);
const BLOCK_CYCLES = board.sampleCycles * board.blockSize;

describe.each(images)('$device', ({ image }) => {
  function start(options) {
    const mcu = new Mcu(loadImage(fixture(`firmware/${image}.elf`)), options);
    mcu.runUntil(() => mcu.sfr('T3CON').fields.TON === 1);
    const zero = mcu.cycles;
    mcu.adc.set(board.input, ({ cycle }) => {
      const sample = Math.round((cycle - zero) / board.sampleCycles) - 1;
      const { codes } = blocks[Math.floor(sample / board.blockSize)] ?? blocks[0];
      return codes[sample % codes.length];
    });
    return { mcu, zero };
  }

  test('sends the line of each block', () => {
    const { mcu, zero } = start({ uninitialisedReads: 'throw' });
    mcu.runFor(BLOCK_CYCLES * (blocks.length + 0.5));
    expect(mcu.uart(1).text).toBe(blocks.map(({ line }) => line).join(''));
    const firstByte = (mcu.uart(1).frames[0].cycle - zero) / board.fcy;
    expect(firstByte).toBeGreaterThan(firstByteSeconds[0]);
    expect(firstByte).toBeLessThan(firstByteSeconds[1]);
    for (const [name, value] of Object.entries(globalsAtEnd)) expect(mcu.globals[name]).toBe(value);
    expect(mcu.warnings).toEqual([]);
  });

  test('replays from the middle of a block in each direction, on both engines', () => {
    const ends = ['auto', 'interpreter'].flatMap((engine) => {
      const { mcu } = start({ engine });
      mcu.runUntil(() => mcu.uart(1).bytes.length === 3);
      const middle = mcu.snapshot();
      return [0, 1].map(() => {
        mcu.runFor(2.5 * BLOCK_CYCLES);
        const end = [
          mcu.cycles,
          mcu.uart(1).frames.slice(),
          mcu.memory.readBytes(mcu.device.dmaRam[0], 0x800),
        ];
        mcu.restore(middle);
        return end;
      });
    });
    expect(ends).toEqual(Array(4).fill(ends[0]));
    expect(ends[0][1]).toHaveLength(
      blocks
        .slice(0, 3)
        .map(({ line }) => line)
        .join('').length,
    );
  });
});
