import type { Register, State } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import { ControlInput } from '../core/control-input.js';
import { always, BOTH, type Table } from '../core/sides.js';
import type { Unit } from '../core/unit.js';

export interface FaultNames {
  readonly control: string;
  /** Its pin and its interrupt have one of these: `FLTA1`, `FLTA`. */
  readonly spellings: readonly string[];
}

export const FAULT_ENABLES = 0x000f;
const CYCLE_BY_CYCLE = 0x0080;

/** Fault input A or B of a motor-control PWM, which is active low (DS70187C 14.15). */
export class FaultPin {
  readonly control: Register;
  private readonly input: ControlInput;
  private readonly pin: string;
  private readonly line: RequestLine | undefined;
  private readonly condition: State<{ wasActive: boolean; isHolding: boolean }>;

  constructor(unit: Unit, { control, spellings }: FaultNames) {
    const { timeline } = unit;
    const { chip } = timeline;
    const { select, pinout } = chip.pins;
    this.control = chip.register(control);
    this.input = new ControlInput(unit);
    this.pin =
      spellings.find((name) => select.inputNumber(name) !== undefined || pinout.pins.has(name)) ??
      spellings[0];
    this.condition = unit.state(() => ({ wasActive: false as boolean, isHolding: false as boolean }));
    this.line = unit.interrupt(...spellings);
    this.line?.explainWith(() =>
      this.control.value & FAULT_ENABLES
        ? `${this.pin} has not gone low. Drive it with mcu.pin('${this.pin}').drive(0).`
        : `${control} gives the fault no pair of pins, so it makes no interrupt.`,
    );
    this.line?.afterClearing(
      () => this.condition.value.isHolding && timeline.change(timeline.now, unit.bit, () => {}),
    );
  }

  configure(): void {
    this.input.select(this.control.value & FAULT_ENABLES ? this.pin : undefined, true);
  }

  follow(isCounting: boolean): void {
    const condition = this.condition.value;
    const { isActive } = this.input;
    if (isActive && !condition.wasActive) this.line?.raise();
    condition.wasActive = isActive;
    if (isActive) condition.isHolding = true;
    else if (!isCounting) this.release();
  }

  /** At the start or the middle of a period. A latched fault also waits until firmware has cleared its flag. */
  release(): void {
    const condition = this.condition.value;
    if (condition.isHolding && !this.input.isActive)
      condition.isHolding = !(this.control.value & CYCLE_BY_CYCLE) && this.line?.isRaised === true;
  }

  /** The active sides of a pair, given those that it would have without this fault. */
  override(pair: number, table: Table): Table {
    const { value } = this.control;
    return this.condition.value.isHolding && (value >> pair) & 1
      ? always((value >> (8 + 2 * pair)) & BOTH)
      : table;
  }
}
