// What each code in NVMCON does on each kind of flash controller.
import type { Device } from '../../devices/device.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import type { Time } from '../../support/duration.js';

export interface NvmOperation {
  /** `replace` erases and then programs. */
  readonly action: 'erase' | 'program' | 'replace';
  readonly memory: 'flash' | 'eeprom';
  /** The size of the aligned block that it acts on; Infinity for the whole memory. */
  readonly words: number;
  readonly time: Time;
}

interface NvmController {
  /** The bits of NVMCON that choose the operation. */
  readonly codeMask: number;
  /** Whether table writes go to latches at 0xFA0000. Otherwise they go to the target, and so give its address. */
  readonly hasLatchPage: boolean;
  /** `null` for a code that the manual defines as no operation; undefined for one that is not modelled. */
  operation(code: number, isEeprom: boolean): NvmOperation | null | undefined;
}

const operation =
  (action: NvmOperation['action'], memory: NvmOperation['memory']) =>
  (words: number, time: Time): NvmOperation => ({ action, memory, words, time });
const eraseFlash = operation('erase', 'flash');
const programFlash = operation('program', 'flash');
const eraseEeprom = operation('erase', 'eeprom');
const programEeprom = operation('program', 'eeprom');

function tabled(
  codeMask: number,
  hasLatchPage: boolean,
  table: Readonly<Record<number, NvmOperation | null>>,
): NvmController {
  return { codeMask, hasLatchPage, operation: (code) => table[code] };
}

const DSPIC30F = tabled(0x7f, false, {
  0x01: programFlash(32, '2ms'),
  0x04: programEeprom(1, '2ms'),
  0x05: programEeprom(16, '2ms'),
  0x41: eraseFlash(32, '2ms'),
  0x44: eraseEeprom(1, '2ms'),
  0x45: eraseEeprom(16, '2ms'),
  0x46: eraseEeprom(Infinity, '2ms'),
});

/** The parts with an ERASE bit (DS39975A 5; DS70000591F 5). */
function classic(word: Time, row: Time, page: Time): NvmController {
  return tabled(0x4f, false, {
    0x01: programFlash(64, row),
    0x02: null,
    0x03: programFlash(1, word),
    0x0f: null,
    0x41: null,
    0x42: eraseFlash(512, page),
    0x43: null,
  });
}

/** The PIC24F K parts, on which the address tells flash from EEPROM. */
const K_SERIES: NvmController = {
  codeMask: 0x107f,
  hasLatchPage: false,
  operation(code, isEeprom) {
    const size = code & 0b11;
    if ((code & 0x7c) === 0x04) {
      if (!isEeprom) return programFlash(32, '2ms');
      return operation(code & 0x1000 ? 'program' : 'replace', 'eeprom')(1, '4ms');
    }
    if ((code & 0x7c) === 0x50) return eraseEeprom(Infinity, '4ms');
    if ((code & 0x7c) !== 0x58 || size === 0b11) return undefined;
    return isEeprom ? eraseEeprom([1, 4, 8][size], '4ms') : eraseFlash(32 << size, '2ms');
  },
};

export function controllerOf(device: Device): NvmController {
  const fields = findSfr(device, 'NVMCON')!.fields;
  if (device.family === 'dsPIC30F') return DSPIC30F;
  if ('PGMONLY' in fields) return K_SERIES;
  const is24F = device.family === 'PIC24F';
  if ('ERASE' in fields) return is24F ? classic('20us', '1.5ms', '20ms') : classic('48us', '1.5ms', '23ms');
  // The latches have a page of their own (DS70000609E). A row is an eighth of a page.
  const { pageWords = 1024, rowWords = pageWords / 8 } = device.flashSizes ?? {};
  const isFast = is24F || device.family === 'dsPIC33C';
  // The dsPIC33C's times are those of DS70005399D table 31-17.
  const rowTime = device.family === 'dsPIC33C' ? '1.28ms' : rowWords <= 64 ? '670us' : '1.5ms';
  return tabled(0x0f, true, {
    0x1: programFlash(2, isFast ? '20us' : '47us'),
    0x2: programFlash(rowWords, rowTime),
    0x3: eraseFlash(pageWords, '20ms'),
  });
}
