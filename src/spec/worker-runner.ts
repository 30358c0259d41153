import {
  type RunnerTask,
  type RunnerTestCase,
  type RunnerTestFile,
  type RunnerTestSuite,
  TestRunner,
  inject,
  vi,
} from 'vitest';
import { observeBudgets } from '../../matchers/support/budgets.js';
import { type BaselineContext, installBaselineContext } from '../../matchers/support/baseline-context.js';
import { BASELINE_SUFFIX, readBaselines } from '../analysis/baseline-file.js';
import type { Baselines } from '../analysis/baseline.js';
import { observeRuns } from '../mcu/runs/run-observers.js';
import { FwspecError } from '../support/errors.js';
import { observeFileReads } from '../support/file-reads.js';
import { useCodePage } from '../support/text.js';
import { replaceFile } from '../support/write-file.js';
import { beat } from './heartbeat.js';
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
import { UniqueNames } from './unique-names.js';

observeRuns({ onRun: noteRun, onFault: noteCycles });
observeBudgets(noteBudget);
observeFileReads(noteInput);

/** How the fwspec command runs specs in a worker. It needs no hooks, so it adds no messages for a test. */
export default class WorkerRunner extends TestRunner {
  private readonly settings = inject('fwspec' as never) as WorkerSettings;
  private readonly testNames = new WeakMap<RunnerTask, string>();
  private readonly chipsByBlock = new WeakMap<RunnerTask, SharedChip[]>();
  private cleanUps: (() => void)[] = [];
  private baselines: Baselines | undefined;
  private Pictures: typeof PictureRecorder | undefined;

  async onBeforeCollect([spec]: string[]): Promise<void> {
    beat({ is: 'loading', spec });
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
    };
    startSpec(record);
    this.baselines = undefined;
    current.coverage?.restart();
  }

  onBeforeRunFiles(files: RunnerTestFile[]): void {
    beat({ is: 'in hooks', spec: files[0].filepath });
    current.isCollected = true;
    for (const file of files) this.enlist(file.tasks, '', new UniqueNames());
    // A spec whose tests are all skipped has no end to be told of, and its images must still count.
    current.coverage?.harvest(current.spec!);
  }

  override async onAfterRunSuite(suite: RunnerTestSuite): Promise<void> {
    if (suite === suite.file) current.coverage?.harvest(current.spec!);
    try {
      await super.onAfterRunSuite(suite);
    } catch (error) {
      // A snapshot file that cannot be written must not cost the spec its results.
      if (!(error instanceof FwspecError)) throw error;
      const errors = [...(suite.result?.errors ?? []), { name: error.name, message: error.message }];
      suite.result = { ...suite.result, state: 'fail', errors };
    }
  }

  override onBeforeTryTask(test: RunnerTask): void {
    this.announce(test);
    super.onBeforeTryTask(test);
    this.cleanUps = this.chipsOf(test).map((chip) => chip.renew());
    current.test = emptyTestRecord();
    current.pictures = this.Pictures && new this.Pictures();
    installBaselineContext(this.baselineContext(test, current.test));
  }

  /** Unlike `onAfterRunTask`, this is also called for a test that skips itself. */
  onAfterRetryTask(test: RunnerTestCase): void {
    for (const cleanUp of this.cleanUps) cleanUp();
    if (current.test && current.pictures) current.test.pictures = current.pictures.finish();
    (test.meta as RecordCarrier<TestRecord>).fwspec = current.test;
    current.test = current.pictures = undefined;
    installBaselineContext(undefined);
    if (current.coverage?.isFull) current.coverage.harvest(current.spec!);
  }

  /** A test's own timeout is for its function, and not for its hooks. */
  async runTask(test: RunnerTestCase): Promise<void> {
    const run = TestRunner.getTestFn(test);
    if (test.timeout === this.config.testTimeout) return run();
    this.announce(test, test.timeout);
    try {
      await run();
    } finally {
      this.announce(test);
    }
  }

  override onAfterRunTask(test: RunnerTask): void {
    super.onAfterRunTask(test);
    beat({ is: 'after test', id: test.id, result: test.result });
  }

  private announce(test: RunnerTask, timeoutMs?: number): void {
    beat({ is: 'in test', id: test.id, name: this.testNames.get(test)!, timeoutMs });
  }

  private chipsOf(task: RunnerTask): SharedChip[] {
    const own = this.chipsByBlock.get(task) ?? [];
    return task === task.file ? own : [...this.chipsOf(task.suite ?? task.file), ...own];
  }

  private enlist(tasks: readonly RunnerTask[], prefix: string, names: UniqueNames): void {
    for (const task of tasks) {
      // Tests share their chips, and the emulator is synchronous, so taking turns costs nothing.
      task.concurrent = false;
      if (task.type === 'suite') this.enlist(task.tasks, `${prefix}${task.name} > `, names);
      else this.testNames.set(task, names.claim(prefix + task.name));
    }
  }

  private baselineContext(test: RunnerTask, record: TestRecord): BaselineContext {
    let labels: UniqueNames | undefined;
    return {
      mode: this.settings.baselineMode,
      tolerance: this.settings.tolerance,
      claim: (wanted) => {
        this.baselines ??= readBaselines(test.file.filepath + BASELINE_SUFFIX);
        const label = (labels ??= new UniqueNames()).claim(wanted);
        return { label, baseline: this.baselines.get(this.testNames.get(test)!)?.get(label) };
      },
      report: (check, run) => {
        record.baselines.push(check);
        current.pictures?.noteBaseline(run, check.label);
      },
    };
  }
}
