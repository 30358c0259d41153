import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import { Postscaler } from '../core/postscaler.js';
import { EventSource } from './events.js';
import type { Generator } from './generator.js';
import type { Pci } from './pci.js';

/** The codes of IEVTSEL. */
const enum Interrupt {
  EndOfCycle,
  TriggerA,
  AdcTrigger1,
  None,
}

const ALL_TRIGGERS = 7;

const interrupts = (pci: Pci): boolean => pci.interruptEnable.value === 1;

/** What a generator tells the rest of the chip: its ADC triggers and its interrupt (DS70005399D registers 11-17 and 11-18). */
export class Signals {
  private readonly postscaler: Postscaler;
  private readonly line: RequestLine | undefined;
  private readonly trigger1: DigitalWire;
  private readonly trigger2: DigitalWire;
  private readonly start: DigitalWire;
  private readonly end: DigitalWire;

  /** `name` is such as `PWM1`. */
  constructor(
    private readonly generator: Generator,
    name: string,
  ) {
    const { timeline } = generator;
    this.postscaler = new Postscaler(generator);
    this.line = timeline.interrupt(name)?.explainWith(() => generator.whyStill() ?? this.whySilent());
    [this.trigger1, this.trigger2, this.start, this.end] = [
      'Trigger1',
      'Trigger2',
      'StartOfCycle',
      'EndOfCycle',
    ].map((event) => timeline.serve(timeline.chip.wire(name + event)));
  }

  get isAwaited(): boolean {
    const { fields, isStirred, pcis } = this.generator;
    if (this.trigger1.isHeard || this.trigger2.isHeard || this.start.isHeard || this.end.isHeard) return true;
    return (
      (fields.IEVTSEL.value !== Interrupt.None || (isStirred && pcis.some(interrupts))) &&
      this.line?.isWanted === true
    );
  }

  /** A bit for each of PGxTRIGA to C whose match can have an effect. */
  get usedTriggers(): number {
    const { fields, hasInputs } = this.generator;
    if (hasInputs) return ALL_TRIGGERS;
    const interrupt = Number(fields.IEVTSEL.value === Interrupt.TriggerA);
    return this.firstSources | this.secondSources | interrupt | ((1 << fields.PGTRGSEL.value) >> 1);
  }

  private get firstSources(): number {
    const { registers, fields } = this.generator;
    return (registers.EVTL.value / fields.ADTR1EN1.mask) & ALL_TRIGGERS;
  }

  private get secondSources(): number {
    const { registers, fields } = this.generator;
    return (registers.EVTH.value / fields.ADTR2EN1.mask) & ALL_TRIGGERS;
  }

  private whySilent(): string | undefined {
    const { fields, name } = this.generator;
    return fields.IEVTSEL.value === Interrupt.None
      ? `${name}EVTH.IEVTSEL is 3, so its time base makes no interrupt.`
      : undefined;
  }

  private interrupt(cause: Interrupt): void {
    if (this.generator.fields.IEVTSEL.value === cause && this.line?.isWanted) this.line.raise();
  }

  restart(): void {
    this.postscaler.clear();
  }

  onStart(): void {
    this.start.pulse(this.generator.timeline.cycle);
  }

  onEnd(): void {
    this.end.pulse(this.generator.timeline.cycle);
    this.interrupt(Interrupt.EndOfCycle);
  }

  onSecondUpdate(): void {
    this.interrupt(Interrupt.EndOfCycle);
  }

  onPciEvent(pci: Pci): void {
    if (interrupts(pci)) this.line?.raise();
  }

  /** `trigger` is 0 for PGxTRIGA. */
  onTrigger(trigger: number): void {
    const { generator } = this;
    const { fields, module } = generator;
    const { cycle } = generator.timeline;
    if (trigger === 0) this.interrupt(Interrupt.TriggerA);
    if (
      (this.firstSources >> trigger) & 1 &&
      this.postscaler.passes(fields.ADTR1PS.value + 1, fields.ADTR1OFS.value)
    ) {
      this.trigger1.pulse(cycle);
      this.interrupt(Interrupt.AdcTrigger1);
      module.events.pulse(generator, EventSource.AdcTrigger1);
    }
    if ((this.secondSources >> trigger) & 1) {
      this.trigger2.pulse(cycle);
      module.events.pulse(generator, EventSource.AdcTrigger2);
    }
    if (fields.PGTRGSEL.value === trigger + 1) module.onTriggerOutput(generator);
  }
}
