import type { MachineChip } from '../../chip/machine-chip.js';
import type { PeriodMatches } from '../period-matches.js';
import type { Pins } from '../pins/pins.js';
import { attachCcps } from './ccp.js';
import { attachInputCaptures } from './input-capture.js';
import { attachOutputCompares } from './output-compare.js';
import { attachTimers } from './timer.js';

/** The timers, and the modules that compare or capture their counts. */
export function attachTiming(chip: MachineChip, pins: Pins, matches: PeriodMatches): void {
  const bases = { timers: attachTimers(chip, pins, matches), compares: new Map() };
  attachOutputCompares(chip, bases, pins);
  attachInputCaptures(chip, bases, pins);
  attachCcps(chip, pins);
}
