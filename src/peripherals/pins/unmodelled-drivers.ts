// A pin that a peripheral drives does not follow LAT. Where its waveform is not modelled, it has no known level.
import { findSfr } from '../../devices/sfr-lookup.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { hasTakenItsPin, type Peek } from './fixed-pins.js';
import type { Remapping } from './remapping.js';

const LOOK_AT_PERIPHERAL = 'Look at the peripheral itself, as with mcu.uart(1).';
/** Higher numbers are connections inside the chip. */
const LAST_REAL_PIN = 127;

function functionsOn(pin: string, { pins }: MachineChip): string[] {
  return [...pins.pinout.pins].flatMap(([name, place]) => (place === pin ? name : []));
}

function fixedDriver(pin: string, chip: MachineChip): string | undefined {
  const { device, machine, pins } = chip;
  const peek: Peek = (...names) => {
    const sfr = names.map((name) => findSfr(device, name)).find((found) => found !== undefined);
    return sfr && machine.cpu.words[sfr.address >> 1];
  };
  const driver = functionsOn(pin, chip).find(
    (name) => !pins.outputs.has(name) && hasTakenItsPin(name, device, peek),
  );
  const advice = driver?.startsWith('PWM') ? 'Check its registers with mcu.sfr().' : LOOK_AT_PERIPHERAL;
  return driver && `${pin} is driven by ${driver}, whose waveform is not modelled. ${advice}`;
}

/** The dsPIC33C remaps outputs to ports B to D only. */
function mayBeRemappable(number: number, part: string): boolean {
  if (!part.startsWith('dsPIC33C')) return true;
  return number >= 32 && number <= (part.startsWith('dsPIC33CH') ? 71 : 79);
}

function remappedDriver(pin: string, chip: MachineChip, remapping: Remapping): string | undefined {
  const { device } = chip;
  const { pinout, outputs } = chip.pins;
  const own = functionsOn(pin, chip).find((name) => name.startsWith('RP'));
  const selector = own === undefined ? undefined : remapping.outputs.get(own);
  if (selector !== undefined) {
    const { value } = selector;
    if (value === 0 || outputs.has(pinout.outputs.get(value) ?? '')) return undefined;
    return `${pin} is remapped to output function ${value} (${own}R), whose waveform is not modelled. ${LOOK_AT_PERIPHERAL}`;
  }
  if (own === undefined) {
    const [unplaced] =
      [...remapping.outputs].find(
        ([name, { value }]) =>
          value !== 0 && !pinout.pins.has(name) && Number(name.slice(2)) <= LAST_REAL_PIN,
      ) ?? [];
    if (unplaced !== undefined) {
      return (
        `The firmware remaps an output to ${unplaced}, and that pin on the ${device.name} is not known, so ${pin} may be it. ` +
        `Name the pin in the option pins, as in { ${unplaced}: 'RB3' }.`
      );
    }
  }
  const isCandidate =
    own === undefined
      ? ![...pinout.pins.keys()].some((name) => name.startsWith('RP'))
      : mayBeRemappable(Number(own.slice(2)), device.name);
  const register = isCandidate ? remapping.undescribedInUse() : undefined;
  return (
    register &&
    `The firmware remaps an output with ${register}, whose pins on the ${device.name} are not known, so ${pin} may be one. ` +
      'Import the part with its header (fwspec devices import), and give that file as the device.'
  );
}

/** Why the level of a pin such as `RB3` is not known, if a peripheral without a waveform has it or may have it. */
export function unmodelledDriverOf(pin: string, chip: MachineChip, remapping: Remapping): string | undefined {
  return fixedDriver(pin, chip) ?? remappedDriver(pin, chip, remapping);
}
