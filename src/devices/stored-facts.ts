// Completes a device from the user's own files with what the store has of that part.
import type { Device, SfrDefinition } from './device.js';
import { fieldMask } from './field-notation.js';
import { hasBorrowedFields, lacksFields, refielded, withFactsOf } from './lazy-fields.js';
import { findSfr } from './sfr-lookup.js';
import { findStoredPart, type StoredPart } from './store.js';
import { firstOfEach } from './vectors.js';

const OPTIONAL_FACTS = ['deviceId', 'dmaRam', 'flashSizes', 'configFields', 'pins', 'remapOutputs'] as const;

function completed(own: SfrDefinition, stored: SfrDefinition | undefined): SfrDefinition {
  if (stored === undefined || stored.bytes !== own.bytes) return own;
  if (lacksFields(own)) {
    const sfr = lacksFields(stored)
      ? { ...own }
      : refielded(own, () => stored.fields, hasBorrowedFields(stored));
    return withFactsOf(sfr, stored);
  }
  const sfr = withFactsOf({ ...own }, stored);
  const { unimplemented } = sfr;
  const isDoubtful = unimplemented !== undefined && hasBorrowedFields(stored);
  return isDoubtful ? { ...sfr, unimplemented: unimplemented & ~fieldMask(own.fields) } : sfr;
}

/** A device object is often a copy of a built-in part with more fields, whose bits the copied masks must not hide. */
export function withOwnFieldsImplemented(device: Device): Device {
  const stored = findStoredPart(device.name)?.device;
  if (stored === undefined) return device;
  const sfrs = device.sfrs.map((sfr) => {
    const original = sfr.unimplemented ? findSfr(stored, sfr.name) : undefined;
    if (original === undefined || original === sfr || original.unimplemented !== sfr.unimplemented)
      return sfr;
    const added = fieldMask(sfr.fields) & ~fieldMask(original.fields) & sfr.unimplemented!;
    return added === 0 ? sfr : { ...sfr, unimplemented: sfr.unimplemented! & ~added };
  });
  return sfrs.every((sfr, index) => sfr === device.sfrs[index]) ? device : { ...device, sfrs };
}

/** Fills the holes of a device file, an import or a link: fields, reset values, masks, pins and the like. */
export function withStoredFacts(device: Device): Device {
  const stored = findStoredPart(device.name)?.device;
  if (stored === undefined || device.generic || stored.family !== device.family) return device;
  const facts = OPTIONAL_FACTS.filter((fact) => stored[fact] !== undefined).map((fact) => [
    fact,
    stored[fact],
  ]);
  return {
    ...(Object.fromEntries(facts) as Partial<Device>),
    ...device,
    sfrs: device.sfrs.map((sfr) => completed(sfr, findSfr(stored, sfr.name))),
  };
}

/** A vendor's script names every register. One with far fewer than the store is a project's own. */
function allRegisters(linked: Device, { device, registersFrom }: StoredPart): readonly SfrDefinition[] {
  if (registersFrom === 'relative' && linked.sfrs.length > device.sfrs.length / 2) return linked.sfrs;
  const others = device.sfrs.filter(({ name }) => findSfr(linked, name) === undefined);
  return [...linked.sfrs, ...others].sort((a, b) => a.address - b.address);
}

/**
 * A part whose registers the store has only at second hand, as a link describes it. The link's addresses win. The
 * store's memory sizes do, as a bootloader's script may cut those.
 */
export function linkedOverStored(linked: Device, stored: StoredPart): Device {
  const { device, lacks } = stored;
  const has = (fact: string): boolean => !lacks.includes(fact);
  return {
    ...linked,
    flash: device.flash,
    ram: has('RAM') ? device.ram : linked.ram,
    yBase: linked.yBase ?? device.yBase,
    config: { ...(has('vectors') && device.config), ...linked.config },
    vectors: firstOfEach([...(has('vectors') ? device.vectors : []), ...linked.vectors]),
    sfrs: lacks.length > 0 ? linked.sfrs : allRegisters(linked, stored),
  };
}
