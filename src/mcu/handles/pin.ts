import type { MachineChip } from '../../chip/machine-chip.js';
import type { Pins } from '../../peripherals/pins/pins.js';
import { checkChoice } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { Pad } from '../../wires/pins/pad.js';
import type { Level } from '../../wires/signals.js';
import type { Emulator } from '../emulator.js';
import { Signal } from './signal.js';

/** An I/O pin, from outside the chip. */
export class Pin extends Signal {
  readonly #chip: MachineChip;
  readonly #pins: Pins;
  readonly #pad: Pad;

  /** @internal */
  constructor(emulator: Emulator, pad: Pad) {
    const { pins } = emulator.builtIns;
    super(emulator, pad, () => {
      pins.noteUse(pad);
      return pins.whyUnknown(pad);
    });
    this.#chip = emulator.chip;
    this.#pins = pins;
    this.#pad = pad;
  }

  /** Whether TRIS or a peripheral has made it an output. */
  get isOutput(): boolean {
    // This refuses a pin that a peripheral with no model of its pins has taken over.
    void this.level;
    return (this.#pad.bank.outputs & this.#pad.mask) !== 0;
  }

  /** Whether nothing drives or pulls it. Its `level` is then 0. */
  get isFloating(): boolean {
    void this.level;
    return (this.#pad.bank.floating & this.#pad.mask) !== 0;
  }

  /** Applies a level from outside, until `release`. Where the chip drives the pin too, the chip wins. */
  drive(level: Level | boolean): this {
    const isHigh = Boolean(checkChoice(`The level of ${this.name}`, level, [0, 1, false, true]));
    const [unplaced] = this.#pins.unplacedInputs();
    if (unplaced !== undefined) {
      throw new UsageError(
        `The firmware uses ${unplaced}, and its pin on the ${this.#chip.device.name} is not known, so ${this.name} may be it. ` +
          `Name the pin in the option pins, as in { ${unplaced}: '${this.name}' }.`,
      );
    }
    this.#pins.noteUse(this.#pad);
    this.#pad.catchUp();
    this.#pad.bank.drive(this.#pad.mask, isHigh ? 0xffff : 0);
    return this;
  }

  /** Stops driving the pin from outside. */
  release(): this {
    this.#pad.catchUp();
    this.#pad.bank.release(this.#pad.mask);
    return this;
  }
}

handleClass(Pin, { noun: 'a pin', value: 'level' });
