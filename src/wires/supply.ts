import type { AnalogWire } from './signals.js';

const USUAL_SUPPLY_VOLTS = 3.3;

/** The nominal voltage of the band gap reference. */
export const BAND_GAP_VOLTS = 1.2;

/** The analog supply: what the test or the board puts on AVDD, or else 3.3 V. */
export function supplyVolts(avdd: AnalogWire): number {
  return avdd.volts ?? USUAL_SUPPLY_VOLTS;
}
