import type { Measured } from '../src/mcu/runs/measured.js';
import { checkOptionNames, shown } from '../src/support/checks.js';
import { secondsOf, shownTime, type Time } from '../src/support/duration.js';
import { UsageError } from '../src/support/errors.js';
import { counted } from '../src/support/format.js';
import { announceBudget, cycleBreakdown } from './support/budgets.js';
import { refuseCycleLimit, refuseFixedLength } from './support/fixed-length.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMeasured } from './support/subjects.js';

/** Far less than a cycle of any run, and more than the rounding of a division. */
const ROUNDING = 1 + 1e-13;

function checkedFcy(options: { readonly fcy?: number }): number | undefined {
  checkOptionNames('toTakeAtMost', options, ['fcy']);
  const { fcy } = options;
  if (fcy === undefined || (Number.isFinite(fcy) && fcy > 0)) return fcy;
  throw new UsageError(`The option fcy is the instruction clock in hertz, such as 70e6, not ${shown(fcy)}.`);
}

/**
 * The run took no longer than a time such as `'20us'`, at the clock that the chip had while it ran. With `fcy`, its
 * cycles are timed at that clock, as for a function called before the firmware has started its PLL.
 */
export function toTakeAtMost(
  this: MatcherContext,
  received: unknown,
  time: Time,
  options: { readonly fcy?: number } = {},
): Verdict {
  if (typeof time !== 'string') {
    throw new UsageError(
      `toTakeAtMost needs a time such as '20us', not ${shown(time)}. For cycles, use toTakeAtMostCycles.`,
    );
  }
  const allowed = secondsOf(time);
  const fcy = checkedFcy(options);
  const timeOf = (run: Measured): number => (fcy === undefined ? run.seconds : run.cycles / fcy);
  const run = asMeasured('toTakeAtMost', received, (soFar) => timeOf(soFar) > allowed * ROUNDING);
  refuseFixedLength('toTakeAtMost', received, 'time');
  const { cycles } = run;
  const seconds = timeOf(run);
  const isWithin = seconds <= allowed * ROUNDING;
  if (isWithin) refuseCycleLimit('toTakeAtMost', received);
  if (!this.isNot && cycles > 0) {
    announceBudget({ run, budget: Math.floor((cycles * allowed * ROUNDING) / seconds) });
  }
  return verdict(this, 'run', `toTakeAtMost(${shown(time)})`, isWithin, (not) => [
    `${run.name} took ${shownTime(seconds)} (${counted(cycles, 'cycle')}); ` +
      (not
        ? `expected more than ${shownTime(allowed)}`
        : `its budget is ${shownTime(allowed)} (${shownTime(seconds - allowed)} over)`),
    ...cycleBreakdown(run),
  ]);
}
