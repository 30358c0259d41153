import type { Device } from '../devices/device.js';
import { perDevice } from '../devices/per-device.js';
import { findSfr } from '../devices/sfr-lookup.js';
import { UsageError } from '../support/errors.js';
import { resetsToUnlessStated } from './find-registers.js';
import type { MachineChip } from './machine-chip.js';

interface Description<Model, Needs> {
  /** As a sentence names it, with no article. */
  readonly noun: string;
  /** Matches each of its registers that a part may have. */
  readonly registers: RegExp;
  readonly resetValues?: Readonly<Record<string, number>>;
  readonly outputs?: readonly string[];
  isIn(device: Device): boolean;
  attach(chip: MachineChip, needs: Needs): Model;
}

/**
 * A module of which a part has one or none. It is attached on first use, and gives way to a user's model of it. The
 * result adds it to a chip, and gives the function with which a handle gets the model.
 */
export function singleModule<Model, Needs = void>(
  module: Description<Model, Needs>,
): (chip: MachineChip, needs: Needs) => () => Model {
  const registersOf = perDevice((device) =>
    module.isIn(device)
      ? device.sfrs.map(({ name }) => name).filter((name) => module.registers.test(name))
      : [],
  );
  return (chip, needs) => {
    const registers = registersOf(chip.device);
    if (registers.length === 0) {
      return () => {
        throw new UsageError(`The ${chip.device.name} has no ${module.noun} that is modelled.`);
      };
    }
    for (const name in module.resetValues)
      if (findSfr(chip.device, name)?.reset !== module.resetValues[name])
        resetsToUnlessStated(chip, name, module.resetValues[name]);
    for (const name of module.outputs ?? []) chip.output(name);
    chip.giveWayToUsers(registers);
    return chip.defer(registers, () => module.attach(chip, needs));
  };
}
