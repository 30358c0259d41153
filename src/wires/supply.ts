import type { AnalogWire } from './signals.js';

export const USUAL_SUPPLY_VOLTS = 3.3;

/** The nominal voltage of the band gap reference. */
export const BAND_GAP_VOLTS = 1.2;

/** The analog supply: what the test or the board puts on AVDD, or else 3.3 V. */
export function supplyVolts(chip: { analog(name: string): AnalogWire }): number {
  return chip.analog('AVDD').volts ?? USUAL_SUPPLY_VOLTS;
}
