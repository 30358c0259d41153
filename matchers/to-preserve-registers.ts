import { Reg } from '../src/cpu/bits.js';
import type { Clobber } from '../src/mcu/checks/preserved-registers.js';
import { Run } from '../src/mcu/runs/run.js';
import { UsageError } from '../src/support/errors.js';
import { counted, hex } from '../src/support/format.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asRun } from './support/subjects.js';

function describe({ register, before, after }: Clobber): string {
  if (register === Reg.StackPointer) {
    return `W15 came back ${counted(Math.abs(after - before), 'byte')} too ${after > before ? 'high' : 'low'}: pushes and pops do not match`;
  }
  return before === after
    ? `W${register} was overwritten, by chance with the ${hex(before)} that it held`
    : `W${register} was ${hex(before)} and came back as ${hex(after)}`;
}

/** The function gave back W8 to W15 as it found them; an interrupt handler, W0 to W15. */
export function toPreserveRegisters(this: MatcherContext, received: unknown): Verdict {
  const run = asRun('toPreserveRegisters', received);
  const clobbers = Run.callOf(run)?.clobbers;
  if (clobbers === undefined)
    throw new UsageError(`toPreserveRegisters needs the Run of a call, not of ${run.name}.`);
  return verdict(this, run.name, 'toPreserveRegisters()', clobbers.length === 0, (not) =>
    not
      ? `${run.name} preserved every register that it must.`
      : [
          ...clobbers.map(describe),
          '',
          'A function must push and pop those of W8 to W14 that it changes; a handler, of W0 to W14.',
        ],
  );
}
