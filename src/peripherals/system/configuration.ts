import type { BoardOptions } from '../../chip/board-options.js';
import { DEVICE_ID_ADDRESS } from '../../cpu/program.js';
import type { ConfigField } from '../../devices/device.js';
import type { Machine } from '../../engine/machine.js';
import { ERASED_WORD } from '../../image/program-words.js';
import { checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { configFieldsOf, type PlacedField } from './config-layouts.js';

const lowestBit = (mask: number): number => mask & -mask;

/** The bits of `word` under `mask`, moved together: the two of an FWDTEN are not always neighbours. */
function gather(word: number, mask: number): number {
  let value = 0;
  for (let rest = mask, weight = 1; rest !== 0; rest &= rest - 1, weight *= 2)
    if (word & lowestBit(rest)) value += weight;
  return value;
}

function bitsOfSetting(name: string, { mask, settings }: ConfigField, setting: unknown): number {
  if (typeof setting === 'string' && Object.hasOwn(settings, setting)) return settings[setting];
  const names = Object.keys(settings);
  if (typeof setting === 'number' || names.length === 0)
    return (
      checkInteger(`The configuration setting ${name}`, setting, 0, mask / lowestBit(mask)) * lowestBit(mask)
    );
  throw new UsageError(
    `The configuration setting ${name} must be one of ${names.join(', ')}, not ${shown(setting)}.`,
  );
}

/** The configuration of a chip, by the names that `#pragma config` has for its settings. */
export class Configuration {
  /** Whether this is firmware without a single configuration word, as an application for a bootloader can be. */
  readonly isMissing: boolean;
  private readonly addresses: Readonly<Record<string, number>>;
  private readonly fields: ReadonlyMap<string, PlacedField>;
  /** By word, the bits that the user has given. */
  private readonly supplied = new Map<string, number>();

  constructor(
    private readonly machine: Machine,
    { config = {}, deviceId, deviceRevision }: BoardOptions,
  ) {
    const { cpu, image } = machine;
    this.addresses = image.device.config;
    this.fields = configFieldsOf(image.device);
    // A setting goes on top of its word, in whichever order the two were given.
    const entries = Object.entries(config);
    for (const [word, value] of entries.filter(([name]) => this.hasWord(name)))
      this.supply(word, ERASED_WORD, checkInteger(`The configuration word ${word}`, value, 0, ERASED_WORD));
    for (const [name, setting] of entries.filter(([name]) => !this.hasWord(name))) {
      const field = this.fields.get(name) ?? this.refuse(name);
      this.supply(field.word, field.mask, bitsOfSetting(name, field, setting));
    }
    if (deviceId !== undefined) cpu.writeProgramWord(DEVICE_ID_ADDRESS, deviceId);
    if (deviceRevision !== undefined) cpu.writeProgramWord(DEVICE_ID_ADDRESS + 2, deviceRevision);
    const words = Object.keys(this.addresses);
    this.isMissing =
      !this.isSnippet && words.length > 0 && !words.some((word) => this.isGiven({ word, mask: ERASED_WORD }));
  }

  private supply(word: string, mask: number, bits: number): void {
    this.machine.cpu.writeProgramWord(this.addresses[word], (this.valueOf(word) & ~mask) | (bits & mask));
    this.supplied.set(word, (this.supplied.get(word) ?? 0) | mask);
  }

  private refuse(name: string): never {
    const words = Object.keys(this.addresses);
    const hint =
      didYouMean(name, [...words, ...this.fields.keys()]) ||
      (words.length > 0 ? ` It has ${words.join(', ')}.` : '');
    throw new UsageError(
      `The ${this.machine.image.device.name} has no configuration word ${shown(name)}, nor such a setting.${hint}`,
    );
  }

  private valueOf(word: string): number {
    return this.machine.cpu.program.read(this.addresses[word]);
  }

  hasWord(word: string): boolean {
    return Object.hasOwn(this.addresses, word);
  }

  /** The first of these settings that the part has. */
  find(...names: string[]): PlacedField | undefined {
    for (const name of names) if (this.fields.has(name)) return this.fields.get(name);
    return undefined;
  }

  /** Whether the image or the user gives a value for these bits. */
  isGiven({ word, mask }: Pick<PlacedField, 'word' | 'mask'>): boolean {
    return (
      ((this.supplied.get(word) ?? 0) & mask) !== 0 ||
      this.machine.image.words.get(this.addresses[word]) !== undefined
    );
  }

  private get isSnippet(): boolean {
    return this.machine.image.format === 'assembly';
  }

  /** A setting that firmware leaves out is erased, as on the chip. An assembled snippet has none, and so does a part that lacks it. */
  private applies(field: PlacedField | undefined): field is PlacedField {
    return field !== undefined && (!this.isSnippet || this.isGiven(field));
  }

  /** The number in the first of these settings that the part has, or else `harmless`. */
  read(names: string | readonly string[], harmless: number): number {
    const field = typeof names === 'string' ? this.find(names) : this.find(...names);
    return this.applies(field) ? gather(this.valueOf(field.word), field.mask) : harmless;
  }

  /** The same as its name, such as `PLL4X`. Undefined for a value that has none. */
  readName(names: readonly string[], harmless: string): string | undefined {
    const field = this.find(...names);
    if (!this.applies(field)) return harmless;
    const bits = this.valueOf(field.word) & field.mask;
    return Object.keys(field.settings).find((name) => field.settings[name] === bits);
  }
}
