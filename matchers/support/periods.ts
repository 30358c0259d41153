import { Signal, type Recording } from '../../src/mcu/handles/signal.js';
import { checkInteger, checkOptionNames } from '../../src/support/checks.js';
import { counted } from '../../src/support/format.js';
import { wrongSubject } from './subjects.js';

/** The cycles of a rising edge, the falling one after it, and the next rising one. */
export interface Period {
  readonly start: number;
  readonly fall: number;
  readonly end: number;
}

export interface PeriodOptions {
  /** How many of the latest whole periods must match, or `'all'` that are logged. The default is the last one. */
  readonly periods?: number | 'all';
}

export interface Measurement extends Recording {
  readonly name: string;
  readonly periods: readonly Period[];
  /** Why there is nothing to judge: too few edges, or a signal that has stopped. */
  readonly problem: string | undefined;
}

export function measure(matcher: string, received: unknown, options: PeriodOptions): Measurement {
  if (!(received instanceof Signal)) throw wrongSubject(matcher, "mcu.pin('RB3') or mcu.pwm(1)", received);
  checkOptionNames(matcher, options, ['periods', 'tolerance']);
  const { periods: wanted = 1 } = options;
  const needed = wanted === 'all' ? 1 : checkInteger('The option periods', wanted, 1);
  const recording = Signal.recordingOf(received, wanted !== 1);
  const { edges, now, level } = recording;
  const { name } = received;
  const all: Period[] = [];
  for (let index = 0; index + 2 < edges.length; index++) {
    const [start, fall, end] = edges.slice(index, index + 3).map(({ cycle }) => cycle);
    if (edges[index].level === 1) all.push({ start, fall, end });
  }

  const last = all.at(-1);
  const still = now - (edges.at(-1)?.cycle ?? 0);
  let problem;
  if (last === undefined || all.length < needed) {
    problem = `${name} has had ${counted(edges.length, 'edge')}, which make ${counted(all.length, 'whole period')}; expected at least ${needed}`;
  } else if (still > last.end - last.start) {
    problem = `${name} has stopped: it has been ${level ? 'high' : 'low'} for ${counted(still, 'cycle')}, longer than its last period`;
  }
  return { ...recording, name, periods: wanted === 'all' ? all : all.slice(-needed), problem };
}
