// What differs between the I2C modules of the families.
import type { Chip } from '../../chip/chip.js';
import { deviceHas } from '../../chip/register-helpers.js';
import type { Device } from '../../devices/device.js';

export const COMMANDS = ['SEN', 'RSEN', 'PEN', 'RCEN', 'ACKEN'] as const;

export interface Names {
  readonly prefix: string;
  readonly control: string;
}

/** The dsPIC30F has one module, with no number in its names. */
export function namesOf(device: Device, unit: number): Names | undefined {
  for (const prefix of unit === 1 ? ['I2C1', 'I2C'] : [`I2C${unit}`]) {
    const control = [`${prefix}CONL`, `${prefix}CON1`, `${prefix}CON`].find((name) =>
      deviceHas({ device }, { [name]: ['I2CEN', ...COMMANDS] }),
    );
    const others = {
      [`${prefix}STAT`]: ['TBF', 'RBF', 'ACKSTAT'],
      [`${prefix}TRN`]: [],
      [`${prefix}RCV`]: [],
      [`${prefix}BRG`]: [],
    };
    if (control !== undefined && deviceHas({ device }, others)) return { prefix, control };
  }
  return undefined;
}

/** Ticks in one period of SCL. The manuals add a typical delay of the pins, which counts where the clock is known. */
export function periodFormula({ clock, device }: Chip, controlName: string): (reload: number) => number {
  const delay = (nanoseconds: number): number => (nanoseconds * (clock.hz ?? 0) * clock.doze) / 1e9;
  if (!controlName.endsWith('CON')) return (reload) => 2 * (reload + 2) + delay(120);
  if (device.family === 'dsPIC33E' || device.family === 'PIC24E') return (reload) => reload + 2 + delay(120);
  return (reload) => reload + 1 + delay(device.family === 'dsPIC30F' ? 900 : 100);
}
