import type { Register } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { fieldsOf } from '../core/fields.js';

export const enum Mode {
  IndependentEdge,
  VariablePhase,
  DualOutput,
  Reserved,
  Centred,
  CentredDoubleUpdate,
  DualEdge,
  DualEdgeDoubleUpdate,
}

export const enum OutputMode {
  Complementary,
  Independent,
  PushPull,
  Reserved,
}

const NAMES = [
  ...['CONL', 'CONH', 'STAT', 'IOCONL', 'IOCONH', 'EVTL', 'EVTH', 'LEBL', 'LEBH', 'CAP'],
  ...['PER', 'DC', 'DCA', 'PHASE', 'TRIGA', 'TRIGB', 'TRIGC', 'DTH', 'DTL'],
] as const;

/** The registers of a generator such as `PG1`, by the rest of their names, and their fields. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the lists of names are the type
export function bindGenerator(chip: MachineChip, generator: string) {
  const entries = NAMES.map((name) => [name, chip.register(generator + name)]);
  const registers = Object.fromEntries(entries) as Readonly<Record<(typeof NAMES)[number], Register>>;
  const fields = {
    ...fieldsOf(registers.CONL, 'ON TRGCNT HREN CLKSEL MODSEL'),
    ...fieldsOf(registers.CONH, 'MDCSEL MPERSEL MPHSEL MSTEN UPDMOD TRGMOD SOCS'),
    ...fieldsOf(registers.STAT, 'TRSET TRCLR CAP UPDATE UPDREQ STEER CAHALF TRIG'),
    ...fieldsOf(registers.IOCONL, 'CLMOD SWAP OVRENH OVRENL OVRDAT OSYNC FLTDAT CLDAT FFDAT'),
    ...fieldsOf(registers.IOCONH, 'CAPSRC DTCMPSEL PMOD PENH PENL POLH POLL'),
    ...fieldsOf(registers.EVTL, 'ADTR1PS ADTR1EN1 UPDTRG PGTRGSEL'),
    ...fieldsOf(registers.EVTH, 'IEVTSEL ADTR2EN1 ADTR1OFS'),
    ...fieldsOf(registers.LEBH, 'PWMPCI'),
  };
  return { registers, fields };
}

export type GeneratorRegisters = ReturnType<typeof bindGenerator>['registers'];
export type GeneratorFields = ReturnType<typeof bindGenerator>['fields'];
