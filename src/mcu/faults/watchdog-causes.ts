// A watchdog often runs out because of something else: a handler that cannot run, or a wait that does not end.
import { Mode, type Instruction } from '../../cpu/instruction.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import type { Emulator } from '../emulator.js';
import { blockedHandlers, interruptsThatReach } from './interrupt-causes.js';
import { probeLoop } from './loop-probe.js';
import { explainPoll } from './polling.js';
import type { Diagnosis, RunSoFar } from './report.js';
import { deadInterruptCauses } from './suspects.js';

/** Undefined if nothing is known but that the firmware did not clear it in time. */
export function diagnoseWatchdog(emulator: Emulator, run: RunSoFar): Diagnosis | undefined {
  const key = findSfr(emulator.image.device, 'WDTCONH')?.address;
  const clears = ({ decoded, destinationMode, destination }: Instruction): boolean =>
    decoded?.form.id === 'clrwdt' || (destinationMode === Mode.File && destination === key);
  const loop = probeLoop(emulator);
  const poll = typeof loop === 'object' ? explainPoll(emulator, loop, run) : undefined;
  // Firmware that is stuck on a register has not got as far as to start its handlers.
  if (poll?.isOnHardware) return { ...poll, advice: ['The watchdog ran out during a wait.', ...poll.advice] };
  const handlers = interruptsThatReach(emulator.machine, clears);
  const blocked = blockedHandlers(emulator, handlers, ', which clears the watchdog,', run.calls);
  if (blocked.length > 0) return { advice: blocked };
  const dead = deadInterruptCauses(emulator);
  if (dead.length === 0) return undefined;
  return {
    advice: [...dead, 'If the firmware needs that interrupt to get to its ClrWdt(), this is the cause.'],
  };
}
