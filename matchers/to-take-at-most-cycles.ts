import { checkInteger } from '../src/support/checks.js';
import { counted, grouped } from '../src/support/format.js';
import { announceBudget, cycleBreakdown } from './support/budgets.js';
import { refuseCycleLimit, refuseFixedLength } from './support/fixed-length.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMeasured } from './support/subjects.js';

/** The run took no more than so many instruction cycles. */
export function toTakeAtMostCycles(this: MatcherContext, received: unknown, budget: number): Verdict {
  const run = asMeasured('toTakeAtMostCycles', received, ({ cycles }) => cycles > budget);
  refuseFixedLength('toTakeAtMostCycles', received);
  const excess = run.cycles - checkInteger('A cycle budget', budget, 0);
  if (excess <= 0) refuseCycleLimit('toTakeAtMostCycles', received);
  if (!this.isNot) announceBudget({ run, budget });
  return verdict(this, 'run', `toTakeAtMostCycles(${budget})`, excess <= 0, (not) => [
    `${run.name} took ${counted(run.cycles, 'cycle')}; ` +
      (not
        ? `expected more than ${grouped(budget)}`
        : `its budget is ${grouped(budget)} (${grouped(excess)} over)`),
    ...cycleBreakdown(run),
  ]);
}
