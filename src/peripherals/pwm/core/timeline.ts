import type { Alarm, Register, State, WriteListener } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { OnDemand } from '../../../wires/signals.js';
import { nextAwaited, unawaitedGroups, type Agenda } from './agenda.js';
import type { ControlInput } from './control-input.js';
import { skipRepeats } from './skip-repeats.js';
import type { Unit } from './unit.js';

/** The clock of a PWM module. */
export interface PwmClock {
  /** Ticks of the peripheral clock in one of its periods. Undefined if it is off or unknown. */
  ticks(): number | undefined;
  stopsInIdle(): boolean;
}

interface Position extends Agenda {
  /** How far it has got, in clocks of the module and in cycles. */
  time: number;
  cycle: number;
  /** The same when the rate last changed. */
  originTime: number;
  originCycle: number;
  /** Infinity while it has no clock. */
  cyclesPerClock: number;
  alarmTime: number;
}

export const ALL_UNITS = -1;
/** Times are multiples of this, so that their sums are exact. */
const GRID = 1 / 4096;
/** With more overdue events than this, it is worth looking for periods to skip. */
const FEW_STEPS = 200;
/** Ends a loop of inputs and outputs that would oscillate in no time. */
const MOST_ROUNDS = 32;

export const onGrid = (time: number): number => Math.round(time / GRID) * GRID;

/**
 * Runs the units of one PWM module in the order of their events. It counts in clocks of the module, and turns them into
 * cycles only for the outside. Only events that someone waits for get an alarm; the rest are told when someone looks.
 */
export class Timeline {
  /** The time and the cycle of the event or change that is being dealt with. */
  time = 0;
  cycle = 0;
  readonly units: Unit[] = [];
  /** Those that have ever had a source. */
  readonly inputs: ControlInput[] = [];
  private readonly position: State<Position>;
  private readonly alarm: Alarm;
  /** The cycle to which it is running. A change of power mode lies one cycle ahead of the chip. */
  private horizon = 0;
  private unsettled = 0;
  private isBusy = false;

  constructor(
    readonly chip: MachineChip,
    private readonly clock: PwmClock,
  ) {
    this.position = chip.state<Position>(() => ({
      time: 0,
      cycle: 0,
      originTime: 0,
      originCycle: 0,
      cyclesPerClock: Infinity,
      due: [],
      leaders: [],
      isWatched: false,
      heard: 0,
      usesLeft: 0,
      alarmTime: Infinity,
    }));
    this.alarm = chip.alarm(() => this.onAlarm());
    const retime = (): void => this.retime();
    const followClock = (cycle: number): void => {
      if (this.isInUse && this.presentRate !== this.position.value.cyclesPerClock)
        this.change(cycle, 0, retime);
    };
    chip.clock.onSourcesChange(() => followClock(this.now));
    chip.onPowerChange((_, cycle) => followClock(cycle));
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
    return this.position.value.due.length > 0;
  }

  add(unit: Unit): number {
    return 1 << (this.units.push(unit) - 1);
  }

  /** Makes it the source of a wire, an output or an interrupt. */
  serve<Signal extends Pick<OnDemand, 'onDemand'> | undefined>(signal: Signal): Signal {
    signal?.onDemand(this.watch);
    return signal;
  }

  interrupt(...names: string[]): RequestLine | undefined {
    return this.serve(this.chip.findInterrupt(...names));
  }

  /** For a register with bits that events change. */
  showsStatus(register: Register): Register {
    return register.refreshWith(this.watch, { followsTime: false });
  }

  /** Calls `listener` at the time of each write, and then settles a set of units. */
  onWrite(register: Register | undefined, units: number, listener: WriteListener): void {
    let [value, previous, mask] = [0, 0, 0];
    const tell = (): void => listener(value, previous, mask);
    register?.beforeWrite(this.catchUp).afterWrite((stored, before, bits) => {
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
      this.onWrite(register, units, (value, previous) => value !== previous && this.configure(units));
  }

  /** To be called within `change`. */
  configure(units: number): void {
    const { due, leaders } = this.position.value;
    while (due.length < this.units.length) {
      due.push(Infinity);
      leaders.push(0);
    }
    this.retime();
    this.units.forEach((unit, index) => units & unit.bit && (leaders[index] = unit.configure()));
    this.touch(units);
  }

  /** Has a set of units settled before time goes on. */
  touch(units: number): void {
    this.unsettled |= units & ((1 << this.units.length) - 1);
  }

  /** Runs `action` at a cycle, or as near to it as the events that have been told allow, and then settles a set of units. */
  change(cycle: number, units: number, action: () => void): void {
    if (this.isBusy) {
      action();
      return this.touch(units);
    }
    this.isBusy = true;
    try {
      this.runTo(cycle, this.timeOf(cycle));
      if (!this.isInUse) this.configure(ALL_UNITS);
      action();
      this.touch(units);
      this.settle();
      this.runUnits(ALL_UNITS, this.time);
    } finally {
      this.isBusy = false;
      this.arm();
    }
  }

  /** Tells what is overdue. */
  readonly catchUp = (): void => this.catchUpTo(this.timeOf(this.now));

  private readonly watch = (): void => {
    if (this.isBusy || !this.isInUse) return;
    const position = this.position.value;
    if (position.isWatched && position.alarmTime > this.timeOf(this.now)) return;
    position.isWatched = true;
    this.catchUp();
    this.arm();
  };

  private onAlarm(): void {
    const position = this.position.value;
    const { alarmTime } = position;
    position.alarmTime = Infinity;
    position.isWatched = false;
    try {
      this.catchUpTo(Math.max(this.timeOf(this.now), alarmTime));
    } finally {
      this.arm();
    }
  }

  private catchUpTo(time: number): void {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      this.runTo(this.now, time);
    } finally {
      this.isBusy = false;
    }
  }

  private timeOf(cycle: number): number {
    const { originTime, originCycle, cyclesPerClock } = this.position.value;
    return originTime + onGrid((cycle - originCycle) / cyclesPerClock);
  }

  private cycleOf(time: number): number {
    const { originTime, originCycle, cyclesPerClock } = this.position.value;
    if (time <= originTime) return originCycle;
    return Math.round((originCycle + (time - originTime) * cyclesPerClock) * 1e6) / 1e6;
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
  }

  private runTo(cycle: number, time: number): void {
    const position = this.position.value;
    this.horizon = Math.max(position.cycle, cycle);
    if (!this.runUnits(ALL_UNITS, time, FEW_STEPS)) {
      const from = this.time;
      for (const group of unawaitedGroups(this.units, position.leaders)) skipRepeats(this, group, from, time);
      this.runUnits(ALL_UNITS, time);
    }
    this.time = position.time = Math.max(position.time, time);
    this.cycle = position.cycle = this.horizon;
  }

  /** Deals with the events of a set of units up to a time. Returns false if that takes more than so many steps. */
  runUnits(group: number, until: number, mostSteps = Infinity): boolean {
    const { units } = this;
    const { due } = this.position.value;
    for (let steps = 0; steps < mostSteps; steps++) {
      let time = Infinity;
      for (let index = 0; index < due.length; index++)
        if (due[index] < time && (group >> index) & 1) time = due[index];
      if (time > until) return true;
      this.time = time;
      this.cycle = Math.min(this.cycleOf(time), this.horizon);
      for (let index = 0; index < due.length; index++) {
        if (due[index] > time || !((group >> index) & 1)) continue;
        this.unsettled |= 1 << index;
        units[index].count();
      }
      this.settle();
    }
    return false;
  }

  /** After the states of a set of units have been moved on in time. */
  reschedule(group: number): void {
    const { due } = this.position.value;
    this.units.forEach((unit, index) => group & unit.bit && (due[index] = unit.nextAt));
  }

  private settle(): void {
    const { units } = this;
    const { due, leaders } = this.position.value;
    for (let round = 0; this.unsettled !== 0 && round < MOST_ROUNDS; round++) {
      for (let index = 0; this.unsettled >> index !== 0; index++) {
        const bit = 1 << index;
        if (!(this.unsettled & bit)) continue;
        this.unsettled ^= bit;
        if (units[index].settle())
          for (let other = 0; other < leaders.length; other++)
            if (leaders[other] & bit) this.unsettled |= 1 << other;
        due[index] = units[index].nextAt;
      }
    }
    this.unsettled = 0;
  }

  private arm(): void {
    const position = this.position.value;
    const time = position.cyclesPerClock === Infinity ? Infinity : nextAwaited(this.units, position);
    if (time === position.alarmTime) return;
    position.alarmTime = time;
    if (time === Infinity) this.alarm.cancel();
    else this.alarm.set(this.cycleOf(time));
  }
}
