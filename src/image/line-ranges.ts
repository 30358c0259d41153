import type { LineRange, SourceLocation } from './debug-info.js';
import { lastAtOrBelow } from './search.js';

/** Sorts them by address, and ends each where the next starts. */
export function withoutOverlaps(ranges: LineRange[]): LineRange[] {
  return ranges
    .sort((a, b) => a.start - b.start)
    .map((range, index) => {
      const next = ranges[index + 1];
      return next !== undefined && next.start < range.end ? { ...range, end: next.start } : range;
    })
    .filter(({ start, end }) => start < end);
}

export function lineAt(sorted: readonly LineRange[], address: number): SourceLocation | undefined {
  const range = lastAtOrBelow(sorted, address, ({ start }) => start);
  if (range === undefined || address >= range.end) return undefined;
  const { file, line, directory } = range;
  return directory === undefined ? { file, line } : { file, line, directory };
}
