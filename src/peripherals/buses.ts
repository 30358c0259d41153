import type { Chip } from '../chip/chip.js';
import { I2c } from './i2c/i2c.js';
import { bindI2c, type I2cModel } from './i2c/model.js';
import { RegisterMapStore } from './register-map.js';
import { SpiModel } from './spi/model.js';
import { Spi, type SelectPins } from './spi/spi.js';
import { UartModel } from './uart/model.js';
import { Uart } from './uart/uart.js';
import { ModuleInstances } from '../chip/module-instances.js';

/** Every UART, SPI and I2C module of a chip, with what a test has connected to it. */
export class Buses {
  readonly uart: ModuleInstances<UartModel, Uart>;
  readonly spi: ModuleInstances<SpiModel, Spi>;
  readonly i2c: ModuleInstances<I2cModel, I2c>;

  constructor(chip: Chip, pins: SelectPins) {
    const maps = new RegisterMapStore(chip);
    this.uart = new ModuleInstances(chip, 'UART', UartModel.bind, (model) => new Uart(model));
    this.spi = new ModuleInstances(chip, 'SPI', SpiModel.bind, (model) => new Spi(model, pins, maps));
    this.i2c = new ModuleInstances(chip, 'I2C', bindI2c, (model) => new I2c(model, maps));
  }

  /** Removes the test's listeners and devices. */
  disconnect(): void {
    for (const uart of this.uart.models.values()) uart.listeners = [];
    for (const spi of this.spi.outsides.values()) spi.detachAll();
    for (const i2c of this.i2c.outsides.values()) i2c.detachAll();
  }

  /** When firmware exits, the CPU stops but its last words still leave the UARTs. */
  drain(): void {
    for (const uart of this.uart.models.values()) uart.drain();
  }
}
