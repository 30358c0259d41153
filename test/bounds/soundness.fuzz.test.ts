import { assemble, FirmwareFault, Mcu, UsageError } from 'fwspec/core';
import { expect, test } from 'vitest';
import { operandOf, resultOf, valueOf } from '#src/bounds/values/operations.js';
import { has, range } from '#src/bounds/values/range.js';
import { Kind } from '#src/bounds/values/term.js';
import { worstCase } from '#src/mcu/bounds/worst-case.js';
import { EDGE_VALUES } from '../engine/random-program.js';
import { randomSource } from '../engine/twins.js';
import { comparisons, everyForm } from './random-functions.js';

const SEEDS = Math.ceil(Number(process.env.FWSPEC_FUZZ_RUNS ?? 175) / 7);
const LIMITS = { finding: 30_000, tightening: 1_500 };
const DEVICES = ['PIC24FJ64GA002', 'dsPIC33FJ128GP802', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'];
const PENALTY = 16_000;

test('each operation on ranges holds every result, and narrowing backwards loses no operand', () => {
  const { below, chance, pick } = randomSource(1);
  const member = () =>
    pick([below(4), below(300), pick(EDGE_VALUES), -below(0x8000), below(2 ** 32), -below(2 ** 39)]);
  const spread = () => below(2 ** below(18));
  const around = (value) =>
    range(value - spread(), value + spread(), chance(0.5) ? below(2 ** 32) : 0, value | 0);
  for (let count = 0; count < 20_000; count++) {
    const kind = Kind.Add + below(Kind.Pair);
    const width = pick([1, 8, 16, 32]);
    const isCount = (isFirst) => kind === (isFirst ? Kind.PowerOfTwo : Kind.ShiftRight);
    const a = isCount(true) ? below(17) : kind === Kind.Pair ? below(2 ** width) : member();
    const b = isCount(false) ? below(40) : member();
    const value = valueOf(kind, a, b, width);
    if (!Number.isSafeInteger(value)) continue;
    const [first, second] = [around(a), chance(0.4) ? range(b, b) : around(b)];
    const result = kind === Kind.Equal || kind === Kind.Less ? range(value, value) : around(value);
    const narrowed = (isFirst, own, other) => operandOf({ kind, width }, isFirst, result, own, other);
    const isUnary = [Kind.PowerOfTwo, Kind.Unsigned, Kind.Signed].includes(kind);
    const holds = (set, number) => set !== undefined && has(set, number);
    const isSound =
      has(resultOf(kind, first, second, width), value) &&
      holds(narrowed(true, first, second), a) &&
      (isUnary || holds(narrowed(false, second, first), b));
    if (!isSound) expect.fail(JSON.stringify({ kind, width, a, b, first, second, result }));
  }
});

/** The call takes much longer if it ends with these values, so a bound that has ruled them out is too low. */
function ending(values) {
  const tests = values.map((value, register) => [
    `mov #${value}, w13`,
    `cp w${register}, w13`,
    'bra nz, .Lother',
  ]);
  return [
    'push SR',
    'pop w12',
    'and #15, w12',
    ...tests.flat(),
    `repeat #${PENALTY}`,
    'nop',
    '.Lother: return',
  ].join('\n');
}

function runOf(source, device, values, args) {
  const mcu = new Mcu(assemble(source.replace('ENDING', ending(values)), { device }), {
    maxCycles: 200_000,
    ramFill: 0x5a,
  });
  mcu.runUntil('top');
  const start = mcu.snapshot();
  const run = mcu.call('subject', ...args);
  const ends = values.map((_, register) => mcu.registers[`W${register}`]);
  mcu.restore(start);
  return { mcu, run, ends };
}

test.each([
  ['instructions of every form', everyForm],
  ['comparisons and loops', comparisons],
])('no run of random %s exceeds its bound', { timeout: 3_000_000 }, (_, generate) => {
  let checked = 0;
  for (let seed = 1; checked < SEEDS; seed++) {
    expect(seed, 'nearly all programs fault or have no bound').toBeLessThan(20 * SEEDS);
    const random = randomSource(seed);
    const { below, chance, pick } = random;
    const device = pick(DEVICES);
    const source = generate(random, device);
    const args = Array.from({ length: 8 }, () => pick([below(20), pick(EDGE_VALUES), below(0x10000)]));
    const near = (value, sign) => Math.min(Math.max(value + sign * below(2 ** below(12)), 0), 0xffff);
    const ranges = args.map((value) => (chance(0.2) ? undefined : [near(value, -1), near(value, 1)]));
    try {
      const { ends } = runOf(source, device, Array(13).fill(0), args);
      const { mcu, run } = runOf(source, device, ends, args);
      const bound = worstCase(mcu, Mcu.emulatorOf(mcu), 'subject', { args: ranges }, LIMITS);
      expect(bound.cycles).toBeGreaterThanOrEqual(run.cycles - run.interruptCycles);
      if (run.interruptCycles === 0) expect(bound.stackBytes).toBeGreaterThanOrEqual(run.stackBytes);
      expect(bound.path.reduce((sum, { cycles }) => sum + cycles, 0)).toBe(bound.cycles);
      checked++;
    } catch (error) {
      const isRefusal = error instanceof UsageError && /has no bound: (?!no path)/.test(error.message);
      if (!(error instanceof FirmwareFault || isRefusal))
        throw Object.assign(error, { message: `seed ${seed}: ${error.message}` });
    }
  }
});
