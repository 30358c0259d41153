// The offset calibration of the dsPIC33EP GS's cores (DS70005127D register 19-28). An ideal converter has nothing to correct.
import type { MachineChip } from '../../chip/machine-chip.js';
import { afterTicks, optionalField } from '../../chip/register-helpers.js';

/** The data sheet gives no duration, so this is only long enough for firmware to have to wait. */
const CALIBRATION_TICKS = 64;
const CORES = { ADCAL0L: ['CAL0', 'CAL1'], ADCAL0H: ['CAL2', 'CAL3'], ADCAL1H: ['CSHR'] };

export function attachCalibration(chip: MachineChip): void {
  for (const [name, cores] of Object.entries(CORES)) {
    for (const core of cores.filter((prefix) => chip.hasFields(name, `${prefix}RUN`))) {
      const control = chip.register(name);
      const [enable, run, ready] = ['EN', 'RUN', 'RDY'].map((suffix) =>
        optionalField(control, core + suffix),
      );
      const finished = chip.alarm(() => (ready.value = 1));
      control.readOnly(ready.mask).afterWrite(() => {
        if (run.value === 1 && enable.value === 1) {
          ready.value = 0;
          finished.set(afterTicks(chip, CALIBRATION_TICKS));
        }
        run.value = 0;
      });
      control.explainWith((mask) =>
        mask === ready.mask && finished.cycle === undefined
          ? `No calibration is under way. The firmware must set ${name}.${core}EN, and then ${core}RUN.`
          : undefined,
      );
    }
  }
}
