// Firmware that depends on a module which is only plain storage here.
import type { Warn } from '../../chip/warnings.js';
import type { Port } from '../../cpu/port.js';
import type { BitField, SfrDefinition } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';
import type { Emulator } from '../emulator.js';
import { MODULE_KINDS, type ModuleKind } from './module-list.js';

const USUAL_ENABLE: BitField = [15, 1];

interface Switch {
  readonly kind: ModuleKind;
  readonly control: SfrDefinition;
  readonly field: string | undefined;
}

const ANY_CONTROL = new RegExp(MODULE_KINDS.map(({ control }) => control.source).join('|'));

const switchesOf = perDevice(({ sfrs }) =>
  sfrs
    .filter(({ name }) => ANY_CONTROL.test(name))
    .flatMap((control): Switch[] => {
      const kind = MODULE_KINDS.find((candidate) => candidate.control.test(control.name))!;
      const fields = Object.keys(control.fields);
      if (fields.length === 0) return [{ kind, control, field: undefined }];
      return fields.filter((field) => kind.enable.test(field)).map((field) => ({ kind, control, field }));
    }),
);

/** Whether firmware has it on now, or has had it on during the test. */
function wasOn({ control, field }: Switch, port: Port, present: number): boolean {
  const [lowest, width] = field === undefined ? USUAL_ENABLE : control.fields[field];
  const settingOf = (value: number): number => (value >> lowest) & ((1 << width) - 1);
  const isOn = (value: number): boolean => settingOf(value) !== 0;
  if (present !== (control.reset ?? 0) && isOn(present)) return true;
  return port.writes.entries().some(({ value }) => isOn(value));
}

/** A change of some bits reads a register once for each write, and is no use of what it reads. */
const wasAsked = ({ reads, writes }: Port): boolean => reads.count > writes.count;

/**
 * A module counts as used if it was on, and either time passed or firmware read a result from it. So a test that calls
 * the code which sets it up, and checks the registers, is left in peace.
 */
export function unmodelledModules({ machine, image, chip, doubts }: Emulator, warn: Warn): void {
  const { cpu } = machine;
  const portOf = ({ address }: SfrDefinition): Port => cpu.bus.port(address >> 1);
  const isServed = (port: Port): boolean =>
    port.behaviour !== undefined || port.mock !== undefined || doubts.isSetByTest(port);
  if (!chip.warnings.hasTimePassed && cpu.bus.touched.size === 0) return;
  const judged = new Set<ModuleKind>();
  for (const candidate of switchesOf(image.device)) {
    const { kind, control, field } = candidate;
    const port = portOf(control);
    if (judged.has(kind) || isServed(port) || !wasOn(candidate, port, cpu.words[port.register])) continue;
    judged.add(kind);
    const ports = image.device.sfrs.filter(({ name }) => kind.registers.test(name)).map(portOf);
    if (ports.some(isServed) || !(chip.warnings.hasTimePassed || ports.some(wasAsked))) continue;
    warn(
      'not-modelled',
      `The firmware uses ${kind.name} (${control.name}${field === undefined ? '' : `.${field}`}), which has no model, ` +
        'so the registers only hold what was written. Attach a model with mcu.attach, or mock the registers. ' +
        "If this test does not depend on it, give the option allow: ['not-modelled'].",
    );
  }
}
