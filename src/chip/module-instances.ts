import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import type { MachineChip } from './machine-chip.js';

const MOST_UNITS = 6;

/** One module that a device has. Its outputs are declared and its reset values set, but it is not attached. */
export interface Found<Model> {
  readonly registers: readonly string[];
  attach(): Model;
}

/** The numbered instances of one kind of module. Each is attached when firmware or a test first uses it. */
export class ModuleInstances<Model> {
  readonly attached = new Map<number, Model>();
  private readonly deferred = new Map<number, () => Model>();

  constructor(
    private readonly chip: MachineChip,
    private readonly kind: string,
    find: (chip: MachineChip, unit: number) => Found<Model> | undefined,
  ) {
    for (let unit = 1; unit <= MOST_UNITS; unit++) {
      const found = find(chip, unit);
      if (found === undefined) continue;
      const attach = (): Model => this.attached.set(unit, found.attach()).get(unit)!;
      this.deferred.set(unit, chip.defer(found.registers, attach));
    }
  }

  get units(): number[] {
    return [...this.deferred.keys()];
  }

  get(unit: number): Model {
    const model = this.deferred.get(unit);
    if (model !== undefined) return model();
    const { name, generic } = this.chip.device;
    const units = this.units.join(', ');
    const hint = generic
      ? ' A family has no peripherals: name a part as the device.'
      : units && ` Choose from ${units}.`;
    throw new UsageError(`The ${name} has no ${this.kind} ${shown(unit)} that is modelled.${hint}`);
  }
}
