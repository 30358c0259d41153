// Reads parts.store, which .scripts/generate-devices.mjs writes. Each line is one record, held once however many
// parts share it, and a record refers to another by its offset. The last line lists the parts.
import { readFileSync } from 'node:fs';
import type { Device, SfrDefinition } from './device.js';
import { parseFields } from './field-notation.js';
import { withLazyFields } from './lazy-fields.js';
import { canonicalPartName } from './part-name.js';

/** What the store has of a part. */
export interface StoredPart {
  /** Where `lacks` names a fact, this holds a relative's or nothing, and cannot be run. */
  readonly device: Device;
  /** The facts without which the part cannot be run by its name alone. */
  readonly lacks: readonly string[];
  /** Where its register addresses are from. Only a linker script is sure to have them all, by the compiler's names. */
  readonly registersFrom: 'linker' | 'data sheet' | 'relative';
  /** For each kind of fact, whether it is stated, borrowed or missing, in words. */
  readonly origins: Readonly<Record<string, string>>;
}

type Offset = number;
type Shared = 'config' | 'vectors' | 'sfrs' | 'pins' | 'remapOutputs' | 'configFields' | 'origins';
type Access = Pick<SfrDefinition, 'reset' | 'unimplemented' | 'readOnly' | 'clearOnly'>;
type PartRecord = Pick<StoredPart, 'lacks' | 'registersFrom'> & Record<Shared | 'core', Offset>;
/** A negative `layout` is a borrowed one, and 0 is none. */
type SfrRecord = [
  name: string,
  address: number,
  bytes: 1 | 2,
  layout: Offset,
  access: Offset,
  former?: Offset,
];

let text: string | undefined;
let index: Readonly<Record<string, Offset>> | undefined;
const decoded = new Map<string, StoredPart>();

function storeText(): string {
  // By way of the parent folder, so that the bundle finds it too.
  return (text ??= readFileSync(new URL('../devices/parts.store', import.meta.url), 'latin1'));
}

function line(offset: Offset): string {
  const all = storeText();
  return all.slice(offset, all.indexOf('\n', offset));
}

function record<T>(offset: Offset): T {
  return JSON.parse(line(offset)) as T;
}

function records<T>(offsets: readonly Offset[]): T[] {
  return JSON.parse(`[${offsets.map(line).join()}]`) as T[];
}

/** Long lists are held in pieces, which parts share more often than whole lists. */
function list<T>(offset: Offset): T[] {
  return records<T[]>(record<Offset[]>(offset)).flat();
}

/** The offset of each part's record, negative for a part that cannot be run by name. */
function partIndex(): Readonly<Record<string, Offset>> {
  const all = storeText();
  return (index ??= record<Record<string, Offset>>(all.lastIndexOf('\n', all.length - 2) + 1));
}

function decodeSfrs(offset: Offset): SfrDefinition[] {
  const accesses = new Map<Offset, Access>();
  return records<SfrRecord>(list<Offset>(offset)).map((row) => {
    const layout = row[3];
    const sfr = { name: row[0], address: row[1], bytes: row[2] };
    const whole =
      layout === 0
        ? Object.assign(sfr, { fields: {} })
        : withLazyFields(sfr, () => parseFields(line(Math.abs(layout))), layout < 0);
    if (!accesses.has(row[4])) accesses.set(row[4], record(row[4]));
    if (row[5] !== undefined) Object.assign(whole, { formerFields: parseFields(line(row[5])) });
    return Object.assign(whole, accesses.get(row[4]));
  });
}

function decodePart(name: string, offset: Offset): StoredPart {
  const part = record<PartRecord & Partial<Omit<Device, Shared>>>(offset);
  const {
    core,
    lacks,
    registersFrom,
    origins,
    config,
    vectors,
    sfrs,
    pins,
    remapOutputs,
    configFields,
    ...own
  } = part;
  const device: Device = {
    name,
    ...record<Omit<Device, 'name' | Shared>>(core),
    ...own,
    config: record(config),
    vectors: list<[string, number]>(vectors).map((entry) => ({ name: entry[0], vector: entry[1] })),
    sfrs: decodeSfrs(sfrs),
    ...(pins > 0 && { pins: Object.fromEntries(list<[string, string[]]>(pins)) }),
    ...(remapOutputs > 0 && { remapOutputs: record<Device['remapOutputs']>(remapOutputs) }),
    ...(configFields > 0 && { configFields: Object.fromEntries(list<[string, never]>(configFields)) }),
  };
  return { device, lacks, registersFrom, origins: record(origins) };
}

/** The parts that can be run by their name alone. */
export function runnablePartNames(): string[] {
  const offsets = partIndex();
  return Object.keys(offsets).filter((name) => offsets[name] > 0);
}

/** The part of that name, in any usual spelling. */
export function findStoredPart(spelling: string): StoredPart | undefined {
  const name = canonicalPartName(spelling);
  if (!Object.hasOwn(partIndex(), name)) return undefined;
  if (!decoded.has(name)) decoded.set(name, decodePart(name, Math.abs(partIndex()[name])));
  return decoded.get(name);
}

/** Whether some part has a configuration word at each of these addresses. */
export function areConfigAddresses(addresses: readonly number[]): boolean {
  const parts = records<PartRecord>(Object.values(partIndex()).map(Math.abs));
  return records<Device['config']>([...new Set(parts.map(({ config }) => config))]).some((config) =>
    addresses.every((address) => Object.values(config).includes(address)),
  );
}
