import { checkInteger } from '../src/support/checks.js';
import { counted, grouped } from '../src/support/format.js';
import { stubNote } from './support/budgets.js';
import { verdict, type MatcherContext, type Verdict } from './support/protocol.js';
import { asMeasured } from './support/subjects.js';

/** The stack grew by no more than this, interrupts included. A worst stack must also fit what the linker left. */
export function toUseAtMostStack(this: MatcherContext, received: unknown, bytes: number): Verdict {
  const run = asMeasured('toUseAtMostStack', received, ({ stackBytes }) => stackBytes > bytes);
  const over = run.stackBytes - checkInteger('A stack budget in bytes', bytes, 0);
  const overflows = run.stackBytes > (run.availableBytes ?? Infinity);
  return verdict(this, run.name, `toUseAtMostStack(${bytes})`, over <= 0 && !overflows, (not) => [
    `Expected: ${not ? 'more than' : 'at most'} ${counted(bytes, 'byte')} of stack`,
    `Used:     ${counted(run.stackBytes, 'byte')}${over > 0 ? ` (${grouped(over)} over)` : ''}`,
    ...(overflows ? ['That is more than there is room for.'] : []),
    ...(run.interruptCycles > 0 ? ['Interrupt handlers ran on the same stack.'] : []),
    ...stubNote(run),
    ...(run.stackNotes ?? []),
  ]);
}
