import { checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { strictRecords } from '../../support/strict-data.js';
import type { Converters } from '../../peripherals/adc/converters.js';
import { type AdcConversion, type AdcSample, type AnalogInputs } from '../../peripherals/adc/inputs.js';
import type { Emulator } from '../emulator.js';
import { checkVolts } from './analog.js';

const strictConversion = strictRecords('A conversion');

/** An analog input: `'AN3'`, 3, or an alternate one such as `'ANA0'`. Internal sources have the number that selects them. */
export type AdcChannel = number | `AN${number}` | `AN${'A' | 'C'}${number}` | `AN${number}ALT`;

function inputName(channel: AdcChannel): string {
  if (typeof channel === 'string' && /^AN([AC]\d|\dALT)$/i.test(channel)) return channel.toUpperCase();
  const number = typeof channel === 'string' ? /^AN(\d+)$/i.exec(channel)?.[1] : channel;
  if (number === undefined)
    throw new UsageError(`${shown(channel)} is not an analog input. Write 'AN3', or 3.`);
  return `AN${checkInteger('The number of an analog input', typeof number === 'string' ? Number(number) : number, 0, 63)}`;
}

/** The analog inputs of the chip. One that is not set converts to 0. */
export class Adc {
  readonly #conversions: () => readonly AdcConversion[];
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
    this.#conversions = converters.inputs.conversions.shownAs(strictConversion);
    this.#converters = converters;
  }

  /** Makes an input convert to this unsigned code, or to what the function returns at each sample. */
  set(channel: AdcChannel, code: number | ((sample: AdcSample) => number)): this {
    if (typeof code !== 'function') checkInteger('An ADC code', code, 0, 0xfff);
    this.#inputs.setCode(inputName(channel), code);
    return this;
  }

  /** The same in volts, on an ideal converter whose range is 0 to `reference`: by default the supply, which is 3.3. */
  setVoltage(
    channel: AdcChannel,
    volts: number | ((sample: AdcSample) => number),
    options: { readonly reference?: number } = {},
  ): this {
    checkOptionNames('setVoltage', options, ['reference']);
    const { reference } = options;
    if (reference !== undefined && checkVolts('The reference', reference) <= 0)
      throw new UsageError('The reference must be above 0 volts.');
    this.#inputs.setVolts(
      inputName(channel),
      typeof volts === 'function'
        ? (sample): number => checkVolts('An input', volts(sample))
        : checkVolts('An input', volts),
      reference,
    );
    return this;
  }

  /** One trigger in place of the hardware's, such as the PWM's. From the first call on, the ADC takes only these. */
  trigger(): this {
    if (!this.#converters.trigger()) {
      throw new UsageError(
        'No ADC is on and set to a trigger source such as the PWM, so there is nothing for trigger() to stand in for.',
      );
    }
    return this;
  }

  /** Each sample that has been taken. */
  get conversions(): readonly AdcConversion[] {
    return this.#conversions();
  }

  /** Empties `conversions`. */
  clear(): this {
    this.#inputs.conversions.clear();
    return this;
  }
}

handleClass(Adc, { noun: 'the ADC', value: 'conversions' });
