// Where the vector tables lie, and how the linker script fills them with the addresses of handlers.
import type { Device } from '../devices/device.js';
import { AssemblyError } from '../isa/assembler/error.js';
import type { Label } from '../isa/assembler/layout.js';
import { programAddress } from '../support/format.js';
import { didYouMean } from '../support/suggest.js';
import type { Image } from './image.js';
import type { ProgramWords } from './program-words.js';

export const MAIN_TABLE = 4;
const FIRST_INTERRUPT = 8;
const USUAL_ORIGIN = 0x200;
const DEFAULT_HANDLER = '__DefaultInterrupt';
/** A label like this was meant as a handler, so it must be one. */
const HANDLER_NAME = /^__(\w*Interrupt\d*|\w+(Error|Trap|Fail)\d*)$/;

function vectorCount({ aivt, vectors }: Device): number {
  // Two reserved words lie between the tables.
  const room = aivt === null ? 0 : (aivt - MAIN_TABLE) / 2 - 2;
  return Math.max(room, ...vectors.map(({ vector }) => vector + 1));
}

/** The first address that is clear of the vector tables. */
export function defaultOrigin(device: Device): number {
  return Math.max(USUAL_ORIGIN, device.flash[0], (device.aivt ?? MAIN_TABLE) + 2 * vectorCount(device));
}

/** What each word of the vector tables is for. */
export function vectorAddresses(device: Device): Map<number, string> {
  const names = new Map(device.vectors.map(({ vector, name }) => [vector, name]));
  const addresses = new Map<number, string>();
  for (let vector = 0; vector < vectorCount(device); vector++) {
    const name = names.get(vector) ?? 'reserved';
    addresses.set(MAIN_TABLE + 2 * vector, `${name} vector`);
    if (device.aivt !== null) addresses.set(device.aivt + 2 * vector, `${name} vector, alternate`);
  }
  return addresses;
}

function vectorNamed(device: Device, name: string): number | undefined {
  const numbered = /^Interrupt(\d+)$/.exec(name);
  if (numbered === null) return device.vectors.find((vector) => vector.name === name)?.vector;
  const vector = FIRST_INTERRUPT + Number(numbered[1]);
  const room = device.aivt === null ? (defaultOrigin(device) - MAIN_TABLE) / 2 : vectorCount(device);
  return vector < room ? vector : undefined;
}

function unknownHandler(device: Device, { at }: Label): AssemblyError {
  const names = [DEFAULT_HANDLER, ...device.vectors.map(({ name }) => `__${name}`)];
  const advice =
    at.text.startsWith('__Alt') && device.aivt === null
      ? ' It has no alternate vector table at a fixed address.'
      : device.generic && at.text.endsWith('Interrupt')
        ? ' Name a part as the device, or number the request, as in __Interrupt3.'
        : didYouMean(at.text, names);
  return new AssemblyError(at, `The ${device.name} has no vector for '${at.text}'.${advice}`);
}

/** Writes the vectors of the handlers among these code labels. A vector without a handler stays unprogrammed. */
export function fillVectors(device: Device, labels: readonly Label[], words: ProgramWords): void {
  const main = new Map<number, Label>();
  const alternate = new Map<number, Label>();
  let fallback: Label | undefined;
  for (const label of labels) {
    const { text } = label.at;
    if (!text.startsWith('__')) continue;
    const isAlternate = text.startsWith('__Alt') && device.aivt !== null;
    const vector = vectorNamed(device, text.slice(isAlternate ? '__Alt'.length : '__'.length));
    const table = isAlternate ? alternate : main;
    if (text === DEFAULT_HANDLER) fallback = label;
    else if (vector === undefined) {
      if (HANDLER_NAME.test(text)) throw unknownHandler(device, label);
    } else if (table.has(vector)) {
      throw new AssemblyError(label.at, `'${text}' has the same vector as '${table.get(vector)?.at.text}'.`);
    } else table.set(vector, label);
  }

  const write = (address: number, own: Label | undefined, substitute: Label | undefined): void => {
    const present = words.get(address);
    if (own !== undefined && present !== undefined && present !== own.address) {
      throw new AssemblyError(
        own.at,
        `The vector of '${own.at.text}' at ${programAddress(address)} is taken by code. Move the code above the table.`,
      );
    }
    const handler = own ?? substitute;
    if (handler !== undefined && present === undefined) words.set(address, handler.address);
  };
  for (const vector of new Set([
    ...device.vectors.map((entry) => entry.vector),
    ...main.keys(),
    ...alternate.keys(),
  ])) {
    write(MAIN_TABLE + 2 * vector, main.get(vector), fallback);
    if (device.aivt !== null)
      write(device.aivt + 2 * vector, alternate.get(vector), main.get(vector) ?? fallback);
  }
}

/** A function of a test gets an address in the vector table, which a pointer can reach and no code lies in. */
export const CALLBACK_ADDRESSES = Array.from({ length: 60 }, (_, index) => MAIN_TABLE + index * 2);

export function isCallbackAddress({ format, words }: Image, address: number): boolean {
  const isInTable = address >= MAIN_TABLE && address < MAIN_TABLE + 2 * CALLBACK_ADDRESSES.length;
  // Assembled code can start anywhere.
  return isInTable && (format !== 'assembly' || words.get(address) === undefined);
}
