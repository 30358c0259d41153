// A trace cut down to what a picture can show. It is plain data, and so has no infinite number and no NaN.

/** A picture has this many columns, and each keeps its least and its greatest value. */
const COLUMNS = 400;

export type PlotPoint = readonly [seconds: number, value: number];

/** What a matcher held a part of a trace against. */
export interface Band {
  readonly label: string;
  /** In seconds from the start of the trace. */
  readonly from: number;
  readonly to: number;
  readonly low?: number;
  readonly high?: number;
  readonly isMet: boolean;
  /** The first sample outside. */
  readonly failure?: { readonly seconds: number; readonly value: number; readonly text: string };
}

export interface Plot {
  readonly name: string;
  readonly unit: string;
  readonly samples: number;
  readonly points: readonly PlotPoint[];
  readonly bands: readonly Band[];
}

export function plotPoints(
  samples: readonly { readonly seconds: number; readonly value: number }[],
): PlotPoint[] {
  const finite = samples.filter(({ value }) => Number.isFinite(value));
  const size = Math.ceil(finite.length / COLUMNS);
  const kept = new Set(finite.slice(0, 1));
  for (let start = 0; start < finite.length; start += size) {
    const column = finite.slice(start, start + size);
    const least = column.reduce((best, sample) => (sample.value < best.value ? sample : best));
    const most = column.reduce((best, sample) => (sample.value > best.value ? sample : best));
    for (const sample of least.seconds < most.seconds ? [least, most] : [most, least]) kept.add(sample);
  }
  return [...new Set([...kept, ...finite.slice(-1)])].map(({ seconds, value }) => [seconds, value]);
}
