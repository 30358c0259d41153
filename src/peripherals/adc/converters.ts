import type { MachineChip } from '../../chip/machine-chip.js';
import { AnalogInputs } from './inputs.js';
import { bindMultiCoreAdc } from './multi-core.js';
import { bindSequentialAdc } from './sequential.js';

/** A converter, as the outside sees it. */
export interface Converter {
  /** While it is on, the fields that choose a trigger source which has no model, such as `AD1CON1.SSRC`. */
  unmodelledTriggers(): string[];
  /** Acts as those sources. */
  trigger(): void;
}

/** Every ADC of a chip. */
export class Converters {
  readonly inputs: AnalogInputs;
  readonly all: readonly Converter[];

  constructor(chip: MachineChip) {
    const inputs = (this.inputs = new AnalogInputs(chip));
    this.all = [
      bindSequentialAdc(chip, 1, inputs),
      bindSequentialAdc(chip, 2, inputs),
      bindMultiCoreAdc(chip, inputs),
    ].filter((converter) => converter !== undefined);
  }

  get unmodelledTriggers(): string[] {
    return this.all.flatMap((converter) => converter.unmodelledTriggers());
  }
}
