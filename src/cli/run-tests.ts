import { constants } from 'node:os';
import { BASELINE_SUFFIX } from '../analysis/baseline-file.js';
import type { BaselineMode } from '../analysis/baseline-revision.js';
import { UnmatchedPatternError } from '../runner/discovery.js';
import { findFollowingFiles } from '../runner/following-files.js';
import { type Project, findProject } from '../runner/project.js';
import { shownPath } from '../runner/paths.js';
import { specReport } from '../runner/reports/console.js';
import { OwedReports, type ReportFiles, resolveReportFiles, writeEach } from '../runner/reports/publish.js';
import {
  coverageFolderOf,
  removeReportsOfConfig,
  setCoverageAside,
} from '../runner/reports/stale-reports.js';
import { ranNoTest } from '../runner/results.js';
import { type RunOutcome, type RunProgress, type RunRequest, runSpecs } from '../runner/run-specs.js';
import { type Shard, shardPath, writeShard } from '../runner/shards.js';
import { escapeRegExp } from '../runner/vitest-host.js';
import { isCiSet } from '../support/environment.js';
import { UsageError } from '../support/errors.js';
import { counted } from '../support/format.js';
import { didYouMean } from '../support/suggest.js';
import { setAside } from '../support/write-file.js';
import { commands } from './commands.js';
import { conclude } from './conclude.js';
import { PROGRESS_INTERVAL_MS, ProgressLine } from './progress.js';

export interface TestOptions extends ReportFiles {
  readonly testName?: string;
  readonly update?: boolean;
  readonly ci?: boolean;
  readonly watch?: boolean;
  readonly unmodelled?: boolean;
  readonly coverage?: boolean;
  readonly strict?: boolean;
  readonly passWithNoTests?: boolean;
  readonly shard?: Shard;
  readonly workers?: number;
  readonly timeout?: number;
  readonly config?: string;
}

const print = (text: string): void => void process.stdout.write(text);

function baselineModeOf({ ci, update }: TestOptions): BaselineMode {
  const isCi = ci ?? isCiSet();
  if (isCi && update) {
    const [cause, fix] = ci
      ? ['--ci', 'Leave out one of them']
      : ['the CI variable', 'Add --no-ci if you mean it'];
    throw new UsageError(`--update writes baselines, which ${cause} forbids. ${fix}.`);
  }
  return isCi ? 'verify' : update ? 'update' : 'record';
}

/** Names such as `add(1, 2)` get pasted from a report, so the text counts both as it is and as an expression. */
function testNamePattern(text: string): RegExp {
  // Vitest joins titles with a space, where reports put ` > `.
  const forms = [...new Set([text, text.replaceAll(' > ', ' ')])];
  const literal = forms.map(escapeRegExp).join('|');
  try {
    return new RegExp(`${literal}|${new RegExp(forms.at(-1)!).source}`);
  } catch {
    return new RegExp(literal);
  }
}

function progressText({ specs, endedSpecs, endedTests, activity }: RunProgress): string {
  const done = `${endedSpecs} of ${counted(specs, 'spec')}, ${counted(endedTests, 'test')} done`;
  if (activity === undefined) return done;
  const seconds = Math.floor((Date.now() - activity.since) / 1000);
  const place = [shownPath(activity.spec), activity.test?.name].filter(Boolean).join(' > ');
  return `${done}; ${seconds > 0 ? `${seconds} s ` : ''}in ${place}`;
}

/** One run, from the options to the reports. Watch mode makes many. */
class TestRun {
  readonly reports: OwedReports;
  private readonly progress = new ProgressLine();
  private project: Project | undefined;
  private hasConfig = false;

  constructor(
    private readonly patterns: readonly string[],
    private readonly options: TestOptions,
  ) {
    this.reports = new OwedReports(resolveReportFiles('.', options));
    if (options.shard !== undefined) setAside(shardPath(options.shard));
  }

  private get writesCoverage(): boolean {
    return this.options.coverage === true && this.options.shard === undefined;
  }

  request(): RunRequest {
    const { patterns, options, progress } = this;
    const project = (this.project = findProject(options.config));
    return {
      project,
      patterns,
      baselineMode: baselineModeOf(options),
      testName: options.testName === undefined ? undefined : testNamePattern(options.testName),
      shard: options.shard,
      workers: options.workers,
      timeout: options.timeout,
      isStrict: options.strict,
      listsUnmodelled: options.unmodelled ?? false,
      measuresCoverage: options.coverage ?? false,
      drawsPictures: options.html !== undefined,
      onConfig: (config) => {
        this.reports.add(resolveReportFiles(project.root, config));
        if (this.writesCoverage) setCoverageAside(coverageFolderOf(project.root, config.coverage?.directory));
        this.hasConfig = true;
      },
      onStart(ask) {
        const timer = setInterval(() => progress.show(() => progressText(ask())), PROGRESS_INTERVAL_MS);
        return () => (clearInterval(timer), progress.clear());
      },
      onSpec: (spec) => (progress.clear(), print(specReport(spec))),
    };
  }

  private storeShard(shard: Shard, { results, found, inputs }: RunOutcome): void {
    const { testName = null, strict = null } = this.options;
    const options = {
      '--test-name': testName,
      '--strict': strict,
      '--ci or --update': baselineModeOf(this.options),
    };
    const read = [...inputs].flatMap(([spec, files]) => [spec + BASELINE_SUFFIX, ...files]);
    const { configFile } = this.project!;
    writeShard({ shard, allSpecs: found.map(shownPath), options, results }, [
      ...found,
      ...read,
      ...(configFile ? [configFile] : []),
    ]);
    print(`Shard ${shard.index}/${shard.count} is in ${shownPath(shardPath(shard))}, for 'fwspec merge'.\n`);
  }

  private async refreshTypes({ config }: RunOutcome): Promise<void> {
    if (baselineModeOf(this.options) === 'verify') return;
    for (const file of findFollowingFiles(this.project!.root, config.exclude)) {
      const news = (await import('../runner/firmware-types.js')).refreshTypes(file);
      if (news !== undefined) print(`${news}\n`);
    }
  }

  async finish(outcome: RunOutcome): Promise<void> {
    const { results, signal } = outcome;
    const { shard, testName, passWithNoTests = false } = this.options;
    // With more shards than specs, some get none.
    const mayBeIdle = passWithNoTests || (shard !== undefined && results.specs.length === 0);
    await writeEach([
      () => signal ?? this.refreshTypes(outcome),
      () => shard && this.storeShard(shard, outcome),
      () => conclude(results, { reports: this.reports, mayBeIdle, isShard: shard !== undefined }),
    ]);
    if (signal !== undefined) process.exitCode = 128 + constants.signals[signal];
    if (testName !== undefined && !mayBeIdle && ranNoTest(results)) {
      throw new UsageError(`No test ran: none that is not skipped has '${testName}' in its name.`);
    }
  }

  async fail(error: unknown): Promise<void> {
    const configFile = this.project?.configFile;
    if (!this.hasConfig && configFile !== undefined) removeReportsOfConfig(configFile, this.writesCoverage);
    await this.reports.writeError(error);
  }
}

export async function runTests(patterns: readonly string[], options: TestOptions): Promise<void> {
  let run: TestRun | undefined;
  const request = (): RunRequest => (run = new TestRun(patterns, options)).request();
  const onOutcome = (outcome: RunOutcome): Promise<void> => run!.finish(outcome);
  try {
    if (!options.watch) return await onOutcome(await runSpecs(request()));
    const { watchSpecs } = await import('../runner/watch.js');
    await watchSpecs({
      request,
      onOutcome,
      async onMistake(error) {
        await run!.fail(error);
        process.stderr.write(`fwspec: ${error.message}\n`);
      },
      onWait: () => print('\nWatching for changes. Press Ctrl-C to stop.\n'),
      onChange: (files) => print(`\nChanged: ${files.map(shownPath).join(', ')}\n\n`),
    });
  } catch (error) {
    if (error instanceof UnmatchedPatternError && error.pattern === patterns[0]) {
      const isVerb = ['run', 'test'].includes(error.pattern);
      error.message += isVerb
        ? ` There is no ${error.pattern} command: fwspec alone runs every spec.`
        : didYouMean(
            error.pattern,
            commands.map(({ name }) => name),
          ).replace('mean', 'mean the command');
    }
    await run?.fail(error);
    throw error;
  }
}
