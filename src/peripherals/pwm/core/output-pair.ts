import type { State } from '../../../chip/chip.js';
import { withDoubles } from '../../../support/doubles.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import type { Level, SwitchDrive } from '../../../wires/signals.js';
import { FIRST_PULSE, HIGH, LOW, SECOND_PULSE, type Table } from './sides.js';
import type { TimeBase } from './time-base.js';
import type { Timeline } from './timeline.js';
import type { Unit } from './unit.js';

/** What a pair asks of its generator. */
export interface PairRules {
  /** Why a test cannot trust the outputs now, as a clause. */
  readonly whyUnknown?: () => string | undefined;
  /**
   * The shortest dead time that the present registers can lead to, in clocks, whatever the duty cycles and the inputs do.
   * It is 0 if both sides can be active.
   */
  readonly leastDeadTime: () => number;
}

interface Sides {
  /** When its pulses begin and end in the present cycle, and which of them are on. */
  riseAt: number;
  fallAt: number;
  secondRiseAt: number;
  secondFallAt: number;
  pulses: number;
  table: Table;
  /** The sides that turn off with no delay. */
  forced: number;
  /** The sides that are to be active, those that are after the dead time, and the levels of the outputs. */
  wanted: number;
  active: number;
  levels: number;
  highAt: number;
  lowAt: number;
  nextAt: number;
  highDeadTime: number;
  lowDeadTime: number;
  /** PHR, PHF, PLR and PLF, from bit 3 down. */
  blankingEdges: number;
  blankingTime: number;
  blankedUntilAt: number;
  activeLow: number;
  owned: number;
}

/**
 * The last stage of a generator: dead time, leading-edge blanking, polarity and pins. Once it has the pulses of a cycle
 * and a table, it plays the edges by itself.
 */
export class OutputPair {
  private readonly sides: State<Sides>;
  private readonly timeline: Timeline;
  private readonly high: ModuleOutput;
  private readonly low: ModuleOutput;

  constructor(
    unit: Unit,
    [high, low]: readonly string[],
    private readonly rules: PairRules,
  ) {
    this.timeline = unit.timeline;
    unit.pairs.push(this);
    this.high = unit.output(high);
    this.low = unit.output(low);
    if (rules.whyUnknown) this.high.whyUnknown = this.low.whyUnknown = rules.whyUnknown;
    this.high.switchDrive = this.switchDrive(HIGH);
    this.low.switchDrive = this.switchDrive(LOW);
    this.sides = unit.state<Sides>(() =>
      withDoubles(
        {
          riseAt: Infinity,
          fallAt: Infinity,
          secondRiseAt: Infinity,
          secondFallAt: Infinity,
          pulses: 0,
          table: 0,
          forced: 0,
          wanted: 0,
          active: 0,
          levels: 0,
          highAt: Infinity,
          lowAt: Infinity,
          nextAt: Infinity,
          highDeadTime: 0,
          lowDeadTime: 0,
          blankingEdges: 0,
          blankingTime: 0,
          blankedUntilAt: -Infinity,
          activeLow: 0,
          owned: 0,
        },
        'highDeadTime',
        'lowDeadTime',
        'blankingTime',
      ),
    );
  }

  /** The sides that are active, whatever their polarity. */
  get active(): number {
    return this.sides.value.active;
  }

  /** The pulses that were on when it last drove its sides. */
  get pulses(): number {
    return this.sides.value.pulses;
  }

  /** The next edge of a pulse, or end of a dead time. */
  get nextAt(): number {
    return this.sides.value.nextAt;
  }

  /** The end of the dead times that have begun, or -Infinity. */
  get deadTimeEndsAt(): number {
    const { highAt, lowAt } = this.sides.value;
    return Math.max(highAt === Infinity ? -Infinity : highAt, lowAt === Infinity ? -Infinity : lowAt);
  }

  get isBlanked(): boolean {
    return this.timeline.time < this.sides.value.blankedUntilAt;
  }

  get blankingEndsAt(): number {
    return this.isBlanked ? this.sides.value.blankedUntilAt : Infinity;
  }

  private switchDrive(side: number): SwitchDrive {
    return {
      module: this.timeline,
      pair: this,
      onLevel: () => (this.sides.value.activeLow & side ? 0 : 1),
      leastGap: () => {
        const { highDeadTime, lowDeadTime } = this.sides.value;
        const clocks = Math.min(highDeadTime, lowDeadTime, this.rules.leastDeadTime());
        return clocks > 0 ? this.timeline.cyclesIn(clocks) : 0;
      },
    };
  }

  /** A positive time delays the moment at which that side turns on, and a negative one that at which it turns off. */
  setDeadTimes(high: number, low: number): void {
    const sides = this.sides.value;
    sides.highDeadTime = high;
    sides.lowDeadTime = low;
  }

  setBlanking(edges: number, time: number): void {
    const sides = this.sides.value;
    sides.blankingEdges = edges;
    sides.blankingTime = time;
  }

  /** Takes its first pulse from a compare of a time base and the one after that. */
  follow(base: TimeBase, rise: number): void {
    const sides = this.sides.value;
    const { startAt, offsets } = base.cycle.value;
    sides.riseAt = startAt + offsets[rise];
    sides.fallAt = startAt + offsets[rise + 1];
    sides.secondRiseAt = sides.secondFallAt = Infinity;
  }

  /** After `follow`, if the table has a use for a second pulse. */
  followSecond(base: TimeBase, rise: number): void {
    const sides = this.sides.value;
    const { startAt, offsets } = base.cycle.value;
    sides.secondRiseAt = startAt + offsets[rise];
    sides.secondFallAt = startAt + offsets[rise + 1];
  }

  /** Takes a table. The sides in `forced` turn off with no delay. Returns whether `active` has changed. */
  drive(table: Table, forced: number): boolean {
    const sides = this.sides.value;
    sides.table = table;
    sides.forced = forced;
    return this.advance(sides);
  }

  /** Makes the edges that are due, and returns the time of the next. */
  play(): number {
    const sides = this.sides.value;
    if (this.advance(sides)) this.setLevels(sides, sides.active);
    return sides.nextAt;
  }

  private advance(sides: Sides): boolean {
    const { time } = this.timeline;
    let pulses = 0;
    let nextAt = sides.riseAt;
    if (nextAt <= time) {
      nextAt = sides.fallAt;
      if (nextAt > time) pulses = FIRST_PULSE;
      else nextAt = Infinity;
    }
    if (sides.secondRiseAt > time) {
      if (sides.secondRiseAt < nextAt) nextAt = sides.secondRiseAt;
    } else if (sides.secondFallAt > time) {
      pulses |= SECOND_PULSE;
      if (sides.secondFallAt < nextAt) nextAt = sides.secondFallAt;
    }
    sides.pulses = pulses;

    const wanted = (sides.table >> (2 * pulses)) & 3;
    const turned = wanted ^ sides.wanted;
    let { highAt, lowAt } = sides;
    if (turned & HIGH) highAt = wanted & HIGH ? time + sides.highDeadTime : time - sides.highDeadTime;
    if (turned & LOW) lowAt = wanted & LOW ? time + sides.lowDeadTime : time - sides.lowDeadTime;
    const behind = wanted ^ sides.active;
    const done = (highAt <= time ? HIGH : 0) | (lowAt <= time ? LOW : 0) | (sides.forced & ~wanted) | ~behind;
    if (done & HIGH) highAt = Infinity;
    else if (highAt < nextAt) nextAt = highAt;
    if (done & LOW) lowAt = Infinity;
    else if (lowAt < nextAt) nextAt = lowAt;
    sides.wanted = wanted;
    sides.highAt = highAt;
    sides.lowAt = lowAt;
    sides.nextAt = nextAt;

    const changed = behind & done;
    if (changed === 0) return false;
    sides.active ^= changed;
    if (sides.blankingEdges !== 0) this.blank(sides, changed);
    return true;
  }

  private blank(sides: Sides, changed: number): void {
    const { active } = sides;
    const edges =
      (changed & HIGH ? (active & HIGH ? 8 : 4) : 0) | (changed & LOW ? (active & LOW ? 2 : 1) : 0);
    if (edges & sides.blankingEdges) sides.blankedUntilAt = this.timeline.time + sides.blankingTime;
  }

  /** Sets the outputs to the active sides, but those in `replaced` to `data`. It gives them the pins of the sides in `owned`. */
  show(activeLow: number, owned: number, replaced: number, data: number): void {
    const sides = this.sides.value;
    const moved = owned ^ sides.owned;
    sides.owned = owned;
    sides.activeLow = activeLow;
    if (moved & ~owned & HIGH) this.high.releasePins();
    if (moved & ~owned & LOW) this.low.releasePins();
    this.setLevels(sides, (sides.active & ~replaced) | (data & replaced));
    if (moved & owned & HIGH) this.high.takePins();
    if (moved & owned & LOW) this.low.takePins();
  }

  private setLevels(sides: Sides, active: number): void {
    const levels = active ^ sides.activeLow;
    let changed = levels ^ sides.levels;
    sides.levels = levels;
    while (changed !== 0) {
      // The side that turns off goes first, so that no listener sees both on.
      const side = changed === (HIGH | LOW) ? (active === HIGH ? LOW : HIGH) : changed;
      changed ^= side;
      (side === HIGH ? this.high : this.low).wire.set((levels & side ? 1 : 0) as Level, this.timeline.cycle);
    }
  }
}
