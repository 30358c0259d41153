import type { Alarm, Chip, Field, Register } from '../../chip/chip.js';
import { moduleDisable } from '../../chip/find-registers.js';

/** Calls `apply` whenever something that a clocked module depends on takes effect: a write, a clock, Idle or Sleep. */
export class Reconfiguration {
  private readonly alarm: Alarm;
  private readonly disable: Field | undefined;
  private isListening = false;

  constructor(
    private readonly chip: Chip,
    module: string,
    private readonly stopsInIdle: Field | undefined,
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

  after(...registers: (Register | undefined)[]): void {
    for (const register of registers) register?.afterWrite(() => this.request());
  }

  get isPowered(): boolean {
    return !this.disable?.value;
  }

  /** `runsInSleep` is for a module with a clock of its own. */
  isClocked(runsInSleep = false): boolean {
    const { power } = this.chip;
    return this.isPowered && (power === 'run' || (power === 'idle' ? !this.stopsInIdle?.value : runsInSleep));
  }

  /** Most modules are never used, and must cost nothing when the CPU idles. */
  private listen(): void {
    if (this.isListening) return;
    this.isListening = true;
    this.chip.clock.onChange(this.apply);
    this.chip.onPowerChange((mode, cycle, previous) => {
      if (mode === 'sleep' || previous === 'sleep' || this.stopsInIdle?.value) this.alarm.set(cycle);
    });
  }
}
