// A clock that the real chip would not have: one above its rating, or one that erased configuration words give.
import type { ClockEra } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Configuration } from './configuration.js';
import { ratedHzOf } from './generation.js';

/** A 7.37 MHz FRC cannot hit a rating exactly, and firmware takes the nearest setting. */
const TOLERANCE = 1.02;
/** Dividers are written one after the other, so a clock can be too fast for a moment. */
const MOMENT_CYCLES = 1000;

const megahertz = (hz: number): string => `${Number((hz / 1e6).toPrecision(4))} MHz`;

function warnOfOverclock(chip: MachineChip, isGivenByUser: boolean): void {
  const { clock, device, warnings } = chip;
  const rated = ratedHzOf(device);
  const excess = ({ frequency }: ClockEra): string | undefined => {
    if (typeof frequency !== 'number' || frequency <= rated * TOLERANCE) return undefined;
    const cure = isGivenByUser
      ? 'The option fcy is the instruction clock, and not that of the oscillator.'
      : "Check the PLL's settings, and the option crystalHz if it has a crystal.";
    return `The instruction clock is ${megahertz(frequency)}, but the ${device.name} is rated for ${megahertz(rated)}. ${cure}`;
  };
  clock.onChange(() => {
    const { previous, start } = clock.era;
    const message = previous && start - previous.start > MOMENT_CYCLES && excess(previous);
    if (message) warnings.raise('overclock', message);
  });
  warnings.addCheck((warn) => {
    const message = excess(clock.era);
    if (message !== undefined) warn('overclock', message);
  });
}

/** A test that only calls functions and counts cycles does not depend on the clock. */
function warnOfMissingConfig({ clock, warnings }: MachineChip, config: Configuration): void {
  warnings.onClear(() => (clock.wasUsed = false));
  warnings.addCheck((warn) => {
    if (!(warnings.hasTimePassed || clock.wasUsed) || !config.isMissing) return;
    const { frequency } = clock.era;
    const result =
      typeof frequency === 'number' ? `, and the instruction clock is ${megahertz(frequency)}` : '';
    warn(
      'no-config',
      `The image has no configuration words, so they count as erased${result}. If the chip gets them elsewhere, ` +
        'as from a bootloader, give them as the option config, or give the clock as the option fcy.',
    );
  });
}

export function attachClockWarnings(chip: MachineChip, config: Configuration): void {
  const isGivenByUser = chip.clock.fcy !== undefined;
  if (!chip.device.generic) warnOfOverclock(chip, isGivenByUser);
  if (!isGivenByUser && !chip.device.secondaryCore) warnOfMissingConfig(chip, config);
}
