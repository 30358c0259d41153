import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { AddressRange, Device } from '../devices/device.js';
import { DEVICE_FILE_FORMAT, formatDeviceFile } from '../devices/device-file.js';
import { formatFields } from '../devices/field-notation.js';
import { importDevice } from '../devices/import/import-device.js';
import { builtInDeviceNames, isDevicePath, resolveDevice } from '../devices/lookup.js';
import { familyOfPart } from '../devices/part-name.js';
import { readTextFile } from '../devices/read-file.js';
import { findStoredPart } from '../devices/store.js';
import { FAMILY_NAMES } from '../isa/families.js';
import { UsageError } from '../support/errors.js';
import { counted, hex, programAddress } from '../support/format.js';
import { replaceFile } from '../support/write-file.js';

type Row = readonly [label: string, text: string];

const LINE_WIDTH = 100;

function print(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** Two columns, the second wrapped at spaces. Rows with no text are left out. */
function table(rows: readonly Row[]): string[] {
  const width = Math.max(...rows.map(([label]) => label.length));
  const line = new RegExp(`\\S.{0,${Math.max(20, LINE_WIDTH - width - 5)}}(?= |$)|\\S+`, 'g');
  return rows.flatMap(([label, text]) =>
    (text.match(line) ?? []).map((part, index) => `  ${(index === 0 ? label : '').padEnd(width)}  ${part}`),
  );
}

function list(): string[] {
  const partsOf = (family: string): string[] =>
    builtInDeviceNames().filter((name) => familyOfPart(name) === family);
  return [
    'Built-in devices, by family:',
    ...table(FAMILY_NAMES.map((family) => [family, partsOf(family).join(' ')])),
    '',
    "'fwspec devices <part>' says which of a part's facts are stated, borrowed or missing. An ELF file for any other",
    "16-bit part describes that part itself. For a HEX file, import the part from the vendor's files with",
    "'fwspec devices import', or give a family name for a core without peripherals.",
  ];
}

function programRange(range: AddressRange | null): string {
  if (range === null) return '';
  const [start, end] = range;
  return `${programAddress(start)} to ${programAddress(end - 2)} (${counted((end - start) / 2, 'word')})`;
}

function summary(device: Device): string[] {
  const { ram, yBase, alternateContexts, dmaRam, flashSizes, deviceId, pins } = device;
  const config = Object.entries(device.config).map(([name, address]) => `${name}=${programAddress(address)}`);
  return [
    device.generic ? `${device.name} (a generic part of the family)` : device.name,
    ...table([
      ['Family', `${device.family}${device.secondaryCore ? ', secondary core' : ''}`],
      ['Flash', programRange(device.flash)],
      ['Auxiliary flash', programRange(device.auxFlash)],
      ['EEPROM', programRange(device.eeprom)],
      ['RAM', `${hex(ram[0])} to ${hex(ram[1] - 1)} (${counted(ram[1] - ram[0], 'byte')})`],
      ['Y memory', yBase === null ? '' : `from ${hex(yBase)}`],
      ['Paging', device.paging],
      ['Contexts', alternateContexts === 0 ? '' : counted(alternateContexts, 'alternate register set')],
      ['DMA RAM', dmaRam === undefined ? '' : `${hex(dmaRam[0])} to ${hex(dmaRam[1] - 1)}`],
      ['Flash page', flashSizes?.pageWords === undefined ? '' : counted(flashSizes.pageWords, 'word')],
      ['Device ID', deviceId === undefined ? '' : hex(deviceId)],
      ['Pins', pins === undefined ? '' : `${Object.keys(pins).length} (--pins lists them)`],
      ['Configuration', config.join(' ')],
      ['Registers', `${device.sfrs.length} (--registers lists them)`],
      [
        'Vectors',
        device.vectors.map(({ name, vector }) => `${name.replace(/Interrupt$/, '')}=${vector}`).join(' '),
      ],
    ]),
  ];
}

/** A device file has its own memory, vectors and registers, and takes the rest from the built-in part of its name. */
function origins(device: Device, isFile: boolean): string[] {
  const stored = findStoredPart(device.name)?.origins;
  if (stored === undefined) return [];
  const heading = isFile
    ? 'What the file leaves out comes from the built-in part, whose facts are:'
    : 'Its facts:';
  return ['', heading, ...table(Object.entries(stored))];
}

function pinList({ name, pins, remapOutputs = {} }: Device): string[] {
  if (pins === undefined)
    return [`The pins of the ${name} are not known. The option pins of useMcu names them.`];
  const codes = Object.entries(remapOutputs).map(([output, code]) => `${output}=${code}`);
  const rows = Object.entries(pins).map(([pin, functions]): Row => [pin, functions.join(' ') || '-']);
  return [name, ...table([...rows, ['RPnR', codes.join(' ')]])];
}

function configList({ name, config, configFields }: Device): string[] {
  if (configFields === undefined) return [`The configuration settings of the ${name} are not known.`];
  const fieldsOf = (word: string): Row[] =>
    Object.entries(configFields[word] ?? {}).map(([field, { mask, settings }]) => [
      `${word}.${field}`,
      [
        `mask ${hex(mask)}`,
        ...Object.entries(settings).map(([setting, bits]) => `${setting}=${hex(bits)}`),
      ].join(' '),
    ]);
  return [name, ...table(Object.keys(config).flatMap(fieldsOf))];
}

function registers({ name, sfrs }: Device): string[] {
  return [
    name,
    ...table(sfrs.map((sfr) => [sfr.name, `${hex(sfr.address)} ${formatFields(sfr.fields)}`.trim()])),
  ];
}

function save(device: Device, path: string): void {
  if (existsSync(path) && !readTextFile(path, 'device file').includes(`"${DEVICE_FILE_FORMAT}"`)) {
    throw new UsageError(
      `${path} exists and is not a device file, so it is left as it is. Give -o another name.`,
    );
  }
  replaceFile(path, formatDeviceFile(device));
}

function importPart(linkerScript: string, header: string | undefined, options: { output?: string }): void {
  const device = importDevice(linkerScript, header);
  const path = options.output ?? `${device.name}.json`;
  save(device, path);
  const spec = (isDevicePath(path) ? path : `./${path}`).replaceAll('\\', '/');
  print([
    `Wrote ${path}: ${device.name}, ${counted(device.sfrs.length, 'register')}, ${counted(device.vectors.length, 'vector')}.`,
    ...(header === undefined
      ? ["Without the part's .h file, only common peripherals and built-in parts have bit fields."]
      : []),
    `Use it with { device: '${spec}' } or --device.`,
  ]);
}

const LISTINGS = { registers, pins: pinList, settings: configList };

function describe(spec: string | undefined, options: Partial<Record<keyof typeof LISTINGS, boolean>>): void {
  const asked = (Object.keys(LISTINGS) as (keyof typeof LISTINGS)[]).filter((listing) => options[listing]);
  if (spec === undefined) {
    if (asked.length > 0)
      throw new UsageError(`--${asked[0]} needs a device: fwspec devices <device> --${asked[0]}`);
    return print(list());
  }
  const device = resolveDevice(spec);
  if (asked.length > 0) print(asked.flatMap((listing) => LISTINGS[listing](device)));
  else print([...summary(device), ...origins(device, isDevicePath(spec))]);
}

export function define(command: Command): void {
  command
    .argument('[device]', 'a part, a family or a device file to describe')
    .option('--registers', "list the device's registers with their bit fields")
    .option('--pins', "list the device's pins with their functions, and its remapping codes")
    .option('--settings', "list the settings of the device's configuration words")
    .action(describe);
  command
    .command('import')
    .description("write a device file from the vendor's support files")
    .argument('<gld>', "the part's linker script, such as p24FJ64GA002.gld")
    .argument('[h]', "the part's C header, for its exact bit fields")
    .option('-o, --output <file>', 'the file to write (default: <part>.json)')
    .action(importPart);
}
