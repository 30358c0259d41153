import type { Family } from '../isa/families.js';
import { hex } from '../support/format.js';
import type { AddressRange, Device, SfrDefinition } from './device.js';
import { formatFields, parseFields } from './field-notation.js';

export const DEVICE_FILE_FORMAT = 'fwspec-device';
export const DEVICE_FILE_VERSION = 1;

type RangeText = readonly [start: string, end: string];

/** A device as it is stored (docs/device-files.md). Addresses are hexadecimal strings. */
export interface DeviceFile {
  readonly format: typeof DEVICE_FILE_FORMAT;
  readonly version: typeof DEVICE_FILE_VERSION;
  readonly name: string;
  readonly family: Family;
  readonly secondaryCore: boolean;
  readonly paging: Device['paging'];
  readonly flash: RangeText;
  readonly auxFlash: RangeText | null;
  readonly eeprom: RangeText | null;
  readonly ram: RangeText;
  readonly yBase: string | null;
  readonly config: Readonly<Record<string, string>>;
  readonly aivt: string | null;
  readonly trapLayout: Device['trapLayout'];
  readonly alternateContexts: number;
  readonly vectors: Readonly<Record<string, number>>;
  /** One line a register: `0x0104 byte reset=0x00 TON:7 TCKPS:5-4`, where all but the address is optional. */
  readonly sfrs: Readonly<Record<string, string>>;
}

function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  map: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

function parseRange([start, end]: RangeText): AddressRange {
  return [Number(start), Number(end)];
}

function formatRange([start, end]: AddressRange): RangeText {
  return [hex(start), hex(end)];
}

function parseSfr(name: string, line: string): SfrDefinition {
  const reset = / reset=(\w+)/.exec(line)?.[1];
  return {
    name,
    address: parseInt(line, 16),
    bytes: / byte( |$)/.test(line) ? 1 : 2,
    ...(reset !== undefined && { reset: Number(reset) }),
    fields: parseFields(line),
  };
}

function formatSfr({ address, bytes, reset, fields }: SfrDefinition): string {
  return [
    hex(address),
    bytes === 1 && 'byte',
    reset !== undefined && `reset=${hex(reset)}`,
    formatFields(fields),
  ]
    .filter(Boolean)
    .join(' ');
}

export function fromDeviceFile(file: DeviceFile): Device {
  return {
    name: file.name,
    family: file.family,
    generic: false,
    secondaryCore: file.secondaryCore,
    paging: file.paging,
    flash: parseRange(file.flash),
    auxFlash: file.auxFlash && parseRange(file.auxFlash),
    eeprom: file.eeprom && parseRange(file.eeprom),
    ram: parseRange(file.ram),
    yBase: file.yBase === null ? null : Number(file.yBase),
    config: mapValues(file.config, Number),
    aivt: file.aivt === null ? null : Number(file.aivt),
    trapLayout: file.trapLayout,
    alternateContexts: file.alternateContexts,
    vectors: Object.entries(file.vectors).map(([name, vector]) => ({ name, vector })),
    sfrs: Object.keys(file.sfrs).map((name) => parseSfr(name, file.sfrs[name])),
  };
}

export function toDeviceFile(device: Device): DeviceFile {
  return {
    format: DEVICE_FILE_FORMAT,
    version: DEVICE_FILE_VERSION,
    name: device.name,
    family: device.family,
    secondaryCore: device.secondaryCore,
    paging: device.paging,
    flash: formatRange(device.flash),
    auxFlash: device.auxFlash && formatRange(device.auxFlash),
    eeprom: device.eeprom && formatRange(device.eeprom),
    ram: formatRange(device.ram),
    yBase: device.yBase === null ? null : hex(device.yBase),
    config: mapValues(device.config, (address) => hex(address)),
    aivt: device.aivt === null ? null : hex(device.aivt),
    trapLayout: device.trapLayout,
    alternateContexts: device.alternateContexts,
    vectors: Object.fromEntries(device.vectors.map(({ name, vector }) => [name, vector])),
    sfrs: Object.fromEntries(device.sfrs.map((sfr) => [sfr.name, formatSfr(sfr)])),
  };
}

/** The text of a device file. */
export function formatDeviceFile(device: Device): string {
  return `${JSON.stringify(toDeviceFile(device), null, 2)}\n`;
}
