import type { Field, State } from '../../../chip/chip.js';
import { moduleDisable } from '../../../chip/find-registers.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import { ControlInput } from '../core/control-input.js';
import { OutputPair } from '../core/output-pair.js';
import { Postscaler } from '../core/postscaler.js';
import { BOTH, HIGH, LOW, overridden, swapped, type Table } from '../core/sides.js';
import { Unit } from '../core/unit.js';
import type { ChopClock } from './chop-clock.js';
import { Counter } from './counter.js';
import { Limit, LimitMode } from './limit.js';
import type { Common, Master } from './master.js';
import { DeadTimeMode, OutputMode, type GeneratorRegisters } from './registers.js';
import {
  canOverlap,
  decode,
  readOverrides,
  unconfigured,
  type Overrides,
  type Settings,
} from './settings.js';

/** The other parts of the module. */
export interface Neighbours {
  readonly masters: readonly Master[];
  readonly chopClock: ChopClock;
  /** By their number. */
  readonly generators: ReadonlyMap<number, Generator>;
}

interface Condition extends Overrides {
  /** Whether the overrides in IOCON wait for the next cycle, as OSYNC is set. */
  hasNewOverrides: boolean;
  /** Whether the fault or the current limit has anything to do, and whether blanking can hide an input that is active. */
  isLimited: boolean;
  isBlanking: boolean;
}

/** One generator of the high-speed PWM (DS70645C; DS70000323H). */
export class Generator extends Unit {
  readonly pair: OutputPair;
  private readonly primary: Counter;
  private readonly secondary: Counter | undefined;
  private readonly fault: Limit;
  private readonly currentLimit: Limit;
  private readonly compensation = new ControlInput(this);
  private readonly triggerDivider = new Postscaler(this);
  private readonly secondaryDivider = new Postscaler(this);
  readonly settings: State<Settings> = this.state(unconfigured);
  private readonly condition: State<Condition>;
  private readonly line: RequestLine | undefined;
  private readonly wires: Record<'trigger' | 'secondaryTrigger' | 'start' | 'end', DigitalWire>;
  private readonly disable: Field | undefined;

  constructor(
    readonly common: Common,
    private readonly neighbours: Neighbours,
    private readonly number: number,
    readonly registers: GeneratorRegisters,
  ) {
    super(common.timeline);
    const { timeline, bit } = this;
    const { chip } = timeline;
    const { PWMCON, PDC, SDC, PHASE, SPHASE, MDC, DTR, ALTDTR, fields } = registers;
    const wire = (name: string): DigitalWire => this.wire(`PWM${number}${name}`);
    this.pair = new OutputPair(this, [`PWM${number}H`, `PWM${number}L`], {
      whyUnknown: common.whyUnknown,
      leastDeadTime: () => this.leastDeadTime,
    });
    this.primary = new Counter(this, PDC, PHASE, true);
    this.secondary = SDC && SPHASE && new Counter(this, SDC, SPHASE, false);
    this.line = this.interrupt(`PWM${number}`)?.explainWith(() => this.whyNoInterrupt());
    this.fault = new Limit(this, fields.FLTSTAT, fields.FLTIEN, this.line, wire('Fault'));
    this.currentLimit = new Limit(this, fields.CLSTAT, fields.CLIEN, this.line, wire('CurrentLimit'));
    this.wires = {
      trigger: wire('Trigger'),
      secondaryTrigger: wire('SecondaryTrigger'),
      start: wire('StartOfCycle'),
      end: wire('EndOfCycle'),
    };
    this.condition = this.state<Condition>(() => ({
      sides: 0,
      data: 0,
      swaps: false,
      hasNewOverrides: false,
      isLimited: false,
      isBlanking: false,
    }));
    const reconfigure = (): void => timeline.configure(bit);
    this.disable = moduleDisable(chip, `PWM${number}`, () => timeline.change(timeline.now, bit, reconfigure));
    for (const master of neighbours.masters) master.followers.push(this);

    this.showsStatus(PWMCON).readOnly(fields.FLTSTAT.mask | fields.CLSTAT.mask | fields.TRGSTAT.mask);
    PWMCON.explainWith((mask) => (mask & fields.TRGSTAT.mask ? this.whyNoInterrupt() : undefined));
    PWMCON.afterWrite((value, previous) => fields.TRGIEN.of(previous & ~value) && (fields.TRGSTAT.value = 0));
    timeline.writes.configures(bit, PWMCON, registers.IOCON, registers.FCLCON, registers.TRGCON);
    timeline.writes.configures(bit, registers.LEBCON, registers.LEBDLY, registers.AUXCON);
    if (registers.PWMCAP) this.showsStatus(registers.PWMCAP).readOnly(0xffff);
    const runCounters = (): void => this.runCounters();
    const isImmediate = (): boolean =>
      fields.IUE.value === 1 || this.primary.base.isStalled || this.secondary?.base.isStalled === true;
    for (const register of [registers.TRIG, registers.STRIG])
      timeline.writes.applies(bit, register, runCounters);
    for (const register of [PDC, SDC, PHASE, SPHASE, MDC, DTR, ALTDTR])
      timeline.writes.mayApply(bit, register, isImmediate, runCounters);
    timeline.writes.setsDeadTime(bit, DTR, ALTDTR);
  }

  get master(): Master {
    return this.neighbours.masters[this.settings.value.master];
  }

  /** Whether dead-time compensation lengthens the high side or shortens it (register 14-12). */
  get compensationSign(): number {
    return Number(this.compensation.isActive) === this.registers.fields.DTCP.value ? -1 : 1;
  }

  get periods(): number[] {
    return [...this.primary.base.periods, ...(this.secondary?.base.periods ?? [])];
  }

  get nextAt(): number {
    const { primary, secondary } = this;
    const time = secondary ? Math.min(primary.base.nextAt, secondary.base.nextAt) : primary.base.nextAt;
    return this.condition.value.isBlanking
      ? Math.min(time, this.pair.nextAt, this.pair.blankingEndsAt)
      : time;
  }

  get isAwaited(): boolean {
    const { TRGIEN, TRGSTAT } = this.registers.fields;
    const { trigger, secondaryTrigger, start, end } = this.wires;
    if (TRGIEN.value === 1 && (TRGSTAT.value === 0 || this.line?.isWanted)) return true;
    if (trigger.isHeard || secondaryTrigger.isHeard || start.isHeard || end.isHeard) return true;
    return this.fault.isAwaited || this.currentLimit.isAwaited;
  }

  private get leastDeadTime(): number {
    const { IFLTMOD, FLTDAT, CLDAT } = this.registers.fields;
    const condition = this.condition.value;
    const overrides = [condition, readOverrides(this.registers, { ...condition })];
    const limitsOverlap = IFLTMOD.value ? FLTDAT.value !== 0 : FLTDAT.value === BOTH || CLDAT.value === BOTH;
    const isComplementary = this.settings.value.outputMode === OutputMode.Complementary;
    return isComplementary && !limitsOverlap && !overrides.some(canOverlap) ? this.primary.leastDeadTime : 0;
  }

  private whyNoInterrupt(): string | undefined {
    const { PWMCON, fields } = this.registers;
    if (fields.TRGIEN.value === 1) return this.common.whyStill();
    if (fields.FLTIEN.value === 0 && fields.CLIEN.value === 0)
      return `TRGIEN, FLTIEN and CLIEN are all clear in ${PWMCON.name}, so PWM${this.number} makes no interrupt.`;
    const input = this.common.variant.sources[(fields.FLTIEN.value ? fields.FLTSRC : fields.CLSRC).value];
    return `${PWMCON.name}.TRGIEN is clear, so PWM${this.number} interrupts only when ${input ?? 'its input'} becomes active.`;
  }

  configure(): number {
    const { registers, neighbours, number } = this;
    const { fields } = registers;
    const { sources, isHighResolution } = this.common.variant;
    const settings = this.settings.value;
    const condition = this.condition.value;
    settings.isOn = this.common.enable.value === 1 && this.disable?.value !== 1;
    settings.master = Math.min(fields.MTBS.value, neighbours.masters.length - 1);
    settings.prescale = this.master.prescale;
    decode(settings, registers, isHighResolution);
    this.fault.input.select(sources[fields.FLTSRC.value], fields.FLTPOL.value === 1);
    this.currentLimit.input.select(sources[fields.CLSRC.value], fields.CLPOL.value === 1);
    this.fault.configure(fields.FLTMOD.value);
    const limitMode = fields.IFLTMOD.value ? fields.FLTMOD.value : LimitMode.CycleByCycle;
    this.currentLimit.configure(registers.CLMOD.value ? limitMode : LimitMode.Off);
    const compensator = registers.STRIG ? sources[fields.CLSRC.value] : `DTCMP${number}`;
    this.compensation.select(fields.DTC.value === DeadTimeMode.Compensated ? compensator : undefined);
    this.pair.setBlanking((registers.LEBCON?.value ?? 0) >> 12, registers.blankingCounts * settings.prescale);
    condition.isLimited = true;
    condition.hasNewOverrides = fields.OSYNC.value === 1 && this.primary.base.isRunning;
    if (!condition.hasNewOverrides) readOverrides(registers, condition);
    if (!this.primary.base.isRunning) {
      this.triggerDivider.clear();
      this.secondaryDivider.clear();
      if (settings.isOn) this.wires.start.pulse(this.timeline.cycle);
    }
    this.runCounters();
    return (settings.isIndependent ? 0 : this.master.bit) | this.followedUnits;
  }

  /** A chopped pair cannot play its edges by itself. */
  override get edgeLeaders(): number {
    return this.followedUnits | (this.settings.value.chopped === 0 ? 0 : this.bit);
  }

  private get followedUnits(): number {
    const { chopClock, generators } = this.neighbours;
    const { CHOPSEL, BLANKSEL } = this.registers.fields;
    const chopper = CHOPSEL.value === 0 ? chopClock : generators.get(CHOPSEL.value);
    const chopping = this.settings.value.chopped === 0 ? 0 : (chopper?.bit ?? 0);
    return (generators.get(BLANKSEL.value)?.bit ?? 0) | chopping;
  }

  private runCounters(): void {
    const { isOn, outputMode } = this.settings.value;
    this.primary.configure(isOn);
    this.secondary?.configure(isOn && outputMode === OutputMode.Independent);
  }

  followMaster(master: Master): void {
    const { isIndependent, prescale, outputMode } = this.settings.value;
    if (isIndependent || master !== this.master) return;
    this.primary.followMaster(master.length, prescale);
    if (outputMode === OutputMode.Independent) this.secondary?.followMaster(master.length, prescale);
    this.timeline.touch(this.bit);
  }

  onNewCycle(): void {
    const condition = this.condition.value;
    if (condition.hasNewOverrides) readOverrides(this.registers, condition);
    condition.hasNewOverrides = false;
    if (condition.isLimited) this.releaseLimits();
    this.wires.end.pulse(this.timeline.cycle);
    this.wires.start.pulse(this.timeline.cycle);
  }

  private releaseLimits(): void {
    this.fault.release();
    this.currentLimit.release();
  }

  onTrigger(isSecondary: boolean): void {
    const { triggerRatio, interruptsAtTrigger } = this.settings.value;
    const { fields } = this.registers;
    if (!(isSecondary ? this.secondaryDivider : this.triggerDivider).passes(triggerRatio, 0)) return;
    const wire = isSecondary && fields.DTM.value === 0 ? this.wires.secondaryTrigger : this.wires.trigger;
    wire.pulse(this.timeline.cycle);
    if (isSecondary || !interruptsAtTrigger) return;
    fields.TRGSTAT.value = 1;
    this.raise(this.line);
  }

  count(): boolean {
    const hasEnded = this.primary.base.count();
    return this.secondary?.base.count() === true || hasEnded || this.condition.value.isBlanking;
  }

  override onInputChange(): void {
    this.condition.value.isLimited = true;
  }

  /** DS70645C 14.11.2. */
  private get isBlankedByState(): boolean {
    const { BCH, BCL, BPHH, BPHL, BPLH, BPLL, BLANKSEL } = this.registers.fields;
    const { active } = this.pair;
    if ((active & HIGH ? BPHH : BPHL).value === 1 || (active & LOW ? BPLH : BPLL).value === 1) return true;
    const other = this.neighbours.generators.get(BLANKSEL.value);
    return other !== undefined && (other.pair.active & HIGH ? BCH : BCL).value === 1;
  }

  private followInputs(condition: Condition, { blanksFault, blanksLimit, isIndependent }: Settings): void {
    const { fault, currentLimit, registers, primary } = this;
    if (!primary.base.isRunning) this.releaseLimits();
    condition.isBlanking =
      (blanksFault && fault.input.isActive) || (blanksLimit && currentLimit.input.isActive);
    const isBlanked = condition.isBlanking && (this.pair.isBlanked || this.isBlankedByState);
    fault.follow(isBlanked && blanksFault);
    const hasBegun = currentLimit.follow(isBlanked && blanksLimit);
    condition.isLimited = condition.isBlanking || !fault.isIdle || !currentLimit.isIdle;
    if (!hasBegun || !primary.base.isRunning) return;
    if (registers.PWMCAP) registers.PWMCAP.value = primary.value & (registers.STRIG ? 0xfff8 : 0xffff);
    const resets = registers.fields.XPRES.value === 1 && isIndependent && registers.CLMOD.value === 0;
    if (!resets || primary.base.position === 0) return;
    primary.onEnd();
    fault.follow(isBlanked && blanksFault);
  }

  /** The current limit and then the fault come above all else (14.12). */
  private driveLimited(table: Table, forced: number): boolean {
    const { IFLTMOD, FLTDAT, CLDAT } = this.registers.fields;
    const limited = this.currentLimit.isHolding ? (IFLTMOD.value ? HIGH : BOTH) : 0;
    const faulted = this.fault.isHolding ? (IFLTMOD.value ? LOW : BOTH) : 0;
    const limitedTable = overridden(table, limited, (IFLTMOD.value ? FLTDAT : CLDAT).value);
    return this.pair.drive(overridden(limitedTable, faulted, FLTDAT.value), forced | limited | faulted);
  }

  private get isChopHigh(): boolean {
    const { chopClock, generators } = this.neighbours;
    const source = this.registers.fields.CHOPSEL.value;
    return source === 0 ? chopClock.isHigh : ((generators.get(source)?.pair.active ?? 0) & HIGH) !== 0;
  }

  settle(): boolean {
    const { pair, primary } = this;
    const settings = this.settings.value;
    const condition = this.condition.value;
    if (condition.isLimited) this.followInputs(condition, settings);
    let table = primary.feed(pair, this.secondary ?? primary, settings);
    if (condition.swaps) table = swapped(table);
    const { sides } = condition;
    if (sides !== 0) table = overridden(table, sides, condition.data);
    const hasChanged = condition.isLimited ? this.driveLimited(table, sides) : pair.drive(table, sides);
    // An edge can end the blanking of an input.
    if (hasChanged && condition.isBlanking) this.timeline.touch(this.bit);
    const { chopped } = settings;
    pair.show(settings.activeLow, settings.owned, chopped === 0 || this.isChopHigh ? 0 : chopped, 0);
    return hasChanged;
  }
}
