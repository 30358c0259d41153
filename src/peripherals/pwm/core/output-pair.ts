import type { State } from '../../../chip/chip.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import type { Level } from '../../../wires/signals.js';
import type { Timeline } from './timeline.js';
import type { Unit } from './unit.js';

/** The two sides of a pair as bits, in the order of every register that has a bit for each. */
export const HIGH = 2;
export const LOW = 1;
export const BOTH = HIGH | LOW;

export const swapped = (sides: number): number => ((sides & LOW) << 1) | (sides >> 1);

export const overridden = (sides: number, mask: number, data: number): number =>
  (sides & ~mask) | (data & mask);

/** Where both sides of a complementary pair are asked for, the high side wins. */
export const exclusive = (sides: number): number => (sides === BOTH ? HIGH : sides);

interface Sides {
  /** The sides that are to be active, those that are after the dead time, and the levels of the outputs. */
  wanted: number;
  active: number;
  levels: number;
  highAt: number;
  lowAt: number;
  highDeadTime: number;
  lowDeadTime: number;
  /** PHR, PHF, PLR and PLF, from bit 3 down. */
  blankingEdges: number;
  blankingTime: number;
  blankedUntilAt: number;
  owned: number;
}

/** The last stage of a generator: dead time, leading-edge blanking, polarity and pins. */
export class OutputPair {
  private readonly sides: State<Sides>;
  private readonly timeline: Timeline;
  private readonly high: ModuleOutput;
  private readonly low: ModuleOutput;

  constructor(
    unit: Unit,
    [high, low]: readonly string[],
    whyUnknown: () => string | undefined = () => undefined,
  ) {
    this.timeline = unit.timeline;
    this.high = unit.output(high);
    this.low = unit.output(low);
    this.high.whyUnknown = this.low.whyUnknown = whyUnknown;
    this.sides = unit.state<Sides>(() => ({
      wanted: 0,
      active: 0,
      levels: 0,
      highAt: Infinity,
      lowAt: Infinity,
      highDeadTime: 0,
      lowDeadTime: 0,
      blankingEdges: 0,
      blankingTime: 0,
      blankedUntilAt: -Infinity,
      owned: 0,
    }));
  }

  /** The sides that are active, whatever their polarity. */
  get active(): number {
    return this.sides.value.active;
  }

  get nextAt(): number {
    const { highAt, lowAt } = this.sides.value;
    return Math.min(highAt, lowAt);
  }

  get isBlanked(): boolean {
    return this.timeline.time < this.sides.value.blankedUntilAt;
  }

  get blankingEndsAt(): number {
    return this.isBlanked ? this.sides.value.blankedUntilAt : Infinity;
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

  /** Asks for some sides to be active. Those in `forced` turn off with no delay. Returns whether `active` has changed. */
  drive(wanted: number, forced = 0): boolean {
    const sides = this.sides.value;
    const { time } = this.timeline;
    const { active } = sides;
    const turned = wanted ^ sides.wanted;
    sides.wanted = wanted;
    if (turned & HIGH)
      sides.highAt = time + Math.max(wanted & HIGH ? sides.highDeadTime : -sides.highDeadTime, 0);
    if (turned & LOW) sides.lowAt = time + Math.max(wanted & LOW ? sides.lowDeadTime : -sides.lowDeadTime, 0);
    const done =
      (sides.highAt <= time ? HIGH : 0) |
      (sides.lowAt <= time ? LOW : 0) |
      (forced & ~wanted) |
      ~(wanted ^ active);
    if (done & HIGH) sides.highAt = Infinity;
    if (done & LOW) sides.lowAt = Infinity;
    const changed = (wanted ^ active) & done;
    if (changed === 0) return false;
    sides.active ^= changed;
    const edges =
      (changed & HIGH ? (wanted & HIGH ? 8 : 4) : 0) | (changed & LOW ? (wanted & LOW ? 2 : 1) : 0);
    if (edges & sides.blankingEdges) sides.blankedUntilAt = time + sides.blankingTime;
    return true;
  }

  /** Sets the outputs, and gives them the pins of the sides in `owned`. */
  show(active: number, activeLow: number, owned: number): void {
    const sides = this.sides.value;
    const moved = owned ^ sides.owned;
    sides.owned = owned;
    if (moved & ~owned & HIGH) this.high.releasePins();
    if (moved & ~owned & LOW) this.low.releasePins();
    const levels = active ^ activeLow;
    const changed = levels ^ sides.levels;
    sides.levels = levels;
    // The side that turns off goes first, so that no listener sees both on.
    if (changed & ~active) this.tell(changed & ~active, levels);
    if (changed & active) this.tell(changed & active, levels);
    if (moved & owned & HIGH) this.high.takePins();
    if (moved & owned & LOW) this.low.takePins();
  }

  private tell(changed: number, levels: number): void {
    const { cycle } = this.timeline;
    if (changed & HIGH) this.high.set((levels >> 1) as Level, cycle);
    if (changed & LOW) this.low.set((levels & LOW) as Level, cycle);
  }
}
