import type { MachineChip } from '../../chip/machine-chip.js';
import { attachCcps } from './ccp.js';
import { attachInputCaptures } from './input-capture.js';
import { attachOutputCompares } from './output-compare.js';
import { Timers } from './timers.js';

/** The timers, and the modules that compare or capture their counts. */
export function attachTiming(chip: MachineChip): void {
  const bases = { timers: new Timers(chip), compares: new Map() };
  attachOutputCompares(chip, bases);
  attachInputCaptures(chip, bases);
  attachCcps(chip);
}
