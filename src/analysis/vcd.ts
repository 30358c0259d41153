// The Value Change Dump of IEEE 1364, which waveform viewers read.
import type { ClockEra } from '../chip/clock.js';
import { version } from '../support/version.js';

/** The values of a pin, a register or a trace over time. It is unknown before the first. */
export interface History {
  readonly name: string;
  readonly bits: number | 'real';
  /** Oldest first. */
  readonly changes: readonly { readonly cycle: number; readonly value: number }[];
}

// Times are sums of whole ticks, so much finer than a picosecond that no run is long enough to drift.
const TICKS_PER_PICOSECOND = 10n ** 24n;
const TICKS_PER_SECOND = TICKS_PER_PICOSECOND * 10n ** 12n;
/** Makes a whole number of any frequency from 1 Hz up, and of a fraction of a cycle. */
const SCALE = 2 ** 52;
const TIMESCALES = ['1 ps', '10 ps', '100 ps', '1 ns', '10 ns', '100 ns', '1 us'];

/** Picoseconds since power-on, for cycles in rising order. */
function picosecondsAt(cycles: readonly number[], clock: ClockEra): bigint[] {
  const later: ClockEra[] = [];
  for (let era: ClockEra | undefined = clock; era; era = era.previous) later.push(era);
  let era = later.pop()!;
  let [now, ticks] = [0, 0n];
  const advanceTo = (cycle: number): void => {
    if (cycle <= now) return;
    ticks +=
      (BigInt(Math.round((cycle - now) * SCALE)) * TICKS_PER_SECOND) / BigInt(Math.round(era.hz * SCALE));
    now = cycle;
  };
  return cycles.map((cycle) => {
    while (later.length > 0 && later.at(-1)!.start < cycle) {
      advanceTo(later.at(-1)!.start);
      era = later.pop()!;
    }
    advanceTo(cycle);
    return (ticks + TICKS_PER_PICOSECOND / 2n) / TICKS_PER_PICOSECOND;
  });
}

/** Letters only, since some readers take `#` and `$` for commands. */
function codeOf(index: number): string {
  return (index < 26 ? '' : codeOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

function valueLine({ bits }: History, index: number, value: number | undefined): string {
  if (bits === 'real') return `r${value} ${codeOf(index)}`.replace('Infinity', 'inf');
  const digits = value === undefined ? 'x'.repeat(bits) : value.toString(2).padStart(bits, '0');
  return bits === 1 ? digits + codeOf(index) : `b${digits} ${codeOf(index)}`;
}

/** From power-on to `endCycle`, in the coarsest unit that loses nothing of any time in picoseconds. */
export function vcdText(
  scope: string,
  traces: readonly History[],
  endCycle: number,
  clock: ClockEra,
): string {
  const moments = new Map<number, Map<number, number | undefined>>([
    [endCycle, new Map()],
    // A real has no unknown value, and is left out until its first.
    [0, new Map(traces.flatMap(({ bits }, index) => (bits === 'real' ? [] : [[index, undefined]])))],
  ]);
  traces.forEach(({ changes }, index) => {
    for (const { cycle, value } of changes)
      moments.set(cycle, (moments.get(cycle) ?? new Map()).set(index, value));
  });
  const cycles = [...moments.keys()].sort((a, b) => a - b);
  const times = picosecondsAt(cycles, clock);
  const power = TIMESCALES.findLastIndex((_, digits) =>
    times.every((time) => time % 10n ** BigInt(digits) === 0n),
  );

  const changeLines = cycles.flatMap((cycle, at) => {
    const values = [...moments.get(cycle)!].map(([index, value]) => valueLine(traces[index], index, value));
    return [
      ...(times[at] === times[at - 1] ? [] : [`#${times[at] / 10n ** BigInt(power)}`]),
      ...(cycle === 0 ? ['$dumpvars', ...values, '$end'] : values),
    ];
  });
  const header = [
    `$version fwspec ${version} $end`,
    `$timescale ${TIMESCALES[power]} $end`,
    `$scope module ${scope.replace(/\W/g, '_')} $end`,
    ...traces.map(
      ({ name, bits }, index) =>
        `$var ${bits === 'real' ? 'real 64' : bits === 1 ? 'wire 1' : `reg ${bits}`} ${codeOf(index)} ${name} $end`,
    ),
    '$upscope $end',
    '$enddefinitions $end',
  ];
  return `${header.join('\n')}\n${changeLines.join('\n')}\n`;
}
