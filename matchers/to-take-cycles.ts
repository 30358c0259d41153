import { checkInteger } from '../src/support/checks.js';
import { counted, grouped } from '../src/support/format.js';
import { cycleBreakdown } from './support/budgets.js';
import { refuseFixedLength } from './support/fixed-length.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMeasured } from './support/subjects.js';

/** The run took exactly so many instruction cycles. */
export function toTakeCycles(this: MatcherContext, received: unknown, cycles: number): Verdict {
  const run = asMeasured('toTakeCycles', received);
  refuseFixedLength('toTakeCycles', received, 'exact');
  const gap = run.cycles - checkInteger('The expected cycles', cycles, 0);
  const difference = gap === 0 ? '' : ` (${gap > 0 ? '+' : ''}${grouped(gap)})`;
  return verdict(this, 'run', `toTakeCycles(${cycles})`, gap === 0, (not) => [
    `${run.name} took ${counted(run.cycles, 'cycle')}; expected ${not}${grouped(cycles)}${difference}`,
    ...cycleBreakdown(run),
  ]);
}
