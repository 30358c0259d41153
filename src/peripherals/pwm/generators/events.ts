import type { Register, State } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import { Unit } from '../core/unit.js';
import { Compare } from './buffers.js';
import type { Generator } from './generator.js';
import type { GeneratorModule } from './module.js';

export const EVENT_LETTERS = [...'ABCDEF'];

/** The codes of EVTySEL. From `Sync` to `Fault` they are in the order of the PCI blocks. */
export const enum EventSource {
  TriggerOutput,
  Pulse,
  Sync,
  Fault = 5,
  SecondHalf,
  Steering,
  AdcTrigger1,
  AdcTrigger2,
}

const OUTPUT_ENABLE = 0x8000;
const ACTIVE_LOW = 0x4000;
const NOT_STRETCHED = 0x2000;
const STRETCHED_CLOCKS = 8;

/** A PWM event, or a combinational trigger, which has only the last two. */
interface Channel {
  readonly line?: RequestLine | undefined;
  readonly wire?: DigitalWire;
  readonly output?: ModuleOutput;
  readonly control: Register;
  readonly pulse: State<{ endsAt: number }>;
}

const sourceOf = ({ value }: Register): EventSource => (value >> 4) & 15;

/** The PWM events A to F, and the combinational triggers A and B (DS70005399D registers 11-7, 11-8 and 11-10). */
export class Events extends Unit {
  readonly periods = [];
  private readonly channels: readonly Channel[];
  /** A bit for each channel. One that is not `followed` has shown that nobody needs it. */
  private readonly bits: State<{ followed: number; active: number; levels: number }>;

  constructor(private readonly module: GeneratorModule) {
    super(module.timeline);
    const { timeline } = this;
    const { chip } = timeline;
    const { prefix } = module;
    const pulse = (): Channel['pulse'] => this.state(() => ({ endsAt: -Infinity }));
    this.bits = this.state(() => ({ followed: 0, active: 0, levels: 0 }));
    const events = EVENT_LETTERS.map((letter) => ({
      control: chip.register(`${prefix}PWMEVT${letter}`),
      line: this.interrupt(`${prefix}PEVT${letter}`),
      wire: this.wire(`${prefix}PWMEvent${letter}`),
      output: this.output(`${prefix}PWME${letter}`),
      pulse: pulse(),
    }));
    const combined = [...'LH'].map((half) => ({
      control: chip.register(`${prefix}CMBTRIG${half}`),
      pulse: pulse(),
    }));
    this.channels = [...events, ...combined];
    timeline.writes.configures(this.bit, ...this.channels.map(({ control }) => control));
    const follow = (): void => {
      this.bits.value.followed = 0xff;
      timeline.doubt(this.bit, this.bit);
    };
    const onDemand = (): void => void (timeline.isInUse && timeline.change(timeline.now, this.bit, follow));
    for (const { line, wire } of events) for (const signal of [line, wire]) signal?.onDemand(onDemand);
  }

  /** A bit for each event, and then for each combinational trigger. */
  get levels(): number {
    return this.bits.value.levels;
  }

  get nextAt(): number {
    const { active } = this.bits.value;
    let time = Infinity;
    for (let index = 0; active >> index !== 0; index++) {
      const { endsAt } = this.channels[index].pulse.value;
      if (endsAt > this.timeline.time) time = Math.min(time, endsAt);
    }
    return time;
  }

  override hasListener(how: 'isHeard' | 'isUrgent'): boolean {
    return this.bits.value.followed !== 0 && super.hasListener(how);
  }

  override get edgeLeaders(): number {
    return this.channels.reduce(
      (units, { control, output }) =>
        output && sourceOf(control) === EventSource.Pulse
          ? units | (this.generatorOf(control)?.bit ?? 0)
          : units,
      0,
    );
  }

  get isAwaited(): boolean {
    const { followed } = this.bits.value;
    for (let index = 0; followed >> index !== 0; index++)
      if ((followed >> index) & 1 && this.isWanted(index)) return true;
    return false;
  }

  private isWanted(index: number): boolean {
    const { control, line, wire } = this.channels[index];
    if (wire === undefined || this.generatorOf(control)?.isOn !== true) return false;
    // A postscaled trigger that shapes a waveform must not be skipped, as its periods are not all the same.
    const feedsBack = sourceOf(control) === EventSource.AdcTrigger1 && this.feedsPci(1 << index);
    return line?.isWanted === true || wire.isHeard || feedsBack;
  }

  private generatorOf(control: Register): Generator | undefined {
    return this.module.generators[control.value & 7];
  }

  configure(): number {
    this.bits.value.followed = 0xff;
    return this.channels.reduce((leaders, { control, output }) => {
      if (output === undefined)
        return this.module.generators.reduce(
          (all, { index, bit }) => ((control.value >> index) & 1 ? all | bit : all),
          leaders,
        );
      if (control.value & OUTPUT_ENABLE) output.takePins();
      else output.releasePins();
      return leaders | (this.generatorOf(control)?.bit ?? 0);
    }, 0);
  }

  pulse(generator: Generator, source: EventSource): void {
    const { followed } = this.bits.value;
    for (let index = 0; followed >> index !== 0; index++) {
      const { control, output, pulse } = this.channels[index];
      const isMine = output
        ? this.generatorOf(control) === generator && sourceOf(control) === source
        : source === EventSource.TriggerOutput && (control.value >> generator.index) & 1;
      if (!isMine || !((followed >> index) & 1)) continue;
      pulse.value.endsAt =
        this.timeline.time + (output && !(control.value & NOT_STRETCHED) ? STRETCHED_CLOCKS : 1);
      this.timeline.touch(this.bit);
    }
  }

  private levelOf(control: Register): boolean {
    const generator = this.generatorOf(control);
    const source = sourceOf(control);
    if (generator === undefined) return false;
    if (source >= EventSource.Sync && source <= EventSource.Fault)
      return generator.pcis[source - EventSource.Sync].output;
    if (source === EventSource.SecondHalf) return generator.base.hasMatched(Compare.Centre);
    return source === EventSource.Pulse
      ? generator.isInPulse
      : source === EventSource.Steering && generator.isSteered;
  }

  count(): boolean {
    return true;
  }

  settle(): boolean {
    const bits = this.bits.value;
    const { time, cycle } = this.timeline;
    const { levels } = bits;
    for (let index = 0; bits.followed >> index !== 0; index++) {
      const bit = 1 << index;
      if (!(bits.followed & bit)) continue;
      const { control, output, wire, line, pulse } = this.channels[index];
      const isActive = time < pulse.value.endsAt || (output !== undefined && this.levelOf(control));
      const isHigh = isActive !== (output !== undefined && (control.value & ACTIVE_LOW) !== 0);
      if (isActive && !(bits.active & bit)) line?.raise();
      bits.active = isActive ? bits.active | bit : bits.active & ~bit;
      bits.levels = isHigh ? bits.levels | bit : bits.levels & ~bit;
      wire?.set(isHigh ? 1 : 0, cycle);
      output?.set(isHigh && control.value & OUTPUT_ENABLE ? 1 : 0, cycle);
      // As it is after a reset, every event follows the first generator.
      if (!isActive && control.value === 0 && !this.isWanted(index) && !this.feedsPci(bit))
        bits.followed &= ~bit;
    }
    return bits.levels !== levels;
  }

  private feedsPci(bit: number): boolean {
    return this.module.generators.some(({ pcis }) => pcis.some((pci) => pci.eventSource === bit));
  }
}
