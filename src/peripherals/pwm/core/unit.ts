import type { State } from '../../../chip/chip.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import type { Timeline } from './timeline.js';

/** A part of a PWM module that has events of its own: a generator, a master time base. Times are in clocks of the module. */
export abstract class Unit {
  /** Its bit in a set of units. */
  readonly bit: number;
  readonly states: State<object>[] = [];
  readonly outputs: ModuleOutput[] = [];

  constructor(readonly timeline: Timeline) {
    this.bit = timeline.add(this);
  }

  /**
   * State that can be carried over periods that repeat. A key that ends in `At` is a time, and one that ends in `Count`
   * is a tally on which the waveform does not depend.
   */
  state<T extends object>(initial: () => T): State<T> {
    const state = this.timeline.chip.state(initial);
    this.states.push(state);
    return state;
  }

  output(name: string): ModuleOutput {
    const output = this.timeline.chip.output(name);
    this.outputs.push(output);
    this.timeline.serve(output);
    return output;
  }

  /** The lengths of the cycles of its counters that run. */
  abstract get periods(): number[];
  /** Its next event. */
  abstract get nextAt(): number;

  /** Whether someone needs each of its edges on time. */
  get isHeard(): boolean {
    const { outputs } = this;
    for (let index = 0; index < outputs.length; index++) if (outputs[index].isHeard) return true;
    return false;
  }

  /** Whether someone waits for its triggers or interrupts, and the next event that can make one. */
  abstract get isAwaited(): boolean;
  abstract get nextSignalAt(): number;
  /** Follows its control registers. Returns the set of units on which it depends. */
  abstract configure(): number;
  /** Deals with the matches that are due. All units do so before any settles, so that no pulse of no width shows. */
  abstract count(): void;
  /** Brings its outputs into line. Returns whether a signal has changed that it or another unit may depend on. */
  abstract settle(): boolean;
}
