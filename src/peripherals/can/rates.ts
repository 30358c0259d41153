// The bit rates of the two ends of a bus, and whether they are close enough.
import { grouped } from '../../support/format.js';
import type { BitTime, BitTiming } from './controller.js';
import type { CanModel } from './model.js';

/** The length of a bit in cycles. */
export interface BitCycles {
  readonly nominal: number;
  readonly data: number;
}

export interface Rates {
  readonly chip: BitCycles;
  readonly farEnd: BitCycles;
  /** The first phase of a frame in which they are too far apart. */
  readonly mismatch: keyof BitCycles | undefined;
}

/** How far two clocks may be apart: twice the tolerance of each, by the two conditions of ISO 11898-1. */
function toleranceOf({ quanta, phase1, phase2, jumpWidth }: BitTime): number {
  return Math.min(Math.min(phase1, phase2) / (13 * quanta - phase2), jumpWidth / (10 * quanta));
}

export function ratesOf({ chip: { clock }, farEnd }: CanModel, timing: BitTiming): Rates {
  const cyclesOf = ({ quanta, quantumTicks }: BitTime): number => (quanta * quantumTicks) / clock.doze;
  const chip = { nominal: cyclesOf(timing.nominal), data: cyclesOf(timing.data) };
  const { bitRate, dataBitRate } = farEnd.settings.value;
  const own = {
    nominal: bitRate === undefined ? chip.nominal : 1 / clock.secondsIn(bitRate),
    data: dataBitRate === undefined ? chip.data : 1 / clock.secondsIn(dataBitRate),
  };
  const differs = (phase: keyof BitCycles): boolean =>
    Math.abs(own[phase] / chip[phase] - 1) > toleranceOf(timing[phase]);
  return {
    chip,
    farEnd: own,
    mismatch: differs('nominal') ? 'nominal' : differs('data') ? 'data' : undefined,
  };
}

export function mismatchText({ chip, name, controller }: CanModel, rates: Rates): string | undefined {
  const phase = rates.mismatch;
  if (phase === undefined) return undefined;
  const rate = (cycles: BitCycles): string => grouped(Math.round(1 / chip.clock.secondsIn(cycles[phase])));
  return (
    `${name} is set to ${rate(rates.chip)} bit/s${phase === 'data' ? ' for data' : ''}, and the rest of the bus to ` +
    `${rate(rates.farEnd)}, so frames end in errors. Check ${controller.timingRegisters} and the clock.`
  );
}
