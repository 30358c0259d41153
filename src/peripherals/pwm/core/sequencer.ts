import type { State } from '../../../chip/chip.js';
import { lowestSetBit } from '../../../support/bits.js';
import type { Agenda } from './agenda.js';
import type { OutputPair } from './output-pair.js';
import { cycleOf, type TimeMap } from './time-map.js';
import type { Unit } from './unit.js';

export interface Schedule extends TimeMap {
  readonly agenda: Agenda;
}

/** Ends a loop of inputs and outputs that would oscillate in no time. */
const MOST_ROUNDS = 32;

/** Runs the events and the edges of the units of one PWM module in the order of their times. */
export abstract class Sequencer {
  /** The time and the cycle of the event or change that is being dealt with. */
  time = -Infinity;
  cycle = -Infinity;
  readonly units: Unit[] = [];
  protected abstract readonly position: State<Schedule>;
  /** The cycle to which it is running. A change of power mode lies one cycle ahead of the chip. */
  protected horizon = -Infinity;
  protected unsettled = 0;
  /** By unit. */
  private readonly pairs: (readonly OutputPair[])[] = [];

  add(unit: Unit): number {
    this.pairs.push(unit.pairs);
    return 1 << (this.units.push(unit) - 1);
  }

  /** Has a set of units settled before time goes on. */
  touch(units: number): void {
    this.unsettled |= units & ((1 << this.units.length) - 1);
  }

  /** Deals with the events and edges of a set of units up to a time. Returns false if that takes more than so many steps. */
  runUnits(group: number, until: number, mostSteps = Infinity): boolean {
    const position = this.position.value;
    const { agenda } = position;
    const { due, edges } = agenda;
    for (let steps = 0; steps < mostSteps; steps++) {
      let time = Infinity;
      let ready = 0;
      let isEvent = false;
      for (let rest = agenda.live & group; rest !== 0; rest &= rest - 1) {
        const index = lowestSetBit(rest);
        const eventAt = due[index];
        const at = eventAt < edges[index] ? eventAt : edges[index];
        if (at > time) continue;
        if (at < time) {
          time = at;
          ready = 0;
          isEvent = false;
        }
        ready |= 1 << index;
        if (eventAt === at) isEvent = true;
      }
      if (time > until) return true;
      this.time = time;
      const cycle = cycleOf(position, time);
      this.cycle = cycle < this.horizon ? cycle : this.horizon;
      if (isEvent) this.count(agenda, ready);
      else this.play(agenda, ready);
      if (this.unsettled !== 0) this.settle(agenda);
    }
    return false;
  }

  /** The edges that come with an event wait until the units settle. */
  private count({ due, edges, tied }: Agenda, ready: number): void {
    for (let rest = ready; rest !== 0; rest &= rest - 1) {
      const index = lowestSetBit(rest);
      const unit = this.units[index];
      if ((due[index] <= this.time && unit.count()) || edges[index] <= this.time)
        this.unsettled |= 1 << index;
      else due[index] = Math.min(unit.nextAt, (tied >> index) & 1 ? edges[index] : Infinity);
    }
  }

  private play({ edges }: Agenda, ready: number): void {
    for (let rest = ready; rest !== 0; rest &= rest - 1) {
      const index = lowestSetBit(rest);
      const pairs = this.pairs[index];
      let nextAt = Infinity;
      for (let each = 0; each < pairs.length; each++) nextAt = Math.min(nextAt, pairs[each].play());
      edges[index] = nextAt;
    }
  }

  protected settle(agenda: Agenda): void {
    const { units } = this;
    const { leaders } = agenda;
    for (let round = 0; this.unsettled !== 0 && round < MOST_ROUNDS; round++) {
      for (let index = 0; this.unsettled >> index !== 0; index++) {
        const bit = 1 << index;
        if (!(this.unsettled & bit)) continue;
        this.unsettled ^= bit;
        if (units[index].settle() && agenda.followed & bit)
          for (let other = 0; other < leaders.length; other++)
            if (leaders[other] & bit) this.unsettled |= 1 << other;
        this.schedule(agenda, index);
      }
    }
    this.unsettled = 0;
  }

  /** Notes what comes next for a unit. */
  private schedule(agenda: Agenda, index: number): void {
    const pairs = this.pairs[index];
    const bit = 1 << index;
    let edgeAt = Infinity;
    for (let each = 0; each < pairs.length; each++) edgeAt = Math.min(edgeAt, pairs[each].nextAt);
    const { nextAt } = this.units[index];
    agenda.edges[index] = edgeAt;
    agenda.due[index] = agenda.tied & bit && edgeAt < nextAt ? edgeAt : nextAt;
    agenda.live = nextAt < Infinity || edgeAt < Infinity ? agenda.live | bit : agenda.live & ~bit;
  }

  /** After the states of a set of units have been moved on to a time. */
  reschedule(group: number, time: number): void {
    this.time = time;
    this.units.forEach(({ bit }, index) => group & bit && this.schedule(this.position.value.agenda, index));
  }
}
