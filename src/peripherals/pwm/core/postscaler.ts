import type { State } from '../../../chip/chip.js';
import type { Unit } from './unit.js';

/** Lets one event in so many through. */
export class Postscaler {
  private readonly tally: State<{ eventCount: number }>;

  constructor(unit: Unit) {
    this.tally = unit.state(() => ({ eventCount: 0 }));
  }

  clear(): void {
    this.tally.value.eventCount = 0;
  }

  /** Counts an event. The first `skipped` do not pass, and of the rest the first of each `ratio`. */
  passes(ratio: number, skipped = ratio - 1): boolean {
    const count = this.tally.value.eventCount++ - skipped;
    return count >= 0 && (ratio === 1 || count % ratio === 0);
  }
}
