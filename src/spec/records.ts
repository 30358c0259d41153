// What passes between the command and its workers. All of it is plain data.
import type { BaselineMode } from '../analysis/baseline-revision.js';
import type { BaselineCheck, Tolerance } from '../analysis/baseline.js';
import type { CodeMap } from '../analysis/coverage/code-map.js';
import type { PackedCounts } from '../analysis/coverage/source-coverage.js';
import type { Flame } from '../analysis/flame.js';
import type { Plot } from '../analysis/plots.js';
import type { Waveforms } from '../analysis/waves.js';
import type { McuDefaults } from './options.js';

/** What the command tells every worker. */
export interface WorkerSettings {
  readonly baselineMode: BaselineMode;
  readonly tolerance: Tolerance | undefined;
  readonly mcu: McuDefaults;
  readonly listsUnmodelled: boolean;
  readonly drawsPictures: boolean;
  readonly encoding: string | undefined;
  /** The folder from which source files are named; only with `--coverage`. */
  readonly coverageRoot: string | undefined;
}

/** The costliest run of one function that was held against one budget. */
export interface BudgetUse {
  readonly subject: string;
  readonly cycles: number;
  readonly budget: number;
}

export interface Pictures {
  readonly flames: readonly Flame[];
  /** Whether the test measured more runs than have a flame graph. */
  readonly hasMoreFlames: boolean;
  readonly waveforms: readonly Waveforms[];
  readonly plots: readonly Plot[];
  /** Whether the test recorded more traces than have a plot. */
  readonly hasMorePlots: boolean;
}

/** What the firmware did during one test, its `beforeEach` and `afterEach` hooks included. */
export interface TestRecord {
  /** Over all its runs. */
  cycles: number;
  runs: number;
  readonly budgets: BudgetUse[];
  readonly baselines: BaselineCheck[];
  /** The functions that a stub stood in for in any of its runs, whose own cycles are missing. */
  readonly stubbed: string[];
  /** The SFRs without a model that the firmware accessed; only with `--unmodelled`. */
  readonly unmodelled: string[];
  /** Those of all the chips that it used. */
  readonly warnings: string[];
  /** Only with `--html`. */
  pictures?: Pictures;
}

/** What ran of one image during a spec, or during a part of it. */
export interface ImageCounts {
  /** Its path from the root of the coverage, if it has one. */
  readonly image: string | undefined;
  readonly mapId: string;
  readonly counts: PackedCounts;
}

export interface SpecRecord {
  /** The firmware files that the spec read or tried to read, as absolute paths. */
  readonly inputs: string[];
  /** Those that concern no one test. */
  readonly warnings: string[];
  readonly coverage: ImageCounts[];
  /** By id, those that this worker has not sent before. */
  readonly codeMaps: Record<string, CodeMap>;
}

/** The `meta` of a Vitest task, which carries a record back to the command. */
export interface RecordCarrier<Record> {
  fwspec?: Record;
}

export function emptySpecRecord(): SpecRecord {
  return { inputs: [], warnings: [], coverage: [], codeMaps: {} };
}

export function emptyTestRecord(): TestRecord {
  return { cycles: 0, runs: 0, budgets: [], baselines: [], stubbed: [], unmodelled: [], warnings: [] };
}
