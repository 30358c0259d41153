import { EventKind } from '../engine/scheduler.js';
import type { StateCell } from '../engine/state-cell.js';
import type { Fabric } from './fabric.js';
import type { OnDemand } from './signals.js';

/** An output or a pin of the board. */
export type Line = OnDemand & { readonly isRecorded: boolean };

/** Sets the lines to their levels in one step of a word. `data` and `mode` are as they were given to `play`. */
export type ShowStep = (step: number, data: number, mode: number, cycle: number) => void;

/** A word in the queue is so many numbers. */
const enum At {
  Start,
  StepCycles,
  Steps,
  Data,
  Mode,
  Next,
}

const MOST_WAITING = 2048 * At.Next;

interface Queue {
  readonly words: number[];
  /** The place of the first word that is not over, and its next step. */
  first: number;
  step: number;
}

/**
 * The waveform of a serial port. The port deals in whole words and only notes each here. They are turned into edges
 * when someone looks, or as they happen while someone listens.
 */
export class LinePlayer {
  /**
   * For a word that nobody hears, and that is not among the last: shows it on the lines whose logs have room, if that
   * is quicker than to show it on all. Returns whether it did.
   */
  showRecorded: ((start: number, stepCycles: number, data: number, mode: number) => boolean) | undefined =
    undefined;
  private readonly queue: StateCell<Queue>;
  private isPlaying = false;
  private readonly onAlarm = (): void => this.advance(this.isHeard);

  constructor(
    private readonly fabric: Fabric,
    private readonly lines: readonly Line[],
    private readonly show: ShowStep,
  ) {
    this.queue = fabric.resettingState<Queue>(() => ({ words: [], first: 0, step: 0 }));
    const isIdle = (): boolean => this.queue.value.words.length === 0;
    const catchUp = Object.assign(() => this.advance(true), { isIdle });
    for (const line of lines) line.onDemand(catchUp);
  }

  private get isHeard(): boolean {
    const { lines } = this;
    for (let index = 0; index < lines.length; index++) if (lines[index].isHeard) return true;
    return false;
  }

  /** `start` can lie in the past, for a word that is known only once it is over. */
  play(start: number, stepCycles: number, steps: number, data: number, mode = 0): void {
    if (this.queue.value.words.length >= MOST_WAITING) this.makeRoom();
    this.queue.value.words.push(start, stepCycles, steps, data, mode);
    if (this.isHeard) this.advance(true);
  }

  /** Drops the steps that are still to come. */
  cutShort(): void {
    const queue = this.queue.value;
    if (queue.words.length === 0) return;
    this.advance(false);
    queue.words.length = queue.first = queue.step = 0;
  }

  /** Once a log has overflowed, only its last edges are of any use. */
  private makeRoom(): void {
    const queue = this.queue.value;
    const lastWords = queue.words.length - 4 * At.Next;
    if (!this.lines.some((line) => line.isRecorded)) {
      queue.first = lastWords;
      queue.step = 0;
    }
    this.advance(false, lastWords);
  }

  /** Words before the place `kept` need only be recorded. */
  private advance(staysAwake: boolean, kept = 0): void {
    const queue = this.queue.value;
    if (queue.words.length === 0 || this.isPlaying) return;
    let next;
    this.isPlaying = true;
    try {
      next = this.showUpTo(this.fabric.now, queue, kept);
    } finally {
      this.isPlaying = false;
    }
    queue.words.copyWithin(0, queue.first).length -= queue.first;
    queue.first = 0;
    const { scheduler } = this.fabric.machine;
    if (!staysAwake || next === undefined || scheduler.cycleOf(this.onAlarm) === Math.ceil(next)) return;
    scheduler.cancel(this.onAlarm);
    scheduler.schedule(next, this.onAlarm, EventKind.Internal);
  }

  /** Returns the cycle of the next step, if there is one. */
  private showUpTo(now: number, queue: Queue, kept: number): number | undefined {
    const { words } = queue;
    while (queue.first < words.length) {
      const { first, step } = queue;
      const cycle = words[first + At.Start] + step * words[first + At.StepCycles];
      if (cycle > now) return cycle;
      if (
        step === 0 &&
        first < kept &&
        this.showRecorded?.(
          cycle,
          words[first + At.StepCycles],
          words[first + At.Data],
          words[first + At.Mode],
        )
      ) {
        queue.first += At.Next;
        continue;
      }
      if (++queue.step === words[first + At.Steps]) {
        queue.first += At.Next;
        queue.step = 0;
      }
      this.show(step, words[first + At.Data], words[first + At.Mode], cycle);
    }
    return undefined;
  }
}
