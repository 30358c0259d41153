import type { Alarm, Chip, State } from '../../chip/chip.js';
import type { Level } from '../../wires/signals.js';
import { bitsBeforeStop, cyclesInto, levelCount, levelsOf, wordOf, type Framing } from './frame.js';

/** What a receiver does with the line. */
export interface Sampling {
  /** Undefined while it cannot receive. */
  framing(): Framing | undefined;
  onWord(word: number, cycle: number): void;
  /** Whether the next character is a 0x55 from which to measure the baud rate. */
  isMeasuring?(): boolean;
  onMeasured?(bitCycles: number): void;
}

/** A 0x55 has its first and fifth rising edges eight bits apart (DS70000582E 9.2). */
const [FIRST_RISE, FIFTH_RISE] = [1, 9];

/**
 * A receiver that knows nothing of the sender. It waits for a falling edge, and then takes the level in the middle of
 * each of its own bits (DS70000582E 6). It can be told of edges before they happen.
 */
export class Sampler {
  /** The cycles of the edges that it has not dealt with. They fall and rise in turn, from an idle line. */
  private readonly edges: State<number[]>;
  private readonly alarm: Alarm;

  constructor(
    chip: Chip,
    private readonly owner: Sampling,
  ) {
    this.edges = chip.state<number[]>(() => []);
    this.alarm = chip.alarm(() => this.sample());
  }

  get isBusy(): boolean {
    return this.edges.value.length > 0;
  }

  hearEdge(level: Level, cycle: number): void {
    const edges = this.edges.value;
    if (level !== (edges.length & 1)) return;
    edges.push(cycle);
    this.arm();
  }

  hearFrame(word: number, start: number, framing: Framing): void {
    const levels = levelsOf(word, framing);
    for (let bit = 0; bit < levelCount(word, framing); bit++)
      this.hearEdge(((levels >> bit) & 1) as Level, start + bit * framing.bitCycles);
  }

  /** The sender has let go of the line. */
  cutAt(cycle: number): void {
    if (!this.isBusy) return;
    this.edges.value = this.edges.value.filter((edge) => edge <= cycle);
    this.hearEdge(1, cycle);
    this.arm();
  }

  clear(): void {
    if (this.isBusy) this.edges.value = [];
    this.alarm.cancel();
  }

  /** Deals at once with all that it has been told of. */
  drain(): void {
    while (this.alarm.cycle !== undefined) this.sample();
  }

  /** Also after its owner's settings have changed. */
  arm(): void {
    const edges = this.edges.value;
    const framing = edges.length === 0 ? undefined : this.owner.framing();
    if (framing === undefined) this.clear();
    else if (!this.owner.isMeasuring?.()) this.alarm.set(edges[0] + cyclesInto(0, framing, 0.5));
    else if (edges.length > FIFTH_RISE) this.alarm.set(edges[FIFTH_RISE]);
    else this.alarm.cancel();
  }

  private sample(): void {
    const { owner } = this;
    const edges = this.edges.value;
    const framing = owner.framing();
    if (framing === undefined) return this.clear();
    if (!owner.isMeasuring?.()) this.takeWord(edges, framing);
    else if (edges.length > FIFTH_RISE) {
      const measured = edges.splice(0, FIFTH_RISE + 1);
      owner.onMeasured!((measured[FIFTH_RISE] - measured[FIRST_RISE]) / 8);
    }
    this.arm();
  }

  private takeWord(edges: number[], framing: Framing): void {
    const [start] = edges;
    let [passed, levels] = [0, 0];
    // A start bit that is high again by its middle was a glitch.
    for (let bit = 0; bit <= bitsBeforeStop(0, framing) && (levels & 1) === 0; bit++) {
      while (edges[passed] <= start + (bit + 0.5) * framing.bitCycles) passed++;
      levels |= (~passed & 1) << bit;
    }
    // A line that is still low must rise before the next start bit.
    edges.splice(0, passed + (passed & 1));
    if ((levels & 1) === 0) this.owner.onWord(wordOf(levels, framing), start + cyclesInto(0, framing, 0.5));
  }
}
