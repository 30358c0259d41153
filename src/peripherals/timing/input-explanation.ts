import type { MachineChip } from '../../chip/machine-chip.js';
import { inputProblem } from '../../wires/pins/pin-problems.js';

/** What keeps edges from an input such as `T2CK`, or else how a test gives it some. */
export function howToDrive(chip: MachineChip, input: string): string {
  return inputProblem(chip.pins, input) ?? `Drive it with mcu.pin('${input}').`;
}
