import { ActivityLog } from '../../chip/activity-log.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import type { Warn } from '../../chip/warnings.js';
import { checkInteger } from '../../support/checks.js';
import type { Voltage } from '../../wires/voltage.js';

export const DEFAULT_REFERENCE_VOLTS = 3.3;
const MOST_BITS = 12;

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

export type Signal = number | ((sample: AdcSample) => number);

/** What a test has said of an input: its code, or the top of the range for the volts on its wire. */
type Setting =
  | { readonly code: Signal; readonly reference?: undefined }
  | { readonly code?: undefined; readonly reference: number };

const listed = (channels: Iterable<number>): string =>
  [...channels].map((channel) => `AN${channel}`).join(', ');

/** The analog inputs, which all converters of a chip share. */
export class AnalogInputs {
  readonly conversions: ActivityLog<AdcConversion>;
  /** Whether the test stands in for the trigger sources that have no model. */
  isTriggeredByTest = false;
  private readonly settings: SharedState<ReadonlyMap<number, Setting>>;
  private readonly wires: (Voltage | undefined)[] = [];
  /** The resolution of the conversion that is reading a wire. Other modules that do so have none. */
  private bits = MOST_BITS;
  /** In the present test: the inputs that were set and not sampled since, and those that were sampled with nothing on them. */
  private readonly unsampled = new Set<number>();
  private readonly sampledOpen = new Set<number>();

  constructor(private readonly chip: MachineChip) {
    this.conversions = new ActivityLog(chip, 'mcu.adc', 'conversions');
    this.settings = new SharedState<ReadonlyMap<number, Setting>>(chip, new Map(), { keepOnReset: true });
    chip.warnings.addCheck((warn) => this.checkArrival(warn));
    chip.warnings.onClear(() => {
      this.isTriggeredByTest = false;
      if (this.unsampled.size > 0) this.unsampled.clear();
      if (this.sampledOpen.size > 0) this.sampledOpen.clear();
    });
  }

  setCode(channel: number, code: Signal): void {
    this.wireOf(channel).apply(undefined);
    this.set(channel, { code });
  }

  setVolts(channel: number, volts: Signal, reference: number): void {
    this.wireOf(channel).apply(() => {
      // Another module may be what reads it.
      this.noteSampled(channel);
      return typeof volts === 'number' ? volts : volts({ cycle: this.chip.now, bits: this.bits });
    });
    this.set(channel, { reference });
  }

  private set(channel: number, setting: Setting): void {
    this.settings.value = new Map(this.settings.value).set(channel, setting);
    // A run can end at any point of a signal that a callback makes step by step.
    if (!this.chip.isRunning()) this.unsampled.add(channel);
  }

  private noteSampled(channel: number): void {
    if (this.unsampled.size > 0) this.unsampled.delete(channel);
  }

  private wireOf(channel: number): Voltage {
    return (this.wires[channel] ??= this.chip.analog(`AN${channel}`));
  }

  /** The code for an input now, measured against the input `negative` if there is one. An input that is not set gives 0. */
  sample(channel: number, bits: number, negative?: number): number {
    const code = Math.max(
      this.codeOf(channel, bits) - (negative === undefined ? 0 : this.codeOf(negative, bits)),
      0,
    );
    this.conversions.add({ channel, code, bits, cycle: this.chip.now });
    return code;
  }

  private codeOf(channel: number, bits: number): number {
    this.noteSampled(channel);
    const setting = this.settings.value.get(channel);
    const codes = 2 ** bits;
    if (setting?.code !== undefined) {
      const code =
        typeof setting.code === 'number' ? setting.code : setting.code({ cycle: this.chip.now, bits });
      if (Number.isInteger(code) && code >= 0 && code < codes) return code;
      return checkInteger(`The code of AN${channel} in a ${bits}-bit conversion`, code, 0, codes - 1);
    }
    this.bits = bits;
    const { volts } = this.wireOf(channel);
    this.bits = MOST_BITS;
    if (volts === undefined) this.sampledOpen.add(channel);
    const code = Math.floor(((volts ?? 0) / (setting?.reference ?? DEFAULT_REFERENCE_VOLTS)) * codes);
    return Math.min(Math.max(code, 0), codes - 1);
  }

  /** A hook may set every input for tests that each call one function, so a call is at fault only if it sampled another. */
  private checkArrival(warn: Warn): void {
    const { unsampled, sampledOpen } = this;
    if (unsampled.size === 0 || !(this.chip.warnings.hasTimePassed || sampledOpen.size > 0)) return;
    const hint =
      sampledOpen.size > 0
        ? `It did sample ${listed(sampledOpen)}, where nothing is set. Check the number of the input.`
        : 'Check the number of the input, that the ADC is on, and that the chip runs for long enough.';
    warn('unused-stimulus', `The firmware never sampled what the test put on ${listed(unsampled)}. ${hint}`);
  }

  /** For `explainWith`: `fields` choose the trigger. */
  whyUntriggered(fields: readonly string[]): string | undefined {
    if (fields.length === 0 || this.isTriggeredByTest) return undefined;
    return (
      `The ADC waits for a trigger that has no model (${fields.join(', ')}), such as that of the PWM. ` +
      'A test can stand in for it with mcu.adc.trigger().'
    );
  }
}

/** A code as firmware reads it: signed around the middle of the range or not, at the right of the word or the left. */
export function formatted(code: number, bits: number, isSigned: boolean, isFractional: boolean): number {
  const value = isSigned ? code - 2 ** (bits - 1) : code;
  return (isFractional ? value << (16 - bits) : value) & 0xffff;
}
