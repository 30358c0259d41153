import type { MachineChip } from '../../chip/machine-chip.js';
import { ADC_TRIGGERS } from '../../chip/stand-ins.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import type { EdgeListener, Input } from '../../wires/signals.js';
import type { AnalogInputs } from './inputs.js';
import type { SourceTable, TriggerSource } from './trigger-sources.js';

const MOST_CODES = 32;

type Connection = Pick<Input, 'use' | 'level'>;

/** The hardware triggers of one converter. It listens only to those that firmware has chosen. */
export class Triggers {
  /** By code. */
  private readonly connections: (Connection | undefined)[] = [];

  /** `yieldsToTest` says which codes `mcu.adc.trigger()` stands in for. The hardware's own are then ignored. */
  constructor(
    private readonly chip: MachineChip,
    private readonly module: string,
    private readonly inputs: AnalogInputs,
    private readonly sourceOf: SourceTable,
    private readonly onTrigger: (code: number, cycle: number) => void,
    readonly yieldsToTest: (code: number) => boolean = () => true,
  ) {}

  /** `codes` has a bit for each. */
  listenTo(codes: number): void {
    for (let code = 0; code < MOST_CODES; code++) {
      const isOn = ((codes >> code) & 1) === 1;
      if (isOn) this.connections[code] ??= this.connect(code);
      this.connections[code]?.use(isOn);
    }
  }

  /** Whether the source is a level, such as a pin, and is high. */
  isHigh(code: number): boolean {
    return !this.inputs.isTriggeredByTest && this.connections[code]?.level === 1;
  }

  private connect(code: number): Connection | undefined {
    const source = this.sourceOf(code);
    if (source === undefined || this.registerOf(source) === undefined) return undefined;
    const listener: EdgeListener = (level, cycle) => {
      if (level === 0) return;
      if (this.inputs.isTriggeredByTest && this.yieldsToTest(code))
        this.chip.standIns.noteMissed(ADC_TRIGGERS);
      else this.onTrigger(code, cycle);
    };
    if (source.isPin) return this.chip.input(source.wire, listener, { startsUnused: true });
    const selector = this.chip.selector(listener, this.module);
    return {
      use: (isOn) => selector.selectWire(isOn ? this.chip.wire(source.wire) : undefined),
      get level() {
        return selector.wire?.lastLevel ?? 0;
      },
    };
  }

  private registerOf({ registers }: TriggerSource): number | undefined {
    return registers.map((name) => findSfr(this.chip.device, name)).find(Boolean)?.address;
  }

  isModelled(code: number): boolean {
    const source = this.sourceOf(code);
    const address = source && this.registerOf(source);
    return address !== undefined && this.chip.machine.cpu.bus.port(address >> 1).behaviour !== undefined;
  }

  /** For `explainWith`: `field` holds the code. */
  whyAwaited(code: number, field: string): string | undefined {
    if (!this.isModelled(code)) return this.inputs.whyUntriggered([field]);
    if (this.inputs.isTriggeredByTest && this.yieldsToTest(code))
      return this.chip.standIns.whySilent(ADC_TRIGGERS);
    const { name, interrupt } = this.sourceOf(code)!;
    const [cause = 'Check that the firmware has turned it on.'] = interrupt
      ? this.chip.explainInterrupt(interrupt)
      : [];
    return `The ADC waits for ${name} (${field}). ${cause}`;
  }
}
