import type { BaselineMode } from '../../src/analysis/baseline-revision.js';
import type { BaselineCheck, BaselineEntry, Tolerance } from '../../src/analysis/baseline.js';
import type { Measured } from '../../src/mcu/runs/measured.js';

/** What a test runner provides while a test runs. */
export interface BaselineContext {
  readonly mode: BaselineMode;
  /** For checks that name none. */
  readonly tolerance: Tolerance | undefined;
  /** A label that is new in this test, and the entry stored under it. */
  claim(wanted: string): { label: string; baseline: BaselineEntry | undefined };
  report(check: BaselineCheck, run: Measured): void;
}

let context: BaselineContext | undefined;

export function installBaselineContext(next: BaselineContext | undefined): void {
  context = next;
}

export function baselineContext(): BaselineContext | undefined {
  return context;
}
