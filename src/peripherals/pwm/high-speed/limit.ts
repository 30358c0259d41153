import type { Field, State } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import { ControlInput } from '../core/control-input.js';
import type { Unit } from '../core/unit.js';

/** The codes of FLTMOD. A current limit is never latched. */
export const enum LimitMode {
  Latched = 0,
  CycleByCycle = 1,
  Off = 3,
}

interface Condition {
  mode: LimitMode;
  interrupts: boolean;
  /** The input is active, and not blanked. */
  isSeen: boolean;
  isLatched: boolean;
  isHolding: boolean;
}

/** The fault or the current limit of a generator (DS70645C 14.10). */
export class Limit {
  readonly input: ControlInput;
  private readonly condition: State<Condition>;

  constructor(
    private readonly unit: Unit,
    private readonly status: Field,
    private readonly interruptEnable: Field,
    private readonly line: RequestLine | undefined,
    private readonly wire: DigitalWire,
  ) {
    this.input = new ControlInput(unit);
    this.condition = unit.state<Condition>(() => ({
      mode: LimitMode.Off,
      interrupts: false,
      isSeen: false,
      isLatched: false,
      isHolding: false,
    }));
  }

  /** Whether it overrides the outputs. */
  get isHolding(): boolean {
    return this.condition.value.isHolding;
  }

  /** Whether it has nothing to do until its input changes. */
  get isIdle(): boolean {
    const { isSeen, isHolding, mode } = this.condition.value;
    return !isHolding && isSeen === this.input.isActive && (!isSeen || mode > LimitMode.CycleByCycle);
  }

  /** Whether the end of blanking would be news to someone. */
  get isAwaited(): boolean {
    return this.input.isActive && (this.condition.value.interrupts || this.wire.isHeard);
  }

  /** Turning the fault or its interrupt off clears the latch (14.10.3.1 and 14.10.5). */
  configure(mode: LimitMode): void {
    const condition = this.condition.value;
    const interrupts = this.interruptEnable.value === 1;
    const isCleared = condition.interrupts && !interrupts;
    if (isCleared) this.status.value = Number(condition.isSeen);
    if (isCleared || mode !== LimitMode.Latched) condition.isLatched = false;
    if (interrupts && !condition.interrupts && condition.isSeen) this.line?.raise();
    Object.assign(condition, { mode, interrupts });
  }

  /** Returns whether it has just begun. */
  follow(isBlanked: boolean): boolean {
    const condition = this.condition.value;
    const isSeen = this.input.isActive && !isBlanked;
    if (isSeen && condition.mode <= LimitMode.CycleByCycle) {
      condition.isHolding = true;
      condition.isLatched = condition.mode === LimitMode.Latched;
    }
    if (isSeen === condition.isSeen) return false;
    condition.isSeen = isSeen;
    if (isSeen || !condition.interrupts) this.status.value = Number(isSeen);
    if (isSeen && condition.interrupts) this.line?.raise();
    if (isSeen) this.wire.pulse(this.unit.timeline.cycle);
    return isSeen;
  }

  /** At the start of a cycle. If the input is still active, it takes hold again. */
  release(): void {
    const condition = this.condition.value;
    condition.isHolding = condition.isLatched;
  }
}
