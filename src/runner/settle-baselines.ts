import type { TestModule } from 'vitest/node';
import { BASELINE_SUFFIX, formatBaselines, readBaselines } from '../analysis/baseline-file.js';
import { type BaselineEvidence, type BaselineMode, reviseBaselines } from '../analysis/baseline-revision.js';
import { withNamesReread } from '../analysis/baseline-renames.js';
import type { BaselineCheck, Baselines } from '../analysis/baseline.js';
import { FwspecError } from '../support/errors.js';
import { removeFile, removeLeftovers, replaceFile, withFileLocked } from '../support/write-file.js';
import { shownPath } from './paths.js';
import { findRenames } from './renamed-tests.js';
import { type Problem, type SpecResult, plainProblem } from './results.js';
import { namedTests } from './spec-result.js';

/** Whether the spec no longer has a test of a name. */
function missingTestsOf(module: TestModule, declared: ReadonlySet<string>): (test: string) => boolean {
  // A skipped block may not have declared its tests at all.
  const skippedBlocks = [...module.children.allSuites()]
    .filter((suite) => suite.state() === 'skipped')
    .map((suite) => `${suite.fullName} > `);
  return (test) => !declared.has(test) && !skippedBlocks.some((block) => test.startsWith(block));
}

/** With the names that the spec's tests and labels have now. */
function readForSpec(path: string, spec: SpecResult, declared: ReadonlySet<string>): Baselines {
  const stored = new Map(withNamesReread(readBaselines(path), declared));
  for (const { name, baselines } of spec.tests) {
    const entries = stored.get(name);
    if (entries) stored.set(name, withNamesReread(entries, new Set(baselines.map(({ label }) => label))));
  }
  return stored;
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

const errorsOf = (messages: readonly string[]): Problem[] =>
  messages.map((each) => plainProblem('Error', each));

function obsoleteMessage(path: string, obsolete: readonly string[]): string {
  return [
    `${shownPath(path)} has obsolete entries, which no test uses:`,
    ...obsolete.map((entry) => `  ${entry}`),
    'Run fwspec --update to remove them, and commit the file.',
  ].join('\n');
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
    const tests = namedTests(module);
    const declared = new Set(tests.map(([name]) => name));
    const isMissing = missingTestsOf(module, declared);
    const read = (): Baselines => readForSpec(path, spec, declared);
    const { spec: compared, regressions } = findRenames(spec, path, read, isMissing);
    // Recording such a count would leave no trace of the old one.
    const heldBack = mode === 'update' ? new Map<BaselineCheck, string>() : regressions;
    // A test that is expected to fail passes without reaching its end.
    const cutShort = new Set(tests.filter(([, test]) => test.options.fails).map(([name]) => name));
    const passed = spec.tests.filter(({ name, state }) => state === 'passed' && !cutShort.has(name));
    const isWhole =
      !isFiltered && spec.problems.length === 0 && spec.tests.every(({ state }) => state !== 'failed');
    const evidence: BaselineEvidence = {
      passed: new Map(
        passed.map(({ name, baselines }) => [name, baselines.filter((check) => !heldBack.has(check))]),
      ),
      isGone: (test) => isWhole && isMissing(test),
    };
    const { obsolete, recorded, updated, removed } = reviseFile(path, () =>
      reviseBaselines(read(), evidence, mode),
    );
    const settled = { ...compared, baselineWrites: { recorded, updated, removed } };
    const notes = obsolete.length > 0 ? [obsoleteMessage(path, obsolete)] : [];
    if (mode !== 'verify')
      return { ...settled, warnings: [...spec.warnings, ...heldBack.values(), ...notes] };
    // Such a test has failed for want of a baseline.
    const explained = spec.tests.map(({ problems, baselines }, index) => ({
      ...compared.tests[index],
      problems: [...problems, ...errorsOf(baselines.flatMap((check) => heldBack.get(check) ?? []))],
    }));
    return { ...settled, tests: explained, problems: [...spec.problems, ...errorsOf(notes)] };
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
