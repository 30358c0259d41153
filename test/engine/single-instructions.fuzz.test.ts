// Each form is compiled by itself and run from states that sit on the edges of what compiled code handles.
import { assemble } from 'fwspec/core';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Seen } from '#src/cpu/instruction.js';
import { resolveDevice } from '#src/devices/lookup.js';
import { CodeCache, tuning } from '#src/engine/compiler/code-cache.js';
import { CompiledProgram } from '#src/engine/compiler/compiled-program.js';
import { FORMS } from '#src/isa/forms.js';
import { randomState, randomWords } from './random-instruction.js';
import { machineOf, randomSource, twins } from './twins.js';

const DEVICES = ['PIC24FJ256GB206', 'dsPIC33FJ128GP802', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'];
const ROUNDS = Math.ceil(Number(process.env.FWSPEC_FUZZ_RUNS ?? 1) / 1000);
const STATES = 16;
const START = 0x300;

const saved = { ...tuning };
beforeAll(() => void Object.assign(tuning, { moduleCost: 1e9, patience: Infinity, admitAfter: 0 }));
afterAll(() => void Object.assign(tuning, saved));

/** Returns whether the instruction was compiled. */
function exercise(random, device, form) {
  const words = randomWords(random, form, device);
  const source = `.pword ${words}\ninc w0, w0\n.rept 4\nnop\n.endr\n1: bra 1b`;
  const image = () => assemble(source, { device, origin: START });
  const { fast, both } = twins(image, { traps: 'throw', ramFill: { seed: 1 } });
  const { cpu } = machineOf(fast);
  const instruction = cpu.program.at(START);
  instruction.seen = random.below(Seen.Count) & ~(random.chance(0.4) ? Seen.Sfr : 0);
  const cache = CodeCache.of(cpu);
  instruction.visits = cpu.program.at(instruction.next).visits = 1;
  cache.warm.push(instruction);
  cache.compile(cpu);
  if (instruction.entryCycles === 0) return false;
  const runs = vi.spyOn(CompiledProgram.prototype, 'run');

  const starts = new Map();
  both((mcu) => void starts.set(mcu, mcu.snapshot()));
  for (let turn = 0; turn < STATES; turn++) {
    const state = randomState(random, device, instruction);
    const traps = random.chance(0.1) ? 0x0700 : 0;
    // The same read in each turn would look like a poll, which the interpreter would trace.
    cpu.bus.repeatedReads = 0;
    try {
      both((mcu) => {
        mcu.restore(starts.get(mcu));
        Object.assign(mcu.registers, state);
        mcu.sfr('INTCON1').value = traps;
        return mcu.runFor(50);
      });
    } catch (error) {
      error.message = `${form.id} ${words.map((word) => word.toString(16))} from ${JSON.stringify(state)}\n${error.message}`;
      throw error;
    }
  }
  expect(runs.mock.calls.length).toBeGreaterThanOrEqual(STATES);
  runs.mockRestore();
  return true;
}

test.each(DEVICES)('compiled instructions agree with the interpreter on the %s', (name) => {
  const device = resolveDevice(name);
  const random = randomSource(DEVICES.indexOf(name));
  const forms = FORMS.filter((form) => form.families.includes(device.family));
  // These have the most addressing modes, and so the most ways to go wrong.
  const again = forms.filter(({ id }) => /^(mov_w|mov_ofs|movd|mac$|tblrd|lnk|ulnk|sftac|div_sd)/.test(id));
  const rounds = Array(ROUNDS)
    .fill([forms, Array(5).fill(again)])
    .flat(3);
  const compiled = rounds.filter((form) => exercise(random, device, form));
  expect(compiled.length).toBeGreaterThan(rounds.length / 2);
});
