import type { Device, SfrDefinition } from './device.js';
import { perDevice } from './per-device.js';

const byName = perDevice(({ sfrs }) => {
  const index = new Map<string, SfrDefinition>();
  sfrs.forEach((sfr) => index.set(sfr.name.toUpperCase(), sfr));
  return index;
});

const byWord = perDevice(({ sfrs }) => {
  const index: (SfrDefinition[] | undefined)[] = [];
  sfrs.forEach((sfr) => (index[sfr.address >> 1] = index[sfr.address >> 1]?.concat(sfr) ?? [sfr]));
  return index;
});

function detail(sfr: SfrDefinition): number {
  return sfr.bytes * 100 + Object.keys(sfr.fields).length;
}

/** The register of that name, in any letter case. */
export function findSfr(device: Device, name: string): SfrDefinition | undefined {
  const index = byName(device);
  return index.get(name) ?? index.get(name.toUpperCase());
}

/** Whether the device has the register, with these fields. */
export function hasSfr(device: Device, name: string, fields: readonly string[]): boolean {
  const sfr = findSfr(device, name);
  return sfr !== undefined && fields.every((field) => Object.hasOwn(sfr.fields, field));
}

/** The register that holds a data address. Among aliases, the best described one. */
export function sfrAt(device: Device, address: number): SfrDefinition | undefined {
  return byWord(device)[address >> 1]?.reduce((best, alias) => (detail(alias) > detail(best) ? alias : best));
}

/** @internal The fields that a test may name. */
export function nameableFields({ fields, formerFields }: SfrDefinition): SfrDefinition['fields'] {
  return formerFields === undefined ? fields : { ...fields, ...formerFields };
}

export type AccessMasks = Required<Pick<SfrDefinition, 'unimplemented' | 'readOnly' | 'clearOnly'>>;

const UNRESTRICTED: AccessMasks = { unimplemented: 0, readOnly: 0, clearOnly: 0 };

/** For the word at a data address. Where registers share it, as in the windows of a CAN module, what holds for all. */
export function accessMasksAt(device: Device, address: number): AccessMasks {
  let masks: AccessMasks | undefined;
  byWord(device)[address >> 1]?.forEach(({ bytes, unimplemented = 0, readOnly = 0, clearOnly = 0 }) => {
    if (bytes !== 2) return;
    masks = {
      unimplemented: unimplemented & (masks?.unimplemented ?? 0xffff),
      readOnly: readOnly & (masks?.readOnly ?? 0xffff),
      clearOnly: clearOnly & (masks?.clearOnly ?? 0xffff),
    };
  });
  return masks ?? UNRESTRICTED;
}
