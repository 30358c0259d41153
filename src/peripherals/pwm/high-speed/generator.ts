import type { Field, State } from '../../../chip/chip.js';
import { moduleDisable } from '../../../chip/find-registers.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import { ControlInput } from '../core/control-input.js';
import { BOTH, HIGH, LOW, OutputPair, overridden, swapped } from '../core/output-pair.js';
import { Postscaler } from '../core/postscaler.js';
import { Unit } from '../core/unit.js';
import type { ChopClock } from './chop-clock.js';
import { Counter } from './counter.js';
import { Limit, LimitMode } from './limit.js';
import type { Common, Master } from './master.js';
import { DeadTimeMode, OutputMode, type GeneratorRegisters } from './registers.js';

/** The other parts of the module. */
export interface Neighbours {
  readonly masters: readonly Master[];
  readonly chopClock: ChopClock;
  /** By their number. */
  readonly generators: ReadonlyMap<number, Generator>;
}

interface Settings {
  /** These three wait for the next cycle if OSYNC is set. */
  overriddenSides: number;
  overrideData: number;
  swaps: boolean;
  activeLow: number;
  owned: number;
  chopped: number;
  blanksFault: boolean;
  blanksLimit: boolean;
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
  private readonly settings: State<Settings>;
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
    const wire = (name: string): DigitalWire => timeline.serve(chip.wire(`PWM${number}${name}`));
    this.pair = new OutputPair(this, [`PWM${number}H`, `PWM${number}L`], common.whyUnknown);
    this.primary = new Counter(this, PDC, PHASE, true);
    this.secondary = SDC && SPHASE && new Counter(this, SDC, SPHASE, false);
    this.line = timeline.interrupt(`PWM${number}`)?.explainWith(() => this.whyNoInterrupt());
    this.fault = new Limit(this, fields.FLTSTAT, fields.FLTIEN, this.line, wire('Fault'));
    this.currentLimit = new Limit(this, fields.CLSTAT, fields.CLIEN, this.line, wire('CurrentLimit'));
    this.wires = {
      trigger: wire('Trigger'),
      secondaryTrigger: wire('SecondaryTrigger'),
      start: wire('StartOfCycle'),
      end: wire('EndOfCycle'),
    };
    this.settings = this.state<Settings>(() => ({
      overriddenSides: 0,
      overrideData: 0,
      swaps: false,
      activeLow: 0,
      owned: 0,
      chopped: 0,
      blanksFault: false,
      blanksLimit: false,
    }));
    const reconfigure = (): void => timeline.configure(bit);
    this.disable = moduleDisable(chip, `PWM${number}`, () => timeline.change(timeline.now, bit, reconfigure));
    for (const master of neighbours.masters) master.followers.push(() => this.followMaster(master));

    timeline.showsStatus(PWMCON).readOnly(fields.FLTSTAT.mask | fields.CLSTAT.mask | fields.TRGSTAT.mask);
    PWMCON.explainWith((mask) => (mask & fields.TRGSTAT.mask ? this.whyNoInterrupt() : undefined));
    timeline.onWrite(
      PWMCON,
      bit,
      (value, previous) => fields.TRGIEN.of(previous & ~value) && (fields.TRGSTAT.value = 0),
    );
    timeline.configures(bit, PWMCON, registers.IOCON, registers.FCLCON, registers.TRGCON);
    timeline.configures(bit, registers.LEBCON, registers.LEBDLY, registers.AUXCON);
    if (registers.PWMCAP) timeline.showsStatus(registers.PWMCAP).readOnly(0xffff);
    for (const register of [registers.TRIG, registers.STRIG])
      timeline.onWrite(register, bit, () => this.runCounters());
    for (const register of [PDC, SDC, PHASE, SPHASE, MDC, DTR, ALTDTR])
      timeline.onBufferedWrite(
        register,
        bit,
        () =>
          fields.IUE.value === 1 || this.primary.base.isStalled || this.secondary?.base.isStalled === true,
        () => this.runCounters(),
      );
  }

  get master(): Master {
    const { masters } = this.neighbours;
    return masters[this.registers.fields.MTBS.value] ?? masters[0];
  }

  /** Whether dead-time compensation lengthens the high side or shortens it (register 14-12). */
  get compensationSign(): number {
    return Number(this.compensation.isActive) === this.registers.fields.DTCP.value ? -1 : 1;
  }

  get periods(): number[] {
    return [...this.primary.base.periods, ...(this.secondary?.base.periods ?? [])];
  }

  get nextAt(): number {
    const { pair } = this;
    const blanking = this.isBlanking ? pair.blankingEndsAt : Infinity;
    return Math.min(this.primary.base.nextAt, this.secondary?.base.nextAt ?? Infinity, pair.nextAt, blanking);
  }

  get nextSignalAt(): number {
    if (this.isBlanking) return this.nextAt;
    return Math.min(this.primary.base.nextSignalAt, this.secondary?.base.nextSignalAt ?? Infinity);
  }

  get isAwaited(): boolean {
    const { TRGIEN, TRGSTAT } = this.registers.fields;
    const { trigger, secondaryTrigger, start, end } = this.wires;
    if (TRGIEN.value === 1 && (TRGSTAT.value === 0 || this.line?.isWanted)) return true;
    if (trigger.isHeard || secondaryTrigger.isHeard || start.isHeard || end.isHeard) return true;
    return this.fault.isAwaited || this.currentLimit.isAwaited;
  }

  /** Whether an input is active that blanking can hide. */
  private get isBlanking(): boolean {
    const { blanksFault, blanksLimit } = this.settings.value;
    return (blanksFault && this.fault.input.isActive) || (blanksLimit && this.currentLimit.input.isActive);
  }

  private get isOn(): boolean {
    return this.common.enable.value === 1 && this.disable?.value !== 1;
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
    const { registers, neighbours, number, isOn } = this;
    const { fields } = registers;
    const { sources } = this.common.variant;
    const settings = this.settings.value;
    this.fault.input.select(sources[fields.FLTSRC.value], fields.FLTPOL.value === 1);
    this.currentLimit.input.select(sources[fields.CLSRC.value], fields.CLPOL.value === 1);
    this.fault.configure(fields.FLTMOD.value);
    const limitMode = fields.IFLTMOD.value ? fields.FLTMOD.value : LimitMode.CycleByCycle;
    this.currentLimit.configure(registers.CLMOD.value ? limitMode : LimitMode.Off);
    const compensator = registers.STRIG ? sources[fields.CLSRC.value] : `DTCMP${number}`;
    this.compensation.select(fields.DTC.value === DeadTimeMode.Compensated ? compensator : undefined);
    this.pair.setBlanking(
      (registers.LEBCON?.value ?? 0) >> 12,
      registers.blankingCounts * this.master.prescale,
    );
    settings.activeLow = fields.POLH.value * HIGH + fields.POLL.value;
    // While the module is off, the port has the pins (DS70645C 14.12).
    settings.owned = isOn ? fields.PENH.value * HIGH + fields.PENL.value : 0;
    settings.chopped = fields.CHOPHEN.value * HIGH + fields.CHOPLEN.value;
    settings.blanksFault = fields.FLTLEBEN.value === 1;
    settings.blanksLimit = fields.CLLEBEN.value === 1;
    if (fields.OSYNC.value === 0 || !this.primary.base.isRunning) this.takeOverrides();
    if (!this.primary.base.isRunning) {
      this.triggerDivider.clear();
      this.secondaryDivider.clear();
      if (isOn) this.wires.start.pulse(this.timeline.cycle);
    }
    this.runCounters();

    const bitOf = (source: number): number => neighbours.generators.get(source)?.bit ?? 0;
    const chopper = fields.CHOPSEL.value === 0 ? neighbours.chopClock.bit : bitOf(fields.CHOPSEL.value);
    return (
      (fields.ITB.value ? 0 : this.master.bit) |
      bitOf(fields.BLANKSEL.value) |
      (settings.chopped ? chopper : 0)
    );
  }

  private runCounters(): void {
    const { isOn } = this;
    this.primary.configure(isOn);
    this.secondary?.configure(isOn && this.registers.fields.PMOD.value === OutputMode.Independent);
  }

  private takeOverrides(): void {
    const { OVRENH, OVRENL, OVRDAT, SWAP } = this.registers.fields;
    const settings = this.settings.value;
    settings.overriddenSides = OVRENH.value * HIGH + OVRENL.value;
    settings.overrideData = OVRDAT.value;
    settings.swaps = SWAP.value === 1;
  }

  private followMaster(master: Master): void {
    if (master !== this.master || this.registers.fields.ITB.value === 1) return;
    this.primary.followMaster();
    this.secondary?.followMaster();
    this.timeline.touch(this.bit);
  }

  onNewCycle(): void {
    const { cycle } = this.timeline;
    this.takeOverrides();
    this.fault.release();
    this.currentLimit.release();
    this.wires.end.pulse(cycle);
    this.wires.start.pulse(cycle);
  }

  onTrigger(isSecondary: boolean): void {
    const { TRGDIV, DTM, TRGIEN, TRGSTAT } = this.registers.fields;
    const { cycle } = this.timeline;
    if (!(isSecondary ? this.secondaryDivider : this.triggerDivider).passes(TRGDIV.value + 1, 0)) return;
    (isSecondary && DTM.value === 0 ? this.wires.secondaryTrigger : this.wires.trigger).pulse(cycle);
    if (isSecondary || TRGIEN.value === 0) return;
    TRGSTAT.value = 1;
    this.line?.raise();
  }

  count(): void {
    this.primary.base.count();
    this.secondary?.base.count();
  }

  /** DS70645C 14.11.2. */
  private get isBlankedByState(): boolean {
    const { BCH, BCL, BPHH, BPHL, BPLH, BPLL, BLANKSEL } = this.registers.fields;
    const { active } = this.pair;
    if ((active & HIGH ? BPHH : BPHL).value === 1 || (active & LOW ? BPLH : BPLL).value === 1) return true;
    const other = this.neighbours.generators.get(BLANKSEL.value);
    return other !== undefined && (other.pair.active & HIGH ? BCH : BCL).value === 1;
  }

  private followInputs(): void {
    const { fault, currentLimit, registers, primary } = this;
    const { blanksFault, blanksLimit } = this.settings.value;
    if (!primary.base.isRunning) {
      fault.release();
      currentLimit.release();
    }
    const isBlanked = this.isBlanking && (this.pair.isBlanked || this.isBlankedByState);
    fault.follow(isBlanked && blanksFault);
    if (!currentLimit.follow(isBlanked && blanksLimit) || !primary.base.isRunning) return;
    const { XPRES, ITB } = registers.fields;
    if (registers.PWMCAP) registers.PWMCAP.value = primary.value & (registers.STRIG ? 0xfff8 : 0xffff);
    if (XPRES.value === 1 && ITB.value === 1 && registers.CLMOD.value === 0 && primary.base.position > 0)
      primary.onEnd();
  }

  /** From the lowest priority to the highest (14.12). Returns whether a side has turned on or off. */
  private drive(): boolean {
    const { primary, secondary } = this;
    const { PMOD, IFLTMOD, FLTDAT, CLDAT } = this.registers.fields;
    const { swaps, overriddenSides, overrideData } = this.settings.value;
    let sides = primary.sides;
    if (PMOD.value === OutputMode.Independent)
      sides = (primary.isInPulse ? HIGH : 0) | ((secondary ?? primary).isInPulse ? LOW : 0);
    sides = overridden(swaps ? swapped(sides) : sides, overriddenSides, overrideData);
    const limited = this.currentLimit.isHolding ? (IFLTMOD.value ? HIGH : BOTH) : 0;
    const faulted = this.fault.isHolding ? (IFLTMOD.value ? LOW : BOTH) : 0;
    if (limited) sides = overridden(sides, limited, (IFLTMOD.value ? FLTDAT : CLDAT).value);
    if (faulted) sides = overridden(sides, faulted, FLTDAT.value);
    return this.pair.drive(sides, overriddenSides | limited | faulted);
  }

  private get isChopHigh(): boolean {
    const { chopClock, generators } = this.neighbours;
    const source = this.registers.fields.CHOPSEL.value;
    return source === 0 ? chopClock.isHigh : ((generators.get(source)?.pair.active ?? 0) & HIGH) !== 0;
  }

  settle(): boolean {
    this.followInputs();
    const hasChanged = this.drive();
    // An edge can end the blanking of an input.
    if (hasChanged && this.isBlanking) this.timeline.touch(this.bit);
    const { activeLow, owned, chopped } = this.settings.value;
    const { pair } = this;
    pair.show(chopped === 0 || this.isChopHigh ? pair.active : pair.active & ~chopped, activeLow, owned);
    return hasChanged;
  }
}
