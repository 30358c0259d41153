// The reference clock, as other modules and firmware see it (DS70005399D 9.7; DS39700C 6.13). Its pin is not modelled.
import type { ClockName } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { internal, times, type ClockPath } from './clock-path.js';
import type { Oscillator } from './oscillator.js';

/** By ROSEL, as far as all parts agree. */
const SOURCES: readonly ClockName[] = ['FOSC', 'FP', 'POSC', 'FRC', 'LPRC'];

/** REFOCON divides by a power of two, and has no status. */
function attachSimple(chip: MachineChip, oscillator: Oscillator): void {
  const control = chip
    .register('REFOCON')
    .afterWrite((value, previous) => value !== previous && chip.clock.sourcesChanged());
  const enable = optionalField(control, 'ROEN', 'ROON');
  const { ROSEL, RODIV } = optionalFields(control);
  oscillator.addTaps({
    REFCLK() {
      const input = enable.value === 1 ? oscillator.pathOf(ROSEL.value === 1 ? 'POSC' : 'FOSC') : undefined;
      return input && times(input, 1, 2 ** RODIV.value);
    },
  });
}

function attachFractional(chip: MachineChip, oscillator: Oscillator): void {
  const control = chip.register('REFOCONL');
  const [whole, fraction] = [chip.findRegister('REFOCONH'), chip.findRegister('REFOTRIMH')];
  const { ROEN, ROSEL, ROSWEN } = optionalFields(control);
  const active = optionalField(control, 'ROACTIV', 'ROACTIVE');
  const divisor = chip.state(() => 1);

  function input(): ClockPath | undefined {
    if (ROSEL.value < SOURCES.length) return oscillator.pathOf(SOURCES[ROSEL.value]);
    if (chip.device.family !== 'dsPIC33C') return ROSEL.value === 5 ? oscillator.pathOf('SOSC') : undefined;
    if (ROSEL.value === 5) return internal(8e6);
    return ROSEL.value === 6 ? times(oscillator.pathOf('FVCO')!, 1, 4) : undefined;
  }

  // A new divider is taken as the module starts, or when ROSWEN asks for it.
  const settle = chip.alarm(() => {
    if (active.value === 0 || ROSWEN.value === 1) {
      const half = (whole?.value ?? 0) & 0x7fff;
      divisor.value = half === 0 ? 1 : 2 * (half + ((fraction?.value ?? 0) >> 7) / 512);
    }
    active.value = ROEN.value;
    ROSWEN.value = 0;
    chip.clock.sourcesChanged();
  });
  control
    .readOnly(active.mask)
    .afterWrite((value, previous) => value !== previous && settle.set(chip.now + 1));
  control.explainWith((mask) =>
    mask === active.mask
      ? `The reference clock is ${ROEN.value ? 'on' : 'off'}, and its status follows REFOCONL.ROEN.`
      : undefined,
  );
  oscillator.addTaps({
    REFCLK() {
      const path = active.value === 1 ? input() : undefined;
      return path && times(path, 1, divisor.value);
    },
  });
}

export function attachReferenceClock(chip: MachineChip, oscillator: Oscillator): void {
  if (chip.hasFields('REFOCONL', 'ROEN')) attachFractional(chip, oscillator);
  else if (chip.hasFields('REFOCON', 'RODIV')) attachSimple(chip, oscillator);
}
