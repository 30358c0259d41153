import { Trace } from '../src/mcu/traces/trace.js';
import { shown } from '../src/support/checks.js';
import { UsageError } from '../src/support/errors.js';
import { counted, grouped } from '../src/support/format.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asTrace, Judgement } from './support/traces.js';

/** Every sample of a trace is from `low` to `high`. One of the two may be infinite. */
export function toStayWithin(this: MatcherContext, received: unknown, low: number, high: number): Verdict {
  const trace = asTrace('toStayWithin', received);
  const call = `toStayWithin(${shown(low)}, ${shown(high)})`;
  if (
    typeof low !== 'number' ||
    typeof high !== 'number' ||
    !(low <= high) ||
    ![low, high].some(Number.isFinite)
  )
    throw new UsageError(`${call} needs two numbers, the lower first, of which at most one is infinite.`);
  const samples = Trace.samplesToJudge(trace, 'toStayWithin');
  const judged = new Judgement(trace, samples, low, high);
  judged.announce(call, this.isNot);

  return verdict(this, trace.name, call, judged.pass, (not) => {
    const { outside, band } = judged;
    if (not)
      return `${trace.name} stayed from ${judged.amount(trace.min)} to ${judged.amount(trace.max)}; expected it to leave the band of ${band}.`;
    return [
      `${trace.name} was ${judged.point(outside[0])}, outside the band of ${band}.`,
      `It was outside for ${grouped(outside.length)} of ${counted(samples.length, 'sample')}, and furthest with ${judged.point(judged.worst)}.`,
    ];
  });
}
