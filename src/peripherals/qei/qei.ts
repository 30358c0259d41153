import type { MachineChip } from '../../chip/machine-chip.js';
import { perDevice } from '../../devices/per-device.js';
import { hasSfr } from '../../devices/sfr-lookup.js';
import type { Configuration } from '../system/configuration.js';
import { attachClassicQei, classicRegisters } from './classic.js';
import { attachWideQei, wideRegisters } from './wide.js';

const UNITS = [1, 2, 3];

const modulesOf = perDevice((device) =>
  UNITS.flatMap((unit) => {
    // The dsPIC30F has one, with no number in its names.
    const number = unit === 1 && !hasSfr(device, 'QEI1CON', []) ? '' : unit;
    if (hasSfr(device, `QEI${number}CON`, ['QEIM']))
      return { unit, isWide: false, names: classicRegisters(number) };
    return hasSfr(device, `QEI${unit}CON`, ['QEIEN'])
      ? { unit, isWide: true, names: wideRegisters(unit) }
      : [];
  }),
);

export function attachQeis(chip: MachineChip, config: Configuration): void {
  for (const { unit, isWide, names } of modulesOf(chip.device)) {
    chip.output(isWide ? `QEICMP${unit}` : `UPDN${unit}`);
    if (!isWide) chip.register(names[3]).resetsTo(0xffff);
    chip.defer(names, () =>
      isWide ? attachWideQei(chip, unit) : attachClassicQei(chip, unit, names, config),
    );
  }
}
