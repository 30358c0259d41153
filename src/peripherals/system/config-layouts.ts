import type { ConfigField, Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';

export interface PlacedField extends ConfigField {
  readonly word: string;
}

/** By word, the mask of each setting. */
type Layout = Readonly<Record<string, Readonly<Record<string, number>>>>;

const WATCHDOG = { FWDTEN: 0x80, WINDIS: 0x40, WDTPRE: 0x10, WDTPOST: 0x0f };

const USUAL: Layout = {
  FOSCSEL: { FNOSC: 0x07 },
  FOSC: { FCKSM: 0xc0, IOL1WAY: 0x20, POSCMD: 0x03 },
  FWDT: WATCHDOG,
  CONFIG1: WATCHDOG,
  CONFIG2: { FNOSC: 0x700, FCKSM: 0xc0, IOL1WAY: 0x10, POSCMD: 0x03 },
};

/** Where its relatives have the settings that the models read, for a device that does not say. */
function usualLayout({ family, config }: Device): Layout {
  if (family === 'dsPIC30F')
    return { FOSC: { FCKSMEN: 0xc000, FOSFPR: 0x71f }, FWDT: { WDT: 0x8000, FWPSA: 0x30, FWPSB: 0x0f } };
  if (family === 'dsPIC33C') {
    const FWDT = { FWDTEN: 0x8000, SWDTPS: 0x7c00, WDTWIN: 0x300, WINDIS: 0x80, RCLKSEL: 0x60, RWDTPS: 0x1f };
    return { ...USUAL, FOSC: { FCKSM: 0xc0, POSCMD: 0x03 }, FWDT };
  }
  return 'FSEC' in config
    ? { ...USUAL, FWDT: { ...WATCHDOG, FWDTEN: 0x60, WINDIS: 0x80, WDTWIN: 0x300 } }
    : USUAL;
}

/** The settings of a part's configuration words, by name. */
export const configFieldsOf = perDevice((device): ReadonlyMap<string, PlacedField> => {
  const fields = new Map<string, PlacedField>();
  const usual = usualLayout(device);
  for (const word of Object.keys(device.config)) {
    const stated = device.configFields?.[word];
    if (stated !== undefined) for (const name in stated) fields.set(name, { ...stated[name], word });
    else for (const name in usual[word]) fields.set(name, { mask: usual[word][name], settings: {}, word });
  }
  return fields;
});
