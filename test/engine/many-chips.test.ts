// A thread has one WebAssembly memory, which chips and programs take turns in.
import { assemble, Mcu } from 'fwspec/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { copyState, CoreState } from '#src/cpu/core-state.js';
import { Workspace } from '#src/engine/compiler/workspace.js';
import { machineOf, useEagerEngine } from './twins.js';

useEagerEngine();

/** Adds a constant from flash to the word at 0x1000, W0 times. The XOR keeps the loop from being skipped. */
const adder = (step) =>
  assemble(
    `_add: mov w0, w1
        1: rcall _get
           add 0x1000
           xor w2, w0, w2
           clr LATB
           dec w1, w1
           bra nz, 1b
           return
     _get: mov #tbloffset(step), w0
           tblrdl [w0], w0
           return
     step: .pword ${step}`,
    { device: 'PIC24FJ64GA002' },
  );
const isResident = (mcu) => Workspace.get().resident === machineOf(mcu).cpu;

test('many chips of many images each keep their own memory, and reserve no more address space', () => {
  Workspace.get();
  const memories = vi.spyOn(WebAssembly, 'Memory');
  onTestFinished(() => memories.mockRestore());
  const images = Array.from({ length: 30 }, (_, index) => adder(index + 1));
  const chips = Array.from({ length: 150 }, (_, index) => new Mcu(images[index % images.length]));
  for (const round of [1, 2]) {
    chips.forEach((mcu, index) => {
      mcu.call('add', 40 + index);
      expect(isResident(mcu)).toBe(true);
      expect(mcu.memory.read16(0x1000)).toBe(round * (40 + index) * ((index % images.length) + 1));
    });
  }
  expect(memories).not.toHaveBeenCalled();
});

test('a chip that runs in a callback of another leaves that one where it is', () => {
  const [outer, inner] = [new Mcu(adder(3)), new Mcu(adder(5))];
  inner.call('add', 100);
  outer.sfr('LATB').onWrite(() => inner.call('add', 20));
  const run = outer.call('add', 100);
  expect(isResident(outer)).toBe(true);
  expect([outer.memory.read16(0x1000), inner.memory.read16(0x1000)]).toEqual([300, 5 * (100 + 100 * 20)]);
  expect(run.profile.functions.find(({ name }) => name === 'get').calls).toBe(100);
});

test('a snapshot holds wherever the chip has moved since', () => {
  const [first, second] = [new Mcu(adder(3)), new Mcu(adder(5))];
  const cold = first.snapshot();
  first.call('add', 100);
  const hot = first.snapshot();
  second.call('add', 100);
  for (const [snapshot, sum] of [
    [cold, 300],
    [hot, 600],
  ]) {
    first.restore(snapshot);
    first.call('add', 100);
    expect(first.memory.read16(0x1000)).toBe(sum);
  }
  expect(second.memory.read16(0x1000)).toBe(500);
});

test('a snapshot copies every number of the core', () => {
  const state = Object.fromEntries(Object.keys(new CoreState()).map((name, index) => [name, index + 1]));
  expect(copyState(state, {})).toEqual(state);
});
