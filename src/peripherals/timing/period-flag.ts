import type { Alarm, Chip, State } from '../../chip/chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import { grouped } from '../../support/format.js';
import type { Wire } from '../../wires/signals.js';
import type { Counter } from './counter.js';

interface PeriodRules {
  /** Whether a match sets the flag in the present mode. */
  applies(): boolean;
  line(): RequestLine | undefined;
  /** Pulses at each match, for the modules that it triggers. */
  wire?(): Wire;
}

/** For a counter that runs: why it has not reached its period. */
export function whyNoMatch(name: string, counter: Counter, now: number): string | undefined {
  const { count, periodCycles } = counter;
  if (periodCycles === Infinity) return undefined;
  if (count.facts.length === 1) return `${name} has a period of 0, which never sets its flag.`;
  const next = count.cycleOf(count.wrapAfter(count.tickAt(now)));
  return `${name} has a period of ${grouped(Math.round(periodCycles))} cycles, and the next ends at cycle ${grouped(next)}.`;
}

/**
 * Sets a timer's flag one cycle after its count has reached the period (DS70362B figure 11-4). While firmware leaves
 * the flag set, further matches change nothing, so there are no events until it clears the flag.
 */
export class PeriodFlag {
  private readonly alarm: Alarm;
  /** `step` is the cycles from one event to the next, if that is known to stay the same, and otherwise 0. */
  private readonly pace: State<{ isDormant: boolean; step: number }>;
  private pinMatch: Alarm | undefined = undefined;
  private hasRested = false;

  /** `lines` are all that `rules.line` can give. */
  constructor(
    private readonly chip: Chip,
    private readonly counter: Counter,
    private readonly rules: PeriodRules,
    private readonly lines: readonly (RequestLine | undefined)[],
  ) {
    this.pace = chip.state(() => ({ isDormant: false, step: 0 }));
    this.alarm = chip.alarm(() => this.endPeriod());
    counter.listen({ after: () => this.arm() });
  }

  /** Brings back the events, if there were none. */
  wake(): void {
    if (this.pace.value.isDormant) this.arm();
  }

  private endPeriod(): void {
    if (!this.signal()) return this.rest();
    const pace = this.pace.value;
    if (pace.step !== 0) return this.alarm.set(this.chip.now + pace.step);
    this.arm();
    const { periodCycles, count } = this.counter;
    if (Number.isInteger(count.facts.rate) && Number.isInteger(periodCycles) && periodCycles > 2)
      pace.step = periodCycles;
  }

  private rest(): void {
    this.pace.value.isDormant = true;
    if (!this.hasRested) for (const line of this.lines) line?.beforeWanted(() => this.wake());
    this.hasRested = true;
  }

  /** Gives the counter one pulse from a pin. */
  pulse(): void {
    const { counter } = this;
    const { length } = counter.count.facts;
    if (!counter.pulse() || length === 1 || counter.value !== length - 1) return;
    this.pinMatch ??= this.chip.alarm(() => this.signal());
    this.pinMatch.set(this.chip.now + 1);
  }

  /** Returns whether that made a difference to anyone. */
  private signal(): boolean {
    const line = this.rules.line();
    const isNews = line?.isWanted === true;
    if (isNews) line.raise();
    const wire = this.rules.wire?.();
    wire?.pulse();
    return isNews || wire?.isHeard === true;
  }

  private arm(): void {
    const { count } = this.counter;
    const { now } = this.chip;
    const pace = this.pace.value;
    pace.isDormant = false;
    pace.step = 0;
    // A period of zero never sets the flag.
    if (count.facts.rate === 0 || count.facts.length === 1 || !this.rules.applies())
      return this.alarm.cancel();
    let wrap = count.wrapAfter(count.tickAt(now));
    if (count.cycleOf(wrap - 1) < now) wrap += count.facts.length;
    this.alarm.set(count.cycleOf(wrap - 1) + 1);
  }
}
