// A PMD bit takes away the clock of a serial port or converter, which then cannot be turned on.
import { findSfr } from '../../devices/sfr-lookup.js';
import { moduleDisable } from '../../chip/find-registers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { perDevice } from '../../devices/per-device.js';

/** The register with a module's enable bit, where the first group is its number; that bit; its names in PMD. */
const ENABLES = [
  [/^U(\d)MODE$/, 'UARTEN', ['U#']],
  [/^SPI(\d)(?:STAT|CON1L)$/, 'SPIEN', ['SPI#']],
  [/^I2C(\d?)CONL?$/, 'I2CEN', ['I2C#']],
  [/^AD(\d?)CON1L?$/, 'ADON', ['AD#', 'ADC#', 'ADC1']],
] as const;

const CONTROL = /^(U\d|SPI|I2C|AD).*(MODE|STAT|CON)/;

const enablesOf = perDevice(({ sfrs }) => {
  const controls = sfrs.filter(({ name }) => CONTROL.test(name));
  return ENABLES.flatMap(([pattern, field, modules]) =>
    controls.flatMap((sfr) => {
      const unit = pattern.exec(sfr.name)?.[1];
      if (unit === undefined || !(field in sfr.fields)) return [];
      const names = modules.filter((module) => unit === '' || module.includes('#'));
      return [{ name: sfr.name, field, modules: names.map((module) => module.replace('#', unit)) }];
    }),
  );
});

/** To be called once the models have bound their registers. */
export function obeyModuleDisables(chip: MachineChip): void {
  const { bus } = chip.machine.cpu;
  for (const { name, field, modules } of enablesOf(chip.device)) {
    if (bus.port(findSfr(chip.device, name)!.address >> 1).behaviour === undefined) continue;
    const control = chip.register(name);
    const enable = control.field(field);
    const holdOff = (): void => {
      if (enable.value === 1 && disables.some((disable) => disable?.value === 1)) {
        bus.force(control.address >> 1, 0, enable.mask);
      }
    };
    const disables = modules.map((module) => moduleDisable(chip, module, holdOff));
    control.afterWrite(holdOff);
  }
}
