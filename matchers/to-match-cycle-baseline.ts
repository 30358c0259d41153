import { explainBaselineCheck } from '../src/analysis/baseline-explanation.js';
import type { BaselineCheck, BaselineEntry, Tolerance } from '../src/analysis/baseline.js';
import {
  compareNames,
  cyclesByFunction,
  functionChanges,
  requireTolerance,
  verdictOn,
} from '../src/analysis/baseline.js';
import { CYCLE_MODEL_REVISION } from '../src/cpu/timing.js';
import type { Measured } from '../src/mcu/runs/measured.js';
import { checkOptionNames } from '../src/support/checks.js';
import { UsageError } from '../src/support/errors.js';
import { baselineContext } from './support/baseline-context.js';
import { refuseCycleLimit, refuseFixedLength } from './support/fixed-length.js';
import type { MatcherContext, Verdict } from './support/protocol.js';
import { asMeasured } from './support/subjects.js';

export interface BaselineOptions {
  /** How far cycles may differ either way: a number of cycles, or a percentage such as `'2%'`. */
  readonly tolerance?: Tolerance;
}

function readArguments(first: unknown, second: unknown): { name?: string } & BaselineOptions {
  const [name, options = {}] =
    typeof first === 'object' && second === undefined ? [undefined, first] : [first, second];
  if (
    (name !== undefined && (typeof name !== 'string' || name === '')) ||
    typeof options !== 'object' ||
    !options
  ) {
    throw new UsageError(
      "toMatchCycleBaseline takes a name, options or both: ('cold start', { tolerance: '2%' }).",
    );
  }
  checkOptionNames('toMatchCycleBaseline', options, ['tolerance']);
  const { tolerance } = options as BaselineOptions;
  return { name, tolerance: tolerance === undefined ? undefined : requireTolerance(tolerance) };
}

function measure({ cycles, stackBytes, mcu, profile, stubbed }: Measured): BaselineEntry {
  const compiler = mcu.image.debug?.compiler;
  return {
    cycles,
    stackBytes,
    device: mcu.device.name,
    compiler,
    cycleModel: CYCLE_MODEL_REVISION,
    stubbed: stubbed.length > 0 ? stubbed.toSorted(compareNames) : undefined,
    functions: cyclesByFunction(profile),
  };
}

/** The run costs what the spec's `.cycles.json` file says it did. A first local run records that. */
export function toMatchCycleBaseline(
  this: MatcherContext,
  received: unknown,
  nameOrOptions?: string | BaselineOptions,
  options?: BaselineOptions,
): Verdict {
  const run = asMeasured('toMatchCycleBaseline', received);
  refuseFixedLength('toMatchCycleBaseline', received);
  refuseCycleLimit('toMatchCycleBaseline', received);
  if (this.isNot) throw new UsageError('toMatchCycleBaseline cannot be used with .not.');
  const given = readArguments(nameOrOptions, options);
  const context = baselineContext();
  if (context === undefined) {
    throw new UsageError(
      'toMatchCycleBaseline works only inside a test that the fwspec command runs, because the command keeps ' +
        'the baselines. Elsewhere, use toTakeCycles or toTakeAtMostCycles.',
    );
  }

  const tolerance = given.tolerance ?? context.tolerance;
  const { label, baseline } = context.claim(given.name ?? run.name);
  const measured = measure(run);
  const verdict = verdictOn(measured, baseline, tolerance);
  const changes = baseline === undefined ? [] : functionChanges(measured, baseline, run.profile);
  const check: BaselineCheck = { label, subject: run.name, measured, baseline, verdict, changes };
  context.report(check, run);
  const fails =
    verdict === 'new' ? context.mode === 'verify' : verdict === 'changed' && context.mode !== 'update';
  return { pass: !fails, message: () => explainBaselineCheck(check, tolerance) };
}
