import type { Alarm, Register, State, WriteListener } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { ignoringRewrites } from '../../../cpu/port.js';
import { lowestSetBit } from '../../../support/bits.js';
import { withDoubles } from '../../../support/doubles.js';
import {
  ALL_UNITS,
  awaitUnits,
  distrust,
  emptyAgenda,
  hasDoubts,
  nextAwaited,
  resolveDoubts,
  unawaitedGroups,
  type Agenda,
} from './agenda.js';
import type { ControlInput } from './control-input.js';
import type { OutputPair } from './output-pair.js';
import { skipRepeats } from './skip-repeats.js';
import type { Unit } from './unit.js';

/** The clock of a PWM module. */
export interface PwmClock {
  /** Ticks of the peripheral clock in one of its periods. Undefined if it is off or unknown. */
  ticks(): number | undefined;
  stopsInIdle(): boolean;
}

interface Position {
  /** How far it has got, in clocks of the module and in cycles. */
  time: number;
  cycle: number;
  /** The same when the rate last changed. */
  originTime: number;
  originCycle: number;
  /** Infinity while it has no clock. */
  cyclesPerClock: number;
  alarmTime: number;
  /** A cycle in which no edge is overdue, or -1. */
  toldCycle: number;
  /** The units whose edges are events, as a unit settles at each. */
  tied: number;
  /** Those on which another depends. */
  followed: number;
  readonly agenda: Agenda;
}

/** Times are multiples of this, so that their sums are exact. */
const GRID = 1 / 4096;
/** With more overdue events than this, it is worth looking for periods to skip. */
const FEW_STEPS = 200;
/** Ends a loop of inputs and outputs that would oscillate in no time. */
const MOST_ROUNDS = 32;

export const onGrid = (time: number): number => Math.round(time / GRID) * GRID;

function timeOf({ originTime, originCycle, cyclesPerClock }: Position, cycle: number): number {
  return originTime + onGrid((cycle - originCycle) / cyclesPerClock);
}

function cycleOf({ originTime, originCycle, cyclesPerClock }: Position, time: number): number {
  if (time <= originTime) return originCycle;
  return Math.round((originCycle + (time - originTime) * cyclesPerClock) * 1e6) / 1e6;
}

type WriteTest = (value: number, previous: number) => boolean;

const always: WriteTest = () => true;
const differs: WriteTest = (value, previous) => value !== previous;

/**
 * Runs the units of one PWM module in the order of their events. It counts in clocks of the module, and turns them into
 * cycles only for the outside. Only events that someone waits for get an alarm; the rest are told when someone looks.
 */
export class Timeline {
  /** The time and the cycle of the event or change that is being dealt with. */
  time = -Infinity;
  cycle = -Infinity;
  readonly units: Unit[] = [];
  /** Those that have ever had a source. */
  readonly inputs: ControlInput[] = [];
  /** By unit. */
  private readonly pairs: (readonly OutputPair[])[] = [];
  private readonly position: State<Position>;
  private readonly alarm: Alarm;
  /** The cycle to which it is running. A change of power mode lies one cycle ahead of the chip. */
  private horizon = -Infinity;
  private unsettled = 0;
  private isBusy = false;

  constructor(
    readonly chip: MachineChip,
    private readonly clock: PwmClock,
  ) {
    this.position = chip.state<Position>(() =>
      withDoubles(
        {
          time: 0,
          cycle: 0,
          originTime: 0,
          originCycle: 0,
          cyclesPerClock: Infinity,
          toldCycle: -1,
          tied: 0,
          followed: 0,
          agenda: emptyAgenda(),
          alarmTime: Infinity,
        },
        'time',
        'cycle',
        'originTime',
        'originCycle',
      ),
    );
    this.alarm = chip.alarm(() => this.onAlarm());
    const retime = (): void => this.retime();
    chip.clock.onSourcesChange(() => {
      if (!this.isInUse) return;
      // A dead time that was long enough may no longer be.
      this.change(this.now, 0, () => {
        this.retime();
        this.doubt(ALL_UNITS);
      });
    });
    chip.onPowerChange((mode, cycle, previous) => {
      if (mode !== 'sleep' && previous !== 'sleep' && !clock.stopsInIdle()) return;
      if (this.isInUse && this.presentRate !== this.position.value.cyclesPerClock)
        this.change(cycle, 0, retime);
    });
  }

  /** Unlike `chip.now`, this does not tell a predicate that it depends on every cycle. */
  get now(): number {
    return this.chip.wires.now;
  }

  /** A clause, if the clock with that name does not run at a known rate. */
  whyNoClock(name: string): string | undefined {
    if (this.clock.ticks() !== undefined) return undefined;
    return `The PWM counts ${name}, which is off or has no known frequency. If it comes from a crystal, give the option crystalHz`;
  }

  /** Whether firmware has set anything up since the last reset. */
  get isInUse(): boolean {
    return this.position.value.agenda.due.length > 0;
  }

  add(unit: Unit): number {
    this.pairs.push(unit.pairs);
    return 1 << (this.units.push(unit) - 1);
  }

  cyclesIn(clocks: number): number {
    return clocks * this.position.value.cyclesPerClock;
  }

  /** Calls `listener` at the time of each write that `matters`, and then settles a set of units. */
  onWrite(
    register: Register | undefined,
    units: number,
    listener: WriteListener,
    matters: WriteTest = always,
  ): void {
    let [value, previous, mask] = [0, 0, 0];
    const tell = (): void => listener(value, previous, mask);
    register?.beforeWrite(this.catchUp).afterWrite((stored, before, bits) => {
      if (!matters(stored, before) && this.isInUse) return;
      value = stored;
      previous = before;
      mask = bits;
      this.change(this.now, units, tell);
    });
  }

  /** For a register that waits for the next cycle, unless it is set to have an immediate effect. */
  onBufferedWrite(
    register: Register | undefined,
    units: number,
    isImmediate: () => boolean,
    apply: () => void,
  ): void {
    register
      ?.beforeWrite(this.catchUp)
      .afterWrite(() => isImmediate() && this.change(this.now, units, apply));
  }

  /** For registers on which the settings of a set of units depend. */
  configures(units: number, ...registers: (Register | undefined)[]): void {
    for (const register of registers)
      this.onWrite(
        register,
        units,
        (value, previous) => value !== previous && this.configure(units),
        differs,
      );
  }

  /** For registers that `leastDeadTime` reads, and that configure nothing. */
  setsDeadTime(unit: number, ...registers: Register[]): void {
    for (const register of registers) {
      register.afterWrite((value, previous) => {
        if (value !== previous && this.isInUse) this.change(this.now, 0, () => this.doubt(unit));
      });
    }
  }

  /** To be called within `change`. */
  configure(units: number): void {
    const position = this.position.value;
    const { due, edges, leaders } = position.agenda;
    while (due.length < this.units.length) {
      due.push(Infinity);
      edges.push(Infinity);
      leaders.push(0);
    }
    this.retime();
    let tied = 0;
    this.units.forEach((unit, index) => {
      if (units & unit.bit) leaders[index] = unit.configure();
      tied |= unit.edgeLeaders;
    });
    this.touch(units | (tied ^ position.tied));
    position.tied = tied;
    position.followed = leaders.reduce((all, some) => all | some);
    this.doubt(units);
  }

  /** Has a set of units settled before time goes on. */
  touch(units: number): void {
    this.unsettled |= units & ((1 << this.units.length) - 1);
  }

  /** To be called within `change`, if someone may have begun to wait for the events or the edges of some units. */
  doubt(events: number, edges = events): void {
    const { agenda } = this.position.value;
    agenda.maybeAwaited |= events;
    agenda.maybeHeard |= edges;
  }

  /** Runs `action` at a cycle, or as near to it as the events that have been told allow, and then settles a set of units. */
  change(cycle: number, units: number, action: () => void): void {
    if (this.isBusy) {
      action();
      return this.touch(units);
    }
    const position = this.position.value;
    position.toldCycle = -1;
    this.isBusy = true;
    try {
      this.runTo(position, cycle, timeOf(position, cycle));
      if (!this.isInUse) this.configure(ALL_UNITS);
      action();
      this.touch(units);
      this.settle(position);
      this.runUnits(ALL_UNITS, this.time);
    } finally {
      this.isBusy = false;
      this.arm(position);
    }
  }

  /** Before a write: deals with the events that are overdue. Edges that follow the last of them can wait. */
  readonly catchUp = ignoringRewrites((): void => {
    const position = this.position.value;
    this.catchUpWith(position, position.agenda.due);
  });

  /** Tells the edges too. A plant asks by way of each of its pins, so only the first call in a cycle counts. */
  catchUpEdges(): void {
    const position = this.position.value;
    if (position.toldCycle === this.now || this.isBusy) return;
    this.catchUpWith(position, position.agenda.edges);
    position.toldCycle = this.now;
  }

  private catchUpWith(position: Position, times: readonly number[]): void {
    const time = timeOf(position, this.now);
    const { due, live } = position.agenda;
    for (let index = 0; live >> index !== 0; index++)
      if (due[index] <= time || times[index] <= time) return this.catchUpTo(position, time);
  }

  /** For a look at a counter, which changes with no event. */
  runToNow(): void {
    const position = this.position.value;
    this.catchUpTo(position, timeOf(position, this.chip.now));
  }

  /** Catches up, and sets alarms from now on for the events of some units, and for the edges of some of those. */
  watch(events: number, edges: number): void {
    const position = this.position.value;
    const { agenda } = position;
    if (agenda.due.length === 0) return;
    const isNew = (events & ~agenda.awaited) !== 0 || (edges & ~agenda.heard) !== 0;
    if (!isNew && position.alarmTime > timeOf(position, this.now)) return;
    awaitUnits(agenda, events);
    agenda.heard |= edges;
    if (this.isBusy) return this.doubt(events, 0);
    this.catchUpTo(position, timeOf(position, this.now));
    this.arm(position);
  }

  /** Before firmware changes the interrupt flag of a unit. */
  watchFlag(unit: number): void {
    this.watch(unit, 0);
    this.position.value.agenda.flagged |= unit;
  }

  /** The flag of a unit was still set when its next interrupt came, so the alarms for that may be of no use. */
  noteIgnored(unit: number): void {
    const { agenda } = this.position.value;
    if (agenda.flagged & unit) agenda.alarmsLeft = 0;
  }

  private onAlarm(): void {
    const position = this.position.value;
    const { alarmTime } = position;
    position.alarmTime = Infinity;
    try {
      this.catchUpTo(position, Math.max(timeOf(position, this.now), alarmTime));
    } finally {
      if (--position.agenda.alarmsLeft < 0) distrust(position.agenda);
      this.arm(position);
    }
  }

  private catchUpTo(position: Position, time: number): void {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      this.runTo(position, this.now, time);
    } finally {
      this.isBusy = false;
    }
    if (hasDoubts(position.agenda)) this.arm(position);
  }

  private get presentRate(): number {
    const { chip, clock } = this;
    const isStopped = chip.power === 'sleep' || (chip.power === 'idle' && clock.stopsInIdle());
    return isStopped ? Infinity : (clock.ticks() ?? Infinity) / chip.clock.doze;
  }

  private retime(): void {
    const position = this.position.value;
    const cyclesPerClock = this.presentRate;
    if (cyclesPerClock === position.cyclesPerClock) return;
    Object.assign(position, { cyclesPerClock, originTime: this.time, originCycle: this.cycle });
    position.alarmTime = NaN;
    this.doubt(ALL_UNITS);
  }

  private runTo(position: Position, cycle: number, time: number): void {
    this.horizon = Math.max(position.cycle, cycle);
    if (!this.runUnits(ALL_UNITS, time, FEW_STEPS)) {
      const from = this.time;
      for (const group of unawaitedGroups(this.units, position.agenda.leaders))
        skipRepeats(this, group, from, time);
      this.runUnits(ALL_UNITS, time);
    }
    this.time = position.time = Math.max(position.time, time);
    this.cycle = position.cycle = this.horizon;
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
      if (this.unsettled !== 0) this.settle(position);
    }
    return false;
  }

  /** The edges that come with an event wait until the units settle. */
  private count({ due, edges }: Agenda, ready: number): void {
    for (let rest = ready; rest !== 0; rest &= rest - 1) {
      const index = lowestSetBit(rest);
      const unit = this.units[index];
      if ((due[index] <= this.time && unit.count()) || edges[index] <= this.time)
        this.unsettled |= 1 << index;
      else due[index] = Math.min(unit.nextAt, this.position.value.tied & unit.bit ? edges[index] : Infinity);
    }
  }

  private play({ edges }: Agenda, ready: number): void {
    for (let rest = ready; rest !== 0; rest &= rest - 1) {
      const index = lowestSetBit(rest);
      const pairs = this.pairs[index];
      let nextAt = pairs[0].play();
      for (let other = 1; other < pairs.length; other++) nextAt = Math.min(nextAt, pairs[other].play());
      edges[index] = nextAt;
    }
  }

  /** Notes what comes next for a unit. */
  private schedule({ agenda, tied }: Position, index: number): void {
    const pairs = this.pairs[index];
    const bit = 1 << index;
    let edgeAt = Infinity;
    for (let each = 0; each < pairs.length; each++) edgeAt = Math.min(edgeAt, pairs[each].nextAt);
    const { nextAt } = this.units[index];
    agenda.edges[index] = edgeAt;
    agenda.due[index] = tied & bit && edgeAt < nextAt ? edgeAt : nextAt;
    agenda.live = nextAt < Infinity || edgeAt < Infinity ? agenda.live | bit : agenda.live & ~bit;
  }

  /** After the states of a set of units have been moved on to a time. */
  reschedule(group: number, time: number): void {
    this.time = time;
    this.units.forEach(({ bit }, index) => group & bit && this.schedule(this.position.value, index));
  }

  private settle(position: Position): void {
    const { units } = this;
    const { leaders } = position.agenda;
    for (let round = 0; this.unsettled !== 0 && round < MOST_ROUNDS; round++) {
      for (let index = 0; this.unsettled >> index !== 0; index++) {
        const bit = 1 << index;
        if (!(this.unsettled & bit)) continue;
        this.unsettled ^= bit;
        if (units[index].settle() && position.followed & bit)
          for (let other = 0; other < leaders.length; other++)
            if (leaders[other] & bit) this.unsettled |= 1 << other;
        this.schedule(position, index);
      }
    }
    this.unsettled = 0;
  }

  private arm(position: Position): void {
    const { agenda } = position;
    if (hasDoubts(agenda)) resolveDoubts(this.units, agenda);
    const time = position.cyclesPerClock === Infinity ? Infinity : nextAwaited(agenda);
    if (time === position.alarmTime) return;
    position.alarmTime = time;
    if (time === Infinity) this.alarm.cancel();
    else this.alarm.set(cycleOf(position, time));
  }
}
