// The core and the models give some registers a reset value without knowing which of their bits the part has.
import { FIRST_INTERRUPT_VECTOR } from '../cpu/interrupts.js';
import type { SfrDefinition } from '../devices/device.js';
import { perDevice } from '../devices/per-device.js';
import { accessMasksAt } from '../devices/sfr-lookup.js';
import type { Machine } from '../engine/machine.js';
import { fieldBits } from './find-registers.js';

/** A vector has a priority even where the part's data names no field for it. */
function unusedPriorities(sfr: SfrDefinition, vectors: ReadonlySet<number>): number {
  let used = fieldBits(sfr);
  if (used === 0) return 0;
  const first = FIRST_INTERRUPT_VECTOR + 4 * Number(sfr.name.slice('IPC'.length));
  for (let place = 0; place < 4; place++) if (vectors.has(first + place)) used |= 7 << (4 * place);
  return 0xffff & ~used;
}

const gapsOf = perDevice((device) => {
  const vectors = new Set(device.vectors.map(({ vector }) => vector));
  return device.sfrs
    .filter(({ name }) => /^(IPC\d|TRIS|ANS|AD\d?PCFG|RPINR)/.test(name))
    .map((sfr) => {
      const isPriority = sfr.name.startsWith('IPC');
      const mask = isPriority
        ? unusedPriorities(sfr, vectors)
        : accessMasksAt(device, sfr.address).unimplemented;
      return { register: sfr.address >> 1, mask, isPriority };
    })
    .filter(({ mask }) => mask !== 0);
});

/** Keeps those bits at 0. Its listener must come after the one that sets the models' reset values. */
export function clearUnimplementedBits({ cpu, image, resetListeners }: Machine): void {
  const gaps = gapsOf(image.device);
  for (const { register, mask, isPriority } of gaps)
    if (isPriority) cpu.bus.prepare(register, (port) => (port.model().readOnly |= mask));
  resetListeners.push(() => {
    for (const { register, mask } of gaps) cpu.words[register] &= ~mask;
  });
}
