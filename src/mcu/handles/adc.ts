import { checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { Converters } from '../../peripherals/adc/converters.js';
import {
  DEFAULT_REFERENCE_VOLTS,
  type AdcConversion,
  type AdcSample,
  type AnalogInputs,
} from '../../peripherals/adc/inputs.js';
import type { Emulator } from '../emulator.js';

/** An analog input: `'AN3'`, or 3. Internal sources have the number that selects them. */
export type AdcChannel = number | `AN${number}`;

function channelNumber(channel: AdcChannel): number {
  const number = typeof channel === 'string' ? /^AN(\d+)$/i.exec(channel)?.[1] : channel;
  if (number === undefined)
    throw new UsageError(`${shown(channel)} is not an analog input. Write 'AN3', or 3.`);
  return checkInteger(
    'The number of an analog input',
    typeof number === 'string' ? Number(number) : number,
    0,
    63,
  );
}

function checkVolts(what: string, volts: unknown): number {
  if (typeof volts === 'number' && Number.isFinite(volts)) return volts;
  throw new UsageError(`${what} must be a number of volts, not ${shown(volts)}.`);
}

/** The analog inputs of the chip. One that is not set converts to 0. */
export class Adc {
  readonly #inputs: AnalogInputs;
  readonly #converters: Converters;

  /** @internal */
  constructor({ builtIns: { converters }, image }: Emulator) {
    if (converters.all.length === 0) {
      throw new UsageError(
        `There is no model of an ADC on the ${image.device.name}. Mock its result registers with mcu.sfr(name).mockRead().`,
      );
    }
    this.#inputs = converters.inputs;
    this.#converters = converters;
  }

  /** Makes an input convert to this unsigned code, or to what the function returns at each sample. */
  set(channel: AdcChannel, code: number | ((sample: AdcSample) => number)): this {
    if (typeof code !== 'function') checkInteger('An ADC code', code, 0, 0xfff);
    this.#inputs.setCode(channelNumber(channel), code);
    return this;
  }

  /** The same in volts, on an ideal converter whose range is 0 to `reference`: by default, 3.3. */
  setVoltage(
    channel: AdcChannel,
    volts: number | ((sample: AdcSample) => number),
    options: { readonly reference?: number } = {},
  ): this {
    checkOptionNames('setVoltage', options, ['reference']);
    const { reference = DEFAULT_REFERENCE_VOLTS } = options;
    if (checkVolts('The reference', reference) <= 0)
      throw new UsageError('The reference must be above 0 volts.');
    this.#inputs.setVolts(
      channelNumber(channel),
      typeof volts === 'function'
        ? (sample): number => checkVolts('An input', volts(sample))
        : checkVolts('An input', volts),
      reference,
    );
    return this;
  }

  /** Stands in for a trigger source that has no model, such as the motor control PWM. */
  trigger(): this {
    if (this.#converters.unmodelledTriggers.length === 0) {
      throw new UsageError(
        'No ADC is on and set to a trigger source without a model, so there is nothing for trigger() to stand in for.',
      );
    }
    this.#inputs.isTriggeredByTest = true;
    for (const converter of this.#converters.all) converter.trigger();
    return this;
  }

  /** Each sample that has been taken. */
  get conversions(): readonly AdcConversion[] {
    return this.#inputs.conversions.entries;
  }

  /** Empties `conversions`. */
  clear(): this {
    this.#inputs.conversions.clear();
    return this;
  }
}

handleClass(Adc, { noun: 'the ADC', value: 'conversions' });
