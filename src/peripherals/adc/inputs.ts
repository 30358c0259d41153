import { ActivityLog } from '../../chip/activity-log.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import { ADC_TRIGGERS } from '../../chip/stand-ins.js';
import type { Warn } from '../../chip/warnings.js';
import { checkInteger } from '../../support/checks.js';
import { supplyVolts } from '../../wires/supply.js';
import type { Voltage } from '../../wires/voltage.js';

const MOST_BITS = 12;
const NAMES = Array.from({ length: 64 }, (_, channel) => `AN${channel}`);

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
  | { readonly code?: undefined; readonly reference: number | undefined };

/** How a converter is connected for one sample. */
export interface Connection {
  /** The input that the channel is switched to, such as `ANA0`, if not that of its number. */
  alternate?: string | undefined;
  /** The channel that it is measured against, if not ground. */
  negative?: number | undefined;
  /** The top of the range, if not the supply. */
  reference?: number | undefined;
}

const PLAIN: Connection = {};

const listed = (names: Iterable<string>): string => [...names].join(', ');

/** The analog inputs, which all converters of a chip share. */
export class AnalogInputs {
  readonly conversions: ActivityLog<AdcConversion>;
  private readonly settings: SharedState<ReadonlyMap<string, Setting>>;
  private readonly wires = new Map<string, Voltage>();
  /** The resolution of the conversion that is reading a wire. Other modules that do so have none. */
  private bits = MOST_BITS;
  /** In the present test: the inputs that were set and not sampled since, and those that were sampled with nothing on them. */
  private readonly unsampled = new Set<string>();
  private readonly sampledOpen = new Set<string>();

  constructor(private readonly chip: MachineChip) {
    this.conversions = new ActivityLog(chip, 'mcu.adc', 'conversions');
    this.settings = new SharedState<ReadonlyMap<string, Setting>>(chip, new Map(), { keepOnReset: true });
    chip.warnings.addCheck((warn) => this.checkArrival(warn));
    chip.warnings.onClear(() => {
      if (this.unsampled.size > 0) this.unsampled.clear();
      if (this.sampledOpen.size > 0) this.sampledOpen.clear();
    });
  }

  /** Whether the test stands in for the hardware's triggers. */
  get isTriggeredByTest(): boolean {
    return this.chip.standIns.has(ADC_TRIGGERS);
  }

  setCode(name: string, code: Signal): void {
    this.analog(name).apply(undefined);
    this.set(name, { code });
  }

  setVolts(name: string, volts: Signal, reference: number | undefined): void {
    this.analog(name).apply(
      () => {
        // Another module may be what reads it.
        this.noteSampled(name);
        return typeof volts === 'number' ? volts : volts({ cycle: this.chip.now, bits: this.bits });
      },
      typeof volts === 'number',
      name,
    );
    this.set(name, { reference });
  }

  release(name: string): void {
    this.analog(name).apply(undefined);
    this.unsampled.delete(name);
    this.settings.value = this.settingsBut((other) => this.analog(other) === this.analog(name));
  }

  private settingsBut(isDropped: (name: string) => boolean): Map<string, Setting> {
    return new Map([...this.settings.value].filter(([name]) => !isDropped(name)));
  }

  private set(name: string, setting: Setting): void {
    // A pin's other names replace what was set by its number.
    const isReplaced = (other: string): boolean =>
      !NAMES.includes(name) && this.analog(other) === this.analog(name);
    this.settings.value = this.settingsBut(isReplaced).set(name, setting);
    // A run can end at any point of a signal that a callback makes step by step.
    if (!this.chip.isRunning() && name !== 'AVDD') this.unsampled.add(name);
  }

  private noteSampled(name: string): void {
    if (this.unsampled.size > 0) this.unsampled.delete(name);
  }

  /** As `chip.analog`, but quick enough for each sample. */
  analog(name: string): Voltage {
    let wire = this.wires.get(name);
    if (wire === undefined) this.wires.set(name, (wire = this.chip.analog(name)));
    return wire;
  }

  /** Whether the test or a model has put anything on an input. */
  isSet(input: number | string): boolean {
    const name = typeof input === 'number' ? NAMES[input] : input;
    return this.settings.value.has(name) || this.analog(name).isSupplied;
  }

  /** The code for a channel now. An input that is not set gives 0, and an alternate one leaves it to the channel's own. */
  sample(channel: number, bits: number, { alternate, negative, reference }: Connection = PLAIN): number {
    const isOwn =
      alternate === undefined || (!this.isSet(alternate) && this.settings.value.has(NAMES[channel]));
    const against = negative === undefined ? 0 : this.codeOf(NAMES[negative], bits, reference);
    const code = Math.max(this.codeOf(isOwn ? NAMES[channel] : alternate, bits, reference) - against, 0);
    this.conversions.add({ channel, code, bits, cycle: this.chip.now });
    return code;
  }

  private codeOf(name: string, bits: number, reference: number | undefined): number {
    this.noteSampled(name);
    const setting = this.settings.value.get(name);
    const codes = 1 << bits;
    if (setting?.code !== undefined) {
      const code =
        typeof setting.code === 'number' ? setting.code : setting.code({ cycle: this.chip.now, bits });
      if (Number.isInteger(code) && code >= 0 && code < codes) return code;
      return checkInteger(`The code of ${name} in a ${bits}-bit conversion`, code, 0, codes - 1);
    }
    this.bits = bits;
    const { volts } = this.analog(name);
    this.bits = MOST_BITS;
    if (volts === undefined) this.sampledOpen.add(name);
    const top = (setting === undefined ? reference : setting.reference) ?? supplyVolts(this);
    return Math.min(Math.max(Math.floor(((volts ?? 0) / top) * codes), 0), codes - 1);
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
      `The ADC waits for a trigger that has no model (${fields.join(', ')}). ` +
      'A test can stand in for it with mcu.adc.trigger().'
    );
  }
}

/** A code as firmware reads it: signed around the middle of the range or not, at the right of the word or the left. */
export function formatted(code: number, bits: number, isSigned: boolean, isFractional: boolean): number {
  const value = isSigned ? code - (1 << (bits - 1)) : code;
  return (isFractional ? value << (16 - bits) : value) & 0xffff;
}
