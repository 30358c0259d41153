// What the control registers of a generator say. They are decoded when one is written, and not in each cycle.
import type { Generator } from './generator.js';
import { Mode, OutputMode } from './registers.js';

/** The codes of IEVTSEL. */
export const enum Interrupt {
  EndOfCycle,
  TriggerA,
  AdcTrigger1,
  None,
}

const ALL_TRIGGERS = 7;

export interface Settings {
  isOn: boolean;
  /** Whether any block of PCI logic is in use. */
  hasInputs: boolean;
  mode: Mode;
  outputMode: OutputMode;
  clocksInCount: number;
  /** The last clock of a period is included, and with high resolution that is eight counts. */
  lastCounts: number;
  /** SOCS and TRGCNT. */
  startSource: number;
  repeats: number;
  /** PGTRGSEL, and a bit for each generator whose cycles that event starts. */
  triggerOutput: number;
  started: number;
  interrupt: Interrupt;
  /** A bit for each of PGxTRIGA to C: those that make each ADC trigger, and those whose match can have any effect. */
  firstSources: number;
  secondSources: number;
  usedTriggers: number;
  /** ADTR1PS and ADTR1OFS. */
  triggerRatio: number;
  triggersSkipped: number;
}

export const unconfigured = (): Settings => ({
  isOn: false,
  hasInputs: false,
  mode: Mode.IndependentEdge,
  outputMode: OutputMode.Complementary,
  clocksInCount: Infinity,
  lastCounts: 1,
  startSource: 0,
  repeats: 0,
  triggerOutput: 0,
  started: 0,
  interrupt: Interrupt.EndOfCycle,
  firstSources: 0,
  secondSources: 0,
  usedTriggers: 0,
  triggerRatio: 1,
  triggersSkipped: 0,
});

/** Fills in all but `isOn`, `hasInputs` and `clocksInCount`, which come first, and `started`. */
export function decode(settings: Settings, { registers, fields }: Generator): void {
  settings.mode = fields.MODSEL.value;
  settings.outputMode = fields.PMOD.value;
  settings.lastCounts = fields.HREN.value ? 8 : 1;
  settings.startSource = fields.SOCS.value;
  settings.repeats = fields.TRGCNT.value;
  settings.triggerOutput = fields.PGTRGSEL.value;
  settings.interrupt = fields.IEVTSEL.value;
  settings.firstSources = (registers.EVTL.value / fields.ADTR1EN1.mask) & ALL_TRIGGERS;
  settings.secondSources = (registers.EVTH.value / fields.ADTR2EN1.mask) & ALL_TRIGGERS;
  const others = Number(settings.interrupt === Interrupt.TriggerA) | ((1 << settings.triggerOutput) >> 1);
  settings.usedTriggers = settings.hasInputs
    ? ALL_TRIGGERS
    : settings.firstSources | settings.secondSources | others;
  settings.triggerRatio = fields.ADTR1PS.value + 1;
  settings.triggersSkipped = fields.ADTR1OFS.value;
}
