// The models that every chip gets. Each binds itself to the registers that the device has, and to nothing otherwise.
import { Converters } from './adc/converters.js';
import type { BoardOptions } from '../chip/board-options.js';
import { Buses } from './buses.js';
import type { MachineChip } from '../chip/machine-chip.js';
import { obeyModuleDisables } from './system/module-disables.js';
import { bindNvm } from './nvm/controller.js';
import { PeriodMatches } from './period-matches.js';
import { Pins } from './pins/pins.js';
import { selectPinsOf } from './pins/select-pins.js';
import { Stimuli } from '../chip/stimuli.js';
import { attachSystem } from './system/system.js';
import { attachTiming } from './timing/timing.js';

/** What the built-in models offer to the world outside the chip. */
export interface BuiltIns {
  readonly pins: Pins;
  readonly stimuli: Stimuli;
  readonly buses: Buses;
  readonly converters: Converters;
}

export function attachBuiltIns(chip: MachineChip, board: BoardOptions): BuiltIns {
  const periodMatches = new PeriodMatches();
  attachSystem(chip, board);
  const pins = new Pins(chip, board.pins);
  attachTiming(chip, periodMatches);
  bindNvm(chip);
  const buses = new Buses(chip, selectPinsOf(chip.pins));
  const converters = new Converters(chip, periodMatches);
  obeyModuleDisables(chip);
  return { pins, stimuli: new Stimuli(chip), buses, converters };
}
