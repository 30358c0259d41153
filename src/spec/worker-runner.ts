import {
  type RunnerTask,
  type RunnerTestCase,
  type RunnerTestFile,
  type RunnerTestSuite,
  type TestContext,
  TestRunner,
  inject,
  vi,
} from 'vitest';
import { observeBudgets } from '../../matchers/support/budgets.js';
import { observeBands } from '../../matchers/support/traces.js';
import { type BaselineContext, installBaselineContext } from '../../matchers/support/baseline-context.js';
import { BASELINE_SUFFIX, readBaselines } from '../analysis/baseline-file.js';
import { withNamesReread } from '../analysis/baseline-renames.js';
import type { Baselines } from '../analysis/baseline.js';
import { observeChips } from '../mcu/chip-observer.js';
import { forgetEnumNames } from '../mcu/values/enum-names.js';
import { observeRuns } from '../mcu/runs/run-observers.js';
import { FwspecError } from '../support/errors.js';
import { observeFileReads } from '../support/file-reads.js';
import { useCodePage } from '../support/text.js';
import { replaceFile } from '../support/write-file.js';
import { type AnnouncedTest, Heartbeat, announce } from './heartbeat.js';
import { endSetUps, watchSetUp } from './lost-set-up.js';
import type { PictureRecorder } from './picture-recorder.js';
import {
  type SharedChip,
  current,
  noteBudget,
  noteCycles,
  noteInput,
  noteRun,
  startSpec,
} from './recorder.js';
import { type RecordCarrier, type SpecRecord, type TestRecord, type WorkerSettings } from './records.js';
import { emptySpecRecord, emptyTestRecord } from './records.js';
import { hiddenMistake } from './slips/caught-errors.js';
import { guardedExpect } from './slips/guarded-expect.js';
import { takeComplaintOutsideTests } from './slips/open-expects.js';
import { UniqueNames } from './unique-names.js';
import { WarningRecorder } from './warning-recorder.js';

observeRuns({ onRun: noteRun, onFault: noteCycles });
observeBudgets(noteBudget);
observeBands((trace, band) => current.pictures?.noteBand(trace, band));
observeFileReads(noteInput);

function failSuite(suite: RunnerTestSuite, { name, message, stack }: Error): void {
  const errors = [...(suite.result?.errors ?? []), { name, message, stack }];
  suite.result = { ...suite.result, state: 'fail', errors };
}

/** How the fwspec command runs specs in a worker. It needs no hooks, so it adds no messages for a test. */
export default class WorkerRunner extends TestRunner {
  private readonly settings = inject('fwspec' as never) as WorkerSettings;
  private readonly testNames = new Map<RunnerTask, string>();
  private readonly chipsByBlock = new WeakMap<RunnerTask, SharedChip[]>();
  private heartbeat: Heartbeat | undefined;
  private cleanUps: (() => void)[] = [];
  private baselines: Baselines | undefined;
  private warnings = new WarningRecorder();
  /** The block whose top or whose `beforeAll` ran last. */
  private preparedBlock: RunnerTask | undefined;
  private Pictures: typeof PictureRecorder | undefined;

  async onBeforeCollect([spec]: string[]): Promise<void> {
    announce({ is: 'loading', spec });
    useCodePage(this.settings.encoding);
    // Vitest writes snapshots in place, inline ones into the spec itself.
    this.config.snapshotOptions.snapshotEnvironment.saveSnapshotFile = async (path, text) =>
      replaceFile(path, text);
    const { coverageRoot, drawsPictures } = this.settings;
    if (coverageRoot !== undefined)
      current.coverage ??= new (await import('./coverage-recorder.js')).CoverageRecorder(coverageRoot);
    if (drawsPictures) this.Pictures ??= (await import('./picture-recorder.js')).PictureRecorder;
  }

  override onCollectStart(file: RunnerTestFile): void {
    super.onCollectStart(file);
    // Otherwise a helper module that calls useMcu() would serve only the first spec of each worker.
    vi.resetModules();
    const record = emptySpecRecord();
    (file.meta as RecordCarrier<SpecRecord>).fwspec = record;
    current.settings = this.settings;
    current.share = (chip) => {
      const block = TestRunner.getCurrentSuite().suite ?? file;
      this.chipsByBlock.set(block, [...(this.chipsByBlock.get(block) ?? []), chip]);
      watchSetUp(chip.mcu);
    };
    observeChips((current.warnings = this.warnings = new WarningRecorder(this.settings.mcu.allow)));
    // The last spec may have failed to load.
    endSetUps();
    takeComplaintOutsideTests();
    this.preparedBlock = file;
    this.testNames.clear();
    startSpec(record);
    this.baselines = undefined;
    current.coverage?.restart();
  }

  onBeforeRunFiles(files: RunnerTestFile[]): void {
    current.isCollected = true;
    this.heartbeat = new Heartbeat(files.flatMap((file) => this.enlist(file.tasks, '', new UniqueNames())));
    // Vitest shows the limit of a hook only by setting this, as the hook starts and ends.
    let limitMs: number | undefined;
    Object.defineProperty(this, '_currentTaskTimeout', {
      get: () => limitMs,
      set: (ms: number | undefined) => this.heartbeat!.enterHook((limitMs = ms)),
      configurable: true,
    });
    // A spec whose tests are all skipped has no end to be told of, and its images must still count.
    current.coverage?.harvest(current.spec!);
  }

  override async onBeforeRunSuite(suite: RunnerTestSuite): Promise<void> {
    await super.onBeforeRunSuite(suite);
    if (!TestRunner.getSuiteHooks(suite)?.beforeAll.length) return;
    if (suite !== suite.file) this.endPreparation();
    this.preparedBlock = suite;
    for (const { mcu } of this.chipsOf(suite)) watchSetUp(mcu);
  }

  override async onAfterRunSuite(suite: RunnerTestSuite): Promise<void> {
    if (suite === this.preparedBlock) endSetUps();
    this.warnings.endBlock(suite);
    if (suite === suite.file) {
      current.coverage?.harvest(current.spec!);
      current.spec!.warnings.push(...this.warnings.endSpec());
      const complaint = takeComplaintOutsideTests();
      if (complaint !== undefined && suite.result?.state === 'pass') failSuite(suite, complaint);
    }
    try {
      await super.onAfterRunSuite(suite);
    } catch (error) {
      // A snapshot file that cannot be written must not cost the spec its results.
      if (!(error instanceof FwspecError)) throw error;
      failSuite(suite, error);
    }
  }

  /** The `expect` that a test gets as its argument is held to the same rules as that of fwspec. */
  override extendTaskContext(context: TestContext): TestContext {
    const plain = super.extendTaskContext(Object.create(context)) as TestContext & { _local: boolean };
    return Object.defineProperties(context, {
      expect: { get: () => guardedExpect(plain.expect) },
      _local: { get: () => plain._local },
    });
  }

  override onBeforeTryTask(test: RunnerTask): void {
    this.heartbeat!.enter(test);
    super.onBeforeTryTask(test);
    this.endPreparation();
    forgetEnumNames();
    const chips = this.chipsOf(test);
    this.cleanUps = chips.map((chip) => chip.renew());
    this.warnings.startTest(chips.map(({ mcu }) => mcu));
    current.test = emptyTestRecord();
    current.pictures = this.Pictures && new this.Pictures();
    installBaselineContext(this.baselineContext(test, current.test));
  }

  /** Unlike `onAfterRunTask`, this is also called for a test that skips itself. */
  onAfterRetryTask(test: RunnerTestCase): void {
    const chips = this.chipsOf(test).map(({ mcu }) => mcu);
    const message = test.fails ? hiddenMistake(test.result?.errors ?? []) : undefined;
    if (message !== undefined) this.warnings.addToTest(chips, { kind: 'hidden-mistake', message });
    const warnings = this.warnings.endTest(chips, () => {
      for (const cleanUp of this.cleanUps) cleanUp();
      if (current.test && current.pictures) current.test.pictures = current.pictures.finish();
    });
    if (test.result?.state !== 'skip') current.test?.warnings.push(...warnings);
    (test.meta as RecordCarrier<TestRecord>).fwspec = current.test;
    current.test = current.pictures = undefined;
    installBaselineContext(undefined);
    if (current.coverage?.isFull) current.coverage.harvest(current.spec!);
  }

  /** A test's own timeout is for its function, and not for its hooks. */
  async runTask(test: RunnerTestCase): Promise<void> {
    const run = TestRunner.getTestFn(test);
    if (test.timeout === this.config.testTimeout) return run();
    this.heartbeat!.enter(test, true);
    try {
      await run();
    } finally {
      this.heartbeat!.enter(test);
    }
  }

  override onAfterRunTask(test: RunnerTask): void {
    super.onAfterRunTask(test);
    // Otherwise Vitest would read and search the file of each frame, for a list that the reports do not use.
    for (const error of test.result?.errors ?? []) if (typeof error === 'object') error.stacks = [];
    this.heartbeat!.leave(test);
  }

  private endPreparation(): void {
    endSetUps((mcu, message) =>
      this.warnings.bequeath(mcu, { kind: 'lost-mock', message }, this.preparedBlock!),
    );
  }

  private chipsOf(task: RunnerTask): SharedChip[] {
    const own = this.chipsByBlock.get(task) ?? [];
    return task === task.file ? own : [...this.chipsOf(task.suite ?? task.file), ...own];
  }

  private enlist(tasks: readonly RunnerTask[], prefix: string, names: UniqueNames): AnnouncedTest[] {
    return tasks.flatMap((task) => {
      // Tests share their chips, and the emulator is synchronous, so taking turns costs nothing.
      task.concurrent = false;
      if (task.type === 'suite') return this.enlist(task.tasks, `${prefix}${task.name} > `, names);
      const name = names.claim(prefix + task.name);
      this.testNames.set(task, name);
      return { id: task.id, name, timeoutMs: task.timeout };
    });
  }

  private baselineContext(test: RunnerTask, record: TestRecord): BaselineContext {
    let labels: UniqueNames | undefined;
    return {
      mode: this.settings.baselineMode,
      tolerance: this.settings.tolerance,
      claim: (wanted) => {
        this.baselines ??= withNamesReread(
          readBaselines(test.file.filepath + BASELINE_SUFFIX),
          new Set(this.testNames.values()),
        );
        const label = (labels ??= new UniqueNames()).claim(wanted);
        const entries = this.baselines.get(this.testNames.get(test)!);
        return {
          label,
          baseline: entries && (entries.get(label) ?? withNamesReread(entries, new Set([label])).get(label)),
        };
      },
      report: (check, run) => {
        record.baselines.push(check);
        current.pictures?.noteBaseline(run, check.label);
      },
    };
  }
}
