// Gathers what the firmware does into the records of the running spec and test.
// Under any runner but the fwspec command there are no records, and nothing is gathered.
import type { BudgetCheck } from '../../matchers/support/budgets.js';
import type { Image } from '../image/image.js';
import type { Mcu } from '../mcu/mcu.js';
import type { Run } from '../mcu/runs/run.js';
import type { CoverageRecorder } from './coverage-recorder.js';
import type { PictureRecorder } from './picture-recorder.js';
import type { SpecRecord, TestRecord, WorkerSettings } from './records.js';
import type { WarningRecorder } from './warning-recorder.js';

/** A test may check a different budget on each of a million calls. */
const MOST_BUDGETS = 100;

/** A chip that serves many tests. */
export interface SharedChip {
  readonly mcu: Mcu;
  /** Makes it fresh for a test, and returns what to call when that test is over. */
  renew(): () => void;
}

/** What this worker is running now. */
export const current: {
  settings?: WorkerSettings;
  spec?: SpecRecord;
  test?: TestRecord;
  pictures?: PictureRecorder;
  coverage?: CoverageRecorder;
  warnings?: WarningRecorder;
  /** Whether the spec has declared all its tests, after which it can add no hooks. */
  isCollected?: boolean;
  /** Takes on a chip for the tests of the block that is being declared. */
  share?: (chip: SharedChip) => void;
} = {};

let lastImage: Image | undefined;

export function startSpec(record: SpecRecord): void {
  current.spec = record;
  current.isCollected = false;
  lastImage = undefined;
}

function addOnce(list: string[] | undefined, item: string): void {
  if (list !== undefined && !list.includes(item)) list.push(item);
}

export function noteInput(path: string): void {
  addOnce(current.spec?.inputs, path);
}

export function noteImage(image: Image): void {
  if (image === lastImage) return;
  lastImage = image;
  current.coverage?.noteImage(image);
  if (image.path !== undefined) noteInput(image.path);
}

function noteUnmodelled(mcu: Mcu): void {
  if (!current.settings?.listsUnmodelled) return;
  for (const name of mcu.unmodelledRegisters) addOnce(current.test?.unmodelled, name);
}

/** For every run, whether or not it ended in a fault. */
export function noteCycles(mcu: Mcu, cycles: number): void {
  noteUnmodelled(mcu);
  noteImage(mcu.image);
  current.warnings?.onUse(mcu);
  if (current.test === undefined) return;
  current.test.cycles += cycles;
  current.test.runs++;
  current.pictures?.noteCycles(mcu, cycles);
}

export function noteRun(run: Run): void {
  noteCycles(run.mcu, run.cycles);
  for (const name of run.stubbed) addOnce(current.test?.stubbed, name);
  current.pictures?.noteRun(run);
}

export function noteBudget({ run, budget }: BudgetCheck): void {
  const budgets = current.test?.budgets;
  if (budgets === undefined) return;
  current.pictures?.noteBudget(run);
  const check = { subject: run.name, cycles: run.cycles, budget };
  const index = budgets.findIndex((other) => other.subject === check.subject && other.budget === budget);
  if (index >= 0) {
    if (check.cycles > budgets[index].cycles) budgets[index] = check;
  } else if (budgets.length < MOST_BUDGETS) {
    budgets.push(check);
  } else if (check.cycles > budget) {
    budgets[MOST_BUDGETS - 1] = check;
  }
}
