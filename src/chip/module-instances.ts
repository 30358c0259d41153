import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import type { Chip } from './chip.js';

const MOST_UNITS = 6;

/** The numbered instances of one kind of module. The outside of each is made when a test first asks for it. */
export class ModuleInstances<Model, Outside> {
  readonly models = new Map<number, Model>();
  readonly outsides = new Map<number, Outside>();

  constructor(
    private readonly chip: Chip,
    private readonly kind: string,
    bind: (chip: Chip, unit: number) => Model | undefined,
    private readonly outsideOf: (model: Model) => Outside,
  ) {
    for (let unit = 1; unit <= MOST_UNITS; unit++) {
      const model = bind(chip, unit);
      if (model !== undefined) this.models.set(unit, model);
    }
  }

  get(unit: number): Outside {
    let outside = this.outsides.get(unit);
    if (outside === undefined) this.outsides.set(unit, (outside = this.outsideOf(this.modelOf(unit))));
    return outside;
  }

  private modelOf(unit: number): Model {
    const model = this.models.get(unit);
    if (model !== undefined) return model;
    const { name, generic } = this.chip.device;
    const units = [...this.models.keys()].join(', ');
    const hint = generic
      ? ' A family has no peripherals: name a part as the device.'
      : units && ` Choose from ${units}.`;
    throw new UsageError(`The ${name} has no ${this.kind} ${shown(unit)} that is modelled.${hint}`);
  }
}
