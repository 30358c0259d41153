import { checkChoice, checkFunction, checkInteger, checkOptionNames } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { SpiDevice } from '../../peripherals/spi/bus.js';
import { counted } from '../../support/format.js';
import { isPinName, noSuchPin } from '../../wires/pins/find-pin.js';
import type { SpiMessage } from '../../peripherals/spi/outside-master.js';
import type { Duration } from '../../support/duration.js';
import { strictRecords } from '../../support/strict-data.js';
import { BusMaster, checkDuration, checkWords, type RunUntil } from './bus-master.js';
import { RegisterMap, type RegisterMapOptions, type RegisterMapStore } from './register-map.js';
import type { SpiModel, SpiTransfer } from '../../peripherals/spi/model.js';

const strictTransfer = strictRecords('An SPI transfer');

/** The chip select of a device on an SPI bus. */
export interface SpiSelect {
  /** The pin, such as `'RB2'` or `'SS1'`, without which the device ignores the bus. */
  readonly select?: string;
  /** The level at which that pin selects it. The default is 0. */
  readonly activeLevel?: 0 | 1;
}

/** The options of `mcu.spi(n).attachRegisterMap`. */
export interface SpiRegisterMapOptions extends RegisterMapOptions, SpiSelect {
  readonly select: string;
  /** The bits of the first byte that are the address. The default is 0x7F. */
  readonly addressMask?: number;
  /** Whether a first byte starts a read. By default, it does if bit 7 is set. */
  readonly isRead?: (command: number) => boolean;
}

/** The options of `mcu.spi(n).configure`, for the test as the master. */
export interface SpiMasterOptions {
  /** The rate of the clock. The default is 1 MHz. */
  readonly hz?: number;
  /** The pause before and after each word, and around each selection. The default is 100 µs. */
  readonly gap?: Duration;
  /** The polarity and phase of the clock, by their usual number. The default is whatever the firmware has set. */
  readonly mode?: 0 | 1 | 2 | 3;
  /** How long `transfer` waits for the firmware to turn the slave on. The default is 100 ms. */
  readonly timeout?: Duration;
}

/** The options of `mcu.spi(n).transfer` and `send`. */
export interface SpiMessageOptions {
  /** The pin that the master lowers. The default is the module's SS. With `false`, the words are for some other slave. */
  readonly select?: string | false;
}

/** The bus of one SPI module. The test is the devices if the chip is the master, and the master if the chip is a slave. */
export class Spi {
  readonly #model: SpiModel;
  readonly #maps: RegisterMapStore;
  readonly #master: BusMaster<SpiMessage>;
  readonly #transfers: () => readonly SpiTransfer[];
  readonly #sent: () => readonly number[];
  /** Whether the present test has queued a reply. */
  #hasReplied = false;

  /** @internal */
  constructor(model: SpiModel, maps: RegisterMapStore, runUntil: RunUntil) {
    this.#master = new BusMaster(model.outsideMaster, runUntil);
    this.#model = model;
    this.#maps = maps;
    this.#transfers = model.transfers.shownAs(strictTransfer);
    this.#sent = model.transfers.digest<readonly number[]>([], (words, added) =>
      words.concat(added.map(({ sent }) => sent)),
    );
    const { chip, unit, bus } = model;
    chip.warnings.onClear(() => (this.#hasReplied = false));
    chip.warnings.addCheck((warn) => {
      const left = this.#hasReplied ? bus.replies.value.length : 0;
      if (left === 0) return;
      const cause =
        model.whyOff ?? 'The firmware made fewer transfers. Run the chip for longer, or queue fewer.';
      warn(
        'unused-stimulus',
        `${counted(left, 'word')} given to mcu.spi(${unit}).reply never reached the firmware. ${cause}`,
      );
    });
  }

  /** Queues the words that the next transfers receive, ahead of what any device answers. */
  reply(...words: number[]): this {
    const checked = words.map((word) => checkInteger('An SPI reply', word, -(2 ** 31), 2 ** 32 - 1));
    const { replies } = this.#model.bus;
    replies.value = replies.value.concat(checked);
    this.#hasReplied = true;
    return this;
  }

  /** Puts a device on the bus for this test. A function stands for its `exchange` method. */
  attach(device: SpiDevice | SpiDevice['exchange'], options: SpiSelect = {}): this {
    checkOptionNames('attach', options, ['select', 'activeLevel']);
    const whole = typeof device === 'function' ? { exchange: device } : device;
    checkFunction('attach, or the exchange method of its device,', whole?.exchange);
    const { select, activeLevel = 0 } = options;
    checkChoice('The option activeLevel', activeLevel, [0, 1]);
    if (select !== undefined) this.#checkPin(select);
    this.#model.bus.attach(whole, select, activeLevel);
    return this;
  }

  /** Attaches a device whose first byte after being selected names a register; the rest read or write from there up. */
  attachRegisterMap(options: SpiRegisterMapOptions): RegisterMap {
    if (options?.select === undefined) {
      throw new UsageError(
        "A register map on SPI needs the option select, such as 'RB2', to tell where a command starts.",
      );
    }
    const { select, activeLevel, addressMask = 0x7f, isRead = (command) => command >= 0x80 } = options;
    checkFunction('The option isRead', isRead);
    checkInteger('The option addressMask', addressMask, 1, 0xff);
    const step = addressMask & -addressMask;
    const busOptions = ['select', 'activeLevel', 'addressMask', 'isRead'];
    const map = new RegisterMap(this.#maps, options, addressMask / step + 1, busOptions);
    const exchangeByte = (byte: number): number => {
      const contents = map.contents();
      if (contents.headerBytes === 0) {
        Object.assign(contents, {
          headerBytes: 1,
          pointer: (byte & addressMask) / step,
          isReading: isRead(byte),
        });
      } else if (contents.isReading) return map.readNext();
      else map.writeNext(byte);
      return 0;
    };
    const exchange = (word: number, bits: number): number => {
      if (bits % 8 !== 0)
        throw new UsageError(`A register map takes whole bytes, but the firmware sent ${bits} bits.`);
      let reply = 0;
      for (let shift = bits - 8; shift >= 0; shift -= 8)
        reply = reply * 0x100 + exchangeByte((word >>> shift) & 0xff);
      return reply;
    };
    this.attach({ exchange, select: () => void (map.contents().headerBytes = 0) }, { select, activeLevel });
    return map;
  }

  /** Sets how the test clocks a chip that is a slave. An option that is left out stays as it was. */
  configure(options: SpiMasterOptions): this {
    checkOptionNames('configure', options, ['hz', 'gap', 'mode', 'timeout']);
    const { settings } = this.#model.outsideMaster;
    const {
      hz = settings.value.hz,
      gap = settings.value.gap,
      mode = settings.value.mode,
      timeout = settings.value.timeout,
    } = options;
    checkInteger('The option hz', hz, 1);
    checkDuration('The option gap', gap);
    checkDuration('The option timeout', timeout);
    if (mode !== undefined) checkChoice('The option mode', mode, [0, 1, 2, 3]);
    settings.value = { hz, gap, mode, timeout };
    return this;
  }

  /**
   * As the master, selects the chip and exchanges these words with it. Runs the chip until that is over, and returns
   * the words that came back. It is an error if the slave takes no part.
   */
  transfer(words: number | Iterable<number>, options: SpiMessageOptions = {}): number[] {
    return this.#master.exchange('transfer', this.#message('transfer', words, options));
  }

  /** Queues the same, to take place as the chip runs, once its slave is on. The answer goes to `sent`. */
  send(words: number | Iterable<number>, options: SpiMessageOptions = {}): this {
    this.#master.send(this.#message('send', words, options));
    return this;
  }

  #message(method: string, words: number | Iterable<number>, options: SpiMessageOptions): SpiMessage {
    checkOptionNames(method, options, ['select']);
    const { select } = options;
    if (select !== undefined && select !== false) this.#checkPin(select);
    return { words: checkWords(method, words, 32), select };
  }

  #checkPin(name: string): void {
    const { pins } = this.#model.chip;
    if (typeof name !== 'string' || !isPinName(pins, name)) throw noSuchPin(pins, name);
  }

  /** The transfers so far, oldest first. */
  get transfers(): readonly SpiTransfer[] {
    return this.#transfers();
  }

  /** The words that the firmware has sent. */
  get sent(): readonly number[] {
    return this.#sent();
  }

  /** Empties `transfers` and `sent`. */
  clear(): this {
    this.#model.transfers.clear();
    return this;
  }

  /** Takes every device off the bus, and drops the queued replies. */
  detachAll(): this {
    this.#model.bus.detachAll();
    return this;
  }
}

handleClass(Spi, { noun: 'an SPI bus', value: 'sent' });
