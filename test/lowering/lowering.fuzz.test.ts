import { assemble, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { Handover, Reg, Sr } from '#src/cpu/bits.js';
import { execute } from '#src/cpu/execute.js';
import { resolveDevice } from '#src/devices/lookup.js';
import { FORMS } from '#src/isa/forms.js';
import { Area, Pass, waitCycles } from '#src/lowering/cycles.js';
import { lower } from '#src/lowering/lower.js';
import { ControlKind } from '#src/lowering/lowered.js';
import { randomState, randomWords } from '../engine/random-instruction.js';
import { digest, machineOf, randomSource } from '../engine/twins.js';
import { evaluate } from './evaluate.js';

const START = 0x300;
const TRIES = Math.ceil(Number(process.env.FWSPEC_FUZZ_RUNS ?? 100) / 25);

function stateOf(cpu, movesStack) {
  const words = [...cpu.words.subarray(0, Reg.CTXTSTAT)];
  if (movesStack) words[Reg.StackPointer] = 0;
  const ram = movesStack ? '' : digest(cpu.bytes.subarray(cpu.ramStart));
  const loops = cpu.sr & (Sr.RA | Sr.DA);
  return { words, ram, sr: cpu.sr - loops, accumulators: [...cpu.accumulators], shadow: [...cpu.shadow] };
}

/** Returns whether the lowered form said what would happen. */
function compare(random, mcu, form) {
  const { cpu } = machineOf(mcu);
  const words = randomWords(random, form, mcu.device).slice(-form.patterns.length);
  [...words, 0].forEach((word, index) => cpu.writeProgramWord(START + index * 2, word));
  const instruction = cpu.program.at(START);
  const lowered = lower(cpu.program, instruction);
  const { kind } = lowered.control;
  if (kind === ControlKind.Stop || kind === ControlKind.Return || /ctxtswp/.test(form.id)) return true;

  const state = randomState(random, mcu.device, instruction);
  Object.assign(mcu.registers, state, { SPLIM: 0xfffe }, state.MODCON && { MODCON: 0, XBREV: 0 });
  cpu.shadow.set(Array.from(cpu.shadow, () => random.below(0x10000)));
  cpu.unblockWrites();
  Object.assign(cpu, { halt: undefined, cycles: 0, handover: instruction.isDivide ? Handover.Repeating : 0 });
  const before = cpu.snapshot();
  const outcome = evaluate(cpu, lowered);
  if (outcome === 'unusual') return false;
  const actual = { ...outcome, ...stateOf(cpu, kind === ControlKind.Call) };
  const { corcon } = cpu;

  cpu.restore(before);
  if (outcome === 'trap' && instruction.isDivide) Object.assign(cpu, { handover: 0, sr: Sr.RA });
  execute(cpu, instruction);
  const label = `${form.id} ${words.map((word) => word.toString(16))} from ${JSON.stringify(state)}`;
  if (outcome === 'trap') expect(cpu.halt?.kind, label).toMatch(/^(math|stack)-error$/);
  if (outcome === 'trap' || (kind > ControlKind.Jump && cpu.halt !== undefined)) return false;
  expect(cpu.halt, label).toBeUndefined();
  expect(actual, label).toEqual({
    cycles: cpu.cycles,
    pc: cpu.pc,
    ...stateOf(cpu, kind === ControlKind.Call),
  });
  if (kind === ControlKind.Next) expect(corcon, label).toBe(cpu.corcon);
  return true;
}

test.each(['dsPIC30F4013', 'dsPIC33CK256MP508'])(
  'each lowered form does what the interpreter does, on the %s',
  (name) => {
    const device = resolveDevice(name);
    const random = randomSource(device.ram[1]);
    const mcu = new Mcu(assemble('.rept 8\nnop\n.endr', { device, origin: START }), { ramFill: { seed: 1 } });
    for (const form of FORMS.filter(({ families }) => families.includes(device.family))) {
      let compared = 0;
      for (let turn = 0; turn < TRIES * 50 && compared < TRIES; turn++)
        compared += compare(random, mcu, form);
      expect(compared, form.id).toBeGreaterThan(0);
    }
  },
);

test.each([
  // DS70203D 4.5.3: two more cycles in the first and last pass. DS70000613E 5.2: 5 cycles, then 1, and 6 in the last.
  ['dsPIC33FJ128GP802', [1, 2, 0, 0, 2]],
  ['dsPIC33EP512MU810', [4, 4, 0, 0, 5]],
])('a read of flash on the %s waits by its place in a REPEAT', (device, waits) => {
  const { program } = machineOf(new Mcu(assemble('mov [w1++], w0', { device, origin: START }))).cpu;
  const passes = [Pass.Alone, Pass.First, Pass.Second, Pass.Middle, Pass.Last];
  expect(passes.map((pass) => waitCycles(program.model, program.at(START), Area.Flash, pass))).toEqual(waits);
});
