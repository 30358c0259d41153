import type { Register, State } from '../../../chip/chip.js';
import { BOTH, HIGH, LOW } from '../core/output-pair.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import type { Generator } from './generator.js';
import { DeadTimeMode, OutputMode } from './registers.js';
import { countsInPeriod } from './variant.js';

/** A centre-aligned counter matches each trigger on its way down, and again on its way up. */
const enum Compare {
  Rise,
  Fall,
  LowRise,
  LowFall,
  Trigger,
  TriggerUp,
  SecondaryTrigger,
  SecondaryTriggerUp,
}

/** TRGSTRT waits for fewer sweeps than this. */
const MOST_SWEEPS = 64;

interface Held {
  duty: number;
  phase: number;
  deadTime: number;
  otherDeadTime: number;
  /** Runs of the counter up or down before this cycle. */
  sweeps: number;
  steered: number;
}

/** The primary or secondary local time base of a generator, with the values that it has taken from their buffers. */
export class Counter implements CycleRules {
  readonly base: TimeBase;
  private readonly held: State<Held>;

  constructor(
    private readonly generator: Generator,
    private readonly duty: Register,
    private readonly phase: Register,
    private readonly isPrimary: boolean,
  ) {
    this.base = new TimeBase(generator, this, Compare.Trigger, Compare.SecondaryTriggerUp + 1);
    this.held = generator.state<Held>(() => ({
      duty: 0,
      phase: 0,
      deadTime: 0,
      otherDeadTime: 0,
      sweeps: 0,
      steered: LOW,
    }));
  }

  get isInPulse(): boolean {
    return this.base.isInPulse(Compare.Rise);
  }

  /** The sides that it makes active, in any mode but the independent one. */
  get sides(): number {
    const { registers } = this.generator;
    const mode: OutputMode = registers.fields.PMOD.value;
    if (mode === OutputMode.Complementary) return this.isInPulse ? HIGH : this.base.isRunning ? LOW : 0;
    if (mode === OutputMode.Redundant) return this.isInPulse ? BOTH : 0;
    if (!registers.isCentreAligned) return this.isInPulse ? this.held.value.steered : 0;
    return (this.isInPulse ? HIGH : 0) | (this.base.isInPulse(Compare.LowRise) ? LOW : 0);
  }

  /** What the counter holds now. */
  get value(): number {
    const { position, length } = this.base;
    const clocks = this.generator.registers.isCentreAligned ? Math.abs(position - length / 2) : position;
    return Math.floor(clocks / this.generator.master.prescale);
  }

  /** Starts, stops or follows new settings. */
  configure(runs: boolean): void {
    const { base, generator } = this;
    if (base.isStalled) base.stop();
    if (!base.isRunning || generator.registers.fields.IUE.value === 1) this.load();
    if (!runs) return base.stop();
    if (base.isRunning) return base.replan();
    Object.assign(this.held.value, { sweeps: 0, steered: LOW });
    const { master } = generator;
    base.start(generator.registers.fields.ITB.value ? 0 : (master.position + this.shift) % master.length);
  }

  /** The master's rollover loads it with its phase, so that a larger phase comes earlier (DS70645C figure 14-68). */
  followMaster(): void {
    const { base } = this;
    base.count();
    const { shift } = this;
    if (!base.isRunning) return;
    if (base.position !== shift) return shift === 0 ? this.onEnd() : base.start(shift);
    if (base.length !== this.generator.master.length) base.replan();
  }

  private get shift(): number {
    const { master } = this.generator;
    return (this.held.value.phase * master.prescale) % master.length;
  }

  private load(): void {
    const { registers, common } = this.generator;
    const held = this.held.value;
    const bits = common.variant.isHighResolution && registers.isCentreAligned ? 0xfff8 : 0xffff;
    held.duty = (registers.fields.MDCS.value ? registers.MDC : this.duty).value & bits;
    held.phase = this.phase.value & bits;
    held.deadTime = registers.DTR.value & bits & 0x3fff;
    held.otherDeadTime = registers.ALTDTR.value & bits & 0x3fff;
  }

  plan(offsets: number[]): number {
    const { registers, master, common } = this.generator;
    const { ITB, PMOD, DTC } = registers.fields;
    const { prescale } = master;
    const held = this.held.value;
    const isCentred = registers.isCentreAligned;
    const mode: DeadTimeMode = DTC.value;
    const isNegative = mode === DeadTimeMode.Negative;
    const isOff =
      mode === DeadTimeMode.Off || (isNegative && (isCentred || PMOD.value !== OutputMode.Complementary));
    const first = isOff ? 0 : held.deadTime * prescale;
    const other = isOff ? 0 : held.otherDeadTime * prescale;
    const compensation = mode === DeadTimeMode.Compensated ? this.generator.compensationSign * first : 0;
    const duty = Math.max(held.duty * prescale + compensation, 0);
    let [high, low] = [isCentred || mode === DeadTimeMode.Compensated ? other : first, other];
    let length: number;
    offsets[Compare.LowRise] = offsets[Compare.LowFall] = Infinity;
    if (!isCentred) {
      length = ITB.value ? countsInPeriod(common.variant, held.phase) * prescale : master.length;
      offsets[Compare.Rise] = 0;
      offsets[Compare.Fall] = length === Infinity && duty > 0 ? Infinity : duty;
      if (isNegative) [high, low] = [-other, -first];
    } else if (held.phase === 0) {
      offsets.fill(Infinity);
      if (duty > 0) offsets[Compare.Rise] = 0;
      return Infinity;
    } else {
      const half = held.phase * prescale;
      length = 2 * half;
      if (PMOD.value === OutputMode.PushPull) {
        // One side before the centre, and the other after it (figure 14-13).
        offsets[Compare.Rise] = half - duty;
        offsets[Compare.Fall] = half - first;
        offsets[Compare.LowRise] = half;
        offsets[Compare.LowFall] = half + duty;
        high = 0;
      } else {
        // Half of the dead time lies on each side of the match (figure 14-50).
        offsets[Compare.Rise] = half - duty - other / 2;
        offsets[Compare.Fall] = duty >= half ? Infinity : half + duty - other / 2;
      }
    }
    if (this.isPrimary) this.generator.pair.setDeadTimes(high, low);
    const hasSecondary = this.isPrimary !== (PMOD.value === OutputMode.Independent);
    this.planTrigger(offsets, Compare.Trigger, this.isPrimary ? registers.TRIG : undefined, length);
    this.planTrigger(offsets, Compare.SecondaryTrigger, hasSecondary ? registers.STRIG : undefined, length);
    return length;
  }

  /** Figure 14-63. */
  private planTrigger(
    offsets: number[],
    compare: Compare,
    register: Register | undefined,
    length: number,
  ): void {
    const { registers, master } = this.generator;
    const count = register === undefined ? Infinity : register.value * master.prescale;
    const half = length / 2;
    const isCentred = registers.isCentreAligned;
    offsets[compare] = !isCentred ? count : count > 0 && count <= half ? half - count : Infinity;
    offsets[compare + 1] = isCentred && count < half ? half + count : Infinity;
  }

  onMatch(compare: Compare): void {
    const isUp = compare === Compare.TriggerUp || compare === Compare.SecondaryTriggerUp;
    if (this.held.value.sweeps + Number(isUp) >= this.generator.registers.fields.TRGSTRT.value)
      this.generator.onTrigger(compare >= Compare.SecondaryTrigger);
  }

  onEnd(): void {
    const held = this.held.value;
    held.sweeps = Math.min(held.sweeps + (this.generator.registers.isCentreAligned ? 2 : 1), MOST_SWEEPS);
    held.steered ^= BOTH;
    this.load();
    if (this.isPrimary) this.generator.onNewCycle();
    this.base.start();
  }
}
