// Interrupts that firmware enables, and that nothing in the test can raise.
import type { WarningCheck } from '../../chip/warnings.js';
import { handlerAddress } from '../../cpu/exception-entry.js';
import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import type { Emulator } from '../emulator.js';
import { interruptsOf, whyDead, type Interrupt } from '../faults/interrupt-causes.js';
import { lowestSetBit } from '../../support/bits.js';
import { moduleWithInterrupt } from './module-list.js';

/** These report a fault of the chip or the firmware, so it is right that they never come. */
const FOR_FAULTS = /^(DMT|ECC.*|JTAG|ICD)$/;
const MOST_ROWS = 16;
/** BSET on a file register has the bit at 13 and the address of the byte at 0. */
const BSET = 0xa80000;

export class DeadInterrupts {
  /** Word indexes of IFS0 and IEC0. */
  private readonly flags: number;
  private readonly enables: number;
  /** As in IECx: those that were enabled while time passed. */
  private readonly enabled = new Uint16Array(MOST_ROWS);
  /** As in IFSx: those that were taken. */
  private readonly served = new Uint16Array(MOST_ROWS);
  private readonly called = new Set<number>();

  constructor(private readonly emulator: Emulator) {
    const { chip, image } = emulator;
    [this.flags, this.enables] = ['IFS0', 'IEC0'].map(
      (name) => (findSfr(image.device, name)?.address ?? 0) >> 1,
    );
    chip.onInterrupt((vector) => {
      const irq = vector - FIRST_INTERRUPT_VECTOR;
      if (irq >= 0) this.served[irq >> 4] |= 1 << (irq & 15);
    });
    chip.warnings.onClear(() => {
      this.enabled.fill(0);
      this.served.fill(0);
      if (this.called.size > 0) this.called.clear();
    });
  }

  noteEnabled(): void {
    const { words, interrupts } = this.emulator.machine.cpu;
    for (let row = 0; interrupts.hasRequest(row * 16); row++) this.enabled[row] |= words[this.enables + row];
  }

  /** A test that calls a handler itself stands in for its source. */
  noteCall(address: number): void {
    this.called.add(address);
    const { chip, machine } = this.emulator;
    const { cpu } = machine;
    for (let row = 0; cpu.interrupts.hasRequest(row * 16); row++) {
      for (let rest = cpu.words[this.enables + row]; rest !== 0; rest &= rest - 1) {
        const irq = row * 16 + lowestSetBit(rest);
        if (handlerAddress(cpu, irq + FIRST_INTERRUPT_VECTOR) === address)
          chip.standIns.noteRaised(irq, 'a call of the handler');
      }
    }
  }

  wasServed(irq: number): boolean {
    return ((this.served[irq >> 4] >> (irq & 15)) & 1) === 1;
  }

  /** Whether it is enabled, and neither the firmware nor the test is known to raise it. */
  isAwaited({ name, irq, handler }: Interrupt): boolean {
    const { interrupts, program } = this.emulator.machine.cpu;
    if (!interrupts.isEnabled(irq) || interrupts.priorityOf(irq) === 0 || interrupts.isRequested(irq))
      return false;
    if (this.wasServed(irq) || this.called.has(handler)) return false;
    if (FOR_FAULTS.test(name) || this.hasStandIn(name)) return false;
    return !program.near.includes(BSET | ((irq & 7) << 13) | (this.flags * 2 + (irq >> 3)));
  }

  /** A mock or a user's model on its module may ask for the interrupt only when the time comes to raise it. */
  private hasStandIn(interrupt: string): boolean {
    const { chip, machine } = this.emulator;
    const registers = moduleWithInterrupt(interrupt)?.registers;
    return chip.device.sfrs.some(
      ({ name, address }) =>
        registers?.test(name) &&
        (chip.hasUserModel(address) || machine.cpu.bus.port(address >> 1).mock !== undefined),
    );
  }

  readonly check: WarningCheck = (warn) => {
    if (this.enabled.every((row, index) => (row & ~this.served[index]) === 0)) return;
    for (const interrupt of interruptsOf(this.emulator.machine)) {
      const { irq, name } = interrupt;
      const limit = (this.enabled[irq >> 4] >> (irq & 15)) & 1 && whyDead(this.emulator, interrupt);
      if (limit && this.isAwaited(interrupt))
        warn('dead-interrupt', `The interrupt ${name} is enabled, but nothing can raise it. ${limit}`);
    }
  };
}
