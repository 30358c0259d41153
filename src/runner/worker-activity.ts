import type { RunnerTaskResult } from 'vitest';
import { type AnnouncedTest, Cell } from '../spec/heartbeat.js';

/** What a worker is doing in one spec, as its heartbeat tells. */
export class Activity {
  /** When it was last seen to move on. */
  since = Date.now();
  readonly failures = new Map<string, RunnerTaskResult>();
  private tests: readonly AnnouncedTest[] = [];
  private cells: Int32Array | undefined;
  private beats = 0;

  /** `spec` is an absolute path. */
  constructor(readonly spec: string) {}

  get isLoading(): boolean {
    return this.cells === undefined;
  }

  get test(): AnnouncedTest | undefined {
    return this.tests[this.read(Cell.Test) - 1];
  }

  get endedTests(): number {
    return this.read(Cell.EndedTests);
  }

  onLoaded(tests: readonly AnnouncedTest[], cells: Int32Array): void {
    [this.tests, this.cells, this.since] = [tests, cells, Date.now()];
  }

  /** The limit that it has passed by more than `graceMs`, if any. A test's own is for its function, and not its hooks. */
  passedLimit(generalMs: number, graceMs: number): number | undefined {
    const elseMs = generalMs > 0 ? Math.max(generalMs, this.read(Cell.HookMs)) : 0;
    const limitMs = (this.read(Cell.IsInFunction) === 1 ? this.test?.timeoutMs : undefined) ?? elseMs;
    const beats = this.read(Cell.Beats);
    if (beats !== this.beats) [this.beats, this.since] = [beats, Date.now()];
    return limitMs > 0 && Date.now() - this.since > limitMs + graceMs ? limitMs : undefined;
  }

  /** Of the tests that passed or failed, by id. */
  results(): Map<string, RunnerTaskResult> {
    const passed = this.tests.filter((_, index) => this.read(Cell.Passed + index) === 1);
    return new Map<string, RunnerTaskResult>([
      ...passed.map(({ id }) => [id, { state: 'pass' }] as const),
      ...this.failures,
    ]);
  }

  private read(cell: number): number {
    return this.cells === undefined ? 0 : Atomics.load(this.cells, cell);
  }
}
