import type { State } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { InputBuffer } from '../../../wires/pins/pad.js';
import type { WireSelector } from '../../../wires/wire-selector.js';
import type { Unit } from './unit.js';

/** Every other source is the function of a pin. */
const INSIDE_THE_CHIP = /^(CMP|CLC)\d$/;

interface Choice {
  source: string | undefined;
  isActiveLow: boolean;
  isActive: boolean;
}

/**
 * A fault, current-limit or sync input. A pin that nothing drives or pulls is inactive at either polarity, as the
 * resistor on a real board makes it.
 */
export class ControlInput {
  private readonly choice: State<Choice>;
  private readonly chip: MachineChip;
  private selector: WireSelector | undefined = undefined;
  private hearsFloating = false;

  constructor(private readonly unit: Unit) {
    this.chip = unit.timeline.chip;
    this.choice = unit.state<Choice>(() => ({ source: undefined, isActiveLow: false, isActive: false }));
  }

  get isActive(): boolean {
    return this.choice.value.isActive;
  }

  select(source: string | undefined, isActiveLow = false): void {
    const choice = this.choice.value;
    if (source === choice.source && isActiveLow === choice.isActiveLow) return;
    Object.assign(choice, { source, isActiveLow });
    if (this.selector === undefined) {
      this.selector = this.chip.selector((_, cycle) => this.notice(cycle), 'PWM');
      this.unit.timeline.inputs.push(this);
      this.chip.pins.addFollower({ follow: () => this.follow() });
    }
    if (isActiveLow && !this.hearsFloating) {
      this.hearsFloating = true;
      this.chip.wires.floatListeners.push(() => this.notice(this.unit.timeline.now));
    }
    this.follow();
  }

  private follow(): void {
    const { chip } = this;
    const { source } = this.choice.value;
    if (source === undefined || INSIDE_THE_CHIP.test(source)) this.selector!.select(source);
    else this.selector!.selectWire(chip.pins.inputWire(source));
    this.notice(this.unit.timeline.now);
  }

  private sample(): boolean {
    const { wire } = this.selector!;
    if (wire === undefined || (wire instanceof InputBuffer && wire.pad.bank.floating & wire.pad.mask))
      return false;
    return (wire.lastLevel === 0) === this.choice.value.isActiveLow;
  }

  /** Inputs that share a source change together, so that the outputs show no state in between. */
  private readonly take = (): void => {
    const { timeline } = this.unit;
    for (const input of timeline.inputs) {
      if (input.sample() === input.isActive) continue;
      input.choice.value.isActive = !input.isActive;
      input.unit.onInputChange();
      timeline.touch(input.unit.bit);
      timeline.doubt(input.unit.bit, 0);
    }
  };

  private notice(cycle: number): void {
    if (this.sample() !== this.isActive) this.unit.timeline.change(cycle, 0, this.take);
  }
}
