// Busy loops beside random channels: neither the engine nor a restore may change anything.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { holds } from '../../cpu/properties.js';
import { DSPIC33E } from '../snippets.js';
import { about } from './rig.js';

const instruction = fc.constantFrom(
  'inc [w1], [w1]',
  'add w3, [w2], w3',
  'nop',
  'mov.d [w2], w4',
  'add w3, w4, w3',
  'mov w3, [w2]',
  'mov TMR2, w5',
  'rcall 8f',
);

const channel = (unit, direction) =>
  fc.record({
    [`DMA${unit}STAL`]: fc.constantFrom(0x2000, 0x2002, 0x2004, 0xd000),
    [`DMA${unit}STBL`]: fc.constant(0x2010),
    [`DMA${unit}PAD`]: fc.constant('OC1RS'),
    [`DMA${unit}CNT`]: fc.nat(7),
    [`DMA${unit}REQ`]: fc.constantFrom(7, 8),
    [`DMA${unit}CON`]: fc.constantFrom(0x8000 | direction, 0x8002 | direction),
  });

const system = fc.record({
  MSTRPR: fc.constantFrom(0, 0x20),
  PR2: fc.integer({ min: 40, max: 300 }),
  PR3: fc.integer({ min: 40, max: 3000 }),
});

function endsOf(registers, body, engine) {
  const code = `mov #0x3000, w15\nmov #0x2000, w1\nmov #0x2004, w2\n1: ${body.join('\n')}\nbra 1b\n8: return`;
  const mcu = about(DSPIC33E, { ...registers, T2CON: 0x8000, T3CON: 0x8000 }, code, { engine });
  mcu.runFor(20_000);
  // Just after a request, so that transfers are waiting.
  mcu.runFor(registers.PR2 + 1 - mcu.sfr('TMR2').value);
  const snapshot = mcu.snapshot();
  return [0, 1].map(() => {
    mcu.sfr('OC1RS').mockClear();
    mcu.runFor(5000);
    const end = [mcu.sfr('OC1RS').writes, mcu.cycles, mcu.registers.W3, mcu.memory.readBytes(0x2000, 32)];
    mcu.restore(snapshot);
    return end;
  });
}

test('transfers and stalls are the same on both engines, and after a restore', () => {
  const loop = fc.array(instruction, { minLength: 2, maxLength: 9 });
  holds(
    [loop, system, channel(0, 0), channel(1, 0x2000), channel(2, 0)],
    (body, ...settings) => {
      const registers = Object.assign({}, ...settings);
      const ends = ['auto', 'interpreter'].flatMap((engine) => endsOf(registers, body, engine));
      expect(ends).toEqual(Array(4).fill(ends[0]));
      expect(ends[0][0].length).toBeGreaterThan(0);
    },
    8,
  );
});
