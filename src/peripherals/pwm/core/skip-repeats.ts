// Carries PWM units that nobody hears over periods that are all the same.
import type { Sequencer } from './sequencer.js';

type Values = Record<string, unknown>;

/** Strides that are always run at the end, so that a log that has overflowed has its last whole period. */
const LAST_STRIDES = 3;
const LONGEST_PAUSE = 512;

const greatestDivisor = (one: number, other: number): number =>
  other === 0 ? one : greatestDivisor(other, one % other);

/** After which times a group may repeat itself. Push-pull outputs take two periods. */
function stridesOf(periods: number[]): number[] {
  const common = periods.reduce((all, period) => (all / greatestDivisor(all, period)) * period);
  return [...new Set([...periods, common])].map((period) => 2 * period);
}

function isRepeat(before: Values, after: Values, from: number, stride: number): boolean {
  return Object.keys(before).every((key) => {
    const [was, is] = [before[key], after[key]];
    if (Array.isArray(was)) return was.every((value, index) => value === (is as unknown[])[index]);
    if (typeof was !== 'number' || !key.endsWith('At')) return was === is || key.endsWith('Count');
    return is === was + stride || (is === was && was <= from);
  });
}

function extrapolate(before: Values, after: Values, strides: number): void {
  for (const [key, is] of Object.entries(after))
    if (typeof is === 'number' && is !== before[key])
      after[key] = is + (is - (before[key] as number)) * strides;
}

/**
 * Runs a set of units from one time towards another. Once their state after a stride is the same as before it, and no
 * log takes their edges, whole strides are done by arithmetic.
 */
export function skipRepeats(timeline: Sequencer, group: number, from: number, until: number): void {
  const units = timeline.units.filter(({ bit }) => group & bit);
  const states = units.flatMap((unit) => unit.states);
  const outputs = units.flatMap((unit) => unit.outputs);
  for (let time = from, attempt = 0; ; attempt++) {
    const periods = units.flatMap((unit) => unit.periods);
    if (periods.length === 0) return;
    const strides = stridesOf(periods).filter((stride) => time + (LAST_STRIDES + 2) * stride < until);
    if (strides.length === 0) return;
    const stride = strides[attempt % strides.length];
    const before = states.map(({ value }) => structuredClone(value) as Values);
    const edges = outputs.map(({ wire }) => wire.log.count);
    timeline.runUnits(group, time + stride);
    const isLogged = outputs.some(
      (output, index) => output.wire.log.count !== edges[index] && output.isRecorded,
    );
    if (
      !isLogged &&
      states.every(({ value }, index) => isRepeat(before[index], value as Values, time, stride))
    ) {
      const count = Math.floor((until - time) / stride) - 1 - LAST_STRIDES;
      states.forEach(({ value }, index) => extrapolate(before[index], value as Values, count));
      timeline.reschedule(group, time + (count + 1) * stride);
      return void timeline.runUnits(group, until);
    }
    time = Math.min(time + stride + strides[0] * Math.min(2 ** attempt, LONGEST_PAUSE), until);
    timeline.runUnits(group, time);
  }
}
