import type { Chip, State } from '../core.js';
import { withDoubles } from '../support/doubles.js';

/** The equations of a plant, for as long as its switches and settings stay as they are. */
export interface Dynamics<Values> {
  atRest(): Values;
  /** The longest step from there that is accurate, in seconds. */
  longestStep(from: Values): number;
  /** `to` may be `from` itself. */
  advance(from: Values, to: Values, seconds: number): void;
}

/** Told of the steps up to the present. It can be told of a stretch again, as when a step grows longer. */
export type StepListener<Values> = (from: Values, startCycle: number, endCycle: number, hz: number) => void;

interface Progress<Values> {
  /** At the last change of a switch or a setting. */
  readonly anchor: Values;
  anchorCycle: number;
  /** After the last whole step since then. */
  readonly cursor: Values;
  cursorCycle: number;
  /** At the last look. */
  readonly seen: Values;
  seenCycle: number;
  /** The rate of the cycles since the anchor, where it is known. */
  hz: number | undefined;
}

/**
 * The values of a plant over time. The steps are counted from the last change, and a look takes its part of a step on a
 * copy. So the results are the same however often anyone looks, and an edge can be told after a look that followed it.
 */
export class Trajectory<Values extends object> {
  onStep: StepListener<Values> | undefined = undefined;
  private readonly progress: State<Progress<Values>>;

  constructor(
    private readonly chip: Chip,
    private readonly dynamics: Dynamics<Values>,
  ) {
    this.progress = chip.state(
      () =>
        withDoubles({
          anchor: withDoubles(dynamics.atRest()),
          anchorCycle: chip.now,
          cursor: withDoubles(dynamics.atRest()),
          cursorCycle: chip.now,
          seen: withDoubles(dynamics.atRest()),
          seenCycle: NaN,
          hz: chip.clock.hz,
        }),
      { keepOnReset: true },
    );
  }

  /** Cycles in a second. Where the clock is not known, the error names the option to give. */
  get hz(): number {
    return this.progress.value.hz ?? 1 / this.chip.clock.secondsIn(1);
  }

  get knowsClock(): boolean {
    return this.progress.value.hz !== undefined;
  }

  /** The cycle at which the present step began. */
  get stepStart(): number {
    return this.progress.value.cursorCycle;
  }

  /** The values then. */
  get stepValues(): Values {
    const { anchor, anchorCycle, cursor, cursorCycle } = this.progress.value;
    return cursorCycle === anchorCycle ? anchor : cursor;
  }

  /** Takes the whole steps that end by `cycle`, and the rest of the way into `to`. */
  private walk(progress: Progress<Values>, cycle: number, to: Values): void {
    const { dynamics } = this;
    const hz = progress.hz ?? this.hz;
    if (cycle < progress.cursorCycle) progress.cursorCycle = progress.anchorCycle;
    for (;;) {
      const start = progress.cursorCycle;
      const from = start === progress.anchorCycle ? progress.anchor : progress.cursor;
      const seconds = dynamics.longestStep(from);
      const end = start + seconds * hz;
      this.onStep?.(from, start, end < cycle ? end : cycle, hz);
      if (end > cycle) return dynamics.advance(from, to, (cycle - start) / hz);
      dynamics.advance(from, progress.cursor, seconds);
      progress.cursorCycle = end;
    }
  }

  /** The values at a cycle up to the present. They hold until the next call. */
  at(cycle: number): Values {
    const progress = this.progress.value;
    if (cycle <= progress.anchorCycle) return progress.anchor;
    if (cycle !== progress.seenCycle) this.walk(progress, cycle, progress.seen);
    progress.seenCycle = cycle;
    return progress.seen;
  }

  /** To be called before a switch or a setting changes. The result may be changed too. */
  settle(cycle: number): Values {
    const progress = this.progress.value;
    if (cycle > progress.anchorCycle) {
      this.walk(progress, cycle, progress.anchor);
      progress.anchorCycle = cycle;
    }
    progress.cursorCycle = progress.anchorCycle;
    progress.seenCycle = NaN;
    return progress.anchor;
  }

  /** To be called after the rate of the cycles has changed. */
  retime(): void {
    this.settle(this.chip.now);
    this.progress.value.hz = this.chip.clock.hz;
  }
}
