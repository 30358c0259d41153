import type { Alarm, Field, Register } from '../../chip/chip.js';
import { moduleDisable } from '../../chip/find-registers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { ignoringRewrites } from '../../cpu/port.js';

/** Calls `apply` whenever something that a clocked module depends on takes effect: a write, a clock, Idle or Sleep. */
export class Reconfiguration {
  private readonly alarm: Alarm;
  private readonly disable: Field | undefined;
  private isListening = false;

  constructor(
    private readonly chip: MachineChip,
    private readonly module: string,
    private readonly stopsInIdle: () => boolean,
    private readonly apply: () => void,
  ) {
    this.alarm = chip.alarm(() => {
      this.listen();
      apply();
    });
    this.disable = moduleDisable(chip, module, () => this.request());
  }

  /** A write takes effect at the end of its cycle. */
  request(): void {
    this.alarm.set(this.chip.now + 1);
  }

  /** A write that changes nothing costs nothing. */
  after(...registers: (Register | undefined)[]): void {
    const request = ignoringRewrites((value, previous) => value !== previous && this.request());
    for (const register of registers) register?.afterWrite(request);
  }

  get isPowered(): boolean {
    return !this.disable?.value;
  }

  /** `runsInSleep` is for a module with a clock of its own. */
  isClocked(runsInSleep = false): boolean {
    const { power } = this.chip;
    return this.isPowered && (power === 'run' || (power === 'idle' ? !this.stopsInIdle() : runsInSleep));
  }

  /** Why the module that `name` stands for has no clock, if it has none. */
  whyUnclocked(name: string, runsInSleep = false): string | undefined {
    if (!this.isPowered) return `${name} has no clock, as its PMD bit ${this.module}MD is set.`;
    if (this.isClocked(runsInSleep)) return undefined;
    return this.chip.power === 'idle'
      ? `${name} stops in Idle, as its SIDL bit is set.`
      : `${name} has no clock in Sleep.`;
  }

  /** Most modules are never used, and must cost nothing when the CPU idles. */
  private listen(): void {
    if (this.isListening) return;
    this.isListening = true;
    this.chip.clock.onSourcesChange(this.apply);
    this.chip.onPowerChange((mode, cycle, previous) => {
      if (mode === 'sleep' || previous === 'sleep' || this.stopsInIdle()) this.alarm.set(cycle);
    });
  }
}
