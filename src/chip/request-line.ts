import type { PortModel } from '../cpu/sfr-bus.js';
import { findSfr } from '../devices/sfr-lookup.js';
import type { Machine } from '../engine/machine.js';
import type { InterruptLine } from './chip.js';
import type { InterruptSource } from './interrupt-sources.js';

/** An interrupt request, with what built-in models can learn of it besides. */
export class RequestLine implements InterruptLine {
  constructor(
    private readonly machine: Machine,
    private readonly irq: number,
    private readonly source: InterruptSource,
  ) {}

  raise(): void {
    this.machine.cpu.interrupts.request(this.irq, this.machine.scheduler.now);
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

  private hooksIn(row: 'IFS0' | 'IEC0'): PortModel {
    const { cpu, image } = this.machine;
    return cpu.bus.port((findSfr(image.device, row)!.address >> 1) + (this.irq >> 4)).model();
  }

  /** Before anyone reads or writes the register with the flag. */
  beforeAccess(listener: () => void): void {
    this.hooksIn('IFS0').refresh.push(listener);
  }

  afterClearing(listener: () => void): void {
    this.hooksIn('IFS0').afterWrite.push(
      (value, previous) => ((previous & ~value) >> (this.irq & 15)) & 1 && listener(),
    );
  }

  afterEnabling(listener: () => void): void {
    this.hooksIn('IEC0').afterWrite.push(
      (value, previous) => ((value & ~previous) >> (this.irq & 15)) & 1 && listener(),
    );
  }
}
