import type { ClockEra } from '../../chip/clock.js';
import { checkOptionNames, shown } from '../../support/checks.js';
import type { Duration } from '../../support/duration.js';
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import { Sampler } from './sampler.js';
import { Trace } from './trace.js';

/** The options of `mcu.record`. */
export interface RecordOptions {
  /** The time between samples, or a number of cycles. */
  readonly every: Duration;
  /** For messages, plots and VCD files. The default is the text of the function, such as `motor.rpm`. */
  readonly name?: string;
  /** Follows each value in messages: `'rpm'`, `'A'`. */
  readonly unit?: string;
}

const LONGEST_NAME = 48;

/** The body of a short arrow function, without what a test runner puts before an imported name. */
function nameOf(read: () => unknown): string {
  const body = /^\(\)\s*=>\s*([^{\n][^\n]*)$/
    .exec(String(read))?.[1]
    .replace(/__vi\w+__\.|\bmcu\.globals\./g, '');
  return body !== undefined && body.length <= LONGEST_NAME ? body : read.name || 'the value';
}

/** What a test has recorded on one chip. */
export class Traces {
  readonly all: Trace[] = [];
  private readonly running = new Set<Sampler>();

  constructor(private readonly emulator: Emulator) {
    emulator.chip.clock.onChange(() => this.running.forEach((sampler) => sampler.retime()));
  }

  record(read: () => unknown, options: RecordOptions): Trace {
    if (typeof read !== 'function') {
      throw new UsageError(
        `record needs a function to ask at each sample, not ${shown(read)}. Put () => before the value.`,
      );
    }
    checkOptionNames('record', options ?? {}, ['every', 'name', 'unit']);
    if (options?.every === undefined)
      throw new UsageError("record needs the time between samples, as in { every: '100us' }.");
    const { every, name = nameOf(read), unit = '' } = options;
    for (const [option, text] of Object.entries({ name, unit })) {
      if (typeof text !== 'string' || (text === '' && option === 'name'))
        throw new UsageError(`The option ${option} of record must be some text, not ${shown(text)}.`);
    }

    const { clock } = this.emulator.chip;
    const sampler = new Sampler(this.emulator, name, read, every);
    let lastClock: ClockEra | undefined;
    const trace = new Trace({
      name,
      unit,
      samples: () => sampler.samples,
      clock: () => lastClock ?? clock.era,
      stop: () => {
        sampler.stop();
        this.running.delete(sampler);
        lastClock ??= clock.era;
      },
    });
    this.running.add(sampler);
    this.all.push(trace);
    return trace;
  }

  afterRestore(): void {
    for (const sampler of this.running) sampler.resume();
  }

  clear(): void {
    for (const trace of this.all.splice(0)) trace.stop();
  }
}
