import { BaseSequencer, type TestModule, type TestSpecification, type Vitest } from 'vitest/node';
import { BASELINE_SUFFIX } from '../analysis/baseline-file.js';
import { compareNames } from '../analysis/baseline.js';
import type { CodeMap } from '../analysis/coverage/code-map.js';
import type { WorkerSettings } from '../spec/records.js';
import { useCodePage } from '../support/text.js';
import { codePageWarnings } from './code-pages.js';
import type { Config } from './config.js';
import { findMisnamedSpecs, findOrphanedBaselines, findSpecs } from './discovery.js';
import { removeOldLeftovers } from './old-leftovers.js';
import { OWN_CODE, relativePath, repositoryRoot, shownPath } from './paths.js';
import { type Project, findMisnamedConfigs } from './project.js';
import { type RunResults, type SpecResult, plainProblem } from './results.js';
import { settleBaselines } from './settle-baselines.js';
import type { Shard } from './shards.js';
import { runQueue } from './spec-queue.js';
import { specRecordOf, toSpecResult } from './spec-result.js';
import { strictly } from './strict.js';
import { DEFAULT_TIMEOUT_SECONDS, Supervisor } from './supervisor.js';
import { type HostOptions, STOP_SIGNALS, startVitest } from './vitest-host.js';
import type { Activity } from './worker-activity.js';

export interface RunProgress {
  readonly specs: number;
  readonly endedSpecs: number;
  readonly endedTests: number;
  /** What has been running longest. */
  readonly activity: Activity | undefined;
}

export interface RunRequest extends HostOptions {
  readonly project: Project;
  readonly patterns: readonly string[];
  readonly shard: Shard | undefined;
  readonly workers: number | undefined;
  /** In seconds. */
  readonly timeout: number | undefined;
  /** Whether a warning fails its test; by default as the config says. */
  readonly isStrict: boolean | undefined;
  readonly listsUnmodelled: boolean;
  readonly measuresCoverage: boolean;
  /** The config can ask for them too. */
  readonly drawsPictures: boolean;
  /** Leaves out some of the specs that were found; for watch mode. */
  readonly skip?: (spec: string) => boolean;
  /** Called once the config is known to be right. */
  onConfig(config: Config): void;
  /** Called before the first spec, with a way to ask how far the run is. What it returns is called after the last. */
  onStart(progress: () => RunProgress): () => void;
  /** Called as each spec ends. */
  onSpec(spec: SpecResult): void;
}

export interface RunOutcome {
  readonly results: RunResults;
  readonly config: Config;
  /** Every spec that the patterns select, whether or not it was this run's turn. Paths are absolute. */
  readonly found: readonly string[];
  /** For each spec that ran, the files that its result depends on. Paths are absolute. */
  readonly inputs: ReadonlyMap<string, readonly string[]>;
  /** The signal that stopped the run early. */
  readonly signal: NodeJS.Signals | undefined;
}

function inputsOf(module: TestModule): string[] {
  const sources = new Set(module.viteEnvironment?.moduleGraph.getModulesByFile(module.moduleId));
  for (const source of sources) for (const imported of source.importedModules) sources.add(imported);
  const files = [...sources].flatMap(({ file }) => file ?? []).filter((file) => !file.startsWith(OWN_CODE));
  return [module.moduleId, ...files, ...specRecordOf(module).inputs];
}

async function configOf({ configFile }: Project, vitest: Vitest): Promise<Config> {
  if (configFile === undefined) return {};
  const { loadConfig } = await import('./load-config.js');
  return loadConfig(configFile, (file) => vitest.import(file));
}

/** Divides the specs as Vitest does. */
async function shareOf(vitest: Vitest, specs: readonly string[], shard: Shard): Promise<string[]> {
  const sequencer = new BaseSequencer({ config: { root: vitest.config.root, shard } } as Vitest);
  const share = await sequencer.shard(specs.map((moduleId) => ({ moduleId }) as TestSpecification));
  return share.map(({ moduleId }) => moduleId);
}

const coverageRootOf = ({ root }: Project): string => repositoryRoot(root) ?? root;

function applyConfig(vitest: Vitest, supervisor: Supervisor, config: Config, request: RunRequest): void {
  const settings: WorkerSettings = {
    baselineMode: request.baselineMode,
    tolerance: config.tolerance,
    mcu: config.mcu ?? {},
    listsUnmodelled: request.listsUnmodelled,
    drawsPictures: request.drawsPictures || config.html !== undefined,
    encoding: config.encoding,
    coverageRoot: request.measuresCoverage ? coverageRootOf(request.project) : undefined,
  };
  vitest.provide('fwspec' as never, settings as never);
  useCodePage(config.encoding);
  supervisor.timeoutMs = 1000 * (request.timeout ?? config.timeout ?? DEFAULT_TIMEOUT_SECONDS);
  const limits = { testTimeout: supervisor.timeoutMs, hookTimeout: supervisor.timeoutMs };
  Object.assign(vitest.getRootProject().config, limits);
  const workers = request.workers ?? config.workers;
  if (workers !== undefined) vitest.getRootProject().config.maxWorkers = workers;
}

/** Reads the config, finds the specs, runs them and settles their baselines. */
export async function runSpecs(request: RunRequest): Promise<RunOutcome> {
  const { project, patterns, baselineMode, testName, shard } = request;
  const started = new Date();
  const logs = new Map<string, string>();
  const specs: SpecResult[] = [];
  const inputs = new Map<string, string[]>();
  const codeMaps: Record<string, CodeMap> = {};

  const supervisor = new Supervisor();
  let judged = (spec: SpecResult): SpecResult => spec;
  let signal: NodeJS.Signals | undefined;

  const finish = (module: TestModule, isWhole: boolean): void => {
    inputs.set(module.moduleId, inputsOf(module));
    Object.assign(codeMaps, specRecordOf(module).codeMaps);
    if (baselineMode !== 'verify') removeOldLeftovers(module.moduleId + BASELINE_SUFFIX);
    const ran = judged(toSpecResult(module, logs, testName));
    // A worker that died took some of its records with it, and their baselines would look obsolete.
    const spec = isWhole ? judged(settleBaselines(module, ran, baselineMode, testName !== undefined)) : ran;
    specs.push(spec);
    request.onSpec(spec);
  };
  const onSignal = (received: NodeJS.Signals): void => {
    signal = received;
    supervisor.interrupt(`The run was stopped by ${received}.`);
  };
  const vitest = await startVitest(
    project,
    request,
    {
      onUserConsoleLog({ taskId = '', content }) {
        logs.set(taskId, (logs.get(taskId) ?? '') + content);
      },
      onTestModuleEnd: (module) => finish(module, true),
    },
    supervisor,
  );

  let onEnd: (() => void) | undefined;
  try {
    const config = await configOf(project, vitest);
    request.onConfig(config);
    if (request.isStrict ?? config.strict) judged = strictly;
    const found = findSpecs(project.root, config, patterns);
    applyConfig(vitest, supervisor, config, request);
    const due = found.filter((file) => !request.skip?.(file));
    const chosen = shard === undefined ? due : await shareOf(vitest, due, shard);
    for (const name of STOP_SIGNALS) process.once(name, onSignal);
    onEnd = request.onStart(() => ({
      specs: chosen.length,
      endedSpecs: specs.length,
      endedTests: supervisor.endedTests,
      activity: supervisor.activities.at(0),
    }));
    const problems = await runQueue(vitest, supervisor, chosen, {
      hasEnded: (spec) => inputs.has(spec),
      onCutShort: (module) => finish(module, false),
    });

    const seesAll = patterns.length === 0 && testName === undefined && (shard?.index ?? 1) === 1;
    const orphans = seesAll ? findOrphanedBaselines(project.root, config) : [];
    const isCi = baselineMode === 'verify';
    const here = process.cwd();
    const root = coverageRootOf(project);
    const coverage = {
      root: shownPath(root),
      base: relativePath(root, project.root),
      settings: config.coverage ?? {},
      encoding: config.encoding,
      codeMaps,
    };
    const results: RunResults = {
      startedAt: started.toISOString(),
      durationMs: Date.now() - started.getTime(),
      directory: relativePath(repositoryRoot(here) ?? here, here),
      specs: specs.sort((a, b) => compareNames(a.file, b.file)),
      problems: [...problems, ...(isCi ? orphans.map((message) => plainProblem('Error', message)) : [])],
      warnings: [
        ...(isCi ? [] : orphans),
        ...(seesAll ? findMisnamedSpecs(project.root, config, found) : []),
        ...findMisnamedConfigs(project),
        ...codePageWarnings(chosen),
      ],
      coverage: request.measuresCoverage ? coverage : undefined,
    };
    return { results, config, found, inputs, signal };
  } finally {
    onEnd?.();
    for (const name of STOP_SIGNALS) process.off(name, onSignal);
    await vitest.close();
  }
}
