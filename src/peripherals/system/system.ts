import type { BoardOptions } from '../../chip/board-options.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { Configuration } from './configuration.js';
import { Oscillator } from './oscillator.js';
import { attachResetControl } from './reset-control.js';
import { Watchdog } from './watchdog.js';

/** The configuration words, the oscillator, the reset flags and the watchdog. */
export function attachSystem(chip: MachineChip, board: BoardOptions): void {
  const config = new Configuration(chip.machine, board);
  const oscillator = Oscillator.attach(chip, config, board.crystalHz);
  const resetControl = attachResetControl(chip);
  if (resetControl === undefined || board.watchdog === 'off') return;
  const watchdog = new Watchdog(chip, config, resetControl);
  oscillator?.onSwitch(() => watchdog.restart());
}
