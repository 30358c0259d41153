// The edges of a signal cut down to what a picture can show.
import type { History } from './vcd.js';

/** With more edges than this, those closer together than this part of the whole are merged. */
const MOST_STEPS = 600;

/** A level, or edges too close together to draw, or a time for which the log was cleared. */
export type WaveState = 0 | 1 | 'busy' | 'unknown';

export interface Wave {
  readonly name: string;
  readonly edges: number;
  /** Each state from a cycle on, counted from the start of the picture. The first is at 0. */
  readonly steps: readonly (readonly [cycle: number, state: WaveState])[];
}

/** A frame on a bus. Its cycles count from the start of the picture. */
export interface FrameMark {
  readonly start: number;
  readonly end: number;
  readonly sender: 'firmware' | 'test' | 'loopback';
  readonly id: string;
  readonly contents: string;
  /** What went wrong with it. */
  readonly error?: string;
  /** Whether the chip put it in no buffer. */
  readonly isDropped: boolean;
}

export interface BusFrames {
  readonly name: string;
  readonly count: number;
  /** The first of them. */
  readonly frames: readonly FrameMark[];
}

/** The signals of one chip that changed during a test. */
export interface Waveforms {
  readonly device: string;
  readonly cycles: number;
  /** Absent where the clock is not known. */
  readonly seconds?: number;
  readonly waves: readonly Wave[];
  /** Absent in the results of an earlier version. */
  readonly buses?: readonly BusFrames[];
  /** Why some signal is not among them. */
  readonly notes: readonly string[];
}

/** Undefined for a signal without an edge from `start` to `end`. */
export function waveOf({ name, changes }: History, start: number, end: number): Wave | undefined {
  const first = changes.findIndex(({ cycle }, index) => index > 0 && cycle >= start);
  if (first < 0) return undefined;
  const edges = changes.slice(first);
  const steps: [number, WaveState][] = changes[0].cycle > start ? [[0, 'unknown']] : [];
  steps.push([Math.max(changes[first - 1].cycle - start, 0), changes[first - 1].value as WaveState]);
  const closest = edges.length > MOST_STEPS ? (end - start) / MOST_STEPS : 0;
  edges.forEach(({ cycle, value }, index) => {
    const isBusy = (edges[index + 1]?.cycle ?? Infinity) - cycle < closest;
    const state = isBusy ? 'busy' : (value as WaveState);
    if (state !== steps.at(-1)![1]) steps.push([cycle - start, state]);
  });
  return { name, edges: edges.length, steps };
}
