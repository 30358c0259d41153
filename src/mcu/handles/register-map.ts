// The commonest kind of device on an SPI or I2C bus: bytes at addresses, behind a pointer that moves on by itself.
import { checkFunction, checkInteger, checkOptionNames } from '../../support/checks.js';
import { handleClass } from '../../support/handle.js';
import type { Chip, State } from '../../chip/chip.js';

/** The size and first contents of a register map. */
export interface RegisterMapOptions {
  /** The first contents by address. A list of bytes fills the addresses from there up. */
  readonly registers?: Readonly<Record<number, number | Iterable<number>>>;
  /** How many registers there are; the pointer wraps at the end. By default, all that an address can name. */
  readonly size?: number;
  /** What the other registers hold at first. The default is 0. */
  readonly fill?: number;
}

interface Contents {
  readonly bytes: Uint8Array;
  pointer: number;
  /** How many bytes the present transfer has had before its data, and whether it reads. */
  headerBytes: number;
  isReading: boolean;
}

/** The contents of every register map of one chip, so that snapshots include them. */
export class RegisterMapStore {
  private readonly contents: State<Record<number, Contents>>;
  private count = 0;

  constructor(chip: Chip) {
    this.contents = chip.state(() => ({}), { keepOnReset: true });
  }

  /** A snapshot from before the map was made restores it to `initial`. */
  allocate(initial: Uint8Array): () => Contents {
    const key = this.count++;
    return () =>
      (this.contents.value[key] ??= { bytes: initial.slice(), pointer: 0, headerBytes: 0, isReading: false });
  }
}

function store(bytes: Uint8Array, address: number, data: number | Iterable<number>): void {
  const values = typeof data === 'object' && data?.[Symbol.iterator] ? [...data] : [data];
  checkInteger('A register address', address, 0, bytes.length - values.length);
  bytes.set(
    values.map((value) => checkInteger('The value of a register', value, 0, 0xff)),
    address,
  );
}

/** A device with registers on a bus. A restore takes its contents back to the snapshot. */
export class RegisterMap {
  /** @internal */
  readonly contents: () => Contents;
  readonly #writeListeners: ((address: number, value: number) => void)[] = [];
  readonly #readListeners: ((address: number) => void)[] = [];

  /** @internal */
  constructor(
    maps: RegisterMapStore,
    options: RegisterMapOptions,
    reach: number,
    busOptions: readonly string[],
  ) {
    checkOptionNames('attachRegisterMap', options, ['registers', 'size', 'fill', ...busOptions]);
    const initial = new Uint8Array(checkInteger('The option size', options.size ?? reach, 1, reach));
    initial.fill(checkInteger('The option fill', options.fill ?? 0, 0, 0xff));
    for (const [address, data] of Object.entries(options.registers ?? {}))
      store(initial, Number(address), data);
    this.contents = maps.allocate(initial);
  }

  /** What one register holds. */
  get(address: number): number {
    return this.getBytes(address, 1)[0];
  }

  /** What so many registers hold, from `address` up. */
  getBytes(address: number, count: number): number[] {
    const { bytes } = this.contents();
    checkInteger('A number of registers', count, 0, bytes.length);
    checkInteger('A register address', address, 0, bytes.length - count);
    return [...bytes.subarray(address, address + count)];
  }

  /** Sets one register, or several from `address` up. */
  set(address: number, data: number | Iterable<number>): this {
    store(this.contents().bytes, address, data);
    return this;
  }

  /** Calls `listener` after firmware has written a register. */
  onWrite(listener: (address: number, value: number) => void): this {
    this.#writeListeners.push(checkFunction('onWrite', listener));
    return this;
  }

  /** Calls `listener` before firmware reads a register, in time to `set` it. */
  onRead(listener: (address: number) => void): this {
    this.#readListeners.push(checkFunction('onRead', listener));
    return this;
  }

  /** @internal */
  readNext(): number {
    const address = this.#advance();
    for (const listener of this.#readListeners) listener(address);
    return this.contents().bytes[address];
  }

  /** @internal */
  writeNext(value: number): void {
    const address = this.#advance();
    this.contents().bytes[address] = value;
    for (const listener of this.#writeListeners) listener(address, value);
  }

  #advance(): number {
    const contents = this.contents();
    const address = contents.pointer % contents.bytes.length;
    contents.pointer = address + 1;
    return address;
  }
}

handleClass(RegisterMap, { noun: 'a register map', value: 'get(address)' });
