import type { Field } from '../../../chip/chip.js';
import { optionalFields } from '../../../chip/register-helpers.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import { Unit } from '../core/unit.js';
import type { Common, Master } from './master.js';

/** The square wave that chops outputs for a gate transformer (DS70645C 14.11.3). */
export class ChopClock extends Unit implements CycleRules {
  readonly isAwaited = false;
  private readonly base = new TimeBase(this, this, 2, 2);
  private readonly enable: Field;
  private readonly divider: Field;

  constructor(
    private readonly common: Common,
    private readonly master: Master,
  ) {
    super(common.timeline);
    const register = this.timeline.chip.findRegister('CHOP');
    ({ CHPCLKEN: this.enable, CHOPCLK: this.divider } = optionalFields(register));
    this.timeline.writes.configures(this.bit, register);
  }

  get isHigh(): boolean {
    return this.base.isInPulse(0);
  }

  get periods(): number[] {
    return this.base.periods;
  }

  get nextAt(): number {
    return this.base.nextWithPulse(0);
  }

  configure(): number {
    if (this.enable.value === 0 || this.common.enable.value === 0) this.base.stop();
    else if (!this.base.isRunning) this.base.start();
    return 0;
  }

  plan(offsets: number[]): number {
    offsets[0] = 0;
    offsets[1] =
      (this.divider.value + 1) * (this.common.variant.isHighResolution ? 8 : 1) * this.master.prescale;
    return 2 * offsets[1];
  }

  onMatch(): void {}

  onEnd(): void {
    this.base.start();
  }

  count(): boolean {
    this.base.count();
    return true;
  }

  settle(): boolean {
    return true;
  }
}
