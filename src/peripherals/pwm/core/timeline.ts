import type { Alarm, State } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { withDoubles } from '../../../support/doubles.js';
import {
  ALL_UNITS,
  awaitUnits,
  distrust,
  emptyAgenda,
  findGroups,
  hasDoubts,
  nextAwaited,
  resolveDoubts,
  unawaitedGroups,
  unionOf,
} from './agenda.js';
import type { ControlInput } from './control-input.js';
import { RegisterWrites } from './register-writes.js';
import { Sequencer, type Schedule } from './sequencer.js';
import { skipRepeats } from './skip-repeats.js';
import { cycleOf, timeOf } from './time-map.js';

/** The clock of a PWM module. */
export interface PwmClock {
  /** Ticks of the peripheral clock in one of its periods. Undefined if it is off or unknown. */
  ticks(): number | undefined;
  stopsInIdle(): boolean;
}

interface Position extends Schedule {
  /** How far it has got, in clocks of the module and in cycles. */
  time: number;
  cycle: number;
  alarmTime: number;
  /** A cycle in which no edge that a plant hears is overdue, or -1. */
  toldCycle: number;
}

const atPowerOn = (): Position =>
  withDoubles({
    time: 0,
    cycle: 0,
    originTime: 0,
    originCycle: 0,
    cyclesPerClock: Infinity,
    alarmTime: Infinity,
    toldCycle: -1,
    agenda: emptyAgenda(),
  });

/** With more overdue steps than this, it is worth looking for periods to skip. */
const FEW_STEPS = 200;

/**
 * Keeps one PWM module in step with the chip. It counts in clocks of the module, and turns them into cycles only for the
 * outside. Only what someone waits for gets an alarm; the rest is told when someone looks.
 */
export class Timeline extends Sequencer {
  readonly writes = new RegisterWrites(this);
  /** Those that have ever had a source. */
  readonly inputs: ControlInput[] = [];
  protected readonly position: State<Position>;
  private readonly alarm: Alarm;
  /** The units that are being run, or 0. */
  private running = 0;

  constructor(
    readonly chip: MachineChip,
    private readonly clock: PwmClock,
  ) {
    super();
    this.position = chip.state(atPowerOn);
    this.alarm = chip.alarm(() => this.onAlarm());
    const retime = (): void => this.retime();
    chip.clock.onSourcesChange(() => {
      // Even at the same rate, a dead time that was long enough may no longer be.
      if (this.isInUse) this.change(this.now, 0, () => (retime(), this.doubt(0, ALL_UNITS)));
    });
    // A listener that comes after a snapshot must hear nothing older when that is restored.
    chip.machine.beforeSnapshotListeners.push(() => this.runToNow());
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

  cyclesIn(clocks: number): number {
    return clocks * this.position.value.cyclesPerClock;
  }

  /** To be called within `change`. */
  configure(units: number): void {
    const { agenda } = this.position.value;
    const { due, edges, leaders } = agenda;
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
    this.touch(units | (tied ^ agenda.tied));
    agenda.tied = tied;
    findGroups(agenda);
    this.doubt(units, units);
  }

  /** To be called within `change`, if someone may have begun to wait for the events or the edges of some units. */
  doubt(events: number, edges: number): void {
    const { agenda } = this.position.value;
    agenda.maybeAwaited |= events;
    agenda.maybeHeard |= edges;
  }

  /** Runs `action` at a cycle, or as near to it as the events that have been told allow, and then settles a set of units. */
  change(cycle: number, units: number, action: () => void): void {
    const position = this.position.value;
    if (this.running !== 0) {
      this.bringAlong(position, ALL_UNITS);
      action();
      return this.touch(units);
    }
    position.toldCycle = -1;
    try {
      this.runTo(position, ALL_UNITS, cycle, timeOf(position, cycle));
      if (!this.isInUse) this.configure(ALL_UNITS);
      action();
      this.touch(units);
      this.settle(position.agenda);
      this.runUnits(ALL_UNITS, this.time);
    } finally {
      this.running = 0;
      this.arm(position);
    }
  }

  /** Deals with the overdue events of some units. The edges that follow the last of them can wait. */
  catchUp(units: number): void {
    const position = this.position.value;
    const { awake, groups, due } = position.agenda;
    this.catchUpWith(position, units & ~awake ? awake | unionOf(groups, units) : awake, due);
  }

  /** Tells the plants of the overdue edges. They ask by way of each of their pins, so only the first call in a cycle counts. */
  catchUpEdges(): void {
    const position = this.position.value;
    if (this.running !== 0 || position.toldCycle === this.now) return;
    this.catchUpWith(position, position.agenda.awake, position.agenda.edges);
    position.toldCycle = this.now;
  }

  private catchUpWith(position: Position, group: number, times: readonly number[]): void {
    const time = timeOf(position, this.now);
    const { due, live } = position.agenda;
    for (let index = 0, rest = live & group; rest >> index !== 0; index++)
      if ((rest >> index) & 1 && (due[index] <= time || times[index] <= time))
        return this.catchUpTo(position, group, time);
  }

  /** Tells all that is overdue, as for a look at a counter, which changes with no event. */
  runToNow(): void {
    const position = this.position.value;
    if (this.isInUse) this.catchUpTo(position, ALL_UNITS, timeOf(position, this.chip.now));
  }

  /** Catches up, and sets alarms from now on for the events of some units, and for the edges of some of those. */
  watch(events: number, edges: number): void {
    const position = this.position.value;
    const { agenda } = position;
    const isNew = (events & ~agenda.awaited) !== 0 || (edges & ~agenda.heard) !== 0;
    if (isNew ? !this.isInUse : position.alarmTime > timeOf(position, this.now)) return;
    awaitUnits(agenda, events);
    agenda.heard |= edges;
    this.catchUpTo(position, agenda.awake, timeOf(position, this.now));
    if (this.running === 0) this.arm(position);
    else this.doubt(events, 0);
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
    const { alarmTime, agenda } = position;
    position.alarmTime = Infinity;
    try {
      this.catchUpTo(position, agenda.awake, Math.max(timeOf(position, this.now), alarmTime));
    } finally {
      if (--agenda.alarmsLeft < 0) distrust(agenda);
      this.arm(position);
    }
  }

  private catchUpTo(position: Position, group: number, time: number): void {
    if (this.running !== 0) return this.bringAlong(position, group);
    try {
      this.runTo(position, group, this.now, time);
    } finally {
      this.running = 0;
    }
    if (hasDoubts(position.agenda)) this.arm(position);
  }

  private runTo(position: Position, group: number, cycle: number, time: number): void {
    this.running = group;
    this.horizon = Math.max(position.cycle, cycle);
    if (!this.runUnits(group, time, FEW_STEPS)) this.runFar(position, group, time);
    this.time = position.time = Math.max(position.time, time);
    this.cycle = position.cycle = this.horizon;
  }

  private runFar({ agenda }: Position, group: number, time: number): void {
    const from = this.time;
    for (const unawaited of unawaitedGroups(this.units, agenda, group))
      skipRepeats(this, unawaited, from, time);
    this.runUnits(group, time);
  }

  /** For a listener that looks at units which rest, or changes them, in the middle of a run of the others. */
  private bringAlong(position: Position, group: number): void {
    const resting = group & ~this.running & position.agenda.live;
    if (resting === 0) return;
    const { time, cycle, unsettled } = this;
    this.unsettled = 0;
    if (!this.runUnits(resting, time, FEW_STEPS)) this.runFar(position, resting, time);
    Object.assign(this, { time, cycle, unsettled });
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
    this.doubt(ALL_UNITS, ALL_UNITS);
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
