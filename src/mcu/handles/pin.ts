import type { MachineChip } from '../../chip/machine-chip.js';
import type { Level } from '../../peripherals/pins/edge-log.js';
import type { Pins } from '../../peripherals/pins/pins.js';
import type { PinPlace } from '../../peripherals/pins/port.js';
import { checkChoice } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import { Signal } from './signal.js';

/** An I/O pin, from outside the chip. */
export class Pin extends Signal {
  readonly #chip: MachineChip;
  readonly #pins: Pins;
  readonly #place: PinPlace;

  /** @internal */
  constructor(emulator: Emulator, place: PinPlace) {
    const { pins } = emulator.builtIns;
    const { port, bit } = place;
    const name = `R${port.letter}${bit}`;
    const look = (): Level => {
      pins.assertModelled(place, name);
      pins.wake();
      return ((port.levels >> bit) & 1) as Level;
    };
    super(emulator, { name, log: port.log(bit), look });
    this.#chip = emulator.chip;
    this.#pins = pins;
    this.#place = place;
  }

  /** Whether TRIS or a peripheral has made it an output. */
  get isOutput(): boolean {
    // This refuses a pin that a peripheral with no model of its pins has taken over.
    void this.level;
    return ((this.#place.port.outputs >> this.#place.bit) & 1) === 1;
  }

  /** Whether nothing drives or pulls it. Its `level` is then 0. */
  get isFloating(): boolean {
    void this.level;
    this.#pins.wake();
    return ((this.#place.port.floating >> this.#place.bit) & 1) === 1;
  }

  /** Applies a level from outside, until `release`. Where the chip drives the pin too, the chip wins. */
  drive(level: Level | boolean): this {
    const isHigh = Boolean(checkChoice(`The level of ${this.name}`, level, [0, 1, false, true]));
    // Every part has its external interrupts on all the time, so they count only when they are enabled.
    const [unplaced] = this.#pins.unplacedInputs(
      (name) => !name.startsWith('INT') || this.#chip.findInterrupt(name)!.isEnabled,
    );
    if (unplaced !== undefined) {
      throw new UsageError(
        `The firmware uses ${unplaced}, and its pin on the ${this.#chip.device.name} is not known, so ${this.name} may be it. ` +
          `Name the pin in the option pins, as in { ${unplaced}: '${this.name}' }.`,
      );
    }
    this.#pins.wake();
    this.#place.port.drive(1 << this.#place.bit, isHigh ? 0xffff : 0);
    return this;
  }

  /** Stops driving the pin from outside. */
  release(): this {
    this.#pins.wake();
    this.#place.port.release(1 << this.#place.bit);
    return this;
  }
}
