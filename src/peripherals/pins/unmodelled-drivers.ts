// A pin that a peripheral drives does not follow LAT. Where its waveform is not modelled, it has no known level.
import type { MachineChip } from '../../chip/machine-chip.js';
import { findSfr } from '../../devices/sfr-lookup.js';

/** Higher numbers are connections inside the chip. */
const LAST_REAL_PIN = 127;

function functionsOn(pin: string, { pins }: MachineChip): string[] {
  return [...pins.pinout.pins].flatMap(([name, place]) => (place === pin ? name : []));
}

/** PENH and PENL, or on the earliest modules PENxH and PENxL. */
function isEnabledPwm(name: string, { device, machine }: MachineChip): boolean {
  const [, unit, side] = /^PWM(\d+)([HL])$/.exec(name) ?? [];
  if (unit === undefined) return false;
  const high = Number(side === 'H');
  const isSet = (register: string, bit: number): boolean | undefined => {
    const sfr = findSfr(device, register);
    return sfr && ((machine.cpu.words[sfr.address >> 1] >> bit) & 1) === 1;
  };
  if (findSfr(device, 'IOCON1') !== undefined) return isSet(`IOCON${unit}`, 14 + high) ?? false;
  const bit = Number(unit) - 1 + 4 * high;
  return isSet(`PG${unit}IOCONH`, 2 + high) ?? isSet('PWM1CON1', bit) ?? isSet('PWMCON1', bit) ?? false;
}

function fixedDriver(pin: string, chip: MachineChip): string | undefined {
  const driver = functionsOn(pin, chip).find(
    (name) => !chip.pins.outputs.has(name) && isEnabledPwm(name, chip),
  );
  return (
    driver &&
    `${pin} is driven by ${driver}, whose waveform is not modelled. Check its registers with mcu.sfr().`
  );
}

function remappedDriver(pin: string, chip: MachineChip): string | undefined {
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

/** Why the level of a pin such as `RB3` is not known, if a peripheral without a waveform has it or may have it. */
export function unmodelledDriverOf(pin: string, chip: MachineChip): string | undefined {
  return fixedDriver(pin, chip) ?? remappedDriver(pin, chip);
}
