import { checkInteger } from '../../support/checks.js';
import type { Chip } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';
import { SharedState } from '../../chip/shared-state.js';

/** What a function that stands for an analog input is told. */
export interface AdcSample {
  /** When the input is sampled. */
  readonly cycle: number;
  /** The resolution of this conversion. */
  readonly bits: number;
}

/** One conversion that the ADC made. */
export interface AdcConversion {
  /** 0 for AN0. */
  readonly channel: number;
  /** Unsigned, before any formatting. */
  readonly code: number;
  /** Its resolution. */
  readonly bits: number;
  /** When the input was sampled. */
  readonly cycle: number;
}

export type Signal = (sample: AdcSample) => number;

/** A converter, as the outside sees it. */
export interface Converter {
  /** While it is on, the fields that choose a trigger source which has no model, such as `AD1CON1.SSRC`. */
  unmodelledTriggers(): string[];
  /** Acts as those sources. */
  trigger(): void;
}

/** The analog inputs, which all converters of a chip share. */
export class AnalogInputs {
  readonly conversions: ActivityLog<AdcConversion>;
  readonly signals: SharedState<ReadonlyMap<number, Signal>>;

  constructor(private readonly chip: Chip) {
    this.conversions = new ActivityLog(chip, 'mcu.adc', 'conversions');
    this.signals = new SharedState<ReadonlyMap<number, Signal>>(chip, new Map(), { keepOnReset: true });
  }

  /** The code for an input now, measured against the input `negative` if there is one. An input that is not set gives 0. */
  sample(channel: number, bits: number, negative?: number): number {
    const cycle = this.chip.now;
    const code = Math.max(
      this.codeOf(channel, { cycle, bits }) -
        (negative === undefined ? 0 : this.codeOf(negative, { cycle, bits })),
      0,
    );
    this.conversions.add({ channel, code, bits, cycle });
    return code;
  }

  private codeOf(channel: number, sample: AdcSample): number {
    const signal = this.signals.value.get(channel);
    if (signal === undefined) return 0;
    return checkInteger(
      `The code of AN${channel} in a ${sample.bits}-bit conversion`,
      signal(sample),
      0,
      2 ** sample.bits - 1,
    );
  }
}

/** A code as firmware reads it: signed around the middle of the range or not, at the right of the word or the left. */
export function formatted(code: number, bits: number, isSigned: boolean, isFractional: boolean): number {
  const value = isSigned ? code - 2 ** (bits - 1) : code;
  return (isFractional ? value << (16 - bits) : value) & 0xffff;
}
