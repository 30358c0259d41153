import type { State } from '../../chip/chip.js';
import { DigitalFilter } from '../../chip/digital-filter.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { ModuleInput } from '../../wires/pins/module-input.js';
import { inputProblem } from '../../wires/pins/pin-problems.js';
import type { EdgeListener } from '../../wires/signals.js';

/** The bits of `levels`. */
export const enum Line {
  A = 1,
  B = 2,
  Index = 4,
  Home = 8,
}

export const PHASES = Line.A | Line.B;

/** Where each pair of levels comes in the forward sequence, in which A leads. */
const PLACES = [0, 1, 3, 2];

/** 1 for a step forward, -1 for one back, and 0 if neither phase changed or both did (DS70005399D table 14-1). */
export function stepBetween(previous: number, levels: number): number {
  const distance = (PLACES[levels & PHASES] - PLACES[previous & PHASES]) & 3;
  return distance & 1 ? 2 - distance : 0;
}

export function withPhasesSwapped(levels: number): number {
  return (levels & ~PHASES) | ((levels & Line.A) << 1) | ((levels & Line.B) >> 1);
}

/** The input pins of a QEI, behind their filters. */
export class EncoderInputs {
  private readonly inputs: readonly ModuleInput[];
  private readonly filters: readonly DigitalFilter[];
  private readonly filtered: State<{ levels: number }>;

  /** `filterTicks` is the period of the filters' clock, or 0 while they are off. `onlyCounts` lets A and B come late. */
  constructor(
    private readonly chip: MachineChip,
    names: readonly string[],
    filterTicks: () => number,
    onEdge: (levels: number, cycle: number) => void,
    onlyCounts: () => boolean = () => false,
  ) {
    const period = (): number => filterTicks() / chip.clock.doze;
    this.filtered = chip.state(() => ({ levels: 0 }));
    this.filters = names.map(
      (_, index) => new DigitalFilter(chip, period, (level, cycle) => onEdge(this.note(index, level), cycle)),
    );
    this.inputs = names.map((name, index) => {
      const listener: EdgeListener = (level, cycle) => {
        if (index >= 2) this.catchUp();
        this.filters[index].set(level, cycle);
      };
      const input = chip.input(name, listener, { startsUnused: true });
      input.isPatient = () => filterTicks() === 0 && onlyCounts();
      // Many boards have no index or home switch.
      input.isAwaited = () => index < 2;
      return input;
    });
  }

  /** Takes the edges of A and B that are overdue. A glance is enough for a register that is known to follow time. */
  catchUp(isGlance = false): void {
    this.inputs[0].catchUp(isGlance);
    this.inputs[1].catchUp(isGlance);
  }

  get levels(): number {
    return this.filtered.value.levels;
  }

  private note(index: number, level: number): number {
    const filtered = this.filtered.value;
    return (filtered.levels = (filtered.levels & ~(1 << index)) | (level << index));
  }

  /** What the pins have now, whether in use or not. */
  get pinLevels(): number {
    return this.inputs.reduce((levels, { level }, index) => levels | (level << index), 0);
  }

  use(isUsed: boolean): void {
    this.inputs.forEach((input, index) => {
      if (input.isUsed === isUsed) return;
      input.use(isUsed);
      const { level } = input;
      this.filters[index].preset(level);
      this.note(index, level);
    });
  }

  /** For `explainWith`. */
  whyStill(): string {
    const [a, b] = this.inputs.map(({ name }) => name);
    return (
      inputProblem(this.chip.pins, a) ??
      inputProblem(this.chip.pins, b) ??
      `The QEI counts the edges on ${a} and ${b}. To turn its shaft, attach a model with mcu.attach(encoder({ counts })).`
    );
  }
}
