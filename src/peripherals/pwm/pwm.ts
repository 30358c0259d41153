import type { MachineChip } from '../../chip/machine-chip.js';
import type { Configuration } from '../system/configuration.js';
import { attachPwmGenerators } from './generators/module.js';
import { attachHighSpeedPwm } from './high-speed/high-speed.js';
import { attachMotorControlPwm } from './motor-control/motor-control.js';

/** The PWM for motors and power stages, of whichever kind the part has. All kinds are built from `core/`. */
export function attachPwm(chip: MachineChip, config: Configuration): void {
  attachMotorControlPwm(chip, config);
  attachHighSpeedPwm(chip, config);
  attachPwmGenerators(chip);
}
