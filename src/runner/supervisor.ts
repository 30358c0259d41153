// Knows what each worker is running, stops one that takes too long, and says why one has died.
import { EventEmitter } from 'node:events';
import type { PoolOptions, PoolRunnerInitializer, PoolWorker, WorkerRequest } from 'vitest/node';
import { ThreadsPoolWorker } from 'vitest/node';
import type { NewsMessage, WorkerNews } from '../spec/heartbeat.js';
import { grouped } from '../support/format.js';
import { Activity } from './worker-activity.js';

const POOL_NAME = 'fwspec';
/** Vitest ends a test that only waits, and keeps its worker, so it gets the first chance. */
const GRACE_MS = 500;
const CHECK_EVERY_MS = 200;

/** Cycle limits stop firmware that hangs. This ends a spec that does. */
export const DEFAULT_TIMEOUT_SECONDS = 600;

export interface Casualty {
  /** Undefined for a worker that had no spec at the time. */
  readonly activity: Activity | undefined;
  readonly cause: string;
}

function causeOf(error: NodeJS.ErrnoException): string {
  if (error?.code !== 'ERR_WORKER_OUT_OF_MEMORY') return `The worker died of ${error?.stack ?? error}`;
  return (
    'The worker ran out of memory. Keep fewer snapshots, runs and images at a time, ' +
    'or give Node more, as with NODE_OPTIONS=--max-old-space-size=8192.'
  );
}

function overdue(limitMs: number): string {
  return (
    `Stopped after ${grouped(limitMs / 1000)} s of real time. A loop in the spec may never end: ` +
    'to wait for the firmware, use runUntil, which has a cycle limit. If it is only slow, raise the timeout.'
  );
}

/** Vitest's thread, made to end in one way only, whatever went wrong: Vitest loses the run to any other. */
class SupervisedWorker implements PoolWorker {
  readonly name = POOL_NAME;
  /** Undefined between specs. */
  activity: Activity | undefined;
  private readonly thread: ThreadsPoolWorker;
  private readonly events = new EventEmitter();
  private awaited: 'started' | 'stopped' | undefined;
  private state: 'new' | 'alive' | 'gone' = 'new';
  private cause: string | undefined;
  private watchdog: NodeJS.Timeout | undefined;

  constructor(
    options: PoolOptions,
    private readonly supervisor: Supervisor,
  ) {
    this.thread = new ThreadsPoolWorker(options);
  }

  on(event: string, listener: (value: unknown) => void): void {
    this.events.on(event, listener);
  }

  off(event: string, listener: (value: unknown) => void): void {
    this.events.off(event, listener);
  }

  deserialize(data: unknown): unknown {
    return data;
  }

  async start(): Promise<void> {
    if (this.supervisor.interruption !== undefined) throw new Error('The run was stopped.');
    await this.thread.start();
    this.state = 'alive';
    // If this thread was busy, news may be waiting to be read.
    this.watchdog = setInterval(() => setImmediate(() => this.check()), CHECK_EVERY_MS).unref();
    this.thread.on('message', (message) => this.receive(message));
    this.thread.on('error', (error) => (this.cause ??= causeOf(error)));
    this.thread.on('exit', (status) => this.onExit(status));
  }

  send(message: WorkerRequest): void {
    if (message.type === 'start') this.awaited = 'started';
    if (message.type === 'stop') this.awaited = 'stopped';
    if (message.type === 'run') this.note({ is: 'loading', spec: message.context.files[0].filepath });
    if (this.state !== 'alive') queueMicrotask(() => this.answerForThread());
    else if (this.cause === undefined) this.thread.send(message);
  }

  async stop(): Promise<void> {
    clearInterval(this.watchdog);
    if (this.state !== 'alive') return;
    this.state = 'gone';
    await this.thread.stop();
  }

  kill(cause: string): void {
    if (this.state !== 'alive' || this.cause !== undefined) return;
    this.cause = cause;
    void this.thread.stop();
  }

  private receive(message: Partial<NewsMessage> & { type?: string }): void {
    if (message?.fwspecNews !== undefined) return this.note(message.fwspecNews);
    if (message?.type === this.awaited) this.awaited = undefined;
    if (message?.type === 'testfileFinished') this.turnTo(undefined);
    this.events.emit('message', message);
  }

  private turnTo(activity: Activity | undefined): void {
    this.supervisor.testsOfEndedSpecs += this.activity?.endedTests ?? 0;
    this.activity = activity;
  }

  private note(news: WorkerNews): void {
    if (news.is === 'loading') this.turnTo(new Activity(news.spec));
    else if (news.is === 'loaded') this.activity?.onLoaded(news.tests, news.cells);
    else this.activity?.failures.set(news.id, news.result);
  }

  private check(): void {
    const limitMs = this.activity?.passedLimit(this.supervisor.timeoutMs, GRACE_MS);
    if (limitMs !== undefined) this.kill(overdue(limitMs));
  }

  private onExit(status: number): void {
    clearInterval(this.watchdog);
    if (this.state === 'gone') return;
    this.state = 'gone';
    const cause = this.cause ?? `Worker exited unexpectedly, with status ${status}.`;
    this.supervisor.casualties.push({ activity: this.activity, cause });
    this.turnTo(undefined);
    if (this.awaited === undefined) this.events.emit('exit');
    else this.answerForThread();
  }

  /** Otherwise Vitest would wait a minute. */
  private answerForThread(): void {
    const type = this.awaited;
    if (type === undefined) return;
    this.awaited = undefined;
    const error = type === 'started' ? new Error('The worker did not start.') : undefined;
    this.events.emit('message', { __vitest_worker_response__: true, type, error });
  }
}

export class Supervisor implements PoolRunnerInitializer {
  readonly name = POOL_NAME;
  timeoutMs = DEFAULT_TIMEOUT_SECONDS * 1000;
  /** Why the whole run was stopped. */
  interruption: string | undefined;
  readonly casualties: Casualty[] = [];
  testsOfEndedSpecs = 0;
  private readonly workers: SupervisedWorker[] = [];

  createPoolWorker(options: PoolOptions): PoolWorker {
    const worker = new SupervisedWorker(options, this);
    this.workers.push(worker);
    return worker;
  }

  get endedTests(): number {
    return this.activities.reduce((sum, { endedTests }) => sum + endedTests, this.testsOfEndedSpecs);
  }

  /** The oldest first. */
  get activities(): Activity[] {
    return this.workers.flatMap(({ activity }) => activity ?? []).sort((a, b) => a.since - b.since);
  }

  interrupt(cause: string): void {
    this.interruption = cause;
    for (const worker of this.workers) worker.kill(cause);
  }
}

/** Vitest's own account of a dead worker, which names neither the cause nor the spec. */
export function isPoolError(error: unknown): boolean {
  const { message, errors } = (error ?? {}) as { message?: unknown; errors?: unknown };
  return Array.isArray(errors) && errors.length > 0
    ? errors.every(isPoolError)
    : String(message).startsWith('[vitest-pool');
}
