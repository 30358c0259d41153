import type { DciModel } from '../../peripherals/audio/dci.js';
import { checkInteger, checkOptionNames } from '../../support/checks.js';
import { counted } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { checkWords } from './bus-master.js';

/** The codec on the data converter interface. */
export class Dci {
  readonly #model: DciModel;
  /** Whether the present test has queued a word. */
  #hasSent = false;

  /** @internal */
  constructor(model: DciModel) {
    this.#model = model;
    const { warnings } = model.chip;
    warnings.onClear(() => (this.#hasSent = false));
    warnings.addCheck((warn) => {
      const { words, next } = model.incoming.value;
      if (!this.#hasSent || next === words.length) return;
      const cause = model.whyStill ?? 'Run the chip for longer, or check RSCON.';
      warn(
        'unused-stimulus',
        `${counted(words.length - next, 'word')} given to mcu.dci.send never reached the firmware. ${cause}`,
      );
    });
  }

  /** Gives the rate of the bit clock, for firmware that takes it from the codec. */
  configure(options: { readonly hz: number }): this {
    checkOptionNames('configure', options, ['hz']);
    const hz = checkInteger('The option hz', options.hz, 1);
    // An error now if the instruction clock is unknown, and not in the middle of a run.
    this.#model.chip.clock.secondsIn(1);
    this.#model.codecHz.value = hz;
    this.#model.follow();
    return this;
  }

  /** Queues words, one for each slot that the firmware receives. After the last, it receives 0. */
  send(words: number | Iterable<number>): this {
    const { incoming } = this.#model;
    const waiting = incoming.value.words.slice(incoming.value.next);
    incoming.value = { words: waiting.concat(checkWords('send', words, 16)), next: 0 };
    this.#hasSent = true;
    return this;
  }

  /** The words that the firmware has sent, one for each of its transmit slots. */
  get sent(): readonly number[] {
    return this.#model.sent.entries;
  }

  /** Empties `sent`. */
  clear(): this {
    this.#model.sent.clear();
    return this;
  }
}

handleClass(Dci, { noun: 'the codec on the DCI', value: 'sent' });
