// Between the clocks of a PWM module and the cycles of the chip.

export interface TimeMap {
  /** The time and the cycle at which the rate last changed. */
  originTime: number;
  originCycle: number;
  /** Infinity while the module has no clock. */
  cyclesPerClock: number;
}

/** Times are multiples of this, so that their sums are exact. */
const GRID = 1 / 4096;

export const onGrid = (time: number): number => Math.round(time / GRID) * GRID;

export function timeOf({ originTime, originCycle, cyclesPerClock }: TimeMap, cycle: number): number {
  return originTime + onGrid((cycle - originCycle) / cyclesPerClock);
}

export function cycleOf({ originTime, originCycle, cyclesPerClock }: TimeMap, time: number): number {
  if (time <= originTime) return originCycle;
  return Math.round((originCycle + (time - originTime) * cyclesPerClock) * 1e6) / 1e6;
}
