import { checkChoice, checkFunction, checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { whyDeaf } from '../../peripherals/uart/explanations.js';
import type { UartFrame, WaitingWord } from '../../peripherals/uart/far-end.js';
import type { UartModel } from '../../peripherals/uart/model.js';
import type { Warn } from '../../chip/warnings.js';
import { counted } from '../../support/format.js';
import { strictRecords } from '../../support/strict-data.js';
import { Word } from '../../peripherals/uart/frame.js';
import { noteOutput } from '../values/enum-names.js';

const strictFrame = strictRecords('A UART frame', 'error');

/** The options of `mcu.uart(n).send`. */
export interface UartSendOptions {
  /** Holds each byte back while the receive buffer is full, so that none is overrun. */
  readonly flowControl?: boolean;
  /** Spoils each of these bytes. A parity error shows only in a format that has parity. */
  readonly error?: 'parity' | 'framing';
}

/** The options of `mcu.uart(n).configure`. */
export interface UartFormat {
  /** Bits per second. */
  readonly baud: number;
  /** From 5 to 9. The default is 8. */
  readonly dataBits?: number;
  /** The default is `none`. */
  readonly parity?: 'none' | 'even' | 'odd';
  /** The default is 1. */
  readonly stopBits?: 1 | 1.5 | 2;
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

/** The far end of a UART's wires. Until `configure`, it has the baud rate and format that the firmware has set. */
export class Uart {
  readonly #model: UartModel;
  readonly #frames: () => readonly UartFrame[];
  readonly #text: () => string;
  readonly #bytes: () => readonly number[];
  /** How many words the present test has queued: between runs, and from a callback. */
  #sent = 0;
  #replied = 0;

  /** @internal */
  constructor(model: UartModel) {
    this.#model = model;
    this.#frames = model.farEnd.frames.shownAs(strictFrame);
    this.#text = model.farEnd.frames.digest(
      '',
      (text, added) => text + Buffer.from(dataOf(added)).toString('latin1'),
    );
    this.#bytes = model.farEnd.frames.digest<readonly number[]>([], (bytes, added) =>
      bytes.concat(dataOf(added)),
    );
    model.chip.warnings.onClear(() => (this.#sent = this.#replied = 0));
    model.chip.warnings.addCheck((warn) => this.#checkArrival(warn));
  }

  /**
   * Gives the far end a baud rate and a format of its own. Each end then samples the other's bits as a real receiver
   * does, so firmware with the wrong rate sends and gets garbage.
   */
  configure(format: UartFormat): this {
    checkOptionNames('configure', format, ['baud', 'dataBits', 'parity', 'stopBits']);
    const { baud, dataBits = 8, parity = 'none', stopBits = 1 } = format;
    checkInteger('The option baud', typeof baud === 'number' ? Math.floor(baud) : baud, 1);
    checkInteger('The option dataBits', dataBits, 5, 9);
    checkChoice('The option parity', parity, ['none', 'even', 'odd']);
    checkChoice('The option stopBits', stopBits, [1, 1.5, 2]);
    this.#model.farEnd.format.value = { baud, dataBits, parity, stopBits };
    return this;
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
    this.#enqueue(wordsOf(data).map((word) => ({ word: word | mark, waitsForRoom: flowControl })));
    return this;
  }

  /** Queues a break of 13 bit times, which firmware receives as 0 with a framing error. */
  sendBreak(): this {
    this.#enqueue([{ word: Word.Break, waitsForRoom: false }]);
    return this;
  }

  /** What the firmware has transmitted, a character for each byte. A byte counts once its stop bit has ended. */
  get text(): string {
    return noteOutput(this, this.#text());
  }

  /** The same as numbers, with the ninth bit where there is one. */
  get bytes(): readonly number[] {
    return this.#bytes();
  }

  /** The same with the cycle of each byte, and with breaks. */
  get frames(): readonly UartFrame[] {
    return this.#frames();
  }

  /** Whether all that the test sent has arrived, and all that the firmware wrote has left. */
  get isIdle(): boolean {
    return this.#model.isIdle;
  }

  /** How many of the bytes given to `send` have yet to arrive. */
  get pending(): number {
    return this.#model.farEnd.waitingCount;
  }

  /** The rate that the firmware has set, in bits per second. */
  get baud(): number {
    const { variant, chip, unit } = this.#model;
    const format = variant.format();
    if (typeof format === 'string')
      throw new UsageError(`UART${unit} uses ${format}, which is not modelled.`);
    return chip.clock.doze / chip.clock.secondsIn(format.bitTicks);
  }

  /** Calls `listener` as each byte that the firmware transmits ends. It may `send` a reply. */
  onByte(listener: (value: number, frame: UartFrame) => void): this {
    checkFunction('onByte', listener);
    const hear = (frame: UartFrame): void =>
      void (frame.isBreak || listener(frame.value, strictFrame(frame)));
    this.#model.farEnd.listeners = [...this.#model.farEnd.listeners, hear];
    return this;
  }

  /** Empties `text`, `bytes` and `frames`. */
  clear(): this {
    this.#model.farEnd.frames.clear();
    return this;
  }

  #enqueue(words: readonly WaitingWord[]): void {
    const model = this.#model;
    if (model.chip.isRunning()) this.#replied += words.length;
    else this.#sent += words.length;
    model.farEnd.enqueue(words);
    model.proceed();
  }

  /** A test may rightly end on the firmware's answer, while a reply to that or the end of its own line is on the way. */
  #checkArrival(warn: Warn): void {
    const model = this.#model;
    const left = Math.min(model.farEnd.waitingCount, this.#sent + this.#replied);
    if (left === 0) return;
    const obstacle =
      whyDeaf(model) ?? (model.receiver.isHoldingBack ? 'Its receive buffer is full.' : undefined);
    if (obstacle === undefined && left <= this.#replied + Number(this.#sent > 1)) return;
    warn(
      'unused-stimulus',
      `${counted(left, 'byte')} given to mcu.uart(${model.unit}).send never reached the firmware. ` +
        (obstacle ?? `Run the chip for longer, as with mcu.runUntil(() => mcu.uart(${model.unit}).isIdle).`),
    );
  }
}

handleClass(Uart, { noun: 'a UART', value: 'text' });
