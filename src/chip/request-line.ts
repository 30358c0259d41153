import { ignoringRewrites, type PortModel } from '../cpu/port.js';
import { findSfr } from '../devices/sfr-lookup.js';
import type { Machine } from '../engine/machine.js';
import type { DigitalWire } from '../wires/digital-wire.js';
import type { InterruptLine } from './chip.js';
import type { InterruptSource } from './interrupt-sources.js';
import type { MachineChip } from './machine-chip.js';

type Row = 'IFS0' | 'IEC0';

/** An interrupt request, with what built-in models can learn of it besides. */
export class RequestLine implements InterruptLine {
  private readonly machine: Machine;
  private events: DigitalWire | undefined = undefined;

  constructor(
    private readonly chip: MachineChip,
    readonly irq: number,
    private readonly source: InterruptSource,
    private readonly isBuiltIn: boolean,
  ) {
    this.machine = chip.machine;
  }

  /** Pulses each time that the line is raised. */
  get wire(): DigitalWire {
    return (this.events ??= this.chip.interruptWire(this.irq));
  }

  /** Whether raising it now would make a difference. If not, its source can rest until `beforeWanted`. */
  get isWanted(): boolean {
    return !this.isRaised || this.wire.isHeard;
  }

  raise(): void {
    if (this.isBuiltIn && this.chip.standIns.has(this.irq)) {
      if (this.isEnabled) this.chip.standIns.noteMissed(this.irq);
      return;
    }
    this.machine.cpu.interrupts.request(this.irq, this.machine.scheduler.now);
    this.wire.pulse();
  }

  get isRaised(): boolean {
    return this.machine.cpu.interrupts.isRequested(this.irq);
  }

  get isEnabled(): boolean {
    return this.machine.cpu.interrupts.isEnabled(this.irq);
  }

  explainWith(why: () => string | undefined, { notModelled = false } = {}): this {
    this.source.explanations.push({ why, notModelled });
    return this;
  }

  /**
   * For a DMA channel in peripheral-indirect mode: the offset in bytes of the word that was asked for, or undefined
   * for the next one in order. It is called as the transfer is made, and changes nothing.
   */
  addressDmaWith(offset: () => number | undefined): this {
    this.source.dmaAddress = offset;
    return this;
  }

  private hooksIn(row: Row): PortModel {
    const { cpu, image } = this.machine;
    return cpu.bus.port((findSfr(image.device, row)!.address >> 1) + (this.irq >> 4)).model();
  }

  /** Before anyone reads or writes the register with the flag, or begins to listen to the wire. */
  onDemand(listener: () => void): void {
    this.hooksIn('IFS0').refresh.push(listener);
    this.wire.onDemand(listener);
  }

  /** Before firmware or the test sets or clears the flag, or with `IEC0` the enable. */
  beforeChange(listener: () => void, row: Row = 'IFS0'): void {
    const { beforeWrite, beforePoke } = this.hooksIn(row);
    const mask = 1 << (this.irq & 15);
    beforeWrite.push(ignoringRewrites((value, previous) => (value ^ previous) & mask && listener(), mask));
    beforePoke.push(listener);
  }

  /** For a source that rests while the line is not wanted: before the flag is cleared, or anyone begins to listen. */
  beforeWanted(listener: () => void): void {
    this.beforeChange(listener);
    this.wire.onDemand(listener);
  }

  afterClearing(listener: () => void): void {
    const mask = 1 << (this.irq & 15);
    this.hooksIn('IFS0').afterWrite.push(
      ignoringRewrites((value, previous) => previous & ~value & mask && listener(), mask),
    );
  }

  afterEnabling(listener: () => void): void {
    const mask = 1 << (this.irq & 15);
    this.hooksIn('IEC0').afterWrite.push(
      ignoringRewrites((value, previous) => value & ~previous & mask && listener(), mask),
    );
  }
}
