// Signs that a program which does not name its part was built for another. What is certain is refused in device-fit.ts.
import type { Device } from '../devices/device.js';
import { sfrAt } from '../devices/sfr-lookup.js';
import { areConfigAddresses } from '../devices/store.js';
import { FIRST_INTERRUPT } from '../devices/vectors.js';
import { counted, hex, programAddress } from '../support/format.js';
import { isFuse } from './device-fit.js';
import { CONFIGURATION_SPACE } from './layout.js';
import { ERASED_WORD, type ProgramWords } from './program-words.js';
import { initialStack } from './start-up.js';
import { defaultHandler, handlerAt } from './linked-vectors.js';
import { MAIN_TABLE } from './vector-table.js';

type Sign = (device: Device, words: ProgramWords) => string | undefined;

const FIRST_PERIPHERAL = 0x80;
const MOST_LISTED = 3;
/** Packed data can look like instructions, and some firmware clears a whole block of registers. */
const FEWEST_STRAYS = 3;
const LEAST_STRAY_SHARE = 0.08;
/** Configuration words in flash lie within this distance of its end. */
const CONFIG_SPAN = 0x100;

function listed(items: readonly string[]): string {
  return items.slice(0, MOST_LISTED).join(', ') + (items.length > MOST_LISTED ? ' and more' : '');
}

const handlersForNothing: Sign = ({ vectors }, words) => {
  const unused = defaultHandler(words);
  if (unused === undefined) return undefined;
  const known = new Set(vectors.map(({ vector }) => vector));
  // The table ends where the linker's filling does. Past that lies code, or the alternate table.
  let end = Math.max(...known) + 1;
  while (end > 0 && handlerAt(words, end - 1) !== unused) end--;
  const uses = (handler: number | undefined): number =>
    Array.from({ length: end }, (_, vector) => handlerAt(words, vector)).filter((other) => other === handler)
      .length;
  const strays = [];
  for (let vector = FIRST_INTERRUPT; vector < end; vector++) {
    const handler = handlerAt(words, vector);
    if (!known.has(vector) && handler !== undefined && handler !== unused && uses(handler) === 1)
      strays.push(vector);
  }
  if (strays.length === 0) return undefined;
  return `it has a handler for ${strays.length > 1 ? 'vectors' : 'vector'} ${listed(strays.map(String))}, which that part lacks`;
};

/** Such a table follows the main one after a gap of two words, and starts as it does. */
function alternateTableIn(words: ProgramWords): number | undefined {
  const unused = defaultHandler(words);
  const isErased = (address: number): boolean => (words.get(address) ?? ERASED_WORD) === ERASED_WORD;
  const startsAt = (base: number): boolean => {
    const entries = Array.from({ length: base / 2 - MAIN_TABLE }, (_, vector) =>
      words.get(base + 2 * vector),
    );
    const isFull = entries.every((word) => word !== undefined && word !== ERASED_WORD);
    return isErased(base - 4) && isErased(base - 2) && isFull && entries.includes(unused);
  };
  return unused === undefined ? undefined : [0x84, 0x104].find(startsAt);
}

const otherAlternateTable: Sign = ({ aivt }, words) => {
  const base = alternateTableIn(words);
  if (base === undefined || base === aivt) return undefined;
  return `it has an alternate vector table at ${programAddress(base)}, where that part has none`;
};

const configElsewhere: Sign = ({ config, flash }, words) => {
  const own = Object.values(config);
  if (own.length === 0) return undefined;
  const programmed = [...words.entries()]
    .filter(([, word]) => word !== ERASED_WORD)
    .map(([address]) => address);
  const inFlash = programmed.filter((address) => address < flash[1]);
  const last = inFlash.at(-1) ?? 0;
  const atEnd = inFlash.filter((address) => address > last - CONFIG_SPAN);
  const fuses = programmed.filter(isFuse);
  const strays = [
    fuses,
    fuses.length > 0 || own.some((address) => inFlash.includes(address)) ? [] : atEnd,
  ].find((addresses) => addresses.some((address) => !own.includes(address)) && areConfigAddresses(addresses));
  if (strays === undefined) return undefined;
  const places = strays.filter((address) => !own.includes(address)).map((address) => programAddress(address));
  return `it has configuration words at ${listed(places)}, where that part has none`;
};

const stackBeyondRam: Sign = ({ ram }, words) => {
  const limit = initialStack(words)?.limit;
  if (limit === undefined || limit < ram[1]) return undefined;
  return `its stack may grow to ${hex(limit)}, and that part's RAM ends at ${hex(ram[1] - 1)}`;
};

/** The address in a MOV from W to a file register, a CLR or SETM, or a bit instruction. */
function fileAddress(word: number): number | undefined {
  const opcode = word >> 16;
  if (opcode === 0x88) return (word & 0xfff0) >> 3;
  const isBitInstruction = opcode >= 0xa8 && opcode <= 0xaf && opcode !== 0xac && opcode !== 0xad;
  return isBitInstruction || (opcode === 0xef && (word & 0x2000) !== 0) ? word & 0x1ffe : undefined;
}

const absentRegisters: Sign = (device, words) => {
  const used = new Set<number>();
  for (const [address, word] of words.entries()) {
    const file = address < CONFIGURATION_SPACE ? fileAddress(word) : undefined;
    if (file !== undefined && file >= FIRST_PERIPHERAL && file < device.ram[0]) used.add(file);
  }
  const strays = [...used].filter((address) => sfrAt(device, address) === undefined).sort((a, b) => a - b);
  if (strays.length < FEWEST_STRAYS || strays.length < used.size * LEAST_STRAY_SHARE) return undefined;
  return (
    `of the ${counted(used.size, 'register')} that it uses, that part lacks ${strays.length} ` +
    `(at ${listed(strays.map((address) => hex(address)))})`
  );
};

const SIGNS = [handlersForNothing, otherAlternateTable, configElsewhere, stackBeyondRam, absentRegisters];

/** Why the program seems to be for another part than this, if it does. */
export function wrongPartDoubt(device: Device, words: ProgramWords): string | undefined {
  const signs = device.generic ? [] : SIGNS.flatMap((sign) => sign(device, words) ?? []);
  if (signs.length === 0) return undefined;
  return (
    `The firmware seems to be built for another part than the ${device.name}: ${signs.join('; ')}. ` +
    "Give the device that it was built for, or load its ELF. If the part is right, give the option allow: ['wrong-part']."
  );
}
