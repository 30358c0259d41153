import type { MachineChip } from '../../chip/machine-chip.js';
import { maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { Configuration } from './configuration.js';
import { watchdogSettings } from './watchdog-settings.js';

/** WDTCONL shows the configuration, and firmware cannot undo what that turns on (DS70005399D register 28-19). */
export function attachWatchdogStatus(chip: MachineChip, config: Configuration): void {
  const control = chip.findRegister('WDTCONL');
  if (control === undefined) return;
  const { ON, RUNDIV, CLKSEL, SLPDIV, WDTWINEN } = optionalFields(control);
  const forced = chip.state(() => 0);
  control.readOnly(maskOf(RUNDIV, CLKSEL, SLPDIV)).afterWrite(() => (control.value |= forced.value));
  chip.onReset(() => {
    const { enabling, isWindowed } = watchdogSettings(chip.device, config);
    control.value = forced.value = (enabling === 'always' ? ON.mask : 0) | (isWindowed ? WDTWINEN.mask : 0);
    RUNDIV.value = config.read('RWDTPS', 31);
    CLKSEL.value = config.read('RCLKSEL', 3);
    SLPDIV.value = config.read('SWDTPS', 31);
  });
}
