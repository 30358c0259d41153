// A pin that a peripheral drives does not follow LAT. Where its waveform is not modelled, it has no known level.
import type { MachineChip } from '../../chip/machine-chip.js';

/** Higher numbers are connections inside the chip. */
const LAST_REAL_PIN = 127;

function functionsOn(pin: string, { pins }: MachineChip): string[] {
  return [...pins.pinout.pins].flatMap(([name, place]) => (place === pin ? name : []));
}

/** Why the level of a pin such as `RB3` is not known, if it is remapped to a module without a waveform, or may be. */
export function unmodelledDriverOf(pin: string, chip: MachineChip): string | undefined {
  const { device } = chip;
  const { pinout, outputs, select } = chip.pins;
  const own = functionsOn(pin, chip).find((name) => name.startsWith('RP'));
  const code = own === undefined ? undefined : select.outputs.get(own)?.value;
  if (code !== undefined) {
    const name = pinout.outputs.get(code);
    if (code === 0 || outputs.has(name ?? '')) return undefined;
    return `${pin} is remapped to ${name ?? `output function ${code}`} (${own}R), whose waveform is not modelled. Check the registers of that module with mcu.sfr().`;
  }
  const knowsRemappablePins = [...pinout.pins.keys()].some((name) => name.startsWith('RP'));
  const [unplaced] =
    [...select.outputs].find(
      ([name, { value }]) => value !== 0 && !pinout.pins.has(name) && Number(name.slice(2)) <= LAST_REAL_PIN,
    ) ?? [];
  // Where the data names every pin, a number without one belongs to a larger package.
  if (own === undefined && unplaced !== undefined && (device.pins === undefined || !knowsRemappablePins)) {
    return (
      `The firmware remaps an output to ${unplaced}, and that pin on the ${device.name} is not known, so ${pin} may be it. ` +
      `Name the pin in the option pins, as in { ${unplaced}: 'RB3' }.`
    );
  }
  const register = own !== undefined || !knowsRemappablePins ? select.undescribedInUse() : undefined;
  return (
    register &&
    `The firmware remaps an output with ${register}, whose pins on the ${device.name} are not known, so ${pin} may be one. ` +
      'Import the part with its header (fwspec devices import), and give that file as the device.'
  );
}
