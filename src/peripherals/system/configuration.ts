import type { Machine } from '../../engine/machine.js';
import { ERASED_WORD } from '../../image/program-words.js';
import { checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { BoardOptions } from '../../chip/board-options.js';

const DEVICE_ID_ADDRESS = 0xff0000;

/** Where a setting lies. */
export type ConfigBits = readonly [word: string, lowestBit: number, width: number];

/** The configuration words of a chip. */
export class Configuration {
  private readonly addresses: Readonly<Record<string, number>>;
  private readonly supplied: Readonly<Record<string, number>>;

  constructor(
    private readonly machine: Machine,
    { config = {}, deviceId, deviceRevision }: BoardOptions,
  ) {
    const { cpu, image } = machine;
    this.addresses = image.device.config;
    this.supplied = config;
    for (const [name, word] of Object.entries(config)) {
      cpu.writeProgramWord(
        this.addressOf(name),
        checkInteger(`The configuration word ${name}`, word, 0, ERASED_WORD),
      );
    }
    if (deviceId !== undefined) cpu.writeProgramWord(DEVICE_ID_ADDRESS, deviceId);
    if (deviceRevision !== undefined) cpu.writeProgramWord(DEVICE_ID_ADDRESS + 2, deviceRevision);
  }

  private addressOf(name: string): number {
    if (this.has(name)) return this.addresses[name];
    const known = Object.keys(this.addresses);
    const hint = didYouMean(name, known) || (known.length > 0 ? ` It has ${known.join(', ')}.` : '');
    throw new UsageError(
      `The ${this.machine.image.device.name} has no configuration word ${shown(name)}.${hint}`,
    );
  }

  has(word: string): boolean {
    return Object.hasOwn(this.addresses, word);
  }

  /** Whether the image or the user gives a value for this word. */
  isGiven(word: string): boolean {
    if (!this.has(word)) return false;
    return (
      Object.hasOwn(this.supplied, word) || this.machine.image.words.get(this.addresses[word]) !== undefined
    );
  }

  /** Whether this is firmware without a single configuration word, as an application for a bootloader can be. */
  get isMissing(): boolean {
    const words = Object.keys(this.addresses);
    return !this.isSnippet && words.length > 0 && !words.some((word) => this.isGiven(word));
  }

  private get isSnippet(): boolean {
    return this.machine.image.format === 'assembly';
  }

  /**
   * A word that firmware leaves out is erased, as on the chip. An assembled snippet gets `harmless` in its place, and
   * so does a device that does not say where the word is.
   */
  read([word, lowestBit, width]: ConfigBits, harmless: number): number {
    if (!this.has(word) || (this.isSnippet && !this.isGiven(word))) return harmless;
    return (this.machine.cpu.program.read(this.addresses[word]) >> lowestBit) & ((1 << width) - 1);
  }
}
