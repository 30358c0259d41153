import { assemble } from 'fwspec/core';
import { afterEach, expect, test } from 'vitest';
import { CodeCache } from '#src/engine/compiler/code-cache.js';
import { countsFor, startCounting, stopCounting } from '#src/engine/execution-counts.js';
import { randomProgram } from './random-program.js';
import { machineOf, randomSource, twins, useEagerEngine } from './twins.js';

const DEVICES = [
  'PIC24FJ64GA002',
  'PIC24FJ256GB206',
  'PIC24EP512GP806',
  'dsPIC30F4013',
  'dsPIC33FJ128GP802',
  'dsPIC33EP512MU810',
  'dsPIC33CK256MP508',
];
const PROGRAMS = Math.ceil(Number(process.env.FWSPEC_FUZZ_RUNS ?? 175) / DEVICES.length);

useEagerEngine();
afterEach(stopCounting);

/** Returns how many regions were compiled and how many cycles were skipped. */
function exercise(device, seed) {
  const random = randomSource(seed);
  const { below, chance, pick } = random;
  const source = randomProgram(random, device);
  const counts = chance(0.3);
  if (counts) startCounting();
  else stopCounting();
  const options = { traps: chance(0.8) ? 'deliver' : 'throw', resets: 'allow', maxCycles: 6000 };
  const { fast, both } = twins(() => assemble(source, { device }), options);
  const ram = Uint8Array.from({ length: 0x100 }, () => below(256));
  both((mcu) =>
    [mcu.device.ram[0], mcu.device.yBase ?? 0x1400].forEach((start) => mcu.memory.writeBytes(start, ram)),
  );
  try {
    for (let turn = 0; turn < 10; turn++) {
      const amount = 1 + below(pick([40, 1500, 5000]));
      both(
        pick([
          (mcu) => mcu.runFor(amount),
          (mcu) => mcu.runFor(amount),
          (mcu) => mcu.step(amount),
          (mcu) => (mcu.interrupt('INT0'), mcu.runFor(amount)),
          (mcu) => (
            mcu.schedule(mcu.cycles + (amount >> 1), () => mcu.interrupt('INT0')),
            mcu.runFor(amount)
          ),
          (mcu) => (mcu.sfr('IFS0').mockReadOnce(2), mcu.sfr(0x2c8).mockRead(amount), mcu.runFor(amount)),
          (mcu) =>
            mcu.runUntil(amount % 2 ? '_literal' : () => mcu.sfr(0x2ca).writes.length > amount, {
              maxCycles: amount,
            }),
          (mcu) => {
            const address = mcu.device.ram[0] + 0x40 + (amount % 0x80);
            const before = mcu.memory.read8(address);
            return mcu.runUntil(() => mcu.memory.read8(address) !== before, { maxCycles: amount });
          },
          // New code, written from the middle of an instruction, by a callback that also changes registers.
          (mcu) => {
            const word = 0x200000 | (amount << 4);
            mcu.sfr('LATB').onWrite(() => {
              if (mcu.instructions % 16 === 0) mcu.flash.writeWord('_leaf', word + (mcu.cycles & 0xf0));
              mcu.registers.SR ^= mcu.cycles & 0xf;
              if (mcu.cycles % 64 === 0) mcu.registers.PC = mcu.image.symbols.named('top')[0].address;
            });
            return mcu.runFor(amount);
          },
          (mcu) => mcu.call('_framed', amount),
          (mcu) => (amount % 4 === 0 && mcu.stub('_leaf').mockReturnValue(amount), mcu.runFor(amount)),
        ]),
      );
    }
  } catch (error) {
    error.message = `seed ${seed}:\n${source}\n\n${error.message}`;
    throw error;
  }
  const { cpu, skipper } = machineOf(fast);
  return [CodeCache.of(cpu, countsFor(fast.image, 0)).size, skipper.skippedCycles];
}

test.each(DEVICES)('the engines agree on random programs for the %s', (device) => {
  const results = Array.from({ length: PROGRAMS }, (_, index) =>
    exercise(device, DEVICES.indexOf(device) * 1e6 + index),
  );
  // Agreement would mean nothing if the fast paths had not run.
  expect(results.filter(([regions]) => regions > 0).length).toBeGreaterThan(PROGRAMS / 2);
  expect(results.some(([, skipped]) => skipped > 0)).toBe(true);
});
