import { PC_MASK, Reg, Sr } from '../../cpu/bits.js';
import { readCoreRegister, setCoreRegister, withSummaryFlags } from '../../cpu/core-registers.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Observed } from '../../engine/machine.js';
import { checkBits, checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import { strictObject, type Accessor } from './strict-object.js';

// prettier-ignore
/** A CPU register, as the manual names it. No core has them all. */
export type RegisterName =
  | `W${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15}`
  | 'PC' | 'SR' | 'CORCON' | 'SPLIM' | 'RCOUNT' | 'DISICNT' | 'TBLPAG' | 'PSVPAG' | 'DSRPAG' | 'DSWPAG'
  | 'ACCA' | 'ACCB' | 'DCOUNT' | 'DOSTART' | 'DOEND' | 'MODCON' | 'XMODSRT' | 'XMODEND' | 'YMODSRT' | 'YMODEND'
  | 'XBREV' | 'CTXTSTAT';

/** The CPU's registers, unsigned but for the 40-bit ACCA and ACCB. One that the device lacks is an error. */
export type Registers = Record<RegisterName, number>;

/** A one-bit field of SR. */
export type FlagName =
  'C' | 'Z' | 'OV' | 'N' | 'RA' | 'DC' | 'DA' | 'SAB' | 'OAB' | 'SB' | 'SA' | 'OB' | 'OA';

/** The bits of SR. */
export type Flags = Record<FlagName, boolean>;

const MCU_FLAGS = { C: Sr.C, Z: Sr.Z, OV: Sr.OV, N: Sr.N, RA: Sr.RA, DC: Sr.DC };
const DSP_FLAGS = { DA: Sr.DA, SAB: Sr.SAB, OAB: Sr.OAB, SB: Sr.SB, SA: Sr.SA, OB: Sr.OB, OA: Sr.OA };

function wordRegisters({ model }: Cpu): Record<string, number> {
  return {
    ...Object.fromEntries(Array.from({ length: 16 }, (_, number) => [`W${number}`, number])),
    SR: Reg.SR,
    CORCON: Reg.CORCON,
    SPLIM: Reg.SPLIM,
    RCOUNT: Reg.RCOUNT,
    DISICNT: Reg.DISICNT,
    TBLPAG: model.tablePageRegister,
    ...(model.eds ? { DSRPAG: Reg.DSRPAG, DSWPAG: Reg.DSWPAG } : { PSVPAG: Reg.PSVPAG }),
    ...(model.dsp && {
      DCOUNT: Reg.DCOUNT,
      MODCON: Reg.MODCON,
      XMODSRT: Reg.XMODSRT,
      XMODEND: Reg.XMODEND,
      YMODSRT: Reg.YMODSRT,
      YMODEND: Reg.YMODEND,
      XBREV: Reg.XBREV,
    }),
    ...(model.device.alternateContexts > 0 && { CTXTSTAT: Reg.CTXTSTAT }),
  };
}

/** Reading tells a predicate that it depends on the core; writing also reaches a program that a call interrupted. */
function live<T>(
  emulator: Emulator,
  get: () => T,
  set: (value: T) => void,
  observed = Observed.Core,
): Accessor<T> {
  return {
    get(): T {
      emulator.machine.observed |= observed;
      return get();
    },
    set: (value) => emulator.suspension.edit(() => set(value)),
  };
}

export function registersOf(emulator: Emulator): Registers {
  const { cpu } = emulator.machine;
  const accessors = new Map<string, Accessor<number>>();
  for (const [name, register] of Object.entries(wordRegisters(cpu))) {
    const set = (value: number): void => setCoreRegister(cpu, register, checkBits(name, value, 16));
    const observed = register === Reg.DISICNT ? Observed.Time : Observed.Core;
    accessors.set(
      name,
      live(emulator, () => readCoreRegister(cpu, register), set, observed),
    );
  }
  const address = (name: string, value: number): number => checkInteger(name, value, 0, 0xffffff) & PC_MASK;
  const setPc = (value: number): void => {
    cpu.jump(address('PC', value));
    cpu.handover = 0;
  };
  accessors.set(
    'PC',
    live(emulator, () => cpu.pc, setPc),
  );
  if (cpu.model.dsp) {
    accessors.set(
      'DOSTART',
      live(
        emulator,
        () => cpu.doStart,
        (value) => void (cpu.doStart = address('DOSTART', value)),
      ),
    );
    accessors.set(
      'DOEND',
      live(
        emulator,
        () => cpu.doEnd,
        (value) => void (cpu.doEnd = address('DOEND', value)),
      ),
    );
    ['ACCA', 'ACCB'].forEach((name, index) => {
      const set = (value: number): void => void (cpu.accumulators[index] = signed40(name, value));
      accessors.set(
        name,
        live(emulator, () => cpu.accumulators[index], set),
      );
    });
  }
  return strictObject(accessors, `The ${cpu.model.device.name} has no CPU register`) as Registers;
}

/** An accumulator value given signed, or as its 40 bits. */
function signed40(what: string, value: unknown): number {
  const bits = checkBits(what, value, 40);
  return bits >= 2 ** 39 ? bits - 2 ** 40 : bits;
}

export function flagsOf(emulator: Emulator): Flags {
  const { cpu } = emulator.machine;
  const accessors = new Map<string, Accessor<boolean>>();
  for (const [name, bit] of Object.entries({ ...MCU_FLAGS, ...(cpu.model.dsp && DSP_FLAGS) })) {
    const set = (value: boolean): void => {
      if (typeof value !== 'boolean')
        throw new UsageError(`The flag ${name} must be true or false, not ${shown(value)}.`);
      cpu.sr = value ? cpu.sr | bit : cpu.sr & ~bit;
      if (bit >= Sr.SB) cpu.sr = withSummaryFlags(cpu.sr);
    };
    accessors.set(
      name,
      live(emulator, () => (cpu.sr & bit) !== 0, set),
    );
  }
  return strictObject(accessors, `The ${cpu.model.device.name} has no flag`) as Flags;
}
