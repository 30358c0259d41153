import type { State } from '../../../chip/chip.js';
import { ALL_UNITS } from '../core/agenda.js';
import { OutputPair } from '../core/output-pair.js';
import { FIRST_PULSE } from '../core/sides.js';
import { TimeBase, type CycleRules } from '../core/time-base.js';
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
import { decode, unconfigured, type Settings } from './settings.js';
import { Signals } from './signals.js';

/** SOCS, where it names no generator. */
const SELF_TRIGGERED = 0;
const SOFTWARE_TRIGGERED = 15;

interface Progress {
  /** Of those that one trigger makes, after the present one. */
  cyclesLeft: number;
  isSteered: boolean;
  /** The signals that other units can follow, beside its pulse. */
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
  readonly settings: State<Settings> = this.state(unconfigured);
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
    this.pair = new OutputPair(this, [`${output}H`, `${output}L`], {
      whyUnknown: () => (this.isOn ? module.whyNoClock() : undefined),
      leastDeadTime: () =>
        this.settings.value.outputMode === OutputMode.Complementary && this.stage.edgeLeaders === 0
          ? this.buffers.leastDeadTime
          : 0,
    });
    this.pcis = PCI_BLOCKS.map((_, block) => new Pci(this, block));
    this.progress = this.state<Progress>(() => ({
      cyclesLeft: 0,
      isSteered: false,
      shown: 0,
    }));
    this.buffers = new Buffers(this);
    this.signals = new Signals(this, output);
    this.followWrites();
  }

  private followWrites(): void {
    const { timeline, bit, registers, fields } = this;
    const { UPDATE, STEER, CAHALF, TRIG } = fields;
    timeline.writes.configures(ALL_UNITS, registers.CONL);
    timeline.writes.configures(
      bit,
      registers.CONH,
      registers.IOCONL,
      registers.IOCONH,
      registers.EVTL,
      registers.EVTH,
    );
    timeline.writes.configures(bit, registers.LEBL, registers.LEBH);
    const status = this.showsStatus(registers.STAT).readOnly(
      UPDATE.mask | STEER.mask | CAHALF.mask | TRIG.mask,
    );
    status.explainWith(() => this.whyStill());
    timeline.writes.buffers(bit, status);
    status.afterWrite((value, previous) => this.onCommand(value, previous));
    this.showsStatus(registers.CAP)
      .readOnly(0xffff)
      .afterRead(() => (fields.CAP.value = 0));
  }

  get isOn(): boolean {
    return this.settings.value.isOn;
  }

  get isInPulse(): boolean {
    return this.base.isInPulse(Compare.Rise);
  }

  get isSteered(): boolean {
    return this.progress.value.isSteered;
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
    const { base, pair } = this;
    return this.isStirred ? Math.min(base.nextAt, pair.nextAt, pair.blankingEndsAt) : base.nextAt;
  }

  get isStirred(): boolean {
    return this.settings.value.hasInputs && this.pcis.some(isStirred);
  }

  override get edgeLeaders(): number {
    return this.pcis.reduce((all, pci) => all | pci.pulseLeader, this.stage.edgeLeaders);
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
    const { generators } = this.module;
    const settings = this.settings.value;
    const wasOn = settings.isOn;
    settings.clocksInCount = this.module.divisionOf(fields.CLKSEL.value) / (fields.HREN.value ? 8 : 1);
    const isOn = (settings.isOn = fields.ON.value === 1 && settings.clocksInCount !== Infinity);
    for (const pci of pcis) pci.configure(isOn);
    settings.hasInputs = pcis.some((pci) => pci.isUsed);
    decode(settings, this);
    for (const other of generators) {
      const { value } = other.settings;
      value.started =
        other === starter ? value.started | (1 << this.index) : value.started & ~(1 << this.index);
    }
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
    this.pair.setBlanking(
      registers.LEBH.value & 15,
      ((registers.LEBL.value & ~7) + 8) * settings.clocksInCount,
    );
    if (!wasOn) {
      this.buffers.load(true);
      this.signals.restart();
      this.progress.value.isSteered = false;
    }
    if (base.isRunning) base.replan();
    else if (fields.SOCS.value === SELF_TRIGGERED) this.trigger();
    else if (starter === undefined && fields.SOCS.value !== SOFTWARE_TRIGGERED)
      this.warnNotModelled(`${name}CONH.SOCS`, fields.SOCS.value);
    return leaders;
  }

  /** The bits of PGxSTAT that are commands. */
  private onCommand(value: number, previous: number): void {
    const { timeline, buffers } = this;
    const { TRSET, TRCLR, UPDREQ, CAP } = this.fields;
    const commands = (value & (TRSET.mask | TRCLR.mask | UPDREQ.mask)) | (value & ~previous & CAP.mask);
    this.registers.STAT.value &= ~(TRSET.mask | TRCLR.mask | UPDREQ.mask);
    if (commands === UPDREQ.mask && buffers.onlyWaits && this.isOn) buffers.requestUpdate();
    else timeline.change(timeline.now, this.bit, () => this.obey(commands));
  }

  private obey(commands: number): void {
    const { TRSET, TRCLR, UPDREQ, CAP } = this.fields;
    if (CAP.of(commands)) this.capture();
    if (UPDREQ.of(commands)) this.buffers.requestUpdate();
    if (TRCLR.of(commands)) this.halt();
    if (TRSET.of(commands)) this.trigger();
  }

  private capture(): void {
    const { base, fields } = this;
    const sweep = fields.MODSEL.value >= Mode.Centred ? base.length / 2 : Infinity;
    this.registers.CAP.value = base.isRunning
      ? ((base.position % sweep) / this.settings.value.clocksInCount) & (fields.HREN.value ? ~31 : ~3)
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
    this.progress.value.cyclesLeft = this.settings.value.repeats;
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
    const { outputMode, hasInputs } = this.settings.value;
    if (outputMode === OutputMode.PushPull) {
      const progress = this.progress.value;
      this.fields.STEER.value = Number((progress.isSteered = !progress.isSteered));
    }
    if (hasInputs) for (const pci of this.pcis) if (pci.isUsed) pci.onEndOfCycle();
    this.signals.onEnd();
  }

  plan(offsets: number[]): number {
    return this.buffers.plan(offsets);
  }

  onEnd(): void {
    const settings = this.settings.value;
    const progress = this.progress.value;
    this.endCycle();
    // The sync input can have begun the next cycle already.
    if (!this.base.isRunning) {
      if (progress.cyclesLeft > 0) progress.cyclesLeft--;
      else if (settings.startSource !== SELF_TRIGGERED) progress.cyclesLeft = -1;
      if (progress.cyclesLeft < 0) this.halt();
      else this.beginCycle();
    }
    if (settings.triggerOutput === 0) this.module.onTriggerOutput(this);
  }

  onMatch(compare: Compare): void {
    if (compare === Compare.Centre) return this.onCentre();
    const trigger = compare - Compare.TriggerA;
    if (this.settings.value.hasInputs) for (const pci of this.pcis) pci.onTrigger(trigger);
    this.signals.onTrigger(trigger);
  }

  private onCentre(): void {
    const { MODSEL, CAHALF } = this.fields;
    CAHALF.value = 1;
    this.timeline.touch(this.bit);
    if (MODSEL.value !== Mode.CentredDoubleUpdate && MODSEL.value !== Mode.DualEdgeDoubleUpdate) return;
    this.buffers.takeUpdate(false);
    this.base.replan();
    this.signals.onUpdate();
  }

  onPciEvent(block: Block): void {
    const { CAPSRC, CAP } = this.fields;
    if (CAPSRC.value === block + 1 && CAP.value === 0) this.capture();
    this.signals.onPciEvent(this.pcis[block]);
    if (block === Block.Sync) this.trigger();
  }

  count(): boolean {
    // A termination at a trigger can have ended what stirred it.
    const { isStirred } = this;
    return this.base.count() || isStirred;
  }

  settle(): boolean {
    const { pair } = this;
    const settings = this.settings.value;
    const progress = this.progress.value;
    const { pulses } = pair;
    let hasChanged = settings.hasInputs && this.followInputs();
    if (this.stage.drive(settings)) {
      hasChanged = true;
      // An edge can begin the blanking of an input.
      if (this.isStirred) this.timeline.touch(this.bit);
    }
    const shown = (this.base.hasMatched(Compare.Centre) ? 1 : 0) | (progress.isSteered ? 2 : 0);
    hasChanged ||= shown !== progress.shown || ((pulses ^ pair.pulses) & FIRST_PULSE) !== 0;
    progress.shown = shown;
    return hasChanged;
  }

  private followInputs(): boolean {
    const { pcis } = this;
    let hasChanged = false;
    for (let block = 0; block < pcis.length; block++)
      if (pcis[block].isUsed && pcis[block].follow()) hasChanged = true;
    if (pcis[Block.Sync].output && !this.base.isRunning) this.trigger();
    return hasChanged;
  }
}

const isStirred = (pci: Pci): boolean => pci.isStirred;
