// The configuration bits that take pins or move functions.
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Configuration } from '../system/configuration.js';

export function obeyPinConfiguration({ pins }: MachineChip, config: Configuration): void {
  // An image without configuration words leaves them to a bootloader.
  const read = (names: string[], harmless: number): number =>
    config.isMissing ? harmless : config.read(names, harmless);
  pins.isJtagOn = () => read(['JTAGEN'], 0) === 1;
  pins.configuredAlternate = (name) => {
    if (!name.startsWith('SCL') && !name.startsWith('SDA')) return undefined;
    const unit = name.slice(3);
    const settings = [`ALTI2C${unit}`, `I2C${unit}SEL`, ...(unit === '1' ? ['ALTI2C'] : [])];
    return read(settings, 1) === 0 ? `A${name}` : undefined;
  };
}
