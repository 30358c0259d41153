import type { Register, State } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { DigitalWire } from '../../../wires/digital-wire.js';
import type { ModuleOutput } from '../../../wires/pins/module-output.js';
import type { OutputPair } from './output-pair.js';
import type { Timeline } from './timeline.js';

/**
 * A part of a PWM module that has events of its own: a generator, a master time base. The edges of its pairs are no
 * events, unless something inside the module depends on them. Times are in clocks of the module.
 */
export abstract class Unit {
  /** Its bit in a set of units. */
  readonly bit: number;
  readonly states: State<object>[] = [];
  readonly outputs: ModuleOutput[] = [];
  readonly pairs: OutputPair[] = [];
  /** Someone looks at what its events change, and may rely on an alarm for the next. */
  private readonly watch = (): void => this.timeline.watch(this.bit, 0);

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
    const { timeline, bit } = this;
    const output = timeline.chip.output(name);
    this.outputs.push(output);
    output.wire.onDemand((isGlance) => (isGlance ? timeline.catchUpEdges() : timeline.watch(bit, bit)));
    return output;
  }

  wire(name: string): DigitalWire {
    const wire = this.timeline.chip.wire(name);
    wire.onDemand(this.watch);
    return wire;
  }

  /** While its flag is clear, `isAwaited` must hold. So a read of the flag needs nothing. */
  interrupt(...names: string[]): RequestLine | undefined {
    const line = this.timeline.chip.findInterrupt(...names);
    line?.beforeChange(() => this.timeline.watchFlag(this.bit));
    line?.wire.onDemand(this.watch);
    return line;
  }

  /** For an interrupt of its time base, which comes in each cycle whether firmware wants it or not. */
  raise(line: RequestLine | undefined): void {
    if (line?.isWanted) line.raise();
    else this.timeline.noteIgnored(this.bit);
  }

  /** For a register with bits that its events change. */
  showsStatus(register: Register): Register {
    return register.refreshWith(this.watch, { followsTime: false });
  }

  /** The lengths of the cycles of its counters that run. */
  abstract get periods(): number[];
  /** Its next event. */
  abstract get nextAt(): number;

  /** Whether an output has a listener, or with `isUrgent`, one that needs each edge on time. */
  hasListener(how: 'isHeard' | 'isUrgent'): boolean {
    return this.outputs.some((output) => output[how]);
  }

  /** Whether someone waits for its triggers or interrupts. */
  abstract get isAwaited(): boolean;
  /** Follows its control registers. Returns the set of units on which it depends. */
  abstract configure(): number;

  /** Those of them, and itself, at each of whose edges it must settle. */
  get edgeLeaders(): number {
    return 0;
  }

  /** Before it settles, after a fault, current-limit or sync input has changed. */
  onInputChange(): void {}

  /**
   * Deals with the matches that are due, and returns whether it must settle. All units do so before any settles, so
   * that no pulse of no width shows.
   */
  abstract count(): boolean;
  /** Brings its outputs into line. Returns whether a signal has changed that it or another unit may depend on. */
  abstract settle(): boolean;
}
