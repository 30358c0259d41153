import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import { Postscaler } from '../core/postscaler.js';
import { EventSource } from './events.js';
import type { Generator } from './generator.js';
import type { Pci } from './pci.js';
import { Interrupt } from './settings.js';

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
    this.postscaler = new Postscaler(generator);
    this.line = generator.interrupt(name)?.explainWith(() => generator.whyStill() ?? this.whySilent());
    [this.trigger1, this.trigger2, this.start, this.end] = [
      'Trigger1',
      'Trigger2',
      'StartOfCycle',
      'EndOfCycle',
    ].map((event) => generator.wire(name + event));
  }

  get isAwaited(): boolean {
    const { fields, isStirred, pcis } = this.generator;
    if (this.trigger1.isHeard || this.trigger2.isHeard || this.start.isHeard || this.end.isHeard) return true;
    return (
      (fields.IEVTSEL.value !== Interrupt.None || (isStirred && pcis.some(interrupts))) &&
      this.line?.isWanted === true
    );
  }

  private whySilent(): string | undefined {
    const { fields, name } = this.generator;
    return fields.IEVTSEL.value === Interrupt.None
      ? `${name}EVTH.IEVTSEL is 3, so its time base makes no interrupt.`
      : undefined;
  }

  restart(): void {
    this.postscaler.clear();
  }

  onStart(): void {
    this.start.pulse(this.generator.timeline.cycle);
  }

  onEnd(): void {
    this.end.pulse(this.generator.timeline.cycle);
    this.onUpdate();
  }

  /** At the end of a cycle, and with two updates also at its centre. */
  onUpdate(): void {
    if (this.generator.settings.value.interrupt === Interrupt.EndOfCycle) this.generator.raise(this.line);
  }

  onPciEvent(pci: Pci): void {
    if (interrupts(pci)) this.line?.raise();
  }

  /** `trigger` is 0 for PGxTRIGA. */
  onTrigger(trigger: number): void {
    const { generator } = this;
    const { module, timeline } = generator;
    const settings = generator.settings.value;
    if (trigger === 0 && settings.interrupt === Interrupt.TriggerA) this.generator.raise(this.line);
    const isFirst = (settings.firstSources >> trigger) & 1;
    if (isFirst && this.postscaler.passes(settings.triggerRatio, settings.triggersSkipped)) {
      this.trigger1.pulse(timeline.cycle);
      if (settings.interrupt === Interrupt.AdcTrigger1) this.generator.raise(this.line);
      module.events.pulse(generator, EventSource.AdcTrigger1);
    }
    if ((settings.secondSources >> trigger) & 1) {
      this.trigger2.pulse(timeline.cycle);
      module.events.pulse(generator, EventSource.AdcTrigger2);
    }
    if (settings.triggerOutput === trigger + 1) module.onTriggerOutput(generator);
  }
}
