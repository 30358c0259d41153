import { checkBits, checkChoice, checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { i2cActions, type I2cMessage } from '../../peripherals/i2c/outside-master.js';
import type { Duration } from '../../support/duration.js';
import { strictRecords } from '../../support/strict-data.js';
import { BusMaster, checkDuration, checkWords, type RunUntil } from './bus-master.js';
import { RegisterMap, type RegisterMapOptions, type RegisterMapStore } from './register-map.js';
import type { BusStep, I2cModel } from '../../peripherals/i2c/model.js';

const strictTransfer = strictRecords('An I2C transfer');

/** Something on an I2C bus. It acknowledges unless a method returns `false`. */
export interface I2cDevice {
  /** It has been addressed, after a start or a repeated start. */
  start?(direction: 'read' | 'write'): boolean | void;
  /** Gets each byte that the firmware sends. */
  write?(byte: number): boolean | void;
  /** The next byte for the firmware. Without this method, the firmware reads 0xFF. */
  read?(): number;
  /** The firmware has sent a stop. */
  stop?(): void;
  /** How long it holds the clock low, asked after the acknowledge of its address and of each byte. */
  stretch?(): Duration | undefined | void;
}

/** The options of `mcu.i2c(n).configure`, for the test as the master. */
export interface I2cMasterOptions {
  /** The rate of the clock. The default is 100 kHz. */
  readonly hz?: number;
  /** How long the master waits for the slave to be turned on, or to release the clock. The default is 100 ms. */
  readonly timeout?: Duration;
}

/** How the test as the master calls a slave. */
export interface I2cAddressOptions {
  /** Whether the address has 10 bits, not 7. */
  readonly tenBit?: boolean;
}

/** The options of `mcu.i2c(n).write`. */
export interface I2cWriteOptions extends I2cAddressOptions {
  /** Whether the slave may refuse a byte. The master then stops, and `transfers` shows how far it got. */
  readonly allowNack?: boolean;
}

/** The options of `mcu.i2c(n).send`. With both `write` and `read`, a repeated start comes between them. */
export interface I2cSendOptions extends I2cWriteOptions {
  /** The bytes to write. */
  readonly write?: number | Iterable<number>;
  /** How many bytes to read. */
  readonly read?: number;
}

/** The options of `mcu.i2c(n).attachRegisterMap`. */
export interface I2cRegisterMapOptions extends RegisterMapOptions {
  /** How many bytes of a write set the pointer, the high one first. The default is 1. */
  readonly addressBytes?: 1 | 2;
}

/** An address and the bytes after it, up to the next start or stop. */
export interface I2cTransfer {
  /** Of 7 bits, or of 10 if the test has sent one. */
  readonly address: number;
  /** As the master sees it. */
  readonly direction: 'read' | 'write';
  /** The data, without the address. */
  readonly bytes: readonly number[];
  /** Whether the slave acknowledged the address and each byte written. */
  readonly isAcknowledged: boolean;
  /** When the address had been sent. */
  readonly cycle: number;
}

const directionOf = (addressByte: number): 'read' | 'write' => (addressByte & 1 ? 'read' : 'write');

function withSteps(earlier: readonly I2cTransfer[], steps: readonly BusStep[]): I2cTransfer[] {
  // The last transfer can still grow, and a test may hold it, so it is copied.
  const open = earlier.slice(-1).map((transfer) => ({ ...transfer, bytes: [...transfer.bytes] }));
  for (const { kind, byte, isAcknowledged, cycle } of steps) {
    const last = open.at(-1);
    if (kind === 'address') {
      open.push({ address: byte >> 1, direction: directionOf(byte), bytes: [], isAcknowledged, cycle });
    } else if (last !== undefined) {
      last.bytes.push(byte);
      last.isAcknowledged &&= isAcknowledged;
    }
  }
  return earlier.slice(0, -1).concat(open.map(strictTransfer));
}

const checkCount = (count: number): number => checkInteger('The number of bytes to read', count, 1, 0x10000);

function messageOf(method: string, address: number, options: I2cSendOptions): I2cMessage {
  const { write, read, tenBit = false, allowNack = false } = options;
  checkChoice('The option tenBit', tenBit, [true, false]);
  checkChoice('The option allowNack', allowNack, [true, false]);
  if (tenBit) checkInteger('A 10-bit I2C address', address, 0, 0x3ff);
  else checkInteger('An I2C address, without the read/write bit and the option tenBit,', address, 0, 0x7f);
  const bytes = write === undefined && read !== undefined ? undefined : checkWords(method, write!, 8);
  const actions = i2cActions(address, tenBit, bytes, read === undefined ? 0 : checkCount(read));
  return { actions, allowsNack: allowNack };
}

/** The bus of one I2C module. The test can attach devices for the chip's master, and be the master of its slave. */
export class I2c {
  readonly #model: I2cModel;
  readonly #maps: RegisterMapStore;
  readonly #devices = new Map<number, I2cDevice>();
  readonly #master: BusMaster<I2cMessage>;
  readonly #transfers: () => readonly I2cTransfer[];

  /** @internal */
  constructor(model: I2cModel, maps: RegisterMapStore, runUntil: RunUntil) {
    this.#master = new BusMaster(model.outsideMaster, runUntil);
    this.#model = model;
    this.#maps = maps;
    this.#transfers = model.steps.digest<readonly I2cTransfer[]>([], withSteps);
    const devices = this.#devices;
    model.targets = {
      start: (byte) => devices.has(byte >> 1) && devices.get(byte >> 1)!.start?.(directionOf(byte)) !== false,
      write: (address, byte) => devices.has(address) && devices.get(address)!.write?.(byte) !== false,
      read(address) {
        const device = devices.get(address);
        return device?.read
          ? checkBits(`A byte from the I2C device at ${hex(address, 2)}`, device.read(), 8)
          : 0xff;
      },
      stop: (address) => devices.get(address)?.stop?.(),
      stretch: (address) => devices.get(address)?.stretch?.() ?? undefined,
      addresses: () => [...devices.keys()],
    };
  }

  /** Puts a device on the bus for this test, in place of any other at that 7-bit address. */
  attach(address: number, device: I2cDevice): this {
    checkInteger('An I2C address, without the read/write bit,', address, 0, 0x7f);
    if (typeof device !== 'object' || device === null) {
      throw new UsageError(
        `An I2C device is an object with any of start, write, read and stop, not ${shown(device)}.`,
      );
    }
    this.#devices.set(address, device);
    return this;
  }

  /** Attaches a device that takes a register address at the start of each write, and reads or writes from there up. */
  attachRegisterMap(address: number, options: I2cRegisterMapOptions = {}): RegisterMap {
    const addressBytes = checkChoice('The option addressBytes', options?.addressBytes ?? 1, [1, 2]);
    const map = new RegisterMap(this.#maps, options, 0x100 ** addressBytes, ['addressBytes']);
    this.attach(address, {
      start: () => void (map.contents().headerBytes = 0),
      write(byte) {
        const contents = map.contents();
        if (contents.headerBytes === addressBytes) return map.writeNext(byte);
        contents.pointer = (contents.headerBytes++ === 0 ? 0 : contents.pointer << 8) | byte;
      },
      read: () => map.readNext(),
    });
    return map;
  }

  /** Sets how the test clocks the chip's slave. An option that is left out stays as it was. */
  configure(options: I2cMasterOptions): this {
    checkOptionNames('configure', options, ['hz', 'timeout']);
    const { settings } = this.#model.outsideMaster;
    const { hz = settings.value.hz, timeout = settings.value.timeout } = options;
    checkInteger('The option hz', hz, 1);
    checkDuration('The option timeout', timeout);
    settings.value = { hz, timeout };
    return this;
  }

  /** As the master, writes bytes to the chip, and runs it until that is over. It is an error if one is not acknowledged. */
  write(address: number, bytes: number | Iterable<number>, options: I2cWriteOptions = {}): this {
    checkOptionNames('write', options, ['tenBit', 'allowNack']);
    this.#exchange('write', address, { ...options, write: bytes });
    return this;
  }

  /** The same for reading so many bytes from the chip. */
  read(address: number, count: number, options: I2cAddressOptions = {}): number[] {
    checkOptionNames('read', options, ['tenBit']);
    return this.#exchange('read', address, { ...options, read: checkCount(count) });
  }

  /** A write and then a read, with a repeated start between them. */
  writeRead(
    address: number,
    bytes: number | Iterable<number>,
    count: number,
    options: I2cAddressOptions = {},
  ): number[] {
    checkOptionNames('writeRead', options, ['tenBit']);
    const write = checkWords('writeRead', bytes, 8);
    return this.#exchange('writeRead', address, { ...options, write, read: checkCount(count) });
  }

  /** Sends an address alone, and returns whether the chip acknowledged it. */
  probe(address: number, options: I2cAddressOptions = {}): boolean {
    checkOptionNames('probe', options, ['tenBit']);
    this.#exchange('probe', address, { ...options, write: [], allowNack: true });
    return this.transfers.at(-1)!.isAcknowledged;
  }

  /** Queues a message, to take place as the chip runs, once its slave is on. What is read goes to `transfers`. */
  send(address: number, options: I2cSendOptions): this {
    checkOptionNames('send', options, ['write', 'read', 'tenBit', 'allowNack']);
    this.#master.send(messageOf('send', address, options));
    return this;
  }

  #exchange(method: string, address: number, options: I2cSendOptions): number[] {
    return this.#master.exchange(method, messageOf(method, address, options));
  }

  /** The transfers so far, oldest first. */
  get transfers(): readonly I2cTransfer[] {
    return this.#transfers();
  }

  /** Empties `transfers`. */
  clear(): this {
    this.#model.steps.clear();
    return this;
  }

  /** Takes the device at that address off the bus. */
  detach(address: number): this {
    if (this.#devices.delete(address)) return this;
    throw new UsageError(`No device is attached to I2C${this.#model.unit} at ${shown(address)}.`);
  }

  /** Takes every device off the bus. */
  detachAll(): this {
    this.#devices.clear();
    return this;
  }
}

handleClass(I2c, { noun: 'an I2C bus', value: 'transfers' });
