import type { Field, Register, State } from '../../chip/chip.js';
import { DigitalFilter } from '../../chip/digital-filter.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { DigitalWire } from '../../wires/digital-wire.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import type { Level } from '../../wires/signals.js';
import { generationOf } from '../system/generation.js';
import { CrossingDetector, type Comparison } from './crossing-detector.js';

/** What the registers of one comparator say. */
export interface ComparatorSettings extends Comparison {
  readonly unit: number;
  readonly control: Register;
  /** Its function on a pin, such as `C1OUT`. */
  readonly output: string;
  /** The bits that show its output. */
  readonly status: readonly Field[];
  isInverted(): boolean;
  drivesPin(): boolean;
  /** The level that blanking holds it at now, if any. */
  blankedAt?(): Level | undefined;
  /** The cycles between the samples of its filter, or 0 with none. */
  filterPeriod?(): number;
  /** An edge of the output, other than by turning it on or changing its polarity. */
  onEdge(level: Level): void;
}

/** Whether a field of two bits, one for a rising edge and one for a falling one, chooses the edge to `level`. */
export const choosesEdge = (field: Field, level: Level): boolean => (field.value & (2 - level)) !== 0;

/** What every analog comparator has: polarity, blanking and a filter, and then a status bit, a pin and the wire `CMPn`. */
export class Comparator {
  private readonly detector: CrossingDetector;
  private readonly filter: DigitalFilter;
  private readonly output: ModuleOutput;
  private readonly wires: readonly DigitalWire[];
  private readonly was: State<{ on: boolean; inverted: boolean }>;

  constructor(
    private readonly chip: MachineChip,
    private readonly settings: ComparatorSettings,
  ) {
    const { unit } = settings;
    this.was = chip.state(() => ({ on: false, inverted: false }));
    this.output = chip.output(settings.output);
    // On these families, the first numbers of the remappable inputs are the comparators (DS70005399D table 8-4).
    const isRemappable = ['33E', '33C'].includes(generationOf(chip.device)) && unit <= 4;
    this.wires = [`CMP${unit}`, ...(isRemappable ? [`RP${unit}`] : [])].map((name) => chip.wire(name));
    this.detector = new CrossingDetector(chip, settings, (_, cycle) => this.update(cycle));
    this.filter = new DigitalFilter(
      chip,
      () => (chip.power === 'sleep' ? 0 : (settings.filterPeriod?.() ?? 0)),
      (level, cycle) => {
        if (this.isStoodInFor) return;
        this.show(level, cycle);
        settings.onEdge(level);
      },
    );
    chip.onReset(() => this.wires.forEach((wire) => wire.set(0)));
  }

  /** A model of the user's on its register takes its place, unless the board gives it an input. */
  private get isStoodInFor(): boolean {
    const { plus, minus, control } = this.settings;
    return !plus().isSuppliedByBoard && !minus().isSuppliedByBoard && this.chip.hasUserModel(control.address);
  }

  private unfiltered(): Level {
    const { settings } = this;
    if (!settings.isOn()) return 0;
    return settings.blankedAt?.() ?? ((this.detector.level ^ Number(settings.isInverted())) as Level);
  }

  private show(level: Level, cycle?: number): void {
    const { wires } = this;
    // What a test has written to the status bits stays until the output changes.
    if (level === wires[0].lastLevel) return;
    for (const field of this.settings.status) field.value = level;
    this.output.set(level, cycle);
    for (let index = 0; index < wires.length; index++) wires[index].set(level, cycle);
  }

  /** After a change of blanking. */
  update(cycle: number): void {
    this.was.value.inverted = this.settings.isInverted();
    this.filter.set(this.unfiltered(), cycle);
  }

  /** After a write to its registers. */
  configure(): void {
    const { settings, detector } = this;
    const { on, inverted } = this.was.value;
    const isOn = (this.was.value.on = settings.isOn());
    if (isOn && settings.drivesPin()) this.output.takePins();
    else this.output.releasePins();
    if (!isOn && !on) return;
    if (isOn && !on) detector.start();
    else detector.lookSoon();
    if (isOn === on && inverted === settings.isInverted()) return this.update(this.chip.now);
    this.was.value.inverted = settings.isInverted();
    this.filter.preset(this.unfiltered());
    if (!this.isStoodInFor) this.show(this.filter.level);
  }

  /** For `explainWith`. `enable` names what turns it on. */
  whySteady(enable: string): string {
    const { unit, isOn, plus, minus } = this.settings;
    if (!isOn()) return `Comparator ${unit} is off. The firmware must set ${enable}.`;
    const [above, below] = [plus(), minus()].map(({ name, volts }) =>
      volts === undefined ? `${name}, which has nothing on it,` : `${name} at ${Number(volts.toFixed(3))} V`,
    );
    return `Comparator ${unit} compares ${above} with ${below.replace(/,$/, '')}. Change an input with mcu.analog(name).set(volts).`;
  }
}
