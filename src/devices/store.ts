// The built-in parts, from the store that .scripts/generate-devices.mjs writes. A record is held once however many parts
// share it. The first line has the offset of the list of parts.
import type { Device, SfrDefinition } from './device.js';
import { parseFields } from './field-notation.js';
import { withLazyFields } from './lazy-fields.js';
import { canonicalPartName } from './part-name.js';
import { line, list, record, records, type Offset } from './store-file.js';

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

const decoded = new Map<string, StoredPart>();

/** The offset of each part's record by its name, as JSON. It is negative for a part that cannot be run by name. */
function indexLine(): string {
  return line(parseInt(line(0)));
}

function partIndex(): Record<string, Offset> {
  return JSON.parse(indexLine()) as Record<string, Offset>;
}

/** Without parsing the whole index, which takes as long as decoding a small part. */
function offsetOf(name: string): Offset | undefined {
  const [index, key] = [indexLine(), `${JSON.stringify(name)}:`];
  const at = index.indexOf(key);
  return at < 0 ? undefined : Math.abs(parseInt(index.slice(at + key.length)));
}

function decodeSfrs(offset: Offset): SfrDefinition[] {
  const accesses = new Map<Offset, Access>();
  // Without destructuring, which is slow in code that has not been optimised yet.
  return records<SfrRecord>(list<Offset>(offset)).map((row) => {
    const layout = row[3];
    const bare = { name: row[0], address: row[1], bytes: row[2], fields: {} };
    const sfr =
      layout === 0 ? bare : withLazyFields(bare, () => parseFields(line(Math.abs(layout))), layout < 0);
    let access = accesses.get(row[4]);
    if (access === undefined) accesses.set(row[4], (access = record<Access>(row[4])));
    if (row[5] !== undefined) Object.assign(sfr, { formerFields: parseFields(line(row[5])) });
    return Object.assign(sfr, access);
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
  const offset = decoded.has(name) ? undefined : offsetOf(name);
  if (offset !== undefined) decoded.set(name, decodePart(name, offset));
  return decoded.get(name);
}

/** Whether some part has a configuration word at each of these addresses. */
export function areConfigAddresses(addresses: readonly number[]): boolean {
  const parts = records<PartRecord>(Object.values(partIndex()).map(Math.abs));
  return records<Device['config']>([...new Set(parts.map(({ config }) => config))]).some((config) =>
    addresses.every((address) => Object.values(config).includes(address)),
  );
}
