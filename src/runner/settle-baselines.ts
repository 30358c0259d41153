import type { TestModule } from 'vitest/node';
import { BASELINE_SUFFIX, formatBaselines, readBaselines } from '../analysis/baseline-file.js';
import { type BaselineEvidence, type BaselineMode, reviseBaselines } from '../analysis/baseline-revision.js';
import { FwspecError } from '../support/errors.js';
import { removeFile, removeLeftovers, replaceFile, withFileLocked } from '../support/write-file.js';
import { shownPath } from './paths.js';
import { type SpecResult, plainProblem } from './results.js';
import { namedTests, testRecordOf } from './spec-result.js';

function evidenceOf(module: TestModule, spec: SpecResult, isFiltered: boolean): BaselineEvidence {
  const tests = namedTests(module);
  const declared = new Set(tests.map(([name]) => name));
  // A test that is expected to fail passes without reaching its end.
  const passed = tests.filter(([, test]) => test.result().state === 'passed' && !test.options.fails);
  // A skipped block may not have declared its tests at all.
  const skippedBlocks = [...module.children.allSuites()]
    .filter((suite) => suite.state() === 'skipped')
    .map((suite) => `${suite.fullName} > `);
  const isWhole =
    !isFiltered && spec.problems.length === 0 && spec.tests.every(({ state }) => state !== 'failed');
  return {
    passed: new Map(passed.map(([name, test]) => [name, testRecordOf(test).baselines])),
    isGone: (test) =>
      isWhole && !declared.has(test) && !skippedBlocks.some((block) => test.startsWith(block)),
  };
}

type Revision = ReturnType<typeof reviseBaselines>;

const isChanged = ({ recorded, updated, removed }: Revision): boolean => recorded + updated + removed > 0;

/** Another run may be writing other entries of the file, so it is read again once it is this run's turn. */
function reviseFile(path: string, revise: () => Revision): Revision {
  removeLeftovers(path);
  const needed = revise();
  if (!isChanged(needed)) return needed;
  return withFileLocked(path, () => {
    const revision = revise();
    if (revision.baselines.size === 0) removeFile(path);
    else replaceFile(path, formatBaselines(revision.baselines));
    return revision;
  });
}

/** Brings a finished spec's baseline file up to date, and adds what came of that to its result. */
export function settleBaselines(
  module: TestModule,
  spec: SpecResult,
  mode: BaselineMode,
  isFiltered: boolean,
): SpecResult {
  const path = module.moduleId + BASELINE_SUFFIX;
  try {
    const evidence = evidenceOf(module, spec, isFiltered);
    const revision = reviseFile(path, () => reviseBaselines(readBaselines(path), evidence, mode));
    const { obsolete, recorded, updated, removed } = revision;
    const baselineWrites = { recorded, updated, removed };
    if (obsolete.length === 0) return { ...spec, baselineWrites };
    const message = [
      `${shownPath(path)} has obsolete entries, which no test uses:`,
      ...obsolete.map((entry) => `  ${entry}`),
      'Run fwspec --update to remove them, and commit the file.',
    ].join('\n');
    return mode === 'verify'
      ? { ...spec, problems: [...spec.problems, plainProblem('Error', message)] }
      : { ...spec, baselineWrites, warnings: [...spec.warnings, message] };
  } catch (error) {
    if (!(error instanceof FwspecError)) throw error;
    const isReported = spec.tests.some((test) =>
      test.problems.some(({ message }) => message === error.message),
    );
    return isReported
      ? spec
      : { ...spec, problems: [...spec.problems, plainProblem(error.name, error.message)] };
  }
}
