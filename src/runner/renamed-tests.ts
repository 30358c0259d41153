// Holds the count of a renamed test, label or spec against the entry that it left behind.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cycleChange } from '../analysis/baseline-explanation.js';
import { BASELINE_SUFFIX, readBaselines } from '../analysis/baseline-file.js';
import { type LeftEntry, findPredecessors } from '../analysis/baseline-renames.js';
import { type BaselineCheck, type Baselines, functionChanges } from '../analysis/baseline.js';
import { FwspecError } from '../support/errors.js';
import { counted, grouped } from '../support/format.js';
import type { SpecResult } from './results.js';

export interface Renames {
  /** With each count that changed beside the one that it had, as the reports show any other change. */
  readonly spec: SpecResult;
  /** The new checks that cost more than they did, each with a message that gives both counts. */
  readonly regressions: ReadonlyMap<BaselineCheck, string>;
}

const entriesOf = (baselines: Baselines): LeftEntry[] =>
  [...baselines].flatMap(([test, labels]) => [...labels].map(([label, entry]) => ({ test, label, entry })));

/** Those of the specs that were in this folder, and are no longer. */
function orphansBeside(path: string): LeftEntry[] {
  return readdirSync(dirname(path))
    .map((name) => join(dirname(path), name))
    .filter((file) => file.endsWith(BASELINE_SUFFIX) && !existsSync(file.slice(0, -BASELINE_SUFFIX.length)))
    .flatMap((file) => {
      try {
        return entriesOf(readBaselines(file));
      } catch (error) {
        if (error instanceof FwspecError) return [];
        throw error;
      }
    });
}

/** `read` gives what the file at `path` holds. `isMissing` says whether the spec no longer has a test. */
export function findRenames(
  spec: SpecResult,
  path: string,
  read: () => Baselines,
  isMissing: (test: string) => boolean,
): Renames {
  const regressions = new Map<BaselineCheck, string>();
  const isNew = ({ verdict }: BaselineCheck): boolean => verdict === 'new';
  const fresh = spec.tests.flatMap(({ name, baselines }) =>
    baselines.filter(isNew).map((check) => ({ test: name, check })),
  );
  if (fresh.length === 0) return { spec, regressions };

  const usedLabels = new Map(
    spec.tests
      .filter(({ state, baselines }) => state === 'passed' || baselines.some(isNew))
      .map(({ name, baselines }) => [name, new Set(baselines.map(({ label }) => label))]),
  );
  const left = entriesOf(read()).filter(
    ({ test, label }) => isMissing(test) || usedLabels.get(test)?.has(label) === false,
  );
  const predecessors = findPredecessors([...left, ...orphansBeside(path)], fresh);

  const held = (test: string, check: BaselineCheck): BaselineCheck => {
    const old = predecessors.get(check);
    const { subject, measured } = check;
    if (old === undefined || old.entry.cycles === measured.cycles) return check;
    if (measured.cycles > old.entry.cycles) {
      regressions.set(
        check,
        `${subject} took ${counted(measured.cycles, 'cycle')} in '${test}', which has no baseline. It took ` +
          `${grouped(old.entry.cycles)} in '${old.test}', whose entry no test uses (${cycleChange(old.entry.cycles, measured.cycles)}). ` +
          'If this is intended, run fwspec --update and commit the baseline.',
      );
    }
    return {
      ...check,
      baseline: old.entry,
      verdict: 'changed',
      changes: functionChanges(measured, old.entry),
    };
  };
  const tests = spec.tests.map((test) => ({
    ...test,
    baselines: test.baselines.map((check) => held(test.name, check)),
  }));
  return { spec: { ...spec, tests }, regressions };
}
