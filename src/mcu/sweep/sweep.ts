import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { FwspecError, UsageError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { FirmwareFault } from '../faults/firmware-fault.js';
import { interruptsOf, whyMasked } from '../faults/interrupt-causes.js';
import { requestableVector } from '../handles/interrupt-request.js';
import type { Mcu, Snapshot } from '../mcu.js';
import { vectorName } from '../runs/handlers.js';
import { findGaps, type Gap } from './gaps.js';
import { RaceFailure, replayAdvice } from './race-failure.js';
import { findShared } from './sharing.js';
import { Trial } from './trial.js';

/** The options of `mcu.sweepInterrupt`. */
export interface SweepOptions {
  /** Tries only the request in this cycle, as a failure names it, and leaves the chip as that case ends. */
  readonly at?: number;
  /** Code with more places than this is refused, since each is a run of its own. The default is 10,000. */
  readonly maxPoints?: number;
}

/** What a sweep that found nothing has covered. */
export interface SweepResult {
  /** The number of different places at which the handler broke in. */
  readonly points: number;
}

const DEFAULT_MAX_POINTS = 10_000;

function notAsync<Value>(what: string, value: Value): Value {
  if (!(value instanceof Promise)) return value;
  value.catch(() => {});
  throw new UsageError(`The ${what} of sweepInterrupt must not be async.`);
}

/** Code that waits for the interrupt ends in one of these without it. */
function isWait(error: unknown): error is FirmwareFault {
  return error instanceof FirmwareFault && (error.kind === 'timeout' || error.kind === 'watchdog');
}

class Sweep<Result> {
  /** The counts of instructions after which the handler has broken in. */
  readonly places = new Set<number>();
  private readonly start: Snapshot;

  constructor(
    private readonly mcu: Mcu,
    private readonly emulator: Emulator,
    private readonly vector: number,
    private readonly act: () => Result,
    private readonly check: (result: Result) => unknown,
  ) {
    this.start = mcu.snapshot();
  }

  private get name(): string {
    return vectorName(this.mcu.device, this.vector);
  }

  /** The logs go too, so that a check sees only its own case. */
  rewind(): void {
    this.mcu.restore(this.start);
    this.emulator.machine.cpu.bus.clearLogs();
    this.emulator.functionMocks.clearLogs();
  }

  private runUndisturbed(): FirmwareFault | undefined {
    try {
      this.act();
      return undefined;
    } catch (error) {
      if (isWait(error)) return error;
      throw error;
    }
  }

  gaps(most: number): Gap[] {
    this.rewind();
    const wait = this.runUndisturbed();
    this.rewind();
    const gaps = findGaps(this.emulator, () => this.runUndisturbed(), wait, most);
    if (gaps.length > most) {
      throw new UsageError(
        `The ${this.name} handler could break in at more than ${grouped(most)} places. Sweep a shorter piece of code, ` +
          'stub its delays, or raise the option maxPoints.',
      );
    }
    // A failure inside the code says more than one before its first instruction, so that gap comes last.
    if (gaps.length > 0) return [...gaps.slice(1), gaps[0]];
    throw new UsageError(
      'The action of sweepInterrupt ran no firmware. Give it a function such as () => mcu.call(...).',
    );
  }

  /** Returns the count of instructions after which the handler broke in, if it did. */
  try(at: number): number | undefined {
    this.rewind();
    const trial = new Trial<Result>(this.emulator, this.vector, at).run(this.act, this.mcu.maxCycles);
    const { breakIn, failure } = trial;
    if (breakIn === undefined) return failure && this.judgeUnserved(at, failure.error);
    try {
      if (failure !== undefined) throw failure.error;
      if (notAsync('check', this.check(trial.result as Result)) === false)
        throw new Error('The check returned false.');
    } catch (error) {
      throw error instanceof UsageError ? error : this.explain(trial, error);
    }
    this.places.add(breakIn.instructions);
    return breakIn.instructions;
  }

  /** Code that waits after it has cleared the flag itself expects a later request. With the flag set, it hangs. */
  private judgeUnserved(at: number, error: unknown): undefined {
    if (!isWait(error)) throw error;
    if (!this.emulator.machine.cpu.interrupts.isRequested(this.vector - FIRST_INTERRUPT_VECTOR))
      return undefined;
    throw new FwspecError(
      `The ${this.name} handler never ran after its request, and the code under test hung. ${this.whyUnserved()}` +
        `\n\n${error.message}\n\n${replayAdvice(at)}`,
    );
  }

  private explain({ at, breakIn }: Trial<Result>, error: unknown): RaceFailure {
    const { emulator, mcu } = this;
    this.rewind();
    const repeat = new Trial<Result>(emulator, this.vector, at);
    const shared = findShared(emulator, repeat, () => repeat.run(this.act, mcu.maxCycles));
    const { address, run } = breakIn!;
    return new RaceFailure({
      image: mcu.image,
      interrupt: this.name,
      at,
      address,
      handler: run.node.address,
      shared,
      error,
    });
  }

  private whyUnserved(): string {
    const { machine } = this.emulator;
    const interrupt = interruptsOf(machine).find(({ irq }) => irq === this.vector - FIRST_INTERRUPT_VECTOR)!;
    return whyMasked(machine, interrupt).join(' ');
  }

  neverRan(): FwspecError {
    const cause =
      this.whyUnserved() || 'The firmware cleared its flag, or the request came after the code had ended.';
    return new FwspecError(
      `The ${this.name} handler never ran during the sweep, so nothing was checked. ${cause}`,
    );
  }
}

export function sweepInterrupt<Result>(
  mcu: Mcu,
  emulator: Emulator,
  name: string,
  act: () => Result,
  check: (result: Result) => unknown,
  options: SweepOptions,
): SweepResult {
  const { vector } = requestableVector(emulator, name);
  if (typeof act !== 'function') {
    throw new UsageError(
      `sweepInterrupt needs an action to repeat, not ${shown(act)}. Put () => before the call.`,
    );
  }
  if (typeof check !== 'function')
    throw new UsageError(`sweepInterrupt needs a function that checks each case, not ${shown(check)}.`);
  checkOptionNames('sweepInterrupt', options, ['at', 'maxPoints']);
  const { recognition } = emulator.machine.cpu.model.timing.exception;
  const at = options.at === undefined ? undefined : checkInteger('The option at', options.at, -recognition);
  const most = checkInteger('The option maxPoints', options.maxPoints ?? DEFAULT_MAX_POINTS, 1);

  emulator.ensureStartedUp(mcu.maxCycles);
  const sweep = new Sweep(mcu, emulator, vector, () => notAsync('action', act()), check);
  if (at !== undefined) sweep.try(at);
  for (const { instructions, earliest, latest } of at === undefined ? sweep.gaps(most) : []) {
    if (sweep.try(earliest) !== instructions && latest !== earliest) sweep.try(latest);
  }
  if (sweep.places.size === 0) throw sweep.neverRan();
  if (at === undefined) sweep.rewind();
  return { points: sweep.places.size };
}
