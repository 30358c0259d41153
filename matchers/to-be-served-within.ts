import { isWithdrawn } from '../src/mcu/handles/interrupt-request.js';
import { Mcu } from '../src/mcu/mcu.js';
import { shown } from '../src/support/checks.js';
import type { Duration } from '../src/support/duration.js';
import { UsageError } from '../src/support/errors.js';
import { counted, grouped } from '../src/support/format.js';
import { describeCode } from '../src/mcu/names.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asRequest } from './support/subjects.js';

/** The handler starts within so many cycles, or so long, of the request. The chip is run on as far as is needed to tell. */
export function toBeServedWithin(this: MatcherContext, received: unknown, limit: Duration): Verdict {
  const request = asRequest('toBeServedWithin', received);
  const { mcu, name } = request;
  if (isWithdrawn(request)) {
    throw new UsageError(
      `The chip was restored or reset after this request for ${name}, as useMcu does before each test. Raise it again.`,
    );
  }
  const cycles = Mcu.emulatorOf(mcu).chip.clock.cyclesIn(limit);
  const last = request.requestedAt + cycles;
  const isDecided = (): boolean => request.servedAt !== undefined || mcu.cycles > last;
  if (!isDecided()) mcu.runUntil(isDecided, { maxCycles: last - mcu.cycles + 1 });
  const { latency } = request;
  return verdict(
    this,
    name,
    `toBeServedWithin(${shown(limit)})`,
    latency !== undefined && latency <= cycles,
    (not) =>
      latency === undefined
        ? [
            `${name} was not served within ${counted(cycles, 'cycle')}.`,
            `The CPU is in ${describeCode(mcu.image, mcu.registers.PC)}, at priority level ${(mcu.registers.SR >> 5) & 7}.`,
            'Check that the interrupt is enabled, and that its priority is above that level.',
          ]
        : `${name} was served after ${counted(latency, 'cycle')}; expected ${not ? 'more than' : 'at most'} ${grouped(cycles)}`,
  );
}
