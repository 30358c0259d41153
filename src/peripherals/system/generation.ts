import type { Device } from '../../devices/device.js';
import { findSfr, hasSfr } from '../../devices/sfr-lookup.js';

/** Parts that share a clock tree. The 24H counts as 33F, and the 24E as 33E. */
export type Generation = '30F' | '24F' | '24F-K' | '24F-GA7' | '33F' | '33E' | '33C';

export function generationOf(device: Device): Generation {
  switch (device.family) {
    case 'dsPIC30F':
      return '30F';
    case 'dsPIC33C':
      return '33C';
    case 'dsPIC33E':
    case 'PIC24E':
      return '33E';
    case 'dsPIC33F':
    case 'PIC24H':
      return '33F';
    case 'PIC24F':
      if (findSfr(device, 'OSCDIV') !== undefined) return '24F-GA7';
      return 'FOSCSEL' in device.config && !('FSEC' in device.config) ? '24F-K' : '24F';
  }
}

/** The instruction clock of the fastest grade of the part, in hertz. */
export function ratedHzOf(device: Device): number {
  const generation = generationOf(device);
  if (generation !== '33F') return { '30F': 30e6, '33E': 70e6, '33C': 100e6 }[generation as string] ?? 16e6;
  // The smallest have a fixed PLL, and those for power supplies an auxiliary one.
  if (findSfr(device, 'PLLFBD') === undefined) return 16e6;
  return hasSfr(device, 'ACLKCON', ['ENAPLL']) ? 50e6 : 40e6;
}
