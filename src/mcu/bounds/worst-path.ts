// The costliest path of a bound, by function and by line.
import { followTrail, type Trail } from '../../bounds/trail.js';
import type { CallNode } from '../../cpu/call-node.js';
import type { Image } from '../../image/image.js';
import { grouped, programAddress } from '../../support/format.js';
import { functionName } from './wording.js';

const MOST_SHOWN = 24;

/** What the costliest path spends on one source line, or on one run of instructions where the image has no lines. */
export interface PathLine {
  /** The function that it is in. */
  readonly function: string;
  /** Its source file, where the image says. */
  readonly file?: string;
  /** Its line in that file. */
  readonly line?: number;
  /** The address of one of its instructions. */
  readonly address: number;
  /** Over all the times that the path comes to it. Over the whole path these add up to the bound. */
  readonly cycles: number;
  /** How often the path comes to it. */
  readonly times: number;
}

/** The lines in the order in which the path first comes to them, and its outermost call with the cycles filled in. */
export function worstPath(image: Image, trail: Trail | undefined): [PathLine[], CallNode] {
  type Tally = Omit<PathLine, 'cycles' | 'times'> & { cycles: number; times: number };
  const lines = new Map<string, Tally>();
  const byAddress = new Map<number, { tally: Tally; times: number }>();
  const tallyAt = (address: number): Tally => {
    const source = image.debug?.lineAt(address);
    const name = functionName(image, address);
    const key = source ? `${name} ${source.file}:${source.line}` : String(address);
    if (!lines.has(key))
      lines.set(key, {
        function: name,
        file: source?.file,
        line: source?.line,
        address,
        cycles: 0,
        times: 0,
      });
    return lines.get(key)!;
  };
  let outermost: CallNode | undefined;
  followTrail(trail, ({ address, cycles, call, isEntry }, times) => {
    outermost ??= call;
    call.selfCycles += cycles * times;
    if (isEntry) call.calls += times;
    if (!byAddress.has(address)) byAddress.set(address, { tally: tallyAt(address), times: 0 });
    const stretch = byAddress.get(address)!;
    stretch.tally.cycles += cycles * times;
    stretch.tally.times = Math.max(stretch.tally.times, (stretch.times += times));
  });
  return [[...lines.values()], outermost!];
}

export function placeOfLine({ file, line, address }: PathLine): string {
  return file === undefined ? programAddress(address) : `${file}:${line}`;
}

/** The costliest lines, in the order of the path. */
export function costliestLines(path: readonly PathLine[], most: number): PathLine[] {
  const kept = new Set(path.toSorted((a, b) => b.cycles - a.cycles).slice(0, most));
  return path.filter((line) => kept.has(line));
}

export function describePath(path: readonly PathLine[], most = MOST_SHOWN): string[] {
  const shown = costliestLines(path, most);
  const rows = shown.map((line) => [line.function, placeOfLine(line), grouped(line.cycles)]);
  const [names, places, cycles] = [0, 1, 2].map((column) =>
    Math.max(...rows.map((row) => row[column].length)),
  );
  const rest = path.length - shown.length;
  return [
    `Cycles on the worst path${rest > 0 ? ` (without its ${grouped(rest)} cheapest lines)` : ''}:`,
    ...rows.map(([name, place, cost], index) => {
      const { times } = shown[index];
      return `  ${name.padEnd(names)}  ${place.padEnd(places)}  ${cost.padStart(cycles)}${times > 1 ? `  ${grouped(times)} times` : ''}`;
    }),
  ];
}
