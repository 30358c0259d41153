import type { Register } from '../../chip/chip.js';
import type { ClockName } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalFields } from '../../chip/register-helpers.js';

type Choices = readonly (readonly [clock: ClockName, divisor: number])[];

/** By CLKSEL (DS70005127D register 19-6; DS70005399D register 12-6). */
function choicesOf(chip: MachineChip): Choices {
  const common: Choices = [
    ['FP', 1],
    ['FOSC', 1],
  ];
  if (chip.device.family !== 'dsPIC33C') return [...common, ['FRC', 1], ['ACLK', 1]];
  return [...common, chip.hasFields('ACLKCON1') ? ['AFVCODIV', 1] : ['FVCO', 3], ['FVCO', 4]];
}

/** Gives the ticks of the peripheral clock in one period of the cores' source clock, where that can be told. */
export function sourceClock(chip: MachineChip, clocks: Register): () => number | undefined {
  const { CLKSEL, CLKDIV } = optionalFields(clocks);
  const choices = choicesOf(chip);
  return () => {
    const [name, divisor] = choices[CLKSEL.value];
    const ticks = chip.clock.ticksIn(name);
    return ticks && ticks * divisor * (CLKDIV.value + 1);
  };
}
