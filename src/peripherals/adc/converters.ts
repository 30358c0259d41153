import type { MachineChip } from '../../chip/machine-chip.js';
import { ADC_TRIGGERS } from '../../chip/stand-ins.js';
import { AnalogInputs } from './inputs.js';
import { bindMultiCoreAdc } from './multi-core.js';
import { bindPairAdc } from './pairs.js';
import { bindSequentialAdc } from './sequential.js';

/** A converter, as the outside sees it. */
export interface Converter {
  /** While it is on, the fields that choose a trigger source which has no model, such as `AD1CON1.SSRC`. */
  unmodelledTriggers(): string[];
  /** Whether it is on, and waits for a source that the test can stand in for. */
  awaitsTrigger(): boolean;
  /** Drops the conversions that such a source has begun. */
  abandon(): void;
  /** Acts as those sources. */
  trigger(): void;
}

/** Every ADC of a chip. */
export class Converters {
  readonly inputs: AnalogInputs;
  readonly all: readonly Converter[];

  constructor(private readonly chip: MachineChip) {
    const inputs = (this.inputs = new AnalogInputs(chip));
    this.all = [
      bindSequentialAdc(chip, 1, inputs),
      bindSequentialAdc(chip, 2, inputs),
      bindMultiCoreAdc(chip, inputs),
      bindPairAdc(chip, inputs),
    ].filter((converter) => converter !== undefined);
    chip.standIns.onTakeover(ADC_TRIGGERS, () => this.waiting.forEach((converter) => converter.abandon()));
  }

  private get waiting(): Converter[] {
    return this.all.filter((converter) => converter.awaitsTrigger());
  }

  get unmodelledTriggers(): string[] {
    return this.all.flatMap((converter) => converter.unmodelledTriggers());
  }

  /** The test takes the place of the hardware's triggers from its first one on. False if nothing waits for one. */
  trigger(): boolean {
    const { waiting } = this;
    if (waiting.length === 0) return false;
    this.chip.standIns.note(ADC_TRIGGERS, 'mcu.adc.trigger()');
    for (const converter of waiting) converter.trigger();
    return true;
  }
}
