import { checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { AdcConversion, AdcSample, AnalogInputs, Converter, Signal } from './inputs.js';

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
  readonly #converters: readonly Converter[];

  /** @internal */
  constructor(inputs: AnalogInputs, converters: readonly Converter[]) {
    this.#inputs = inputs;
    this.#converters = converters;
  }

  /** Makes an input convert to this unsigned code, or to what the function returns at each sample. */
  set(channel: AdcChannel, code: number | ((sample: AdcSample) => number)): this {
    if (typeof code !== 'function') checkInteger('An ADC code', code, 0, 0xfff);
    return this.#drive(channel, typeof code === 'function' ? code : () => code);
  }

  /** The same in volts, on an ideal converter whose range is 0 to `reference`: by default, 3.3. */
  setVoltage(
    channel: AdcChannel,
    volts: number | ((sample: AdcSample) => number),
    options: { readonly reference?: number } = {},
  ): this {
    checkOptionNames('setVoltage', options, ['reference']);
    const { reference = 3.3 } = options;
    if (checkVolts('The reference', reference) <= 0)
      throw new UsageError('The reference must be above 0 volts.');
    if (typeof volts !== 'function') checkVolts('An input', volts);
    return this.#drive(channel, (sample) => {
      const level = typeof volts === 'function' ? checkVolts('An input', volts(sample)) : volts;
      const codes = 2 ** sample.bits;
      return Math.min(Math.max(Math.floor((level / reference) * codes), 0), codes - 1);
    });
  }

  /** Stands in for a trigger source that has no model, such as the motor control PWM. */
  trigger(): this {
    if (this.#converters.every((converter) => converter.unmodelledTriggers().length === 0)) {
      throw new UsageError(
        'No ADC is on and set to a trigger source without a model, so there is nothing for trigger() to stand in for.',
      );
    }
    for (const converter of this.#converters) converter.trigger();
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

  #drive(channel: AdcChannel, signal: Signal): this {
    const { signals } = this.#inputs;
    signals.value = new Map(signals.value).set(channelNumber(channel), signal);
    return this;
  }
}

handleClass(Adc, { noun: 'the ADC', value: 'conversions' });
