import { Trace, type Sample } from '../src/mcu/traces/trace.js';
import { checkOptionNames, shown } from '../src/support/checks.js';
import { shownTime, type Duration } from '../src/support/duration.js';
import { UsageError } from '../src/support/errors.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asTrace, Judgement } from './support/traces.js';

export interface SettleOptions {
  /** How far it may be from the level, either way: an amount, or a share of the level such as `'2%'`. */
  readonly band: number | `${number}%`;
  /** How long it may take, from the start of the trace. The default is three quarters of the trace. */
  readonly within?: Duration;
}

function halfWidth(level: number, band: unknown): number {
  if (typeof band === 'number' && band >= 0 && band < Infinity) return band;
  const percent = typeof band === 'string' ? /^(\d+\.?\d*|\.\d+) ?%$/.exec(band)?.[1] : undefined;
  if (percent === undefined) {
    throw new UsageError(
      `The option band of toSettleAt must be an amount such as 40, or a share such as '2%', not ${shown(band)}.`,
    );
  }
  if (level === 0) throw new UsageError(`${band} of 0 is nothing. For a level of 0, give band as an amount.`);
  return (Math.abs(level) * Number(percent)) / 100;
}

/** What became of a trace that was outside the band too late. */
function outcome(trace: Trace, samples: readonly Sample[], judged: Judgement): string {
  const settled = samples[samples.findLastIndex(({ cycle }) => cycle === judged.outside.at(-1)!.cycle) + 1];
  const range = `It ranged from ${judged.amount(trace.min)} to ${judged.amount(trace.max)}`;
  return settled === undefined
    ? `${range}, and never settled: it ended with ${judged.point(samples.at(-1)!)}.`
    : `${range}, and stayed inside only from ${shownTime(settled.seconds, 5)}.`;
}

/** A trace is inside a band around `level` by the time `within`, and stays there to its end. */
export function toSettleAt(
  this: MatcherContext,
  received: unknown,
  level: number,
  options: SettleOptions,
): Verdict {
  const trace = asTrace('toSettleAt', received);
  if (!Number.isFinite(level))
    throw new UsageError(`toSettleAt needs a number as its level, not ${shown(level)}.`);
  checkOptionNames('toSettleAt', options, ['band', 'within']);
  const width = halfWidth(level, options.band);
  const samples = Trace.samplesToJudge(trace, 'toSettleAt');
  const { within } = options;
  const late =
    within === undefined ? samples.slice(Math.floor((samples.length - 1) * 0.75)) : Trace.from(trace, within);
  if (late.length < 2) {
    const length = shownTime(samples.at(-1)!.seconds - samples[0].seconds, 5);
    throw new UsageError(
      `The trace of ${trace.name} is ${length} long, so it cannot show that it stays settled after ${shown(within)}. ` +
        'Run the chip for longer than that.',
    );
  }
  const judged = new Judgement(trace, late, level - width, level + width);
  const call = `toSettleAt(${shown(level)}, ${shown(options)})`;
  judged.announce(call, this.isNot);

  return verdict(this, trace.name, call, judged.pass, (not) => {
    const from = shownTime(late[0].seconds, 5);
    if (not)
      return `${trace.name} stayed inside the band of ${judged.band} from ${from} on; expected it not to settle.`;
    return [
      `${trace.name} was ${judged.point(judged.outside[0])}; from ${from} on, it should be inside the band of ${judged.band}.`,
      outcome(trace, samples, judged),
    ];
  });
}
