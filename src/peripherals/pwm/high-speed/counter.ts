import type { Register, State } from '../../../chip/chip.js';
import type { OutputPair } from '../core/output-pair.js';
import { BOTH, COMPLEMENTARY, inFirstPulse, LOW, SEPARATE, type Table } from '../core/sides.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import type { Generator } from './generator.js';
import { DeadTimeMode, OutputMode } from './registers.js';
import type { Settings } from './settings.js';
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
const DEAD_TIME_BITS = 0x3fff;

interface Held {
  duty: number;
  phase: number;
  deadTime: number;
  otherDeadTime: number;
  /** Runs of the counter up or down before this cycle. */
  sweeps: number;
  steered: number;
}

/** `half` is the top of a centre-aligned count, and otherwise 0 (figure 14-63). */
function planTrigger(offsets: number[], compare: Compare, count: number, half: number): void {
  offsets[compare] = half === 0 ? count : count > 0 && count <= half ? half - count : Infinity;
  offsets[compare + 1] = count < half ? half + count : Infinity;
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

  /** Gives a pair its pulses, and returns the sides that they make active. In the independent mode, `other` has the low side. */
  feed(pair: OutputPair, other: Counter, { outputMode, isCentred }: Settings): Table {
    const { base } = this;
    pair.follow(base, Compare.Rise);
    if (outputMode === OutputMode.Complementary) return base.isRunning ? COMPLEMENTARY : 0;
    if (outputMode === OutputMode.Redundant) return inFirstPulse(BOTH);
    if (outputMode === OutputMode.Independent) pair.followSecond(other.base, Compare.Rise);
    else if (isCentred) pair.followSecond(base, Compare.LowRise);
    else return inFirstPulse(this.held.value.steered);
    return SEPARATE;
  }

  /** What the counter holds now. */
  get value(): number {
    const { position, length } = this.base;
    const { isCentred, prescale } = this.generator.settings.value;
    return Math.floor((isCentred ? Math.abs(position - length / 2) : position) / prescale);
  }

  /** In clocks, of the dead times that it holds and those that it will take next. */
  get leastDeadTime(): number {
    const { DTR, ALTDTR } = this.generator.registers;
    const { deadTimeMode, isCentred, prescale, countBits } = this.generator.settings.value;
    const { deadTime, otherDeadTime } = this.held.value;
    if (deadTimeMode === DeadTimeMode.Off || deadTimeMode === DeadTimeMode.Negative) return 0;
    const bits = countBits & DEAD_TIME_BITS;
    const usesBoth = !isCentred && deadTimeMode === DeadTimeMode.Positive;
    return (
      prescale *
      Math.min(otherDeadTime, ALTDTR.value & bits, ...(usesBoth ? [deadTime, DTR.value & bits] : []))
    );
  }

  /** Starts, stops or follows new settings. */
  configure(runs: boolean): void {
    const { base, generator } = this;
    const settings = generator.settings.value;
    const held = this.held.value;
    if (base.isStalled) base.stop();
    const { isRunning } = base;
    if (!isRunning || settings.isImmediate) this.load(held, settings);
    if (!runs) return base.stop();
    if (isRunning) return base.replan();
    held.sweeps = 0;
    held.steered = LOW;
    const { position, length } = generator.master;
    base.start(settings.isIndependent ? 0 : (position + held.phase * settings.prescale) % length);
  }

  /** The master's rollover loads it with its phase, so that a larger phase comes earlier (DS70645C figure 14-68). */
  followMaster(length: number, prescale: number): void {
    const { base } = this;
    base.count();
    if (!base.isRunning) return;
    const phase = this.held.value.phase * prescale;
    const shift = phase < length ? phase : phase % length;
    if (base.position !== shift) return shift === 0 ? this.onEnd() : base.start(shift);
    if (base.length !== length) base.replan();
  }

  private load(held: Held, { countBits, usesMasterDuty }: Settings): void {
    const { registers } = this.generator;
    held.duty = (usesMasterDuty ? registers.MDC : this.duty).value & countBits;
    held.phase = this.phase.value & countBits;
    held.deadTime = registers.DTR.value & countBits & DEAD_TIME_BITS;
    held.otherDeadTime = registers.ALTDTR.value & countBits & DEAD_TIME_BITS;
  }

  plan(offsets: number[]): number {
    const { generator } = this;
    const settings = generator.settings.value;
    const { prescale, isCentred, deadTimeMode: mode, outputMode } = settings;
    const held = this.held.value;
    const first = mode === DeadTimeMode.Off ? 0 : held.deadTime * prescale;
    const other = mode === DeadTimeMode.Off ? 0 : held.otherDeadTime * prescale;
    let duty = held.duty * prescale;
    if (mode === DeadTimeMode.Compensated) duty = Math.max(duty + generator.compensationSign * first, 0);
    let high = isCentred || mode === DeadTimeMode.Compensated ? other : first;
    let low = other;
    let length: number;
    offsets[Compare.LowRise] = offsets[Compare.LowFall] = Infinity;
    if (!isCentred) {
      length = settings.isIndependent
        ? countsInPeriod(generator.common.variant, held.phase) * prescale
        : generator.master.length;
      offsets[Compare.Rise] = 0;
      offsets[Compare.Fall] = length === Infinity && duty > 0 ? Infinity : duty;
      if (mode === DeadTimeMode.Negative) {
        high = 0 - other;
        low = 0 - first;
      }
    } else if (held.phase === 0) {
      offsets.fill(Infinity);
      if (duty > 0) offsets[Compare.Rise] = 0;
      return Infinity;
    } else {
      const half = held.phase * prescale;
      length = 2 * half;
      if (outputMode === OutputMode.PushPull) {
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
    const { isPrimary } = this;
    const { TRIG, STRIG } = generator.registers;
    if (isPrimary) generator.pair.setDeadTimes(high, low);
    const hasSecondary = STRIG !== undefined && isPrimary !== (outputMode === OutputMode.Independent);
    const half = isCentred ? length >> 1 : 0;
    planTrigger(offsets, Compare.Trigger, isPrimary ? TRIG.value * prescale : Infinity, half);
    planTrigger(offsets, Compare.SecondaryTrigger, hasSecondary ? STRIG.value * prescale : Infinity, half);
    return length;
  }

  onMatch(compare: Compare): void {
    const isUp = compare === Compare.TriggerUp || compare === Compare.SecondaryTriggerUp;
    if (this.held.value.sweeps + (isUp ? 1 : 0) >= this.generator.settings.value.triggerStart)
      this.generator.onTrigger(compare >= Compare.SecondaryTrigger);
  }

  onEnd(): void {
    const held = this.held.value;
    const settings = this.generator.settings.value;
    if (held.sweeps < MOST_SWEEPS) held.sweeps += settings.isCentred ? 2 : 1;
    held.steered ^= BOTH;
    this.load(held, settings);
    if (this.isPrimary) this.generator.onNewCycle();
    this.base.start();
  }
}
