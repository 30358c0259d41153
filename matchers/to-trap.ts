import type { FaultKind } from '../src/cpu/halt.js';
import { FirmwareFault } from '../src/mcu/faults/firmware-fault.js';
import { shown } from '../src/support/checks.js';
import { UsageError } from '../src/support/errors.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { wrongSubject } from './support/subjects.js';

/** Whether each kind is the chip's own doing. The others count only when asked for by name. */
const IS_TRAP: Readonly<Record<FaultKind, boolean>> = {
  'address-error': true,
  'stack-error': true,
  'math-error': true,
  'hard-trap': true,
  'soft-trap': true,
  'oscillator-failure': true,
  'dma-error': true,
  'illegal-opcode': true,
  'uninitialised-pointer': true,
  'trap-conflict': true,
  'software-reset': true,
  watchdog: true,
  'unhandled-interrupt': true,
  'undefined-loop': false,
  'not-modelled': false,
  breakpoint: false,
  exit: false,
  timeout: false,
  'uninitialised-read': false,
  'buffer-overrun': false,
  'shoot-through': false,
};

function faultFrom(action: () => unknown): FirmwareFault | undefined {
  try {
    if (action() instanceof Promise) throw new UsageError('toTrap needs a function that is not async.');
    return undefined;
  } catch (error) {
    if (error instanceof FirmwareFault) return error;
    throw error;
  }
}

/** The function makes the firmware trap or reset, or fault in the way named. */
export function toTrap(this: MatcherContext, received: unknown, kind?: FaultKind): Verdict {
  if (typeof received !== 'function')
    throw wrongSubject('toTrap', "a function, such as () => mcu.call('f')", received);
  if (kind !== undefined && !Object.hasOwn(IS_TRAP, kind)) {
    throw new UsageError(
      `${shown(kind)} is not a kind of fault. The kinds are ${Object.keys(IS_TRAP).join(', ')}.`,
    );
  }
  const fault = faultFrom(received as () => unknown);
  const pass = fault !== undefined && (kind === undefined ? IS_TRAP[fault.kind] : fault.kind === kind);
  // Some other fault is no reason for `.not` to pass.
  if (fault !== undefined && !pass && this.isNot) throw fault;
  return verdict(this, 'function', `toTrap(${kind === undefined ? '' : shown(kind)})`, pass, (not) => [
    `Expected: ${not}${kind ?? 'a trap or reset'}`,
    ...(fault === undefined ? ['Received: no fault'] : [`Received: ${fault.kind}`, '', fault.message]),
  ]);
}
