import type { Family } from '../isa/families.js';

/** From `start` up to but not including `end`. */
export type AddressRange = readonly [start: number, end: number];

export type BitField = readonly [lowestBit: number, width: number];

/** A special function register. Several names can share an address, and fields can overlap. */
export interface SfrDefinition {
  readonly name: string;
  /** Its data address. */
  readonly address: number;
  /** Its width. */
  readonly bytes: 1 | 2;
  /** Empty where the layout is unknown. */
  readonly fields: Readonly<Record<string, BitField>>;
  /** Absent where the value after power-on is unknown. */
  readonly reset?: number;
  /** The bits that read 0 whatever is written. Absent where they are unknown, as are the next two. */
  readonly unimplemented?: number;
  /** The bits that firmware cannot change. */
  readonly readOnly?: number;
  /** The bits that firmware can clear but not set. */
  readonly clearOnly?: number;
  /** @internal Fields that the part does not have, but that fwspec 0.1 gave it. A test may still name them. */
  readonly formerFields?: Readonly<Record<string, BitField>>;
}

/** One setting of a configuration word, as `#pragma config` names it. */
export interface ConfigField {
  /** Its bits within the word. */
  readonly mask: number;
  /** Its values by name, shifted into place. */
  readonly settings: Readonly<Record<string, number>>;
}

/** The sizes in which flash is changed, in instructions. */
export interface FlashSizes {
  /** The smallest erase. */
  readonly pageWords?: number;
  /** One row. */
  readonly rowWords?: number;
  /** The smallest write. */
  readonly writeWords?: number;
}

export interface VectorDefinition {
  /** As the handler is named, without underscores: `T1Interrupt`, `AddressError`. */
  readonly name: string;
  /** 0 to 7 are traps. Interrupt request n is vector n + 8, with its bits at that place in IFS, IEC and IPC. */
  readonly vector: number;
}

/** The facts about one part. Program addresses are in PC units, data addresses in bytes. */
export interface Device {
  readonly name: string;
  /** Which core it has. */
  readonly family: Family;
  /** A whole family, not a part: flat RAM, all of program space, no X/Y check, no lower stack bound, no SFR names beyond the core's. */
  readonly generic: boolean;
  /** The secondary core of a dsPIC33CH. */
  readonly secondaryCore: boolean;
  /** How the upper half of data space is mapped: by PSVPAG, or by DSRPAG and DSWPAG. */
  readonly paging: 'PSV' | 'EDS';
  /** Main program flash. */
  readonly flash: AddressRange;
  /** Auxiliary flash, where the part has it. */
  readonly auxFlash: AddressRange | null;
  /** Data EEPROM in program space, where the part has it. */
  readonly eeprom: AddressRange | null;
  /** All RAM. With EDS it can reach past 0x8000, and past 0x10000. */
  readonly ram: AddressRange;
  /** The first address of Y memory; null without a DSP engine or where it is unknown. */
  readonly yBase: number | null;
  /** The program address of each configuration word. */
  readonly config: Readonly<Record<string, number>>;
  /** The address of vector 0 in the alternate table, where that is fixed. The main table starts at 4. */
  readonly aivt: number | null;
  /** `enhanced`: the oscillator trap is vector 0 and the address error 1. `classic`: they are 1 and 2. */
  readonly trapLayout: 'classic' | 'enhanced';
  /** How many alternate sets of working registers the part has. */
  readonly alternateContexts: number;
  /** Its traps and interrupts. */
  readonly vectors: readonly VectorDefinition[];
  /** Its special function registers. */
  readonly sfrs: readonly SfrDefinition[];
  /** The word at 0xFF0000. This and the facts below are absent where they are unknown. */
  readonly deviceId?: number;
  /** The dual-port RAM of the DMA controller. */
  readonly dmaRam?: AddressRange;
  /** How its flash is erased and written. */
  readonly flashSizes?: FlashSizes;
  /** The settings of each configuration word. */
  readonly configFields?: Readonly<Record<string, Readonly<Record<string, ConfigField>>>>;
  /** The fixed functions of each port pin, such as `RB7: ['CN23', 'INT0', 'RP7']`. `RPIn` is an input only. */
  readonly pins?: Readonly<Record<string, readonly string[]>>;
  /** The code in RPnR of each remappable output, such as `U1TX: 3`. */
  readonly remapOutputs?: Readonly<Record<string, number>>;
}
