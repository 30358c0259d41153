import type { Device } from '../devices/device.js';
import { deviceFromSymbols } from '../devices/from-symbols.js';
import { isDevicePath, resolveDevice, type DeviceSpec } from '../devices/lookup.js';
import { canonicalPartName, familyOfPart } from '../devices/part-name.js';
import type { StoredPart } from '../devices/store.js';
import { linkedOverStored } from '../devices/stored-facts.js';
import { ImageError } from '../support/errors.js';
import { checkFit } from './device-fit.js';
import { staticRamOf } from './layout.js';
import type { Linkage } from './linkage.js';
import type { ProgramWords } from './program-words.js';
import { sfrFieldsIn, withFieldsFromDwarf } from './sfr-fields.js';
import { MAIN_TABLE } from './vector-table.js';

/** A program whose device is still to be chosen. */
export interface Firmware {
  readonly label: string;
  readonly words: ProgramWords;
  readonly linkage: Linkage | undefined;
}

/** Looks up a built-in part. Tests replace it, to see what a part without a file would get. */
export type BuiltInLookup = (name: string) => StoredPart | undefined;

const MOST_VECTORS = 254;

/** The handlers in the main vector table, which ends where the first other section starts. */
function vectorTargets(
  words: ProgramWords,
  { symbols, sections }: Linkage,
): { vector: number; handler: string }[] {
  const end = sections
    .filter(({ space, address, name }) => space === 'program' && address > 0 && !name.startsWith('.ivt'))
    .reduce((lowest, { address }) => Math.min(lowest, address), MAIN_TABLE + 2 * MOST_VECTORS);
  const handlers = new Map<number | undefined, string>();
  for (const { isFunction, address, linkName } of symbols.all) {
    if (isFunction && (!handlers.has(address) || linkName.startsWith('__'))) handlers.set(address, linkName);
  }
  const targets = [];
  for (let vector = 0; MAIN_TABLE + 2 * vector < end; vector++) {
    const handler = handlers.get(words.get(MAIN_TABLE + 2 * vector));
    if (handler !== undefined) targets.push({ vector, handler });
  }
  return targets;
}

function describedByLinker(part: string, words: ProgramWords, linkage: Linkage): Device {
  const absolutes = linkage.symbols.all.filter(({ space }) => space === 'absolute');
  return deviceFromSymbols({
    name: part,
    absolutes: new Map(absolutes.map(({ linkName, address }) => [linkName, address])),
    sections: linkage.sections,
    vectorTargets: vectorTargets(words, linkage),
    sfrFields: (register) => sfrFieldsIn(linkage.debug, register),
  });
}

/** The built-in part, where that has every address. Otherwise the link says more than the store. */
function linkedPart(part: string, words: ProgramWords, linkage: Linkage, findBuiltIn: BuiltInLookup): Device {
  const stored = findBuiltIn(part);
  if (stored?.registersFrom === 'linker') return withFieldsFromDwarf(stored.device, linkage);
  const linked = describedByLinker(part, words, linkage);
  return stored === undefined ? linked : linkedOverStored(linked, stored);
}

/** A family, or a device under a name of the user's own, agrees with every part of that family. */
function checkAgreement(device: Device, part: string, label: string): void {
  const isOtherPart = familyOfPart(device.name) !== undefined && canonicalPartName(device.name) !== part;
  if (!isOtherPart && device.family === familyOfPart(part)) return;
  throw new ImageError(
    `${label} was linked for the ${part}, but the device option says ${device.name}. ` +
      'Leave the option out, or link for that part.',
  );
}

/** The device that the user asked for, once checked against the firmware, or else the one that the linker named. */
export function chooseDevice(
  { label, words, linkage }: Firmware,
  spec: DeviceSpec | undefined,
  findBuiltIn: BuiltInLookup,
): Device {
  const part = linkage?.part ?? (spec === undefined ? linkage?.libraryPart : undefined);
  if (linkage !== undefined && part !== undefined) {
    const namesOwnPart = typeof spec === 'string' && !spec.includes('.') && canonicalPartName(spec) === part;
    if (spec === undefined || namesOwnPart) return linkedPart(part, words, linkage, findBuiltIn);
  }
  if (spec === undefined) {
    throw new ImageError(
      `${label} does not say which part it is for. Name it with the device option, such as ` +
        "{ device: 'PIC24FJ64GA002' } or --device PIC24FJ64GA002, or load an ELF that has its symbols.",
    );
  }
  // A map that does not name its part still describes it, which matters where the store has too little.
  const named =
    typeof spec === 'string' && !isDevicePath(spec) && familyOfPart(spec)
      ? canonicalPartName(spec)
      : undefined;
  const isDescribed = named !== undefined && part === undefined && linkage?.symbols.linked('_SPLIM').length;
  const device = isDescribed ? linkedPart(named, words, linkage, findBuiltIn) : resolveDevice(spec);
  if (linkage !== undefined && part !== undefined) checkAgreement(device, part, linkage.label);
  checkFit(device, words, staticRamOf(linkage?.sections ?? []), label);
  return linkage === undefined ? device : withFieldsFromDwarf(device, linkage);
}
