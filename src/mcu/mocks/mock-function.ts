// The face of a stub or a spy: what the mock matchers of Jest and Vitest look for, and the usual methods.
import { LOG_LIMIT } from '../../cpu/access-log.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import { handleClass, handleObject } from '../../support/handle.js';
import type { Unknown } from '../typings/firmware-types.js';

/** A call that has not returned is a `throw`, as Vitest would count Jest's `incomplete` as a return. */
export interface MockResult {
  /** Whether the call has returned. */
  type: 'return' | 'throw';
  /** What it returned. */
  value: unknown;
}

/** What a stub or a spy has seen. */
export interface MockLog {
  /** The arguments of each call. */
  readonly calls: Unknown[][];
  /** The arguments of the latest call. */
  readonly lastCall: Unknown[] | undefined;
  /** How each call ended. */
  readonly results: MockResult[];
  /** The cycle at which each call began. */
  readonly cycles: number[];
  /** For `toHaveBeenCalledBefore`: the place of each call among those to all firmware mocks. */
  readonly invocationCallOrder: number[];
}

export type Implementation = (...args: Unknown[]) => unknown;

/** A stub or a spy on a function of the firmware. */
export interface FunctionMock<Body extends Implementation = Implementation> {
  /** Only the firmware calls it. It is a function because the matchers demand one. */
  (...args: never[]): never;
  /** The calls so far. */
  readonly mock: MockLog;
  /** Makes every call return this value. */
  mockReturnValue(value: ReturnType<Body>): this;
  /** Queues a value for one call. */
  mockReturnValueOnce(value: ReturnType<Body>): this;
  /** Runs in place of the function. It can read and write the chip, but not run it. */
  mockImplementation(body: Body): this;
  /** Queues an implementation for one call. */
  mockImplementationOnce(body: Body): this;
  /** Empties the log. */
  mockClear(): this;
  /** Empties the log and forgets the results and implementations. */
  mockReset(): this;
  /** Lets the firmware's own function run again, unwatched. */
  mockRestore(): void;
  /** Sets what failure messages call it. */
  mockName(name: string): this;
  /** What failure messages call it. */
  getMockName(): string;
}

let callsSoFar = 0;

function emptyLog(): Omit<MockLog, 'lastCall'> {
  return { calls: [], results: [], cycles: [], invocationCallOrder: [] };
}

class Log {
  constructor(log: Omit<MockLog, 'lastCall'>) {
    Object.assign(this, log, { lastCall: log.calls.at(-1) });
  }
}

handleClass(Log, { noun: 'the log of a mock', value: 'calls' });

export class MockState {
  private always: Implementation | undefined = undefined;
  private once: Implementation[] = [];
  private log = emptyLog();
  private count = 0;
  private isRemoved = false;

  constructor(private name: string) {}

  /** Logs a call, and returns its result to fill in. */
  begin(args: () => unknown[], cycle: number): MockResult {
    const result: MockResult = { type: 'throw', value: 'the function has not returned' };
    if (this.count++ >= LOG_LIMIT) return result;
    this.log.calls.push(args());
    this.log.results.push(result);
    this.log.cycles.push(cycle);
    this.log.invocationCallOrder.push(++callsSoFar);
    return result;
  }

  nextImplementation(): Implementation | undefined {
    return this.once.shift() ?? this.always;
  }

  /** From now on its log would stay empty, and `not.toHaveBeenCalled` would pass whatever the firmware did. */
  noteRemoval(): void {
    this.isRemoved = true;
  }

  private assertInPlace(): void {
    if (!this.isRemoved) return;
    throw new UsageError(
      `The mock of ${this.name} was removed by mockRestore or clearMocks, which useMcu calls before each test. ` +
        'Make it in the test that uses it, or in beforeEach.',
    );
  }

  private checkedLog(): MockLog {
    this.assertInPlace();
    if (this.count <= LOG_LIMIT) return new Log(this.log) as MockLog;
    throw new UsageError(
      `${this.name} was called ${grouped(this.count)} times, but a log keeps only ${grouped(LOG_LIMIT)} calls. ` +
        'Call mockClear() just before the part that you want to check.',
    );
  }

  private clear(): void {
    this.log = emptyLog();
    this.count = 0;
  }

  private reset(): void {
    this.clear();
    this.always = undefined;
    this.once = [];
  }

  /** `checkResult` throws for a value that the function cannot return, so that the error is at the test's line. */
  face(checkResult: (value: unknown) => void, restore: () => void): FunctionMock {
    const face = (): never => {
      throw new UsageError(`Only the firmware calls the mock of ${this.name}. Use mcu.call.`);
    };
    const chained =
      <T>(action: (value: T) => unknown) =>
      (value: T): unknown => (action(value), face);
    const returning = (value: unknown): Implementation => (checkResult(value), checked(() => value));
    const checked = (body: Implementation): Implementation => {
      this.assertInPlace();
      if (typeof body === 'function') return body;
      throw new UsageError(`An implementation must be a function, not ${shown(body)}.`);
    };
    Object.defineProperty(face, 'mock', { get: () => this.checkedLog() });
    Object.assign(face, {
      _isMockFunction: true,
      mockReturnValue: chained((value) => (this.always = returning(value))),
      mockReturnValueOnce: chained((value) => this.once.push(returning(value))),
      mockImplementation: chained((body: Implementation) => (this.always = checked(body))),
      mockImplementationOnce: chained((body: Implementation) => this.once.push(checked(body))),
      mockClear: chained(() => this.clear()),
      mockReset: chained(() => this.reset()),
      mockRestore: () => (this.reset(), restore()),
      mockName: chained((name: string) => (this.name = name)),
      getMockName: () => this.name,
    });
    return handleObject(face, { noun: 'a mock', value: 'mock.calls' }) as unknown as FunctionMock;
  }
}
