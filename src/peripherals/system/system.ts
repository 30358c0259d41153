import type { BoardOptions } from '../../chip/board-options.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { attachAuxiliaryPll } from './auxiliary-pll.js';
import { attachClockWarnings } from './clock-warnings.js';
import { Configuration } from './configuration.js';
import { Oscillator } from './oscillator.js';
import { attachReferenceClock } from './reference-clock.js';
import { attachResetControl } from './reset-control.js';
import { Watchdog } from './watchdog.js';
import { attachWatchdogStatus } from './watchdog-status.js';

/** The configuration words, the clocks, the reset flags and the watchdog. */
export function attachSystem(chip: MachineChip, board: BoardOptions): Configuration {
  const config = new Configuration(chip.machine, board);
  const oscillator = Oscillator.attach(chip, config, board.crystalHz);
  if (oscillator !== undefined) {
    attachAuxiliaryPll(chip, oscillator, () => !config.isMissing);
    attachReferenceClock(chip, oscillator);
  }
  attachClockWarnings(chip, config);
  attachWatchdogStatus(chip, config);
  const resetControl = attachResetControl(chip);
  if (resetControl !== undefined && board.watchdog !== 'off') {
    const watchdog = new Watchdog(chip, config, resetControl);
    oscillator?.onSwitch(() => watchdog.restart());
  }
  return config;
}
