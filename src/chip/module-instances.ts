import type { Device } from '../devices/device.js';
import { perDevice } from '../devices/per-device.js';
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import type { MachineChip } from './machine-chip.js';

const MOST_UNITS = 6;

/** What a chip must know of a module that it has not attached yet. */
export interface ModuleFacts {
  readonly registers: readonly string[];
  readonly resetValues: Readonly<Record<string, number>>;
  readonly outputs: readonly string[];
  /** Whether a user's model of one of its registers replaces it. */
  readonly givesWay?: boolean;
}

interface Found<Model> extends ModuleFacts {
  attach(chip: MachineChip): Model;
}

/** By number, the modules of one kind that a device has. */
export type ModulesOf<Model> = (device: Device) => ReadonlyMap<number, Found<Model>>;

export function modulesFoundBy<Model>(
  find: (device: Device, unit: number) => Found<Model> | undefined,
): ModulesOf<Model> {
  return perDevice((device) => {
    const modules = new Map<number, Found<Model>>();
    for (let unit = 1; unit <= MOST_UNITS; unit++) {
      const found = find(device, unit);
      if (found !== undefined) modules.set(unit, found);
    }
    return modules;
  });
}

/** The numbered instances of one kind of module. Each is attached when firmware or a test first uses it. */
export class ModuleInstances<Model> {
  readonly attached = new Map<number, Model>();
  private readonly deferred = new Map<number, () => Model>();

  constructor(
    private readonly chip: MachineChip,
    private readonly kind: string,
    modulesOf: ModulesOf<Model>,
  ) {
    for (const [unit, found] of modulesOf(chip.device)) {
      for (const name in found.resetValues) chip.setResetValue(name, found.resetValues[name]);
      for (const name of found.outputs) chip.output(name);
      if (found.givesWay) chip.giveWayToUsers(found.registers);
      const attach = (): Model => this.attached.set(unit, found.attach(chip)).get(unit)!;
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
