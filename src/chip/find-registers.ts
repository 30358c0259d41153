// Finding registers whose names or numbers differ from part to part.
import type { Device, SfrDefinition } from '../devices/device.js';
import { fieldMask } from '../devices/field-notation.js';
import { findSfr } from '../devices/sfr-lookup.js';
import type { Chip, Field, Register } from './chip.js';
import type { MachineChip } from './machine-chip.js';
import { perDevice } from '../devices/per-device.js';

/** The usual reset value of a register, for devices whose data gives none. False if there is no such register. */
export function resetsToUnlessStated(chip: MachineChip, name: string, value: number): boolean {
  return chip.setResetValue(name, findSfr(chip.device, name)?.reset ?? value);
}

/** For each field of the registers that match, the register that holds it. */
export function fieldIndex(pattern: RegExp): (device: Device) => ReadonlyMap<string, string> {
  return perDevice(({ sfrs }) => {
    const matching = sfrs.filter(({ name }) => pattern.test(name));
    return new Map(
      matching.flatMap(({ name, fields }) => Object.keys(fields).map((field) => [field, name] as const)),
    );
  });
}

const moduleDisables = fieldIndex(/^PMD\d+$/);

/** The register with the PMD bit of a module such as `T1`. Asking for it marks it as modelled. */
export function moduleDisableRegister(chip: Chip, module: string): Register | undefined {
  const name = moduleDisables(chip.device).get(`${module}MD`);
  return name === undefined ? undefined : chip.register(name);
}

/** The PMD bit that stops the clock of a module such as `T1`. */
export function moduleDisable(chip: Chip, module: string, onChange: () => void): Field | undefined {
  const register = moduleDisableRegister(chip, module);
  if (register === undefined) return undefined;
  const field = register.field(`${module}MD`);
  register.afterWrite((value, previous) => (value ^ previous) & field.mask && onChange());
  return field;
}

/** The bits that the fields of a register cover. */
export function fieldBits({ fields }: SfrDefinition): number {
  return fieldMask(fields);
}
