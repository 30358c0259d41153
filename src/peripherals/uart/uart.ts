import { checkChoice, checkFunction, checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { UartFrame, UartModel } from './model.js';
import { Word } from './variant.js';

/** The options of `mcu.uart(n).send`. */
export interface UartSendOptions {
  /** Holds each byte back while the receive buffer is full, so that none is overrun. */
  readonly flowControl?: boolean;
  /** Spoils each of these bytes. A parity error shows only in a format that has parity. */
  readonly error?: 'parity' | 'framing';
}

function wordsOf(data: string | number | Iterable<number>): number[] {
  if (typeof data === 'string') {
    const wide = /[\u0100-\u{10ffff}]/u.exec(data)?.[0];
    if (wide === undefined) return [...Buffer.from(data, 'latin1')];
    throw new UsageError(
      `A UART sends a byte for each character, and ${shown(wide)} fits none. For UTF-8, send Buffer.from(text).`,
    );
  }
  const values = typeof data === 'number' ? [data] : data;
  if (typeof values?.[Symbol.iterator] !== 'function') {
    throw new UsageError(`send takes a string, a byte or a list of bytes, not ${shown(data)}.`);
  }
  return Array.from(values, (value) => checkInteger('A byte to send', value, 0, Word.Data));
}

function dataOf(frames: readonly UartFrame[]): number[] {
  return frames.filter((frame) => !frame.isBreak).map((frame) => frame.value);
}

/** The far end of a UART's wires. It always has the baud rate and format that the firmware has set. */
export class Uart {
  readonly #model: UartModel;
  readonly #text: () => string;
  readonly #bytes: () => readonly number[];

  /** @internal */
  constructor(model: UartModel) {
    this.#model = model;
    this.#text = model.frames.digest(
      '',
      (text, added) => text + Buffer.from(dataOf(added)).toString('latin1'),
    );
    this.#bytes = model.frames.digest<readonly number[]>([], (bytes, added) => bytes.concat(dataOf(added)));
  }

  /**
   * Queues bytes for the firmware. They arrive back to back as the chip runs, from the moment that its receiver
   * is on. A string is a byte for each character; in 9-bit mode, numbers go up to 0x1FF.
   */
  send(data: string | number | Iterable<number>, options: UartSendOptions = {}): this {
    checkOptionNames('send', options, ['flowControl', 'error']);
    const { flowControl = false, error } = options;
    checkChoice('The option flowControl', flowControl, [true, false]);
    if (error !== undefined) checkChoice('The option error', error, ['parity', 'framing']);
    const mark = error === undefined ? 0 : error === 'parity' ? Word.ParityError : Word.FramingError;
    this.#model.enqueue(wordsOf(data).map((word) => ({ word: word | mark, waitsForRoom: flowControl })));
    return this;
  }

  /** Queues a break of 13 bit times, which firmware receives as 0 with a framing error. */
  sendBreak(): this {
    this.#model.enqueue([{ word: Word.Break, waitsForRoom: false }]);
    return this;
  }

  /** What the firmware has transmitted, a character for each byte. A byte counts once its stop bit has ended. */
  get text(): string {
    return this.#text();
  }

  /** The same as numbers, with the ninth bit where there is one. */
  get bytes(): readonly number[] {
    return this.#bytes();
  }

  /** The same with the cycle of each byte, and with breaks. */
  get frames(): readonly UartFrame[] {
    return this.#model.frames.entries;
  }

  /** Whether all that the test sent has arrived, and all that the firmware wrote has left. */
  get isIdle(): boolean {
    return this.pending === 0 && !this.#model.isTransmitting;
  }

  /** How many of the bytes given to `send` have yet to arrive. */
  get pending(): number {
    return this.#model.waitingCount;
  }

  /** The rate that the firmware has set, in bits per second. */
  get baud(): number {
    const { format, chip, unit } = this.#model;
    if (typeof format === 'string')
      throw new UsageError(`UART${unit} uses ${format}, which is not modelled.`);
    return chip.clock.doze / chip.clock.secondsIn(format.bitTicks);
  }

  /** Calls `listener` as each byte that the firmware transmits ends. It may `send` a reply. */
  onByte(listener: (value: number, frame: UartFrame) => void): this {
    checkFunction('onByte', listener);
    const hear = (frame: UartFrame): void => void (frame.isBreak || listener(frame.value, frame));
    this.#model.listeners = [...this.#model.listeners, hear];
    return this;
  }

  /** Empties `text`, `bytes` and `frames`. */
  clear(): this {
    this.#model.frames.clear();
    return this;
  }
}

handleClass(Uart, { noun: 'a UART', value: 'text' });
