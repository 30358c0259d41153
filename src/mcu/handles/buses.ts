import type { Warn } from '../../chip/warnings.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { Can } from './can.js';
import type { RunUntil } from './bus-master.js';
import { Dci } from './dci.js';
import { I2c } from './i2c.js';
import { Pmp } from './pmp.js';
import { RegisterMapStore } from './register-map.js';
import { Spi } from './spi.js';
import { Uart } from './uart.js';

function kept<Handle>(handles: Map<number, Handle>, unit: number, make: () => Handle): Handle {
  if (!handles.has(unit)) handles.set(unit, make());
  return handles.get(unit)!;
}

/** The serial and parallel buses that a test has asked for. */
export class Buses {
  private readonly uarts = new Map<number, Uart>();
  private readonly spis = new Map<number, Spi>();
  private readonly i2cs = new Map<number, I2c>();
  private readonly cans = new Map<number, Can>();
  private codec: Dci | undefined = undefined;
  private parallel: Pmp | undefined = undefined;
  private readonly maps: RegisterMapStore;

  constructor(
    private readonly emulator: Emulator,
    private readonly runUntil: RunUntil,
  ) {
    this.maps = new RegisterMapStore(emulator.chip);
    emulator.chip.warnings.addCheck((warn) => this.checkAddresses(warn));
  }

  uart(unit: number): Uart {
    return kept(this.uarts, unit, () => new Uart(this.emulator.builtIns.uarts.get(unit)));
  }

  spi(unit: number): Spi {
    return kept(
      this.spis,
      unit,
      () => new Spi(this.emulator.builtIns.spis.get(unit), this.maps, this.runUntil),
    );
  }

  i2c(unit: number): I2c {
    return kept(
      this.i2cs,
      unit,
      () => new I2c(this.emulator.builtIns.i2cs.get(unit), this.maps, this.runUntil),
    );
  }

  get dci(): Dci {
    return (this.codec ??= new Dci(this.emulator.builtIns.dci()));
  }

  get pmp(): Pmp {
    return (this.parallel ??= new Pmp(this.emulator.builtIns.parallelPort().bus));
  }

  can(unit: number): Can {
    return kept(this.cans, unit, () => new Can(this.emulator.builtIns.cans.get(unit)));
  }

  /** Removes the test's listeners and devices. */
  disconnect(): void {
    for (const uart of this.emulator.builtIns.uarts.attached.values()) uart.farEnd.listeners = [];
    for (const can of this.emulator.builtIns.cans.attached.values()) can.farEnd.listeners = [];
    for (const spi of this.spis.values()) spi.detachAll();
    for (const i2c of this.i2cs.values()) i2c.detachAll();
    this.parallel?.detachAll();
  }

  /** A device that firmware called in vain, as the test put it on another bus or gave its address with the R/W bit. */
  private checkAddresses(warn: Warn): void {
    if (this.i2cs.size === 0) return;
    const models = [...this.emulator.builtIns.i2cs.attached.values()];
    for (const { unit, targets, refusedAddress: called } of models) {
      if (called === undefined || targets?.addresses().includes(called)) continue;
      const start = `The firmware called ${hex(called, 2)} on I2C${unit} in vain, and the test has a device`;
      const other = models.find((model) => model.targets?.addresses().includes(called));
      if (other !== undefined)
        warn(
          'unused-stimulus',
          `${start} with that address on I2C${other.unit}. Attach it to mcu.i2c(${unit}).`,
        );
      else if (called > 0 && targets?.addresses().includes(called << 1))
        warn(
          'unused-stimulus',
          `${start} at ${hex(called << 1, 2)}. Give its address without the read/write bit.`,
        );
    }
  }
}
