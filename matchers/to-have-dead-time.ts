import { Signal, type Recording } from '../src/mcu/handles/signal.js';
import { checkChoice, checkOptionNames, shown } from '../src/support/checks.js';
import { secondsOf, shownTime, type Time } from '../src/support/duration.js';
import { UsageError } from '../src/support/errors.js';
import { counted, grouped } from '../src/support/format.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { wrongSubject } from './support/subjects.js';

export interface DeadTimeOptions {
  /** The shortest time for which both may be off between one and the other. */
  readonly atLeast: Time;
  /** The longest. */
  readonly atMost?: Time;
  /** Which of the two a low level turns on: `'high'` is the one in `expect`. By default, a high level turns each on. */
  readonly activeLow?: 'high' | 'low' | 'both';
}

/** One switch has turned on after the other. If that was still on, there is no gap. */
interface Handover {
  readonly side: number;
  readonly cycle: number;
  readonly seconds: number | undefined;
}

/** Times that differ by less are equal but for rounding. */
const SAME_SECONDS = 1e-13;
const SAME_CYCLES = 1e-4;

function handoversOf(recordings: readonly Recording[], onLevels: readonly number[]): Handover[] {
  const since = Math.max(...recordings.map((recording) => recording.since));
  const logs = recordings.map(({ edges }) => edges.filter(({ cycle }) => cycle >= since));
  const isOn = logs.map(
    ([first], side) => (first ? 1 - first.level : recordings[side].level) === onLevels[side],
  );
  const edges = logs
    .flatMap((log, side) =>
      log.map(({ cycle, level }) => ({ side, cycle, turnsOn: level === onLevels[side] })),
    )
    .sort(
      (one, other) => one.cycle - other.cycle + (Number(one.turnsOn) - Number(other.turnsOn)) * SAME_CYCLES,
    );
  // At power-on the pins float, and read as low.
  const handovers: Handover[] =
    isOn[0] && isOn[1] && since > 0 ? [{ side: 0, cycle: since, seconds: undefined }] : [];
  let lastOff: (typeof edges)[number] | undefined;
  for (const edge of edges) {
    const { side, cycle, turnsOn } = edge;
    isOn[side] = turnsOn;
    if (!turnsOn) lastOff = edge;
    else if (isOn[1 - side]) handovers.push({ side, cycle, seconds: undefined });
    else if (lastOff?.side === 1 - side)
      handovers.push({ side, cycle, seconds: recordings[0].clock.secondsBetween(lastOff.cycle, cycle) });
  }
  return handovers;
}

/** The high and the low switch of a leg are never on together, and both are off for long enough at each change. */
export function toHaveDeadTime(
  this: MatcherContext,
  received: unknown,
  low: Signal,
  options: DeadTimeOptions,
): Verdict {
  if (!(received instanceof Signal)) throw wrongSubject('toHaveDeadTime', "mcu.pin('PWM1H')", received);
  if (!(low instanceof Signal) || low === received) {
    throw new UsageError(
      "toHaveDeadTime needs the other switch of the leg first, as in toHaveDeadTime(mcu.pin('PWM1L'), { atLeast: '500ns' }).",
    );
  }
  checkOptionNames('toHaveDeadTime', options, ['atLeast', 'atMost', 'activeLow']);
  const { atLeast, atMost, activeLow } = options;
  if (atLeast === undefined)
    throw new UsageError("toHaveDeadTime needs the option atLeast, such as '500ns'.");
  const [least, most] = [secondsOf(atLeast), atMost === undefined ? Infinity : secondsOf(atMost)];
  if (most < least)
    throw new UsageError(`atMost, ${shown(atMost)}, is less than atLeast, ${shown(atLeast)}.`);
  checkChoice('The option activeLow', activeLow ?? 'both', ['high', 'low', 'both']);

  const signals = [received, low];
  const handovers = handoversOf(
    signals.map((signal) => Signal.recordingOf(signal, true)),
    ['high', 'low'].map((side) => (activeLow === side || activeLow === 'both' ? 0 : 1)),
  );
  if (handovers.length === 0) {
    throw new UsageError(
      `${received.name} and ${low.name} have never taken turns, so they show no dead time. Run the chip until the leg switches.`,
    );
  }
  const wrong = handovers.filter(
    ({ seconds }) => seconds === undefined || seconds < least - SAME_SECONDS || seconds > most + SAME_SECONDS,
  );
  const call = `toHaveDeadTime(${low.name}, ${shown(options)})`;
  return verdict(this, received.name, call, wrong.length === 0, (not) => {
    const band =
      atMost === undefined ? `at least ${shownTime(least)}` : `${shownTime(least)} to ${shownTime(most)}`;
    const all = counted(handovers.length, 'change');
    if (not) return `The dead time was ${band} at each of ${all}; expected it not to be.`;
    const [{ side, cycle, seconds }] = wrong;
    const [on, off] = [signals[side].name, signals[1 - side].name];
    const time = shownTime(Signal.recordingOf(low, false).clock.secondsBetween(0, cycle));
    const event =
      seconds === undefined
        ? `while ${off} was on, which is a shoot-through`
        : `${shownTime(seconds, 4)} after ${off} turned off`;
    return [
      `At ${time} (cycle ${grouped(Math.floor(cycle))}), ${on} turned on ${event}; expected a dead time of ${band}.`,
      `It was wrong at ${grouped(wrong.length)} of ${all}.`,
    ];
  });
}
