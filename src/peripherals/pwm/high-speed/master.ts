import type { Field, Register, State } from '../../../chip/chip.js';
import { optionalField } from '../../../chip/register-helpers.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import { ControlInput } from '../core/control-input.js';
import { fieldsOf, type Fields } from '../core/fields.js';
import { Postscaler } from '../core/postscaler.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import { ALL_UNITS } from '../core/agenda.js';
import { onGrid } from '../core/time-map.js';
import type { Timeline } from '../core/timeline.js';
import { Unit } from '../core/unit.js';
import { countsInPeriod, type Variant } from './variant.js';

export const MASTERS = [
  {
    control: 'PTCON',
    period: 'PTPER',
    compare: 'SEVTCMP',
    wires: 'PWM',
    vector: 'PWMSpEventMatch',
    sync: 'SYNCO1',
  },
  {
    control: 'STCON',
    period: 'STPER',
    compare: 'SSEVTCMP',
    wires: 'PWMSecondary',
    vector: 'PWMSecSpEventMatch',
    sync: 'SYNCO2',
  },
] as const;

const CONTROL_FIELDS = 'SESTAT SEIEN EIPU SYNCPOL SYNCOEN SYNCEN SYNCSRC SEVTPS';
/** DS70645C 14.5.7. */
const SYNC_PULSE_TICKS = 12;

/** With a period of 0 the generators stall, and a compare of 0 matches all the time. This often is as good to a CPU. */
const STALLED_COUNTS = 8;

const enum Compare {
  SyncRise,
  SyncFall,
  SpecialEvent,
}

/** What the parts of a high-speed PWM share. */
export interface Common {
  readonly timeline: Timeline;
  readonly variant: Variant;
  readonly enable: Field;
  /** Why no counter runs, as sentences. */
  whyStill(): string | undefined;
  /** Why the outputs are not known, as a clause. */
  readonly whyUnknown: () => string | undefined;
}

/** A master time base, with its special event and its synchronisation (DS70645C 14.5.6 to 14.5.8). */
export class Master extends Unit implements CycleRules {
  /** Told as each period after the first begins. */
  readonly followers: { followMaster(master: Master): void }[] = [];
  private readonly base = new TimeBase(this, this, Compare.SpecialEvent, 3);
  private readonly postscaler = new Postscaler(this);
  private readonly syncInput = new ControlInput(this);
  private readonly held: State<{ length: number; period: number; wasSynced: boolean; interrupts: boolean }>;
  private readonly fields: Fields<typeof CONTROL_FIELDS>;
  private readonly divider: Field;
  private readonly period: Register;
  private readonly compare: Register;
  private readonly line: RequestLine | undefined;
  private readonly specialEvent: DigitalWire;
  private readonly periodEnd: DigitalWire;
  private readonly syncOutput: ModuleOutput;

  constructor(
    private readonly common: Common,
    names: (typeof MASTERS)[number],
  ) {
    super(common.timeline);
    const { timeline } = this;
    const { chip } = timeline;
    const control = this.showsStatus(chip.register(names.control));
    const dividerRegister = chip.findRegister(`${names.control}2`);
    this.fields = fieldsOf(control, CONTROL_FIELDS);
    const { SESTAT, SEIEN, EIPU } = this.fields;
    this.divider = optionalField(dividerRegister, 'PCLKDIV');
    this.period = chip.register(names.period);
    this.compare = chip.register(names.compare);
    this.held = this.state(() => ({
      length: countsInPeriod(common.variant, 0),
      period: 0,
      wasSynced: false as boolean,
      interrupts: false as boolean,
    }));
    this.specialEvent = this.wire(`${names.wires}SpecialEvent`);
    this.periodEnd = this.wire(`${names.wires}Sync`);
    this.syncOutput = this.output(names.sync);
    this.line = this.interrupt(names.vector);
    const whyNoEvent = (): string | undefined => {
      if (SEIEN.value === 0)
        return `${control.name}.SEIEN is clear, so the special event makes no interrupt.`;
      if (this.compare.value <= this.period.value) return common.whyStill();
      return `${names.compare} is above ${names.period}, so the time base never reaches it.`;
    };
    this.line?.explainWith(whyNoEvent);
    control.readOnly(SESTAT.mask).explainWith((mask) => (mask & SESTAT.mask ? whyNoEvent() : undefined));
    timeline.writes.configures(ALL_UNITS, control, dividerRegister);
    timeline.writes.applies(this.bit, this.compare, () => this.base.replan());
    timeline.writes.mayApply(
      this.bit,
      this.period,
      () => EIPU.value === 1 || this.length === Infinity,
      () => timeline.configure(ALL_UNITS),
    );
  }

  /** Clocks in one count. */
  get prescale(): number {
    return 1 << this.divider.value;
  }

  get length(): number {
    return this.held.value.length;
  }

  private takePeriod(period: number): void {
    const held = this.held.value;
    held.period = period;
    held.length = countsInPeriod(this.common.variant, period) * this.prescale;
  }

  get position(): number {
    return this.base.position;
  }

  get periods(): number[] {
    return this.base.periods;
  }

  get nextAt(): number {
    return this.base.nextWithPulse(Compare.SyncRise);
  }

  get isAwaited(): boolean {
    const { SEIEN, SESTAT } = this.fields;
    const interrupts = SEIEN.value === 1 && (SESTAT.value === 0 || this.line?.isWanted === true);
    return interrupts || this.specialEvent.isHeard || this.periodEnd.isHeard;
  }

  configure(): number {
    const { SEIEN, SESTAT, EIPU, SYNCEN, SYNCSRC, SYNCPOL, SYNCOEN } = this.fields;
    const { base } = this;
    const held = this.held.value;
    if (held.interrupts && SEIEN.value === 0) SESTAT.value = 0;
    held.interrupts = SEIEN.value === 1;
    this.syncInput.select(SYNCEN.value ? this.syncSource(SYNCSRC.value + 1) : undefined, SYNCPOL.value === 1);
    if (SYNCOEN.value) this.syncOutput.takePins();
    else this.syncOutput.releasePins();
    if (this.length === Infinity) base.stop();
    this.takePeriod(EIPU.value === 1 || !base.isRunning ? this.period.value : held.period);
    if (this.common.enable.value === 0) {
      base.stop();
      this.postscaler.clear();
    } else if (base.isRunning) base.replan();
    else base.start();
    return 0;
  }

  /** Some headers call the remapping field of this input PSYNCI1R. */
  private syncSource(number: number): string {
    const isPrefixed = this.timeline.chip.pins.select.inputNumber(`PSYNCI${number}`) !== undefined;
    return `${isPrefixed ? 'P' : ''}SYNCI${number}`;
  }

  plan(offsets: number[]): number {
    const pulses = this.fields.SYNCOEN.value === 1;
    offsets[Compare.SyncRise] = pulses ? 0 : Infinity;
    offsets[Compare.SyncFall] = pulses
      ? onGrid(SYNC_PULSE_TICKS / (this.common.variant.ticksInCount() ?? 1))
      : Infinity;
    offsets[Compare.SpecialEvent] = this.compare.value * this.prescale;
    const { length } = this;
    return length === Infinity ? STALLED_COUNTS * this.prescale : length;
  }

  onMatch(): void {
    const { SEVTPS, SEIEN, SESTAT } = this.fields;
    if (!this.postscaler.passes(SEVTPS.value + 1)) return;
    this.specialEvent.pulse(this.timeline.cycle);
    if (SEIEN.value === 0) return;
    SESTAT.value = 1;
    this.raise(this.line);
  }

  onEnd(): void {
    const { followers } = this;
    this.takePeriod(this.period.value);
    this.base.start();
    if (this.length !== Infinity)
      for (let index = 0; index < followers.length; index++) followers[index].followMaster(this);
    this.periodEnd.pulse(this.timeline.cycle);
  }

  count(): boolean {
    this.base.count();
    return this.fields.SYNCOEN.value === 1;
  }

  settle(): boolean {
    const held = this.held.value;
    const { SYNCOEN, SYNCPOL } = this.fields;
    const isSynced = this.syncInput.isActive;
    if (isSynced && !held.wasSynced && this.position > 0) this.onEnd();
    held.wasSynced = isSynced;
    const isHigh = SYNCOEN.value === 1 && this.base.isInPulse(Compare.SyncRise) !== (SYNCPOL.value === 1);
    this.syncOutput.set(isHigh ? 1 : 0, this.timeline.cycle);
    return false;
  }
}
