// What the control registers of a generator say. They are decoded when one is written, and not in each cycle.
import { BOTH, HIGH } from '../core/sides.js';
import { DeadTimeMode, OutputMode, type GeneratorRegisters } from './registers.js';

export interface Overrides {
  sides: number;
  data: number;
  swaps: boolean;
}

export interface Settings {
  isOn: boolean;
  outputMode: OutputMode;
  deadTimeMode: DeadTimeMode;
  /** ITB: it has a period of its own. */
  isIndependent: boolean;
  isCentred: boolean;
  isImmediate: boolean;
  usesMasterDuty: boolean;
  /** The place of its master time base in the list, and the clocks in one count of that. */
  master: number;
  prescale: number;
  /** The bits of the duty cycle, the phase and the dead times that count. */
  countBits: number;
  triggerRatio: number;
  triggerStart: number;
  interruptsAtTrigger: boolean;
  activeLow: number;
  owned: number;
  chopped: number;
  blanksFault: boolean;
  blanksLimit: boolean;
}

export const unconfigured = (): Settings => ({
  isOn: false,
  outputMode: OutputMode.Complementary,
  deadTimeMode: DeadTimeMode.Positive,
  isIndependent: false,
  isCentred: false,
  isImmediate: false,
  usesMasterDuty: false,
  master: 0,
  prescale: 1,
  countBits: 0xffff,
  triggerRatio: 1,
  triggerStart: 0,
  interruptsAtTrigger: false,
  activeLow: 0,
  owned: 0,
  chopped: 0,
  blanksFault: false,
  blanksLimit: false,
});

/** Fills in all but `isOn`, `master` and `prescale`, which come first. */
export function decode(settings: Settings, { fields }: GeneratorRegisters, isHighResolution: boolean): void {
  settings.outputMode = fields.PMOD.value;
  settings.isIndependent = fields.ITB.value === 1;
  settings.isCentred = settings.isIndependent && fields.CAM.value === 1;
  const allowsNegative = !settings.isCentred && settings.outputMode === OutputMode.Complementary;
  const mode: DeadTimeMode = fields.DTC.value;
  settings.deadTimeMode = mode === DeadTimeMode.Negative && !allowsNegative ? DeadTimeMode.Off : mode;
  settings.isImmediate = fields.IUE.value === 1;
  settings.usesMasterDuty = fields.MDCS.value === 1;
  settings.countBits = isHighResolution && settings.isCentred ? 0xfff8 : 0xffff;
  settings.triggerRatio = fields.TRGDIV.value + 1;
  settings.triggerStart = fields.TRGSTRT.value;
  settings.interruptsAtTrigger = fields.TRGIEN.value === 1;
  settings.activeLow = fields.POLH.value * HIGH + fields.POLL.value;
  // While the module is off, the port has the pins (DS70645C 14.12).
  settings.owned = settings.isOn ? fields.PENH.value * HIGH + fields.PENL.value : 0;
  settings.chopped = fields.CHOPHEN.value * HIGH + fields.CHOPLEN.value;
  settings.blanksFault = fields.FLTLEBEN.value === 1;
  settings.blanksLimit = fields.CLLEBEN.value === 1;
}

export function readOverrides({ fields }: GeneratorRegisters, into: Overrides): Overrides {
  into.sides = fields.OVRENH.value * HIGH + fields.OVRENL.value;
  into.data = fields.OVRDAT.value;
  into.swaps = fields.SWAP.value === 1;
  return into;
}

/** Whether they can turn one side of a complementary pair on while the other is on. */
export const canOverlap = ({ sides, data }: Overrides): boolean =>
  sides === BOTH ? data === BOTH : (sides & data) !== 0;
