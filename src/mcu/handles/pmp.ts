import type { ParallelBus, PmpDevice, PmpTransfer } from '../../peripherals/parallel/bus.js';
import { checkChoice, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { strictRecords } from '../../support/strict-data.js';

const strictTransfer = strictRecords('A transfer of the parallel port');

/** The options of `mcu.pmp.attach`. */
export interface PmpSelect {
  /** The chip select that the device is on. Without one, it hears every cycle that is for no other device. */
  readonly chipSelect?: 1 | 2;
}

/** The bus of the parallel port (PMP or EPMP), with the chip as its master. */
export class Pmp {
  readonly #transfers: () => readonly PmpTransfer[];
  readonly #bus: ParallelBus;

  /** @internal */
  constructor(bus: ParallelBus) {
    this.#bus = bus;
    this.#transfers = bus.transfers.shownAs(strictTransfer);
  }

  /** Puts a device on the bus for this test, in place of any other on that chip select. */
  attach(device: PmpDevice, options: PmpSelect = {}): this {
    checkOptionNames('attach', options, ['chipSelect']);
    const { chipSelect } = options;
    if (chipSelect !== undefined) checkChoice('The option chipSelect', chipSelect, [1, 2]);
    const methods = [device?.read, device?.write].filter((method) => method !== undefined);
    if (methods.length === 0 || methods.some((method) => typeof method !== 'function'))
      throw new UsageError(
        `A device on the parallel port is an object with read, write or both, not ${shown(device)}.`,
      );
    this.#bus.devices.set(chipSelect ?? 0, device);
    return this;
  }

  /** The reads and writes so far, oldest first. */
  get transfers(): readonly PmpTransfer[] {
    return this.#transfers();
  }

  /** Empties `transfers`. */
  clear(): this {
    this.#bus.transfers.clear();
    return this;
  }

  /** Takes every device off the bus. */
  detachAll(): this {
    this.#bus.devices.clear();
    return this;
  }
}

handleClass(Pmp, { noun: 'the parallel port', value: 'transfers' });
