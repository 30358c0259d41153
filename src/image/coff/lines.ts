import type { LineRange } from '../debug-info.js';
import { LIMITS } from '../limits.js';
import { pathOf } from '../linker-symbols.js';
import type { Placement } from '../placement.js';
import type { CoffFile } from './coff-file.js';
import type { Definition } from './definitions.js';

const ENTRY_BYTES = 8;

interface Row {
  readonly address: number;
  readonly line: number;
}

/** An entry with line 0 starts a function and holds the index of its symbol. The others hold an address. */
function rowsByFunction(coff: CoffFile): Map<number, Row[]> {
  coff.checkCount(
    coff.sections.reduce((sum, { lineCount }) => sum + lineCount, 0),
    LIMITS.debugEntries,
    'line',
  );
  const byFunction = new Map<number, Row[]>();
  for (const { name, linesOffset, lineCount } of coff.sections) {
    const table = coff.slice(linesOffset, lineCount * ENTRY_BYTES, `the line table of ${name}`);
    let rows: Row[] = [];
    for (let at = 0; at < table.length; at += ENTRY_BYTES) {
      // A line has four bytes, but C30 leaves junk in the upper two. It counts from the top of the file.
      const [address, line] = [table.readUInt32LE(at), table.readUInt16LE(at + 4)];
      if (line === 0) byFunction.set(address, (rows = []));
      else rows.push({ address, line });
    }
  }
  return byFunction;
}

/** The lines of each function that the linker kept. */
export function readLines(
  coff: CoffFile,
  functions: readonly Definition[],
  placement: Placement,
): Map<Definition, LineRange[]> {
  const byFunction = rowsByFunction(coff);
  return new Map(
    functions.map((definition) => {
      const { symbol, file, firstLine } = definition;
      if (file === undefined) return [definition, []];
      const path = pathOf(file);
      const rows = [
        ...(firstLine ? [{ address: symbol.value, line: firstLine }] : []),
        ...(byFunction.get(symbol.index) ?? []),
      ];
      const ranges = rows.map(({ address: start, line }, index) => {
        const end = Math.min(rows[index + 1]?.address ?? Infinity, placement.endOfCodeAt(start));
        return { file: path, line, start, end };
      });
      return [definition, ranges.filter(({ start, end }) => start < end)];
    }),
  );
}
