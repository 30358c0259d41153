// What each code of SSRC and TRGSRC stands for, on each kind of converter.
import type { MachineChip } from '../../chip/machine-chip.js';

export interface TriggerSource {
  /** As a sentence names it. */
  readonly name: string;
  /** The wire that pulses, or with `isPin`, the input whose rising edge it is. */
  readonly wire: string;
  readonly isPin?: boolean;
  /** The part has the source if it has one of these registers, and it is modelled if that register is. */
  readonly registers: readonly string[];
  /** The interrupt whose source can say why it does not come. */
  readonly interrupt?: string;
}

/** Undefined for a code that is reserved, or whose meaning no manual at hand gives. */
export type SourceTable = (code: number) => TriggerSource | undefined;

const timer = (unit: number): TriggerSource => ({
  name: `Timer${unit}`,
  wire: `T${unit}Match`,
  registers: [`T${unit}CON`],
  interrupt: `T${unit}`,
});

const eventOf = (module: string, register: string): TriggerSource => ({
  name: module,
  wire: `${module}Interrupt`,
  registers: [register],
  interrupt: module,
});

const generator = (unit: number, event: string, name: string): TriggerSource => ({
  name: `${name} of PWM generator ${unit}`,
  wire: `PWM${unit}${event}`,
  registers: [`IOCON${unit}`, `PG${unit}CONL`],
});

const primary = (unit: number): TriggerSource => generator(unit, 'Trigger', 'the trigger');
const secondary = (unit: number): TriggerSource =>
  generator(unit, 'SecondaryTrigger', 'the secondary trigger');
const currentLimit = (unit: number): TriggerSource => generator(unit, 'CurrentLimit', 'the current limit');
const ptg = (output: number): TriggerSource => ({
  name: 'the PTG',
  wire: `PTGO${output}`,
  registers: ['PTGCST'],
});
const clc = (unit: number): TriggerSource => ({
  name: `CLC${unit}`,
  wire: `CLC${unit}`,
  registers: [`CLC${unit}CONL`],
});

const INT0 = eventOf('INT0', 'INTCON2');
const CTMU: TriggerSource = {
  name: 'the CTMU',
  wire: 'CTMUTrigger',
  registers: ['CTMUCON', 'CTMUCON1', 'CTMUCON1L'],
};
const PIN: TriggerSource = {
  name: 'a rising edge on ADTRG31',
  wire: 'ADTRG31',
  isPin: true,
  registers: ['ADCON1L'],
};
const SPECIAL_EVENT: TriggerSource = {
  name: 'the special event of the PWM',
  wire: 'PWMSpecialEvent',
  registers: ['PTCON', 'P1TCON'],
};
const SECONDARY_SPECIAL_EVENT: TriggerSource = {
  name: 'the secondary special event of the PWM',
  wire: 'PWMSecondarySpecialEvent',
  registers: ['STCON', 'P2TCON'],
};

/** The sources of `count` numbered modules, on the codes from `first` up. */
function run(
  first: number,
  count: number,
  source: (unit: number) => TriggerSource,
): Record<number, TriggerSource> {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [first + index, source(index + 1)]));
}

const COMMON_TO_SEQUENTIAL = { 1: INT0, 2: timer(3), 3: SPECIAL_EVENT };
const THRESHOLD = { 1: INT0, 2: timer(3), 3: timer(5), 4: CTMU, 5: timer(1), 6: timer(1) };
const SEQUENTIAL = {
  ...COMMON_TO_SEQUENTIAL,
  4: timer(5),
  5: SECONDARY_SPECIAL_EVENT,
  6: CTMU,
  ...run(8, 7, primary),
};
const SEQUENTIAL_WITH_PTG = { ...SEQUENTIAL, ...run(11, 4, (unit) => ptg(11 + unit)) };
const SECOND_OF_33F = { ...SEQUENTIAL, 2: timer(5), 4: timer(3) };

/** By SSRC, with SSRCG as bit 3 (DS70621C 16.4.8; DS70183D register 16-1; DS39975A register 22-1). */
export function sequentialSources(chip: MachineChip, unit: number): SourceTable {
  let table: Record<number, TriggerSource> = SEQUENTIAL;
  if (chip.device.family === 'dsPIC30F') table = COMMON_TO_SEQUENTIAL;
  else if (chip.hasFields(`AD${unit}CON5`, 'ASEN')) table = THRESHOLD;
  else if (chip.hasFields('PTGCST')) table = SEQUENTIAL_WITH_PTG;
  else if (unit === 2 && !chip.hasFields('AD2CON1', 'SSRCG')) table = SECOND_OF_33F;
  return (code) => table[code];
}

/** DS70005127D register 19-26. */
const MULTI_CORE_GS: Record<number, TriggerSource> = {
  4: SPECIAL_EVENT,
  ...run(5, 6, primary),
  ...run(12, 2, timer),
  14: SECONDARY_SPECIAL_EVENT,
  ...run(15, 6, secondary),
  ...run(22, 2, (unit) => eventOf(`OC${unit}`, `OC${unit}CON1`)),
  ...run(24, 6, currentLimit),
  31: PIN,
};

const ccp = (unit: number): TriggerSource => eventOf(`CCP${unit}`, `CCP${unit}CON1L`);

/** DS70005399D register 12-22. Parts with eight generators have the other four on the codes up to 19. */
const MULTI_CORE_33C: Record<number, TriggerSource> = {
  ...run(4, 16, (index) =>
    generator((index + 1) >> 1, `Trigger${2 - (index & 1)}`, `trigger ${2 - (index & 1)}`),
  ),
  ...run(20, 4, ccp),
  ...run(28, 2, clc),
  30: ptg(12),
  31: PIN,
};

export function multiCoreSources(chip: MachineChip): SourceTable {
  const table = chip.device.family === 'dsPIC33C' ? MULTI_CORE_33C : MULTI_CORE_GS;
  return (code) => table[code];
}

/** DS70000321G register 44-6; DS70000591F register 22-6. */
const PAIRS_GS: Record<number, TriggerSource> = {
  3: SPECIAL_EVENT,
  ...run(4, 8, primary),
  12: timer(1),
  13: SECONDARY_SPECIAL_EVENT,
  ...run(14, 9, secondary),
  ...run(23, 8, currentLimit),
  31: timer(2),
};

const PAIRS_SMPS: Record<number, TriggerSource> = {
  3: SPECIAL_EVENT,
  ...run(4, 4, primary),
  ...run(12, 2, timer),
  ...run(14, 4, currentLimit),
  ...run(22, 4, (unit) => generator(unit, 'Fault', 'the fault')),
};

export function pairSources(chip: MachineChip): SourceTable {
  const table = chip.device.family === 'dsPIC30F' ? PAIRS_SMPS : PAIRS_GS;
  return (code) => table[code];
}
