import type { MachineChip } from '../../chip/machine-chip.js';
import { inputProblem } from '../../wires/pins/pin-problems.js';
import { whySteady } from './explanations.js';

/** INT0 to INT4. Bit n of INTCON2 chooses the falling edge for INTn. The flag is set whether enabled or not. */
export function attachExternalInterrupts(chip: MachineChip): void {
  const control = chip.findRegister('INTCON2');
  for (let number = 0; number <= 4 && control !== undefined; number++) {
    const line = chip.findInterrupt(`INT${number}`);
    if (line === undefined) continue;
    const input = chip.input(
      `INT${number}`,
      (level) => level !== ((control.value >> number) & 1) && line.raise(),
    );
    line.explainWith(() => {
      const pad = chip.pins.inputPin(input.name);
      const edge = (control.value >> number) & 1 ? 'falling' : 'rising';
      return (
        inputProblem(chip.pins, input.name) ??
        (pad && `${input.name} needs a ${edge} edge. ${whySteady(pad)}`)
      );
    });
    // Every part has these inputs on all the time.
    input.isAwaited = () => line.isEnabled;
    // A PWM output on the same pin need not make events while the flag stays set.
    let isHooked = false;
    input.cares = (): boolean => {
      if (!isHooked) line.beforeWanted(() => input.catchUp());
      isHooked = true;
      return line.isWanted;
    };
  }
}
