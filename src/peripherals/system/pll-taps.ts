// Clocks that dsPIC33C modules can take from inside the PLLs, ahead of the post-dividers.
import { deviceHas } from '../../chip/register-helpers.js';
import type { Chip } from '../../chip/chip.js';

const FRC_HZ = 8e6;
const PLL_SOURCES = [0b001, 0b011];

/** Ticks of the peripheral clock in one period of a tap, or undefined where that cannot be told. */
type Tap = () => number | undefined;

const UNKNOWN: Tap = () => undefined;

/** FVCO, while the CPU runs from the PLL. */
export function vcoTap(chip: Chip): Tap {
  if (!deviceHas(chip, { OSCCON: ['COSC'], PLLDIV: ['POST1DIV', 'POST2DIV'] })) return UNKNOWN;
  const source = chip.register('OSCCON').field('COSC');
  const dividers = chip.register('PLLDIV');
  const [first, second] = [dividers.field('POST1DIV'), dividers.field('POST2DIV')];
  return () => (PLL_SOURCES.includes(source.value) ? 1 / (4 * first.value * second.value) : undefined);
}

/** AFVCO, while the auxiliary PLL runs from the FRC. With `isDivided`, after the divider AVCODIV. */
export function auxiliaryVcoTap(chip: Chip, isDivided: boolean): Tap {
  const needs = { ACLKCON1: ['APLLEN', 'FRCSEL', 'APLLPRE'], APLLFBD1: ['APLLFBDIV'], APLLDIV1: ['AVCODIV'] };
  if (!deviceHas(chip, needs)) return UNKNOWN;
  // Asked for only when a module uses this clock; until then, the registers count as having no model.
  return () => {
    const control = chip.register('ACLKCON1');
    const multiplier = chip.register('APLLFBD1').field('APLLFBDIV');
    const divider = chip.register('APLLDIV1').field('AVCODIV');
    const hz = (FRC_HZ * multiplier.value) / control.field('APLLPRE').value;
    const isRunning = control.field('APLLEN').value === 1 && control.field('FRCSEL').value === 1;
    if (!isRunning || !(hz > 0 && hz < Infinity)) return undefined;
    return (chip.clock.doze * (isDivided ? 4 - divider.value : 1)) / hz / chip.clock.secondsIn(1);
  };
}
