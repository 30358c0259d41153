import { FAMILY_NAMES } from '../isa/families.js';
import { UsageError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import type { Device } from './device.js';
import { genericDevice } from './generic.js';
import { canonicalPartName, familyNamed, familyOfPart } from './part-name.js';
import { readTextFile } from './read-file.js';
import { findStoredPart, runnablePartNames } from './store.js';
import { withOwnFieldsImplemented, withStoredFacts } from './stored-facts.js';
import { checkDevice, parseDeviceFile } from './validate.js';

/** A part name in any usual spelling, a family name, the path of a device file, or a device object. */
export type DeviceSpec = string | Device;

const byName = new Map<string, Device>();
/** What each device object that has been checked stands for. */
const checked = new WeakMap<Device, Device>();

function cached(name: string, load: () => Device): Device {
  const device = byName.get(name) ?? load();
  byName.set(name, device);
  checked.set(device, device);
  return device;
}

/** The parts that need no device file. */
export function builtInDeviceNames(): readonly string[] {
  return runnablePartNames();
}

/** The built-in part of that name, in any usual spelling. */
export function findBuiltInDevice(name: string): Device | undefined {
  const part = findStoredPart(name);
  return part?.lacks.length === 0 ? cached(part.device.name, () => part.device) : undefined;
}

/** Whether a `device` option is a path and not a name, for callers that resolve paths against their own folder. */
export function isDevicePath(spec: string): boolean {
  const orderCode = /^\w+-\w+\/\w{1,6}$/.test(spec.trim()) && familyOfPart(spec) !== undefined;
  return /[./\\]/.test(spec) && !orderCode;
}

function unknownDevice(name: string): UsageError {
  const family = familyOfPart(name);
  const part = canonicalPartName(name);
  const suggestion = didYouMean(part, [...builtInDeviceNames(), ...FAMILY_NAMES]);
  if (family === undefined) {
    return new UsageError(
      `'${name}' is not a PIC24, dsPIC30 or dsPIC33F/E/C part.${suggestion} \`fwspec devices\` lists the ` +
        'built-in parts and the families, and `fwspec devices import` adds others.',
    );
  }
  const stem = part.replace(/^(ds)?PIC/, 'p');
  const lacks = findStoredPart(part)?.lacks;
  const cause = lacks
    ? `${part} is not a built-in device: fwspec lacks its ${new Intl.ListFormat('en-GB').format(lacks)}.`
    : `${part} is not a built-in device.${suggestion}`;
  return new UsageError(
    `${cause} An ELF describes its own part and needs no device. ` +
      `Otherwise run \`fwspec devices import ${stem}.gld ${stem}.h -o ${part}.json\` on the compiler's support ` +
      `files and give that file as the device, or give '${family}' for a core without peripherals.`,
  );
}

/** The device that a `device` option stands for. A relative path starts at the working directory. */
export function resolveDevice(spec: DeviceSpec): Device {
  if (typeof spec !== 'string') {
    if (!checked.has(spec)) {
      checkDevice(spec);
      checked.set(spec, withOwnFieldsImplemented(spec));
    }
    return checked.get(spec)!;
  }
  if (isDevicePath(spec)) return withStoredFacts(parseDeviceFile(readTextFile(spec, 'device file'), spec));
  const family = familyNamed(spec);
  const device = family ? cached(family, () => genericDevice(family)) : findBuiltInDevice(spec);
  if (device === undefined) throw unknownDevice(spec);
  return device;
}
