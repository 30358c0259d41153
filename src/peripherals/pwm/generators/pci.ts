import type { Field, State } from '../../../chip/chip.js';
import { ControlInput } from '../core/control-input.js';
import { fieldsOf, type Fields } from '../core/fields.js';
import type { Generator } from './generator.js';

/** How the registers and the bits of each block are named, in the order of CAPSRC. */
export const PCI_BLOCKS = [
  { register: 'S', bits: 'S' },
  { register: 'FF', bits: 'FF' },
  { register: 'CL', bits: 'CL' },
  { register: 'F', bits: 'FLT' },
] as const;

export const enum Block {
  Sync,
  FeedForward,
  CurrentLimit,
  Fault,
}

const enum Source {
  Generator = 1,
  ComboA,
  ComboB,
  FirstPin = 8,
  FirstEvent = 23,
  FirstComparator = 27,
  Reserved = 30,
  LogicCell,
}

const enum Acceptance {
  Level,
  RisingEdge,
  AnyEdge,
  Latched,
  LatchedRisingEdge,
  LatchedAnyEdge,
}

const enum Terminator {
  Software,
  Auto,
  TriggerA,
  Generator = 5,
  Pin8,
  Pin9,
}

const enum Qualifier {
  None,
  DutyCycle,
  Blanking,
  Triggered,
  Generator,
  Pin8,
  Pin9,
}

/** Where SWPCI goes. */
const enum Software {
  Source,
  AcceptanceQualifier,
  TerminationQualifier,
}

const LOW_FIELDS = 'TSYNCDIS TERM AQPS AQSS SWTERM PSYNC PPS PSS';
const HIGH_FIELDS = 'BPEN BPSEL ACP SWPCI SWPCIM LATMOD TQPS TQSS';

interface Logic {
  /** Whether its settings let it become active at all. */
  isUsed: boolean;
  hasLeaders: boolean;
  source: boolean;
  isLatched: boolean;
  /** A termination waits for the end of the cycle. */
  isEnding: boolean;
  isActive: boolean;
  /** What the generator sees, which may come from the block of another. */
  output: boolean;
}

const IDLE = (): Logic => ({
  isUsed: false,
  hasLeaders: false,
  source: false,
  isLatched: false,
  isEnding: false,
  isActive: false,
  output: false,
});

function outsideSource(code: number): string | undefined {
  if (code >= Source.FirstPin && code < Source.FirstEvent) return `PCI${code}`;
  if (code >= Source.FirstComparator && code < Source.Reserved)
    return `CMP${code - Source.FirstComparator + 1}`;
  return code === Source.LogicCell ? 'CLC1' : undefined;
}

/** One block of PWM control input (PCI) logic (DS70005399D registers 11-19 and 11-20). */
export class Pci {
  private readonly fields: Fields<typeof LOW_FIELDS> & Fields<typeof HIGH_FIELDS>;
  private readonly logic: State<Logic>;
  private readonly input: ControlInput;
  /** Pins 8 and 9 can also qualify and terminate. */
  private readonly pins: readonly ControlInput[];
  private readonly activeBit: Field;
  private readonly eventBit: Field;
  readonly interruptEnable: Field;
  private readonly name: string;

  constructor(
    private readonly generator: Generator,
    private readonly block: Block,
  ) {
    const { timeline, registers, bit } = generator;
    const { register, bits } = PCI_BLOCKS[block];
    const low = timeline.chip.register(`${generator.name}${register}PCIL`);
    const high = timeline.chip.register(`${generator.name}${register}PCIH`);
    this.name = low.name;
    this.fields = { ...fieldsOf(low, LOW_FIELDS), ...fieldsOf(high, HIGH_FIELDS) };
    this.logic = generator.state(IDLE);
    this.input = new ControlInput(generator);
    this.pins = [new ControlInput(generator), new ControlInput(generator)];
    this.activeBit = registers.STAT.field(`${bits}ACT`);
    this.eventBit = registers.STAT.field(`${bits}EVT`);
    this.interruptEnable = registers.EVTH.field(`${bits}IEN`);
    registers.STAT.readOnly(this.activeBit.mask).clearOnly(this.eventBit.mask);
    timeline.writes.configures(bit | generator.module.events.bit, low, high);
    timeline.writes.applies(bit, low, () => {
      const { SWTERM, TERM } = this.fields;
      if (SWTERM.value === 1 && TERM.value === Terminator.Software) this.terminate();
      SWTERM.value = 0;
    });
  }

  get isUsed(): boolean {
    return this.logic.value.isUsed;
  }

  get output(): boolean {
    return this.logic.value.output;
  }

  /** Whether a change inside the module can change it. */
  get isStirred(): boolean {
    const { isUsed, hasLeaders, source, isLatched } = this.logic.value;
    return isUsed && (source || isLatched || this.input.isActive || hasLeaders);
  }

  /** The bit of the PWM event or combinational trigger that it listens to. */
  get eventSource(): number {
    const code = this.fields.PSS.value;
    if (code === Source.ComboA || code === Source.ComboB) return 0x40 << (code - Source.ComboA);
    return code >= Source.FirstEvent && code < Source.FirstComparator ? 1 << (code - Source.FirstEvent) : 0;
  }

  /** The generator whose pulse it uses, as a set of units. */
  get pulseLeader(): number {
    const { PSS, AQSS, TQSS, TERM } = this.fields;
    const usesGenerator =
      PSS.value === Source.Generator ||
      TERM.value === Terminator.Generator ||
      AQSS.value === Qualifier.Generator ||
      TQSS.value === Qualifier.Generator;
    return usesGenerator ? (this.generator.pciGenerator?.bit ?? 0) : 0;
  }

  get leaders(): number {
    return (
      this.pulseLeader |
      (this.eventSource === 0 ? 0 : this.generator.module.events.bit) |
      (this.fields.BPEN.value === 1 ? (this.bypass?.bit ?? 0) : 0)
    );
  }

  private get bypass(): Generator | undefined {
    return this.generator.module.generators[this.fields.BPSEL.value];
  }

  configure(isOn: boolean): void {
    const { PSS, PPS, SWPCI, BPEN, AQSS, TQSS, TERM } = this.fields;
    const logic = this.logic.value;
    const source = outsideSource(PSS.value);
    const isWired = PSS.value + PPS.value + SWPCI.value + BPEN.value !== 0;
    logic.isUsed = isOn && (isWired || logic.source || logic.isLatched || logic.output);
    logic.hasLeaders = this.leaders !== 0;
    this.input.select(isOn ? source : undefined, PPS.value === 1);
    this.pins.forEach((pin, index) => {
      const qualifies = AQSS.value === Qualifier.Pin8 + index || TQSS.value === Qualifier.Pin8 + index;
      pin.select(
        isOn && (qualifies || TERM.value === Terminator.Pin8 + index) ? `PCI${8 + index}` : undefined,
      );
    });
    if (isOn && source === undefined && PSS.value > Source.ComboB && this.eventSource === 0)
      this.generator.warnNotModelled(`${this.name}.PSS`, PSS.value);
    if (isOn) return;
    if (logic.output) this.activeBit.value = 0;
    Object.assign(logic, IDLE());
  }

  private readSource(): boolean {
    const { PSS, PPS } = this.fields;
    const code = PSS.value;
    const { eventSource, generator } = this;
    if (this.isSetBySoftware(Software.Source)) return true;
    if (code >= Source.FirstPin && eventSource === 0) return this.input.isActive;
    const level =
      code === Source.Generator
        ? generator.pciGenerator?.isInPulse === true
        : (generator.module.events.levels & eventSource) !== 0;
    return level !== (PPS.value === 1);
  }

  private isSetBySoftware(target: Software): boolean {
    return this.fields.SWPCI.value === 1 && this.fields.SWPCIM.value === target;
  }

  private signal(qualifier: Qualifier): boolean {
    const { generator } = this;
    switch (qualifier) {
      case Qualifier.None:
        return true;
      case Qualifier.DutyCycle:
        return generator.isInPulse;
      case Qualifier.Blanking:
        return generator.pair.isBlanked;
      case Qualifier.Triggered:
        return generator.base.isRunning;
      case Qualifier.Generator:
        return generator.pciGenerator?.isInPulse === true;
      default:
        return this.pins[qualifier - Qualifier.Pin8]?.isActive === true;
    }
  }

  private qualifies(qualifier: Field, polarity: Field, software: Software): boolean {
    return this.signal(qualifier.value) !== (polarity.value === 1) || this.isSetBySoftware(software);
  }

  private terminate(): void {
    const { TSYNCDIS, TQSS, TQPS } = this.fields;
    const logic = this.logic.value;
    if (!logic.isLatched || !this.qualifies(TQSS, TQPS, Software.TerminationQualifier)) return;
    if (TSYNCDIS.value === 1) logic.isLatched = false;
    else logic.isEnding = true;
  }

  /** `trigger` is 0 for PGxTRIGA. */
  onTrigger(trigger: number): void {
    if (this.fields.TERM.value === Terminator.TriggerA + trigger) this.terminate();
  }

  onEndOfCycle(): void {
    const logic = this.logic.value;
    if (logic.isEnding) logic.isLatched = logic.isEnding = false;
    if (this.fields.PSYNC.value === 1) this.follow(true);
  }

  /** Follows its inputs, and tells the generator if it has become active. Returns whether anything has changed. */
  follow(isEndOfCycle = false): boolean {
    const { PSYNC, ACP, AQSS, AQPS, TERM, LATMOD, BPEN } = this.fields;
    const logic = this.logic.value;
    const source = PSYNC.value === 0 || isEndOfCycle ? this.readSource() : logic.source;
    const hasEdge = source !== logic.source;
    logic.source = source;
    const mode: Acceptance = ACP.value;
    const isEdgeSensitive = mode !== Acceptance.Level && mode !== Acceptance.Latched;
    const takesFalls = mode === Acceptance.AnyEdge || mode === Acceptance.LatchedAnyEdge;
    const isAccepted =
      (source || takesFalls) &&
      (hasEdge || !isEdgeSensitive) &&
      this.qualifies(AQSS, AQPS, Software.AcceptanceQualifier);
    const terminator: Terminator = TERM.value;
    const terminates =
      terminator === Terminator.Auto
        ? hasEdge && !source
        : terminator >= Terminator.Generator &&
          this.signal(terminator - Terminator.Generator + Qualifier.Generator);
    // Whichever of the two dominates comes last.
    if (terminates && LATMOD.value === 0) this.terminate();
    logic.isLatched = mode >= Acceptance.Latched && (logic.isLatched || isAccepted);
    if (terminates && LATMOD.value === 1) this.terminate();

    const wasActive = logic.isActive;
    logic.isActive = mode === Acceptance.Level ? isAccepted : logic.isLatched;
    const output =
      BPEN.value === 1 ? this.bypass?.pcis[this.block].logic.value.isActive === true : logic.isActive;
    const isPulse = BPEN.value === 0 && isAccepted && isEdgeSensitive && mode < Acceptance.Latched;
    const hasChanged = output !== logic.output;
    logic.output = output;
    if (hasChanged) this.activeBit.value = Number(output);
    if (isPulse || (hasChanged && output)) {
      this.eventBit.value = 1;
      this.generator.onPciEvent(this.block);
    }
    return hasChanged || wasActive !== logic.isActive;
  }
}
