import { UsageError } from '../../support/errors.js';
import type { Chip } from '../../chip/chip.js';
import type { PeriodMatches } from '../period-matches.js';
import { Adc } from './adc.js';
import { AnalogInputs, type Converter } from './inputs.js';
import { bindMultiCoreAdc } from './multi-core.js';
import { bindSequentialAdc } from './sequential.js';

/** Every ADC of a chip. */
export class Converters {
  private readonly inputs: AnalogInputs;
  private readonly converters: readonly Converter[];
  private adc: Adc | undefined;

  constructor(
    private readonly chip: Chip,
    matches: PeriodMatches,
  ) {
    const inputs = (this.inputs = new AnalogInputs(chip));
    this.converters = [
      bindSequentialAdc(chip, 1, inputs, matches),
      bindSequentialAdc(chip, 2, inputs, matches),
      bindMultiCoreAdc(chip, inputs),
    ].filter((converter) => converter !== undefined);
  }

  get outside(): Adc {
    if (this.converters.length > 0) return (this.adc ??= new Adc(this.inputs, this.converters));
    throw new UsageError(
      `There is no model of an ADC on the ${this.chip.device.name}. Mock its result registers with mcu.sfr(name).mockRead().`,
    );
  }

  get unmodelledTriggers(): string[] {
    return this.converters.flatMap((converter) => converter.unmodelledTriggers());
  }
}
