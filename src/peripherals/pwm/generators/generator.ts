import type { State } from '../../../chip/chip.js';
import { OutputPair } from '../core/output-pair.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
import { ALL_UNITS } from '../core/timeline.js';
import { Unit } from '../core/unit.js';
import { Buffers, Compare } from './buffers.js';
import type { GeneratorModule } from './module.js';
import { OutputStage } from './output-stage.js';
import { Block, Pci, PCI_BLOCKS } from './pci.js';
import {
  bindGenerator,
  Mode,
  OutputMode,
  type GeneratorFields,
  type GeneratorRegisters,
} from './registers.js';
import { Signals } from './signals.js';

/** SOCS, where it names no generator. */
const SELF_TRIGGERED = 0;
const SOFTWARE_TRIGGERED = 15;

interface Progress {
  isOn: boolean;
  /** Of those that one trigger makes, after the present one. */
  cyclesLeft: number;
  isSteered: boolean;
  hasInputs: boolean;
  /** The signals that other units can follow. */
  shown: number;
}

/** One PWM generator of the dsPIC33C (DS70005399D chapter 11). */
export class Generator extends Unit implements CycleRules {
  /** `PG1`. */
  readonly name: string;
  readonly registers: GeneratorRegisters;
  readonly fields: GeneratorFields;
  readonly base = new TimeBase(this, this, Compare.TriggerA, Compare.Centre + 1);
  readonly pair: OutputPair;
  readonly pcis: readonly Pci[];
  readonly buffers: Buffers;
  readonly signals: Signals;
  private readonly stage = new OutputStage(this);
  private readonly progress: State<Progress>;

  /** `index` is 0 for the first. */
  constructor(
    readonly module: GeneratorModule,
    readonly index: number,
  ) {
    super(module.timeline);
    const { timeline } = this;
    const { chip } = timeline;
    const output = `${module.prefix}PWM${index + 1}`;
    this.name = `${module.prefix}PG${index + 1}`;
    ({ registers: this.registers, fields: this.fields } = bindGenerator(chip, this.name));
    this.pair = new OutputPair(this, [`${output}H`, `${output}L`], () =>
      this.isOn ? module.whyNoClock() : undefined,
    );
    this.pcis = PCI_BLOCKS.map((_, block) => new Pci(this, block));
    this.progress = this.state<Progress>(() => ({
      isOn: false,
      cyclesLeft: 0,
      isSteered: false,
      hasInputs: false,
      shown: 0,
    }));
    this.buffers = new Buffers(this);
    this.signals = new Signals(this, output);
    this.followWrites();
  }

  private followWrites(): void {
    const { timeline, bit, registers, fields } = this;
    const { UPDATE, STEER, CAHALF, TRIG } = fields;
    timeline.configures(ALL_UNITS, registers.CONL);
    timeline.configures(
      bit,
      registers.CONH,
      registers.IOCONL,
      registers.IOCONH,
      registers.EVTL,
      registers.EVTH,
    );
    timeline.configures(bit, registers.LEBL, registers.LEBH);
    const status = timeline
      .showsStatus(registers.STAT)
      .readOnly(UPDATE.mask | STEER.mask | CAHALF.mask | TRIG.mask);
    status.explainWith(() => this.whyStill());
    timeline.onWrite(status, bit, (value, previous) => this.obey(value, previous));
    timeline
      .showsStatus(registers.CAP)
      .readOnly(0xffff)
      .afterRead(() => (fields.CAP.value = 0));
  }

  get isOn(): boolean {
    return this.progress.value.isOn;
  }

  get isInPulse(): boolean {
    return this.base.isInPulse(Compare.Rise);
  }

  get hasInputs(): boolean {
    return this.progress.value.hasInputs;
  }

  get isSteered(): boolean {
    return this.progress.value.isSteered;
  }

  get clocksInCount(): number {
    return this.module.divisionOf(this.fields.CLKSEL.value) / (this.fields.HREN.value ? 8 : 1);
  }

  get pciGenerator(): Generator | undefined {
    return this.module.generators[this.fields.PWMPCI.value];
  }

  /** The generator of its group of four whose trigger starts its cycles. */
  get starter(): Generator | undefined {
    const source = this.fields.SOCS.value;
    return source >= 1 && source <= 4 ? this.module.generators[(this.index & 4) + source - 1] : undefined;
  }

  get periods(): number[] {
    return this.base.periods;
  }

  get nextAt(): number {
    const { pair } = this;
    return Math.min(this.base.nextAt, pair.nextAt, this.isStirred ? pair.blankingEndsAt : Infinity);
  }

  get isStirred(): boolean {
    return this.progress.value.hasInputs && this.pcis.some(isStirred);
  }

  get nextSignalAt(): number {
    return this.isStirred ? this.nextAt : this.base.nextSignalAt;
  }

  get isAwaited(): boolean {
    return this.signals.isAwaited;
  }

  whyStill(): string | undefined {
    const { name, fields, starter } = this;
    if (fields.ON.value === 0) return `${name}CONL.ON is clear, so that generator is off.`;
    if (fields.CLKSEL.value === 0) return `${name}CONL.CLKSEL is 0, which gives that generator no clock.`;
    if (this.base.isRunning) return this.module.whyNoClock()?.concat('.');
    return `${name} waits for ${starter ? `a trigger from ${starter.name}` : 'TRSET or its sync input'} to start a cycle (${name}CONH.SOCS).`;
  }

  warnNotModelled(field: string, value: number): void {
    this.timeline.chip.warn(
      'not-modelled',
      `${field} is ${value}, which is reserved or not modelled, so the waveform of ${this.name} may not be that of the chip.`,
    );
  }

  configure(): number {
    const { fields, registers, base, pcis, name, starter } = this;
    const progress = this.progress.value;
    const wasOn = progress.isOn;
    const isOn = (progress.isOn = fields.ON.value === 1 && this.clocksInCount !== Infinity);
    for (const pci of pcis) pci.configure(isOn);
    progress.hasInputs = pcis.some((pci) => pci.isUsed);
    const leaders = pcis.reduce(
      (all, pci) => all | pci.leaders,
      this.stage.configure() | (starter?.bit ?? 0),
    );
    const isImmediate = fields.OSYNC.value === 1 || (fields.OSYNC.value === 2 && this.buffers.isImmediate);
    if (!wasOn || !isOn || isImmediate) this.stage.takeOverrides();
    if (!isOn) {
      if (wasOn) this.halt();
      if (wasOn) fields.UPDATE.value = fields.STEER.value = 0;
      return leaders;
    }
    if (fields.MODSEL.value === Mode.Reserved) this.warnNotModelled(`${name}CONL.MODSEL`, Mode.Reserved);
    if (fields.PMOD.value === OutputMode.Reserved)
      this.warnNotModelled(`${name}IOCONH.PMOD`, OutputMode.Reserved);
    // The lowest three bits are not used, and 0 blanks for eight counts (register 11-21).
    this.pair.setBlanking(registers.LEBH.value & 15, ((registers.LEBL.value & ~7) + 8) * this.clocksInCount);
    if (!wasOn) {
      this.buffers.load(true);
      this.signals.restart();
      progress.isSteered = false;
    }
    if (base.isRunning) base.replan();
    else if (fields.SOCS.value === SELF_TRIGGERED) this.trigger();
    else if (starter === undefined && fields.SOCS.value !== SOFTWARE_TRIGGERED)
      this.warnNotModelled(`${name}CONH.SOCS`, fields.SOCS.value);
    return leaders;
  }

  /** The bits of PGxSTAT that are commands. */
  private obey(value: number, previous: number): void {
    const { TRSET, TRCLR, UPDREQ, CAP } = this.fields;
    this.registers.STAT.value &= ~(TRSET.mask | TRCLR.mask | UPDREQ.mask);
    if (CAP.of(value & ~previous)) this.capture();
    if (UPDREQ.of(value)) this.buffers.requestUpdate();
    if (TRCLR.of(value)) this.halt();
    if (TRSET.of(value)) this.trigger();
  }

  private capture(): void {
    const { base, fields } = this;
    const sweep = fields.MODSEL.value >= Mode.Centred ? base.length / 2 : Infinity;
    this.registers.CAP.value = base.isRunning
      ? ((base.position % sweep) / this.clocksInCount) & (fields.HREN.value ? ~31 : ~3)
      : 0;
    fields.CAP.value = 1;
  }

  /** A start-of-cycle trigger. During a cycle it is lost, unless the generator is retriggerable. */
  trigger(): void {
    const { base, fields } = this;
    if (!this.isOn) return;
    this.timeline.touch(this.bit);
    base.count();
    if (base.isRunning) {
      if (fields.TRGMOD.value === 0 || base.position === 0) return;
      base.stop();
      this.endCycle();
    }
    this.progress.value.cyclesLeft = fields.TRGCNT.value;
    this.beginCycle();
  }

  private beginCycle(): void {
    const { TRIG, CAHALF } = this.fields;
    this.buffers.takeUpdate(true);
    this.stage.takeOverrides();
    this.registers.STAT.value = (this.registers.STAT.value | TRIG.mask) & ~CAHALF.mask;
    this.signals.onStart();
    this.base.start();
  }

  private halt(): void {
    this.base.stop();
    this.fields.TRIG.value = this.fields.CAHALF.value = 0;
  }

  private endCycle(): void {
    const { fields } = this;
    const progress = this.progress.value;
    if (fields.PMOD.value === OutputMode.PushPull)
      fields.STEER.value = Number((progress.isSteered = !progress.isSteered));
    if (progress.hasInputs) for (const pci of this.pcis) if (pci.isUsed) pci.onEndOfCycle();
    this.signals.onEnd();
  }

  plan(offsets: number[]): number {
    return this.buffers.plan(offsets);
  }

  onEnd(): void {
    const { fields } = this;
    const progress = this.progress.value;
    this.endCycle();
    // The sync input can have begun the next cycle already.
    if (!this.base.isRunning) {
      if (progress.cyclesLeft > 0) progress.cyclesLeft--;
      else if (fields.SOCS.value !== SELF_TRIGGERED) progress.cyclesLeft = -1;
      if (progress.cyclesLeft < 0) this.halt();
      else this.beginCycle();
    }
    if (fields.PGTRGSEL.value === 0) this.module.onTriggerOutput(this);
  }

  onMatch(compare: Compare): void {
    if (compare === Compare.Centre) return this.onCentre();
    const trigger = compare - Compare.TriggerA;
    if (this.progress.value.hasInputs) for (const pci of this.pcis) pci.onTrigger(trigger);
    this.signals.onTrigger(trigger);
  }

  private onCentre(): void {
    const { MODSEL, CAHALF } = this.fields;
    CAHALF.value = 1;
    if (MODSEL.value !== Mode.CentredDoubleUpdate && MODSEL.value !== Mode.DualEdgeDoubleUpdate) return;
    this.buffers.takeUpdate(false);
    this.base.replan();
    this.signals.onSecondUpdate();
  }

  onPciEvent(block: Block): void {
    const { CAPSRC, CAP } = this.fields;
    if (CAPSRC.value === block + 1 && CAP.value === 0) this.capture();
    this.signals.onPciEvent(this.pcis[block]);
    if (block === Block.Sync) this.trigger();
  }

  count(): void {
    this.base.count();
  }

  settle(): boolean {
    const progress = this.progress.value;
    const { hasInputs } = progress;
    let hasChanged = false;
    if (hasInputs) {
      for (const pci of this.pcis) if (pci.isUsed && pci.follow()) hasChanged = true;
      if (this.pcis[Block.Sync].output && !this.base.isRunning) this.trigger();
    }
    if (this.stage.drive(hasInputs)) {
      hasChanged = true;
      // An edge can begin the blanking of an input.
      if (this.isStirred) this.timeline.touch(this.bit);
    }
    const shown =
      Number(this.isInPulse) |
      (Number(this.base.hasMatched(Compare.Centre)) << 1) |
      (Number(progress.isSteered) << 2);
    hasChanged ||= shown !== progress.shown;
    progress.shown = shown;
    return hasChanged;
  }
}

const isStirred = (pci: Pci): boolean => pci.isStirred;
