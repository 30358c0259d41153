import type { AnalogInputs } from '../../peripherals/adc/inputs.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import { functionName } from '../../wires/pins/pinout.js';
import type { Voltage } from '../../wires/voltage.js';
import type { Emulator } from '../emulator.js';

/** The analog functions of any part, whether or not the store knows their pins, and the voltages inside the chip. */
const ANALOG_NAME =
  /^(AN[ACN]?\d+(ALT)?|C\dIN(\d?[+-]|[A-D])|CMP\d[A-D]|OA\d(OUT|IN[+-])|PGA\d([PN]\d)?|DAC\d|DACOUT\d?|CVR\d|CVREF(\dO)?|EXTREF\d?|VREF[+-]|AVDD)$/;

export function checkVolts(what: string, volts: unknown): number {
  if (typeof volts === 'number' && Number.isFinite(volts)) return volts;
  throw new UsageError(`${what} must be a number of volts, not ${shown(volts)}.`);
}

/** A voltage on a pin or inside the chip, from `mcu.analog`. */
export class Analog {
  /** As it was asked for, in capitals. */
  readonly name: string;
  readonly #wire: Voltage;
  readonly #inputs: AnalogInputs;

  /** @internal */
  constructor({ chip, builtIns }: Emulator, name: string) {
    this.name = typeof name === 'string' ? functionName(name) : '';
    if (!ANALOG_NAME.test(this.name) && !(/^R[A-K]\d+$/.test(this.name) && chip.pins.pinOf(this.name))) {
      const known = [...chip.pins.pinout.pins.keys()].filter((other) => ANALOG_NAME.test(other));
      throw new UsageError(
        `${shown(name)} is not an analog signal of the ${chip.device.name}. They are named like AN0, RA0, CMP1A, C1IN1+, OA1OUT or DAC1.` +
          didYouMean(this.name, known),
      );
    }
    this.#wire = chip.analog(this.name);
    this.#inputs = builtIns.converters.inputs;
  }

  /** Its voltage now. It is an error to ask while nothing drives it. */
  get volts(): number {
    const { volts } = this.#wire;
    if (volts !== undefined) return volts;
    throw new UsageError(
      `Nothing drives ${this.name}, so it has no voltage. For an output, run the chip until the firmware has turned it on.`,
    );
  }

  /** Whether the test, a model or the chip puts a voltage on it. */
  get isDriven(): boolean {
    return this.#wire.volts !== undefined;
  }

  /** Applies a voltage from outside, or what the function returns whenever a module looks, until `release`. */
  set(volts: number | ((moment: { readonly cycle: number }) => number)): this {
    const what = `The voltage of ${this.name}`;
    this.#inputs.setVolts(
      this.name,
      typeof volts === 'function'
        ? (moment): number => checkVolts(what, volts(moment))
        : checkVolts(what, volts),
      undefined,
    );
    return this;
  }

  /** Leaves it to the models and the chip again. */
  release(): this {
    this.#inputs.release(this.name);
    return this;
  }
}

handleClass(Analog, { noun: 'an analog signal', value: 'volts' });
