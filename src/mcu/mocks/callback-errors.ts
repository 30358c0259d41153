import type { Cpu } from '../../cpu/cpu.js';

/**
 * A test's callback can throw in the middle of an instruction, which would lose the rest of that instruction and its
 * cycles. So the error waits until the instruction is over, and ends the run then.
 */
export class CallbackErrors {
  private isHolding = false;
  private held: { error: unknown } | undefined = undefined;

  constructor(private readonly cpu: Cpu) {}

  /** The same callback, but during a run it gives `undefined` in place of throwing. */
  guard<Args extends unknown[], Result>(
    callback: (...args: Args) => Result,
  ): (...args: Args) => Result | undefined {
    return (...args) => {
      try {
        return callback(...args);
      } catch (error) {
        if (!this.isHolding) throw error;
        this.held ??= { error };
        this.cpu.stop('breakpoint', 'a callback of the test threw');
        return undefined;
      }
    };
  }

  hold(): void {
    this.isHolding = true;
  }

  /** Throws the first error since `hold`. */
  release(): void {
    const { held } = this;
    this.isHolding = false;
    this.held = undefined;
    if (held !== undefined) throw held.error;
  }
}
