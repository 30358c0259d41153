import type { Register } from '../../../chip/chip.js';
import { ignoringRewrites } from '../../../cpu/port.js';
import { ALL_UNITS } from './agenda.js';
import type { Timeline } from './timeline.js';

/** Brings the writes to the registers of a PWM module onto its timeline. Each method takes the units that they concern. */
export class RegisterWrites {
  constructor(private readonly timeline: Timeline) {}

  /** For registers that an event reads: those that are overdue must see the old value. */
  buffers(units: number, ...registers: (Register | undefined)[]): void {
    const catchUp = ignoringRewrites(() => this.timeline.catchUp(units));
    for (const register of registers) register?.beforeWrite(catchUp);
  }

  /** For a register that waits for the next cycle, unless it is set to have an immediate effect. */
  mayApply(
    units: number,
    register: Register | undefined,
    isImmediate: () => boolean,
    apply: () => void,
  ): void {
    const { timeline } = this;
    this.buffers(units, register);
    register?.afterWrite(() => isImmediate() && timeline.change(timeline.now, units, apply));
  }

  /** Calls `apply` at the time of each write, and then settles the units. */
  applies(units: number, register: Register | undefined, apply: () => void): void {
    this.mayApply(units, register, () => true, apply);
  }

  /** For registers on which their settings depend. */
  configures(units: number, ...registers: (Register | undefined)[]): void {
    const { timeline } = this;
    const configure = (): void => timeline.configure(units);
    this.buffers(ALL_UNITS, ...registers);
    for (const register of registers) {
      register?.afterWrite((value, previous) => {
        if (value !== previous || !timeline.isInUse) timeline.change(timeline.now, units, configure);
      });
    }
  }

  /** For registers that `leastDeadTime` reads, and that configure nothing. */
  setsDeadTime(units: number, ...registers: Register[]): void {
    const { timeline } = this;
    const doubt = (): void => timeline.doubt(0, units);
    const hook = ignoringRewrites((value, previous) => {
      if (value !== previous && timeline.isInUse) timeline.change(timeline.now, 0, doubt);
    });
    for (const register of registers) register.afterWrite(hook);
  }
}
