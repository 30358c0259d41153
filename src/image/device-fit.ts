import type { AddressRange, Device } from '../devices/device.js';
import { ImageError } from '../support/errors.js';
import { hex, programAddress } from '../support/format.js';
import { CONFIGURATION_SPACE } from './layout.js';
import { ERASED_WORD, type ProgramWords } from './program-words.js';
import { initialStack } from './start-up.js';
import { defaultHandler, resetTarget } from './linked-vectors.js';
import { MAIN_TABLE } from './vector-table.js';

/** Where a part with two flash partitions shows the inactive one. */
const INACTIVE_PARTITION = 0x400000;
const FUSES: AddressRange = [0xf80000, 0xf80020];
const CHECK_DEVICE = 'Give the device that the firmware was built for.';

function isWithin(address: number, range: AddressRange | null): boolean {
  return range !== null && address >= range[0] && address < range[1];
}

function hasWordAt(device: Device, address: number): boolean {
  return (
    address >= CONFIGURATION_SPACE ||
    [device.flash, device.auxFlash, device.eeprom].some((range) => isWithin(address, range)) ||
    ('FBOOT' in device.config && isWithin(address - INACTIVE_PARTITION, device.flash))
  );
}

/** Whether a configuration word at that address is outside flash, as on the earlier families. */
export function isFuse(address: number): boolean {
  return isWithin(address, FUSES);
}

function fuseOnPartWithNone({ config }: Device, words: ProgramWords): string | undefined {
  const own = Object.values(config);
  const isSet = (address: number): boolean => (words.get(address) ?? ERASED_WORD) !== ERASED_WORD;
  if (own.length === 0 || own.some(isFuse) || own.some(isSet)) return undefined;
  for (let address = FUSES[0]; address < FUSES[1]; address += 2) {
    if (!isSet(address)) continue;
    return `a configuration word at ${programAddress(address)}, and that part keeps its configuration in flash`;
  }
  return undefined;
}

/** Only for a program with a whole table: one that uses no interrupts may put its code there. */
function codeAmongVectors({ vectors, aivt }: Device, words: ProgramWords): string | undefined {
  const entry = resetTarget(words);
  const last = (aivt ?? MAIN_TABLE) + 2 * Math.max(...vectors.map(({ vector }) => vector));
  if (entry === undefined || entry > last || defaultHandler(words) === undefined) return undefined;
  return `its start-up code at ${programAddress(entry)}, and that part's vectors reach ${programAddress(last)}`;
}

/** Refuses a device, chosen by the user, that the firmware cannot have been built for. */
export function checkFit(
  device: Device,
  words: ProgramWords,
  staticRam: readonly AddressRange[],
  label: string,
): void {
  if (device.generic) return;
  for (const [address, word] of words.entries()) {
    if (word === ERASED_WORD || isWithin(address, device.flash) || hasWordAt(device, address)) continue;
    throw new ImageError(
      `${label} does not fit the ${device.name}: it has a word at ${programAddress(address)}, and flash ends at ` +
        `${programAddress(device.flash[1] - 2)}. ${CHECK_DEVICE}`,
    );
  }
  const stack = initialStack(words)?.start;
  const used = [
    ...staticRam.flatMap(([start, end]) => [start, end - 1]),
    ...(stack === undefined ? [] : [stack]),
  ];
  const outside = used.find((address) => !isWithin(address, device.ram));
  if (outside !== undefined) {
    throw new ImageError(
      `${label} does not fit the ${device.name}: it has ${outside === stack ? 'its stack' : 'a variable'} at ` +
        `${hex(outside)}, and RAM is ${hex(device.ram[0])} to ${hex(device.ram[1] - 1)}. ${CHECK_DEVICE}`,
    );
  }
  const misfit = fuseOnPartWithNone(device, words) ?? codeAmongVectors(device, words);
  if (misfit !== undefined)
    throw new ImageError(`${label} does not fit the ${device.name}: it has ${misfit}. ${CHECK_DEVICE}`);
}
