import type { Register, State } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import type { Configuration } from '../../system/configuration.js';
import { fieldsOf, type Fields } from '../core/fields.js';
import { OutputPair } from '../core/output-pair.js';
import { Postscaler } from '../core/postscaler.js';
import {
  BOTH,
  COMPLEMENTARY,
  exclusive,
  HIGH,
  LOW,
  outsideFirstPulse,
  overridden,
  swapped,
} from '../core/sides.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import type { Timeline } from '../core/timeline.js';
import { Unit } from '../core/unit.js';
import { protectWithKey } from '../core/write-key.js';
import { FaultPin } from './fault-pin.js';
import type { Names } from './motor-control.js';

const enum Mode {
  FreeRunning,
  SingleEvent,
  UpDown,
  DoubleUpdate,
}

/** Each of the four pairs has two compares before these. Between the two, its high side is off. */
const enum Compare {
  SpecialEvent = 8,
  Top,
}

const FIELDS = 'PTEN PTOPS PTCKPS PTMOD';
const UPDATE_FIELDS = 'SEVOPS IUE OSYNC UDIS';
/** PTDIR in PTMR, and SEVTDIR in SEVTCMP. */
const COUNTS_DOWN = 0x8000;
const COUNT_BITS = 0x7fff;

interface Held {
  period: number;
  readonly duties: number[];
  overrides: number;
  activeLow: number;
  /** Clocks in half a count, which is the step of a duty cycle. */
  prescale: number;
  isCentred: boolean;
}

/** One motor-control PWM module (DS70187C). Its clock is twice the instruction clock. */
export class MotorControlPwm extends Unit implements CycleRules {
  private readonly base = new TimeBase(this, this, Compare.SpecialEvent, Compare.Top + 1);
  private readonly interruptScaler = new Postscaler(this);
  private readonly eventScaler = new Postscaler(this);
  private readonly fields: Fields<typeof FIELDS> & Fields<typeof UPDATE_FIELDS>;
  private readonly timer: Register;
  private readonly period: Register;
  private readonly compare: Register;
  private readonly pins: Register;
  private readonly overrides: Register;
  private readonly deadTimes: Register;
  private readonly deadTimeChoices: Register | undefined;
  private readonly duties: readonly Register[];
  /** Fault A comes last, as it has priority. */
  private readonly faults: readonly FaultPin[];
  private readonly held: State<Held>;
  private readonly line: RequestLine | undefined;
  private readonly specialEvent: DigitalWire;
  private readonly periodEnd: DigitalWire;

  constructor(
    timeline: Timeline,
    private readonly config: Configuration,
    names: Names,
  ) {
    super(timeline);
    const { chip } = timeline;
    const { bit } = this;
    const bind = (name: string): Register => chip.register(name);
    const [control, updates] = [names.control, names.updates].map(bind);
    [this.timer, this.period, this.compare] = [names.timer, names.period, names.compare].map(bind);
    [this.pins, this.overrides, this.deadTimes] = [names.pins, names.overrides, names.deadTimes].map(bind);
    this.deadTimeChoices = chip.findRegister(names.deadTimeChoices);
    this.duties = names.duties.map(bind);
    this.fields = { ...fieldsOf(control, FIELDS), ...fieldsOf(updates, UPDATE_FIELDS) };
    // The dead times take effect at once, and the sides of a pair that has any are never on together.
    for (const outputs of names.outputs) new OutputPair(this, outputs, { leastDeadTime: () => Infinity });
    this.faults = names.faults.map((fault) => new FaultPin(this, fault)).reverse();
    this.held = this.state<Held>(() => ({
      period: 0,
      duties: names.duties.map(() => 0),
      overrides: 0,
      activeLow: 0,
      prescale: 1,
      isCentred: false,
    }));
    this.specialEvent = this.wire(`${names.wires}SpecialEvent`);
    this.periodEnd = this.wire(`${names.wires}Sync`);
    const whyStill = (): string | undefined =>
      this.fields.PTEN.value === 0
        ? `${control.name}.PTEN is clear, so the PWM time base is off.`
        : undefined;
    this.line = this.interrupt(...names.interrupts)?.explainWith(whyStill);

    const faultControls = this.faults.map((fault) => fault.control);
    protectWithKey(chip, config, chip.findRegister(names.key), [this.pins, ...faultControls]);
    timeline.writes.configures(
      bit,
      this.showsStatus(control),
      updates,
      this.pins,
      this.overrides,
      ...faultControls,
    );
    timeline.writes.configures(bit, this.deadTimes, this.deadTimeChoices);
    control.afterWrite(() => this.interruptScaler.clear());
    this.timer
      .readOnly(COUNTS_DOWN)
      .explainWith(whyStill)
      .refreshWith(() => {
        timeline.runToNow();
        this.showCount();
      });
    timeline.writes.applies(bit, this.timer, () => {
      this.interruptScaler.clear();
      if (this.base.isRunning) this.startFromCount();
    });
    timeline.writes.applies(bit, this.compare, () => {
      this.eventScaler.clear();
      this.base.replan();
    });
    timeline.writes.buffers(bit, this.period);
    const isImmediate = (): boolean => this.fields.IUE.value === 1;
    for (const duty of this.duties)
      timeline.writes.mayApply(bit, duty, isImmediate, () => this.updateDuties());
  }

  get periods(): number[] {
    return this.base.periods;
  }

  get nextAt(): number {
    return this.base.nextAt;
  }

  get isAwaited(): boolean {
    return this.line?.isWanted === true || this.specialEvent.isHeard || this.periodEnd.isHeard;
  }

  /** Clocks from zero to the top of the count (equations 14-1 and 14-2). */
  private get sweep(): number {
    const { period, prescale } = this.held.value;
    return 2 * (period + 1) * prescale;
  }

  /** Where in a cycle the timer has a value, with its direction. */
  private offsetOf(value: number): number {
    const { period, prescale, isCentred } = this.held.value;
    const count = value & COUNT_BITS;
    return 2 * prescale * (isCentred && value & COUNTS_DOWN ? 2 * period + 1 - count : count);
  }

  private showCount(): void {
    if (!this.base.isRunning) return;
    const { period, prescale } = this.held.value;
    const counts = Math.floor(this.base.position / (2 * prescale));
    this.timer.value = counts > period ? COUNTS_DOWN | (2 * period + 1 - counts) : counts;
  }

  private startFromCount(): void {
    const { value } = this.timer;
    this.base.start((value & COUNT_BITS) > this.held.value.period ? 0 : this.offsetOf(value));
  }

  configure(): number {
    const { base, config } = this;
    const { PTEN, PTCKPS, PTMOD, OSYNC } = this.fields;
    const held = this.held.value;
    const prescale = 4 ** PTCKPS.value;
    const isCentred = PTMOD.value >= Mode.UpDown;
    if (!base.isRunning) this.load(true);
    if (!base.isRunning || OSYNC.value === 0 || PTEN.value === 0) held.overrides = this.overrides.value;
    if (PTEN.value === 0 || prescale !== held.prescale || isCentred !== held.isCentred) {
      this.showCount();
      base.stop();
    }
    const activeLow = BOTH ^ (config.read('HPOL', 1) * HIGH + config.read('LPOL', 1));
    Object.assign(held, { prescale, isCentred, activeLow });
    this.pairs.forEach((pair, index) =>
      pair.setDeadTimes(this.deadTime(index, HIGH), this.deadTime(index, LOW)),
    );
    for (const fault of this.faults) fault.configure();
    if (PTEN.value === 1 && !base.isRunning) this.startFromCount();
    return 0;
  }

  private isIndependent(pair: number): boolean {
    return ((this.pins.value >> (8 + pair)) & 1) === 1;
  }

  /** Unit A is the low byte of DTCON1, and unit B the high one (equation 14-4). */
  private deadTime(pair: number, side: number): number {
    const usesUnitB = ((this.deadTimeChoices?.value ?? 0) >> (2 * pair)) & side;
    const setting = (this.deadTimes.value >> (usesUnitB ? 8 : 0)) & 0xff;
    return this.isIndependent(pair) ? 0 : 2 * ((setting & 0x3f) << (setting >> 6));
  }

  private load(withPeriod: boolean): void {
    const held = this.held.value;
    if (withPeriod) held.period = this.period.value & COUNT_BITS;
    for (let index = 0; index < this.duties.length; index++) held.duties[index] = this.duties[index].value;
  }

  private updateDuties(): void {
    this.load(false);
    this.base.replan();
  }

  plan(offsets: number[]): number {
    const { duties, period, prescale, isCentred } = this.held.value;
    const { sweep } = this;
    for (let index = 0; index < duties.length; index++) {
      const duty = Math.min(duties[index] * prescale, sweep);
      offsets[2 * index] = duty;
      offsets[2 * index + 1] = isCentred ? 2 * sweep - duty : Infinity;
    }
    const { value } = this.compare;
    offsets[Compare.SpecialEvent] = (value & COUNT_BITS) > period ? Infinity : this.offsetOf(value);
    offsets[Compare.Top] = isCentred ? sweep : Infinity;
    return isCentred ? 2 * sweep : sweep;
  }

  onMatch(compare: Compare): void {
    const { SEVOPS, PTMOD, UDIS } = this.fields;
    if (compare === Compare.SpecialEvent) {
      if (this.eventScaler.passes(SEVOPS.value + 1)) this.specialEvent.pulse(this.timeline.cycle);
      return;
    }
    this.timeline.touch(this.bit);
    for (const fault of this.faults) fault.release();
    if (PTMOD.value !== Mode.DoubleUpdate) return;
    if (UDIS.value === 0) this.updateDuties();
    this.raise(this.line);
  }

  onEnd(): void {
    const { PTEN, PTMOD, PTOPS, UDIS } = this.fields;
    const mode: Mode = PTMOD.value;
    if (UDIS.value === 0) this.load(true);
    this.held.value.overrides = this.overrides.value;
    for (const fault of this.faults) fault.release();
    const isScaled = mode === Mode.FreeRunning || mode === Mode.UpDown;
    if (!isScaled || this.interruptScaler.passes(PTOPS.value + 1)) this.raise(this.line);
    this.periodEnd.pulse(this.timeline.cycle);
    if (mode === Mode.SingleEvent) PTEN.value = this.timer.value = 0;
    else this.base.start();
  }

  count(): boolean {
    return this.base.count();
  }

  settle(): boolean {
    const { base, pairs, faults } = this;
    const { overrides, activeLow } = this.held.value;
    const { isRunning } = base;
    const enables = this.pins.value;
    for (const fault of faults) fault.follow(isRunning);
    for (let index = 0; index < pairs.length; index++) {
      const pair = pairs[index];
      const isIndependent = this.isIndependent(index);
      let table = !isRunning ? 0 : isIndependent ? outsideFirstPulse(BOTH) : swapped(COMPLEMENTARY);
      table = overridden(table, ~(overrides >> (8 + 2 * index)) & BOTH, overrides >> (2 * index));
      for (let fault = 0; fault < faults.length; fault++) table = faults[fault].override(index, table);
      pair.follow(base, 2 * index);
      pair.drive(isIndependent ? table : exclusive(table), 0);
      pair.show(activeLow, ((enables >> (index + 3)) & HIGH) | ((enables >> index) & LOW), 0, 0);
    }
    return false;
  }
}
