import { timeoutFault } from '../../mcu/faults/timeout.js';
import { FirmwareFault } from '../../mcu/faults/firmware-fault.js';
import { Mcu } from '../../mcu/mcu.js';
import type { RunFacts } from '../../mcu/runs/run.js';
import type { Duration } from '../../support/duration.js';
import { counted } from '../../support/format.js';
import type { UartConsole } from './console.js';

/** Cycles between turns of input and output. Too few for a UART to fill its log. */
const TURN_CYCLES = 100_000;

export interface Limits {
  /** After this, the run is over. */
  readonly duration: Duration | undefined;
  /** After any of these, it has failed. */
  readonly timeouts: readonly Duration[];
}

/** What `main` returned, `'duration'`, or what went wrong. */
export type Ending = number | 'duration' | FirmwareFault;

/** Runs the firmware from where it is to its end, taking turns with the console. */
export async function execute(
  mcu: Mcu,
  console: UartConsole,
  { duration, timeouts }: Limits,
  onTurn: () => void,
): Promise<Ending> {
  const emulator = Mcu.emulatorOf(mcu);
  const { machine, chip } = emulator;
  const ends = [duration, ...timeouts]
    .filter((limit) => limit !== undefined)
    .map((limit) => ({ limit, cycle: chip.clock.endOf(limit) }));
  let turn: RunFacts | undefined;
  for (;;) {
    await console.exchange();
    onTurn();
    const reached = ends.findIndex(({ cycle }) => mcu.cycles >= cycle());
    if (reached === 0 && duration !== undefined) return 'duration';
    if (reached >= 0) {
      const { limit } = ends[reached];
      const cause = `main did not return within ${typeof limit === 'number' ? counted(limit, 'cycle') : limit}`;
      return timeoutFault(emulator, cause, turn);
    }
    const turnEnd = mcu.cycles + TURN_CYCLES;
    const endCycle = (): number => ends.reduce((soonest, { cycle }) => Math.min(soonest, cycle()), turnEnd);
    try {
      const request = {
        name: 'exec',
        unfinished: 'main did not return',
        goal: {},
        maxCycles: Infinity,
        mayExit: true,
      };
      turn = emulator.run({ ...request, endCycle });
      if (turn.stoppedBy === 'exit') return (machine.cpu.words[0] << 16) >> 16;
    } catch (error) {
      if (error instanceof FirmwareFault) return error;
      throw error;
    }
  }
}
