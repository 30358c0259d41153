import { Rank } from '../../wires/digital-wire.js';
import { findPin } from '../../wires/pins/find-pin.js';
import type { PinRouter } from '../../wires/pins/pin-router.js';
import type { SelectPins } from '../spi/spi.js';

/** The pins as the chip-select lines of a bus. */
export function selectPinsOf(pins: PinRouter): SelectPins {
  return {
    level(name): number | undefined {
      const pad = findPin(pins, name);
      const { level } = pad;
      return pad.bank.floating & pad.mask ? undefined : level;
    },
    watch: (name, listener) => findPin(pins, name).attach({ rank: Rank.Test, listener }),
  };
}
