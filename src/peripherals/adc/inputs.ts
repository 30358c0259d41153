import { NumberLog } from '../../chip/activity-log.js';
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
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
  | { readonly code: Signal; readonly reference: undefined }
  | { readonly code: undefined; readonly reference: number | undefined };

/** How a converter is connected for one sample. */
export interface Connection {
  /** The input that the channel is switched to, such as `ANA0`, if not that of its number. */
  alternate: string | undefined;
  /** The channel that it is measured against, if not ground. */
  negative: number | undefined;
  /** The top of the range, if not the supply. */
  reference: number | undefined;
}

/** An input, by one of the names of its pin. */
interface Input {
  readonly name: string;
  readonly wire: Voltage;
  readonly setting: State<Setting | undefined>;
}

export const plainConnection = (): Connection => ({
  alternate: undefined,
  negative: undefined,
  reference: undefined,
});

const PLAIN = plainConnection();

const listed = (inputs: Iterable<Input>): string => [...inputs].map(({ name }) => name).join(', ');

/** The analog inputs, which all converters of a chip share. */
export class AnalogInputs {
  readonly conversions: NumberLog<AdcConversion>;
  private readonly named = new Map<string, Input>();
  private readonly numbered: (Input | undefined)[] = [];
  private supply: Voltage | undefined = undefined;
  /** The resolution of the conversion that is reading a wire. Other modules that do so have none. */
  private bits = MOST_BITS;
  /** In the present test: the inputs that were set and not sampled since, and those that were sampled with nothing on them. */
  private readonly unsampled = new Set<Input>();
  private readonly sampledOpen = new Set<Input>();

  constructor(private readonly chip: MachineChip) {
    this.conversions = new NumberLog(chip, 'mcu.adc', 'conversions', (cycle, channel, result) => ({
      channel,
      code: result >> 4,
      bits: result & 15,
      cycle,
    }));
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

  /** Whether a sample can be taken late, as long as it is told its own cycle. */
  get canWait(): boolean {
    return !this.chip.wires.samplesRunUserCode;
  }

  private input(name: string): Input {
    const { chip, named } = this;
    let input = named.get(name);
    if (input === undefined) {
      const setting = chip.state<Setting | undefined>(() => undefined, { keepOnReset: true });
      named.set(name, (input = { name, wire: chip.analog(name), setting }));
    }
    return input;
  }

  private channel(number: number): Input {
    return (this.numbered[number] ??= this.input(NAMES[number]));
  }

  setCode(name: string, code: Signal): void {
    const input = this.input(name);
    if (typeof code !== 'number') this.chip.wires.noteUserSource();
    input.wire.apply(undefined);
    this.set(input, { code, reference: undefined });
  }

  setVolts(name: string, volts: Signal, reference: number | undefined): void {
    const input = this.input(name);
    input.wire.apply(
      () => {
        // Another module may be what reads it.
        this.noteSampled(input);
        return typeof volts === 'number' ? volts : volts({ cycle: this.chip.now, bits: this.bits });
      },
      typeof volts === 'number',
      name,
    );
    this.set(input, { code: undefined, reference });
  }

  release(name: string): void {
    const input = this.input(name);
    input.wire.apply(undefined);
    this.unsampled.delete(input);
    this.forget(input.wire);
  }

  private forget(pin: Voltage): void {
    for (const { wire, setting } of this.named.values()) if (wire === pin) setting.value = undefined;
  }

  private set(input: Input, setting: Setting): void {
    // A pin's other names replace what was set by its number.
    if (!NAMES.includes(input.name)) this.forget(input.wire);
    input.setting.value = setting;
    // A run can end at any point of a signal that a callback makes step by step.
    if (!this.chip.isRunning() && input.name !== 'AVDD') this.unsampled.add(input);
  }

  private noteSampled(input: Input): void {
    if (this.unsampled.size > 0) this.unsampled.delete(input);
  }

  /** Whether the test or a model has put anything on an input. */
  isSet(which: number | string): boolean {
    const { setting, wire } = typeof which === 'number' ? this.channel(which) : this.input(which);
    return setting.value !== undefined || wire.isSupplied;
  }

  /** The code for a channel now. An input that is not set gives 0, and an alternate one leaves it to the channel's own. */
  sample(channel: number, bits: number, { alternate, negative, reference }: Connection = PLAIN): number {
    const own = this.channel(channel);
    const isOwn = alternate === undefined || (!this.isSet(alternate) && own.setting.value !== undefined);
    const against = negative === undefined ? 0 : this.codeOf(this.channel(negative), bits, reference);
    const code = Math.max(this.codeOf(isOwn ? own : this.input(alternate), bits, reference) - against, 0);
    this.conversions.add(this.chip.now, channel, (code << 4) | bits);
    return code;
  }

  private codeOf(input: Input, bits: number, reference: number | undefined): number {
    this.noteSampled(input);
    const setting = input.setting.value;
    if (setting?.code !== undefined) return this.checked(input, setting.code, bits);
    this.bits = bits;
    const { volts } = input.wire;
    this.bits = MOST_BITS;
    if (volts === undefined) this.sampledOpen.add(input);
    const codes = 1 << bits;
    const top =
      (setting === undefined ? reference : setting.reference) ??
      supplyVolts((this.supply ??= this.chip.analog('AVDD')));
    return Math.min(Math.max(Math.floor(((volts ?? 0) / top) * codes), 0), codes - 1);
  }

  private checked({ name }: Input, signal: Signal, bits: number): number {
    const code = typeof signal === 'number' ? signal : signal({ cycle: this.chip.now, bits });
    if (Number.isInteger(code) && code >= 0 && code < 1 << bits) return code;
    return checkInteger(`The code of ${name} in a ${bits}-bit conversion`, code, 0, (1 << bits) - 1);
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
