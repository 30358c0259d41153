import console from 'node:console';

export const figure = (value) => Number(value.toPrecision(value < 10 ? 2 : 3)).toLocaleString('en-US');

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** As Markdown, with the first row for its head. */
export function printTable([head, ...rows]) {
  const widths = head.map((title, column) =>
    Math.max(3, title.length, ...rows.map((cells) => cells[column].length)),
  );
  for (const cells of [head, widths.map((width) => '-'.repeat(width)), ...rows])
    console.log(`| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}
