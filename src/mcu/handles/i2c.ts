import { checkBits, checkChoice, checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { RegisterMap, type RegisterMapOptions, type RegisterMapStore } from './register-map.js';
import type { BusStep, I2cModel } from '../../peripherals/i2c/model.js';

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
}

/** The options of `mcu.i2c(n).attachRegisterMap`. */
export interface I2cRegisterMapOptions extends RegisterMapOptions {
  /** How many bytes of a write set the pointer, the high one first. The default is 1. */
  readonly addressBytes?: 1 | 2;
}

/** An address and the bytes after it, up to the next start or stop. */
export interface I2cTransfer {
  /** Of 7 bits. */
  readonly address: number;
  /** As the firmware sees it. */
  readonly direction: 'read' | 'write';
  /** The data, without the address. */
  readonly bytes: readonly number[];
  /** Whether a device acknowledged the address and each byte written. */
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
  return earlier.slice(0, -1).concat(open);
}

/** The bus of one I2C module, with the chip as its master. An address without a device is not acknowledged. */
export class I2c {
  readonly #model: I2cModel;
  readonly #maps: RegisterMapStore;
  readonly #devices = new Map<number, I2cDevice>();
  readonly #transfers: () => readonly I2cTransfer[];

  /** @internal */
  constructor(model: I2cModel, maps: RegisterMapStore) {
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
