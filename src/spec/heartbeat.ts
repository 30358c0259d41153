// Vitest sends its news in batches, which a worker that hangs or dies never gets to. So the worker keeps
// its place in memory that the command can read. A message for each test would slow short tests by a third.
import { parentPort } from 'node:worker_threads';
import type { RunnerTaskResult, RunnerTestCase } from 'vitest';

/** The cells of a spec's shared memory. From `Passed` on, each test has one. */
export enum Cell {
  /** Goes up whenever the worker moves on. */
  Beats,
  /** The number of the test that is running, from 1. */
  Test,
  /** 1 while its function runs, and 0 in its hooks. */
  IsInFunction,
  /** The limit of the hook that is running, if any. */
  HookMs,
  EndedTests,
  Passed,
}

export interface AnnouncedTest {
  readonly id: string;
  readonly name: string;
  readonly timeoutMs: number;
}

export type WorkerNews =
  | { readonly is: 'loading'; readonly spec: string }
  | { readonly is: 'loaded'; readonly tests: readonly AnnouncedTest[]; readonly cells: Int32Array }
  | { readonly is: 'failed'; readonly id: string; readonly result: RunnerTaskResult };

export interface NewsMessage {
  readonly fwspecNews: WorkerNews;
}

export function announce(news: WorkerNews): void {
  parentPort?.postMessage({ fwspecNews: news } satisfies NewsMessage);
}

/** Tells the command where in a spec the worker is. */
export class Heartbeat {
  private readonly cells: Int32Array;
  private readonly indexes: ReadonlyMap<string, number>;

  constructor(tests: readonly AnnouncedTest[]) {
    this.indexes = new Map(tests.map(({ id }, index) => [id, index]));
    this.cells = new Int32Array(new SharedArrayBuffer(4 * (Cell.Passed + tests.length)));
    announce({ is: 'loaded', tests, cells: this.cells });
  }

  enter({ id }: { readonly id: string }, isInFunction = false): void {
    this.beat(this.indexes.get(id)! + 1, isInFunction);
  }

  /** Undefined at its end. */
  enterHook(limitMs: number | undefined): void {
    this.cells[Cell.HookMs] = Math.min(limitMs ?? 0, 2 ** 31 - 1);
    Atomics.add(this.cells, Cell.Beats, 1);
  }

  leave({ id, result }: Pick<RunnerTestCase, 'id' | 'result'>): void {
    if (result?.state === 'fail') announce({ is: 'failed', id, result });
    if (result?.state === 'pass') this.cells[Cell.Passed + this.indexes.get(id)!] = 1;
    this.cells[Cell.EndedTests]++;
    this.beat(0, false);
  }

  private beat(test: number, isInFunction: boolean): void {
    this.cells[Cell.Test] = test;
    this.cells[Cell.IsInFunction] = Number(isInFunction);
    Atomics.add(this.cells, Cell.Beats, 1);
  }
}
