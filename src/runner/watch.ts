import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { BASELINE_SUFFIX } from '../analysis/baseline-file.js';
import { stampOf } from '../spec/image-paths.js';
import { FwspecError } from '../support/errors.js';
import { findSpecs } from './discovery.js';
import { shownPath } from './paths.js';
import { configCandidates } from './project.js';
import type { CoverageInput, SpecResult } from './results.js';
import { type RunOutcome, type RunRequest, runSpecs } from './run-specs.js';

// Polling outlives a clean build that deletes the image's folder, and works on shared drives.
const POLL_MS = 200;
const POLLS_PER_SEARCH = 10;

export interface WatchListener {
  /** Before each run, since a config may have come or gone. */
  request(): RunRequest;
  /** After each run; the results hold the latest of every spec. */
  onOutcome(outcome: RunOutcome): Promise<void>;
  /** A mistake that stopped a run, such as a config that does not load. */
  onMistake(error: FwspecError): Promise<void>;
  onWait(): void;
  onChange(files: readonly string[]): void;
}

/** The files under watch, as they were when last read. */
class WatchedFiles {
  private readonly stamps = new Map<string, string>();

  /** A file that was written since `readAfter` may have been read too early, so it counts as changed. */
  add(path: string, readAfter: number): void {
    if (this.stamps.has(path)) return;
    const stamp = stampOf(path);
    const isSettled =
      stamp === 'missing' || (statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0) < readAfter;
    this.stamps.set(path, isSettled ? stamp : 'unknown');
  }

  /** Takes a file as it is now, for one that the run itself may have written. */
  accept(path: string): void {
    this.stamps.set(path, stampOf(path));
  }

  takeChanges(): string[] {
    return [...this.stamps].flatMap(([path, stamp]) => {
      const now = stampOf(path);
      this.stamps.set(path, now);
      return now === stamp ? [] : path;
    });
  }
}

class Watch {
  private readonly files = new WatchedFiles();
  private readonly inputs = new Map<string, readonly string[]>();
  private readonly latest = new Map<string, SpecResult>();
  private codeMaps: CoverageInput['codeMaps'] = {};
  private last: RunOutcome | undefined;

  private request!: RunRequest;
  private readonly configs = new Set(configCandidates());

  constructor(private readonly listener: WatchListener) {}

  /** Runs the specs that have no result yet, and returns whether to go on. */
  async run(): Promise<boolean> {
    const started = Date.now();
    this.request = this.listener.request();
    const { configFile } = this.request.project;
    if (configFile !== undefined) this.configs.add(configFile);
    for (const file of this.configs) this.files.accept(file);
    const outcome = await runSpecs({ ...this.request, skip: (spec) => this.inputs.has(spec) });
    this.last = outcome;
    for (const [spec, files] of outcome.inputs) {
      this.inputs.set(spec, [...files, spec + BASELINE_SUFFIX]);
      this.files.accept(spec + BASELINE_SUFFIX);
      for (const file of files) this.files.add(file, started);
    }
    const baselineWrites = { recorded: 0, updated: 0, removed: 0 };
    for (const [file, spec] of this.latest) this.latest.set(file, { ...spec, baselineWrites });
    for (const spec of outcome.results.specs) this.latest.set(spec.file, spec);
    const specs = outcome.found.flatMap((file) => this.latest.get(shownPath(file)) ?? []);
    const coverage = this.withEarlierMaps(outcome.results.coverage, specs);
    await this.listener.onOutcome({ ...outcome, results: { ...outcome.results, specs, coverage } });
    return outcome.signal === undefined;
  }

  /** The specs that did not run again still need the maps of their images. */
  private withEarlierMaps(
    coverage: CoverageInput | undefined,
    specs: readonly SpecResult[],
  ): CoverageInput | undefined {
    if (coverage === undefined) return undefined;
    const used = new Set(specs.flatMap((spec) => spec.coverage ?? []).map(({ mapId }) => mapId));
    const known = Object.entries({ ...this.codeMaps, ...coverage.codeMaps });
    this.codeMaps = Object.fromEntries(known.filter(([id]) => used.has(id)));
    return { ...coverage, codeMaps: this.codeMaps };
  }

  /** Waits until files have changed and come to rest, and forgets the results that depend on them. */
  async nextChange(): Promise<string[]> {
    const changed = new Set<string>();
    for (let polls = 1; ; polls++) {
      await sleep(POLL_MS);
      const fresh = this.files.takeChanges();
      if (fresh.length === 0 && changed.size > 0) break;
      if (polls % POLLS_PER_SEARCH === 0) fresh.push(...this.newSpecs());
      for (const file of fresh) changed.add(file);
    }
    const affectsAll = [...changed].some((file) => this.configs.has(file));
    for (const [spec, files] of this.inputs) {
      if (affectsAll || files.some((file) => changed.has(file))) this.inputs.delete(spec);
    }
    return [...changed];
  }

  private newSpecs(): string[] {
    if (this.last === undefined) return [];
    const { config, found } = this.last;
    try {
      const specs = findSpecs(this.request.project.root, config, this.request.patterns);
      this.last = { ...this.last, found: specs };
      return specs.filter((spec) => !found.includes(spec));
    } catch (error) {
      if (error instanceof FwspecError) return [];
      throw error;
    }
  }
}

/** Runs the specs, then reruns each whenever it, a module it imports, its image, its baselines or the config change. */
export async function watchSpecs(listener: WatchListener): Promise<void> {
  const watch = new Watch(listener);
  for (let goesOn = await watch.run(); goesOn;) {
    listener.onWait();
    listener.onChange(await watch.nextChange());
    try {
      goesOn = await watch.run();
    } catch (error) {
      if (!(error instanceof FwspecError)) throw error;
      await listener.onMistake(error);
    }
  }
}
