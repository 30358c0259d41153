import type { Alarm, BoardPin, Chip, Level, State, Time } from '../core.js';
import { checkChoice, shown } from '../support/checks.js';
import { withDoubles } from '../support/doubles.js';
import { secondsOf, shownTime } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import { checkVolts } from './options.js';

/** The switches and diodes of a plant. */
export interface SwitchOptions {
  /** The switches that a low level turns on. Their pins get pull-up resistors. By default, a high level turns each on. */
  readonly activeLow?: 'high' | 'low' | 'both';
  /**
   * How long a switch takes to turn off, such as `'200ns'`. A shorter dead time is a shoot-through. Without it, only
   * a dead time of zero is doubted, in a warning.
   */
  readonly minDeadTime?: Time;
  /** The forward voltage of each diode. The default is 0. */
  readonly diodeVolts?: number;
}

export const SWITCH_OPTIONS = ['activeLow', 'minDeadTime', 'diodeVolts'];

export function checkSwitchOptions(plant: string, options: SwitchOptions): void {
  const { activeLow = 'both', minDeadTime = '0ns', diodeVolts = 0 } = options;
  checkChoice(`The option activeLow of ${plant}`, activeLow, ['high', 'low', 'both']);
  checkVolts(`The option diodeVolts of ${plant}`, diodeVolts);
  if (typeof minDeadTime !== 'string') {
    throw new UsageError(
      `The option minDeadTime of ${plant} must be a time such as '200ns', not ${shown(minDeadTime)}.`,
    );
  }
  secondsOf(minDeadTime);
}

/** Which switches of a leg are on, a bit for each. */
export const enum Switches {
  Off = 0,
  High = 1,
  Low = 2,
  Both = 3,
}

/** Its trajectory is settled before the switches of a leg change, and it is told afterwards. */
export interface LegListener {
  readonly trajectory: { settle(cycle: number): unknown };
  afterChange(): void;
  /** The seconds in so many cycles, at the time of the change. */
  secondsIn(cycles: number): number;
  /** Whether the plant can be told late of the edges that this module makes. */
  canWaitFor(module: object): boolean;
}

interface Gate {
  readonly bit: Switches;
  readonly name: string;
  readonly pin: BoardPin;
  readonly onLevel: Level;
}

interface LegState {
  on: Switches;
  /** The last switch to turn off, and when. */
  lastOff: Switches;
  offCycle: number;
  /** The last to turn on. */
  lastOn: Switches;
  onCycle: number;
}

/** Edges closer together than this many cycles are at the same time, but for rounding. */
const SAME_TIME = 1e-4;

/** A high-side switch and a low-side one, which must never conduct together. */
export class Leg {
  private readonly gates: readonly Gate[];
  private readonly state: State<LegState>;
  private readonly overlapAlarm: Alarm;
  private readonly leastDeadSeconds: number | undefined;

  /** `title` is for messages: `phase A`. Without a low pin, the leg has only a diode there. */
  constructor(
    private readonly chip: Chip,
    private readonly title: string,
    pins: { readonly high: string; readonly low?: string },
    { activeLow, minDeadTime }: SwitchOptions,
    private readonly listener: LegListener,
  ) {
    this.leastDeadSeconds = minDeadTime && secondsOf(minDeadTime);
    this.state = chip.state(
      () =>
        withDoubles(
          { on: Switches.Off, lastOff: Switches.Off, offCycle: 0, lastOn: Switches.Off, onCycle: 0 },
          'offCycle',
          'onCycle',
        ),
      { keepOnReset: true },
    );
    this.overlapAlarm = chip.alarm(() => this.checkOverlap());
    this.gates = (['high', 'low'] as const).flatMap((side): Gate | [] => {
      const name = pins[side];
      if (name === undefined) return [];
      const onLevel = activeLow === side || activeLow === 'both' ? 0 : 1;
      return { bit: side === 'high' ? Switches.High : Switches.Low, name, pin: chip.pin(name), onLevel };
    });
    for (const gate of this.gates) {
      gate.pin.listen(this.onEdge.bind(this, gate));
      gate.pin.lazy.isPatient = () => this.isPatient;
    }
  }

  get on(): Switches {
    return this.state.value.on;
  }

  /** Fits the resistors, and takes the levels that the pins have now. */
  connect(): void {
    for (const gate of this.gates) {
      if (gate.onLevel === 0) gate.pin.pull(1);
      this.onEdge(gate, gate.pin.level, this.chip.now);
    }
  }

  /** Has the source of its gates give the edges that are overdue. It takes and returns a port, as `glance` does. */
  catchUp(done: unknown): unknown {
    return this.gates[0].pin.lazy.glance(done);
  }

  /** As `catchUp`, and then the source asks again whether the edges can wait. */
  wake(): void {
    for (const { pin } of this.gates) void pin.level;
  }

  isDrivenBy(module: object): boolean {
    return this.gates.every(({ pin }) => pin.lazy.switchDrive?.module === module);
  }

  /** An edge can come late only if it cannot be a fault or a warning, which must have its own cycle. */
  private get isPatient(): boolean {
    const { gates, listener } = this;
    const drives = gates.map(({ pin }) => pin.lazy.switchDrive);
    const [high, low] = drives;
    if (high === undefined || !listener.canWaitFor(high.module)) return false;
    if (gates.length === 1) return true;
    if (low === high || low?.pair !== high.pair || this.on === Switches.Both) return false;
    if (gates.some(({ onLevel }, side) => onLevel !== drives[side]!.onLevel())) return false;
    const gap = high.leastGap();
    return gap > 2 * SAME_TIME && listener.secondsIn(gap + SAME_TIME / 2) >= (this.leastDeadSeconds ?? 0);
  }

  private onEdge({ bit, onLevel }: Gate, level: Level, cycle: number): void {
    const state = this.state.value;
    const before = state.on;
    const after = level === onLevel ? before | bit : before & ~bit;
    if (after === before) return;
    this.listener.trajectory.settle(cycle);
    state.on = after;
    if (after > before) {
      state.lastOn = bit;
      state.onCycle = cycle;
    } else {
      state.lastOff = bit;
      state.offCycle = cycle;
    }
    // Two edges at one time are told one after the other, so an overlap is known only once time has gone on.
    if (after === Switches.Both) this.overlapAlarm.set(Math.floor(cycle) + 2);
    else if (before === Switches.Both) this.overlapAlarm.cancel();
    const isHandover = state.lastOff !== Switches.Off && state.lastOff !== state.lastOn;
    const gap = state.onCycle - state.offCycle;
    if (before === Switches.Both && gap < -SAME_TIME) this.faultOverlap(-gap);
    else if (isHandover && after === state.lastOn) this.checkGap(gap);
    this.listener.afterChange();
  }

  private checkOverlap(): void {
    this.wake();
    if (this.on === Switches.Both) this.faultOverlap(undefined);
  }

  /** The switch that turned on last, and the other. */
  private get pins(): [string, string] {
    const [high, low] = this.gates.map(({ name }) => name);
    return this.state.value.lastOn === Switches.High ? [high, low] : [low, high];
  }

  private faultOverlap(cycles: number | undefined): void {
    const { chip, title, pins } = this;
    const length = cycles === undefined ? '' : ` for ${shownTime(chip.clock.secondsIn(cycles), 3)}`;
    chip.fault(
      'shoot-through',
      `both switches of ${title} were on${length}: ${pins[0]} turned on while ${pins[1]} was on`,
      { pins },
    );
  }

  private warnOfNoGap(): void {
    this.chip.warn(
      'no-dead-time',
      `${this.gates[0].name} and ${this.gates[1].name} of ${this.title} switch with no dead time, so real switches would conduct together. ` +
        "Set a dead time in the firmware. If the board's gate driver adds its own, give the plant the option minDeadTime: '0ns'.",
    );
  }

  private checkGap(cycles: number): void {
    const { chip, leastDeadSeconds } = this;
    if (leastDeadSeconds === undefined) return cycles < SAME_TIME ? this.warnOfNoGap() : undefined;
    if (this.listener.secondsIn(cycles + SAME_TIME) >= leastDeadSeconds) return;
    const { pins } = this;
    const when = cycles < SAME_TIME ? 'just as' : `${shownTime(chip.clock.secondsIn(cycles), 3)} after`;
    chip.fault(
      'shoot-through',
      `both switches of ${this.title} were on: ${pins[0]} turned on ${when} ${pins[1]} turned off, ` +
        `and they need a dead time of ${shownTime(leastDeadSeconds)}`,
      { pins, isTiming: true },
    );
  }
}
