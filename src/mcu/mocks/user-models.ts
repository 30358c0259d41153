import type { Peripheral } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { UserModelChip } from '../../chip/user-model-chip.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';

/** The user's own peripheral models on one chip, with the handles that they returned. */
export class UserModels {
  private readonly handles = new Map<Peripheral<unknown>, unknown>();
  private readonly temporary = new Map<Peripheral<unknown>, UserModelChip>();

  /** `lasting` are attached before power-on, and stay. */
  constructor(
    private readonly chip: MachineChip,
    lasting: readonly Peripheral<unknown>[] = [],
  ) {
    for (const model of lasting) this.handles.set(model, model(new UserModelChip(chip)));
  }

  attach<Handle>(model: Peripheral<Handle>): Handle {
    if (typeof model !== 'function')
      throw new UsageError(`attach takes a function of a Chip, not ${shown(model)}.`);
    if (!this.handles.has(model)) {
      const chip = new UserModelChip(this.chip);
      this.temporary.set(model, chip);
      this.handles.set(model, model(chip));
      chip.powerOn();
    }
    return this.handles.get(model) as Handle;
  }

  detachTemporary(): void {
    if (this.temporary.size === 0) return;
    for (const [model, chip] of [...this.temporary].reverse()) {
      chip.detach();
      this.handles.delete(model);
    }
    this.temporary.clear();
  }
}
