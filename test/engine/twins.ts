import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import { FirmwareFault, Mcu } from 'fwspec/core';
import { afterAll, beforeAll, expect } from 'vitest';
import { Handover } from '#src/cpu/bits.js';
import { tuning } from '#src/engine/compiler/code-cache.js';
import { countsFor } from '#src/engine/execution-counts.js';
import { skipping } from '#src/engine/loop-skipper.js';
import { recentAddresses } from '#src/mcu/faults/recent-instructions.js';

/** Makes the engine compile and skip at the first chance, for the tests of one file. */
export function useEagerEngine({ skips = true } = {}) {
  const saved = [{ ...tuning }, { ...skipping }];
  beforeAll(() => {
    Object.assign(tuning, {
      warmAfter: 2,
      startCost: 0,
      moduleCost: 30,
      instructionCost: 1,
      warmingUp: Infinity,
      patience: 3,
      admitAfter: 0,
    });
    if (skips) Object.assign(skipping, { soonest: 16, latest: 1024, worthwhile: 50 });
  });
  afterAll(() => {
    Object.assign(tuning, saved[0]);
    Object.assign(skipping, saved[1]);
  });
}

export const digest = (...arrays) => arrays.reduce((sum, array) => crc32(array, sum), 0);

export const machineOf = (mcu) => Mcu.emulatorOf(mcu).machine;

/** Everything that a test could see of a chip. */
function observe(mcu) {
  const { cpu } = machineOf(mcu);
  const counts = countsFor(mcu.image, cpu.program.near.length);
  const logOf = (log) => `${log.count} ${digest(JSON.stringify(log.entries()))}`;
  return {
    cycles: mcu.cycles,
    instructions: mcu.instructions,
    registers: { ...mcu.registers },
    uninitialised: cpu.uninitialised,
    handover: cpu.handover & (Handover.Registers | Handover.Repeating | Handover.StreamedPsv),
    data: digest(cpu.bytes),
    trace: recentAddresses(cpu, 12),
    stack: cpu.calls.stack(cpu.pc),
    logs: [...cpu.bus.touched].map((port) => [port.register, logOf(port.reads), logOf(port.writes)]),
    coverage: counts && digest(counts.runs, counts.taken),
  };
}

/** Level by level, as the tree of a recursion is too deep for a comparison that recurses itself. */
function flattened(tree = []) {
  const nodes = [...tree];
  for (const { children } of nodes) nodes.push(...children);
  return nodes.map((node) => ({ ...node, children: node.children.length }));
}

function outcomeOf(mcu, action) {
  try {
    const run = action(mcu);
    return {
      ...run,
      profile: flattened(run?.profile?.tree),
      activity: JSON.stringify([run?.handlers, run?.tasks]),
    };
  } catch (error) {
    if (!(error instanceof FirmwareFault)) throw error;
    return { fault: error.kind, message: error.message };
  }
}

/** A chip on each engine, with its own copy of the image. `both` does a thing to each and requires the same result. */
export function twins(makeImage, options = {}) {
  const [reference, fast] = ['interpreter', 'auto'].map(
    (engine) => new Mcu(makeImage(), { ...options, engine }),
  );
  function both(action) {
    const expected = outcomeOf(reference, action);
    const seen = [
      { ...outcomeOf(fast, action), ...observe(fast) },
      { ...expected, ...observe(reference) },
    ];
    // Node's comparison is much the quicker, and Vitest's shows the difference.
    if (!isDeepStrictEqual(...seen)) expect(seen[0]).toEqual(seen[1]);
    return expected;
  }
  return { reference, fast, both };
}

/** A seeded generator (mulberry32). */
export function randomSource(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  return { below, chance: (odds) => next() < odds, pick: (choices) => choices[below(choices.length)] };
}
