import type { AudioDacModel } from '../../peripherals/audio/audio-dac.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';

/** The outputs of the audio DAC. */
export class AudioDac {
  readonly #model: AudioDacModel;

  /** @internal */
  constructor(model: AudioDacModel) {
    this.#model = model;
  }

  /** The samples that the left output has played, from -32768 to 32767 whatever FORM is. */
  get left(): readonly number[] {
    return this.#model.left.samples.entries;
  }

  /** The same for the right output. */
  get right(): readonly number[] {
    return this.#model.right.samples.entries;
  }

  /** How often a channel that had begun to play found its FIFO empty. */
  get underruns(): number {
    return this.#model.left.underruns.value + this.#model.right.underruns.value;
  }

  /** Samples per second. */
  get sampleRate(): number {
    const seconds = this.#model.sampleSeconds();
    if (seconds === undefined)
      throw new UsageError('The audio DAC is off or has no clock, so it has no sample rate.');
    return 1 / seconds;
  }

  /** Empties `left` and `right`, and sets `underruns` to 0. */
  clear(): this {
    for (const { samples, underruns } of [this.#model.left, this.#model.right]) {
      samples.clear();
      underruns.value = 0;
    }
    return this;
  }
}

handleClass(AudioDac, { noun: 'the audio DAC', value: 'left' });
