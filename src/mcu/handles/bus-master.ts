import type { OutsideMaster } from '../../chip/outside-master.js';
import { checkBits, checkInteger, shown } from '../../support/checks.js';
import { secondsOf, type Duration } from '../../support/duration.js';
import { FwspecError, UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';

/** Runs the chip until the condition holds, however long that takes. */
export type RunUntil = (condition: () => boolean) => void;

export function checkWords(method: string, data: number | Iterable<number>, bits: number): number[] {
  const noun = bits === 8 ? 'byte' : 'word';
  const values = typeof data === 'number' ? [data] : data;
  if (typeof values === 'string' || typeof values?.[Symbol.iterator] !== 'function')
    throw new UsageError(
      `${method} takes a ${noun} or a list of ${noun}s, not ${shown(data)}. For text, give Buffer.from(text).`,
    );
  return Array.from(values, (value) => checkBits(`A ${noun} to send`, value, bits));
}

export function checkDuration(what: string, duration: Duration): void {
  if (typeof duration === 'string') secondsOf(duration);
  else checkInteger(what, duration, 0);
}

/** What the handles of SPI and I2C share where the test is the master. */
export class BusMaster<Message> {
  /** Whether the present test has queued a message. */
  private hasSent = false;

  constructor(
    private readonly master: OutsideMaster<Message>,
    private readonly runUntil: RunUntil,
  ) {
    const { warnings } = master.chip;
    warnings.onClear(() => (this.hasSent = false));
    warnings.addCheck((warn) => {
      if (!this.hasSent || master.waitingCount === 0) return;
      warn(
        'unused-stimulus',
        `${counted(master.waitingCount, 'message')} given to ${master.handle}.send never ended. ` +
          (master.whyBlocked ?? 'Run the chip for longer.'),
      );
    });
  }

  send(message: Message): void {
    this.checkClock();
    this.master.enqueue(message, false);
    this.hasSent = true;
  }

  /** Runs the chip until the message is over, and gives what came back. */
  exchange(method: string, message: Message): number[] {
    const { master } = this;
    const name = `${master.handle}.${method}`;
    if (master.chip.isRunning())
      throw new UsageError(`${name} runs the chip, so a callback cannot use it. Use ${master.handle}.send.`);
    this.checkClock();
    master.enqueue(message, true);
    this.runUntil(() => master.waitingCount === 0);
    const { words, problem } = master.outcome!;
    if (problem !== undefined) throw new FwspecError(`${name} did not get through. ${problem}`);
    return [...words];
  }

  /** The master has a rate of its own, so the chip's must be known. */
  private checkClock(): void {
    this.master.chip.clock.secondsIn(1);
  }
}
