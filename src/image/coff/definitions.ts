// The symbols of a COFF that have an address. One entry serves both the linker and the debugger.
import type { PlacedSection } from '../layout.js';
import { LIMITS } from '../limits.js';
import { cNameOf } from '../link-names.js';
import type { LinkerSymbol } from '../linker-symbols.js';
import { groupBy, indexAbove } from '../search.js';
import { ABSOLUTE_SECTION, StorageClass, type CoffFile, type CoffSymbol } from './coff-file.js';
import { isFunctionType, statedSize } from './types.js';

const CLASSES = [
  StorageClass.file,
  StorageClass.functionMark,
  StorageClass.external,
  StorageClass.weak,
  StorageClass.static,
  StorageClass.label,
];
/** What the assembler calls a source that gave no name. */
const NO_FILE = 'fake';
/** The function that the assembler makes up to hold the lines of a source. */
export const ASSEMBLY_LINES = '$AUTOLINE$';

export interface Definition {
  readonly symbol: CoffSymbol;
  readonly section: PlacedSection | undefined;
  readonly isLocal: boolean;
  /** The source whose symbols it stands among. Global variables stand after those of all sources. */
  file: string | undefined;
  /** The function whose symbols it stands among. */
  readonly scope: string | undefined;
  /** For a function: the lines at which it begins and ends. */
  firstLine?: number;
  lastLine?: number;
  /** For data: the bytes up to whatever comes next in RAM. */
  room?: number;
}

function measureRoom(definitions: readonly Definition[]): void {
  const inRam = definitions.filter(({ section }) => section?.space === 'data');
  // The symbols of each object's sections count too: they end the last variable of the object before.
  const starts = inRam.map(({ symbol }) => symbol.value).sort((a, b) => a - b);
  for (const definition of inRam) {
    const { symbol, section } = definition;
    const next = starts[indexAbove(starts, symbol.value, (start) => start)] ?? Infinity;
    definition.room = Math.max(Math.min(next, section!.address + section!.size) - symbol.value, 0);
  }
}

/**
 * A function from an included file stands among those of the file that includes it, with its own line numbers. That
 * shows only where two functions claim the same lines. Then the source is known just for the last ones, which ascend.
 */
function disownIncluded(definitions: readonly Definition[]): void {
  const functions = definitions.filter(
    ({ symbol, lastLine }) => lastLine !== undefined && !/[.$]/.test(symbol.name),
  );
  const endsAfter = (one: Definition, next: Definition | undefined): boolean =>
    next !== undefined && one.lastLine! > next.firstLine!;
  for (const neighbours of groupBy(functions, ({ file = '' }) => file).values()) {
    const byLine = neighbours.toSorted((a, b) => a.firstLine! - b.firstLine!);
    if (!byLine.some((each, index) => endsAfter(each, byLine[index + 1]))) continue;
    const last = neighbours.findLastIndex((each, index) => endsAfter(each, neighbours[index + 1]));
    for (const included of neighbours.slice(0, last + 1)) included.file = undefined;
  }
}

/** `sections` are by their number. */
export function readDefinitions(
  coff: CoffFile,
  sections: readonly (PlacedSection | undefined)[],
): Definition[] {
  const definitions: Definition[] = [];
  let file: string | undefined;
  let open: Definition | undefined;
  for (const symbol of coff.symbolsOf(CLASSES)) {
    const { name, storageClass } = symbol;
    if (storageClass === StorageClass.functionMark) {
      if (name === '.bf') open = definitions.at(-1);
      if (open !== undefined)
        open[name === '.bf' ? 'firstLine' : 'lastLine'] = symbol.auxiliary.readUInt16LE(4);
      if (name !== '.bf') open = undefined;
      continue;
    }
    if (storageClass === StorageClass.file) [file, open] = [name === NO_FILE ? undefined : name, undefined];
    const isLocal = storageClass !== StorageClass.external && storageClass !== StorageClass.weak;
    const scope = open && cNameOf(open.symbol.name, true);
    definitions.push({ symbol, section: sections[symbol.section], isLocal, file, scope });
    coff.checkCount(definitions.length, LIMITS.symbols, 'symbol');
  }
  measureRoom(definitions);
  disownIncluded(definitions);
  return definitions;
}

function kindOf({ symbol, isLocal, file, section }: Definition): LinkerSymbol['kind'] {
  const { storageClass, type, name, index, next } = symbol;
  if (storageClass === StorageClass.file) return 'file';
  if (name === ASSEMBLY_LINES || (isLocal && type === 0 && next > index + 1)) return 'section';
  if (type !== 0) return isFunctionType(type) ? 'function' : 'object';
  // Without -g, a static function is a label with a name from C.
  const isFromC = isLocal && /^_[^.]/.test(name) && /\.c$/i.test(file ?? '') && !name.startsWith('__');
  return isFromC && storageClass === StorageClass.label && section?.space === 'program'
    ? 'function'
    : 'label';
}

export function linkerSymbolsOf(definitions: readonly Definition[]): LinkerSymbol[] {
  // A static local has two entries: the linker's (`_ticket.1500`), and one with its type under its C name.
  const isStaticLocal = ({ scope, symbol, isLocal }: Definition): boolean =>
    scope !== undefined && isLocal && symbol.type !== 0 && !isFunctionType(symbol.type);
  const sizeOf = ({ symbol, room }: Definition): number =>
    symbol.type === 0 ? (room ?? 0) : statedSize(symbol, room);
  const keyOf = ({ symbol }: Definition): string => `${symbol.section}:${symbol.value}`;
  const localSizes = new Map(definitions.filter(isStaticLocal).map((each) => [keyOf(each), sizeOf(each)]));
  return definitions
    .filter((each) => !isStaticLocal(each))
    .map((each) => {
      const { symbol, isLocal, file } = each;
      const kind = kindOf(each);
      return {
        name: kind === 'file' ? (file ?? '') : symbol.name,
        value: symbol.value,
        size: (symbol.name.includes('.') ? localSizes.get(keyOf(each)) : undefined) ?? sizeOf(each),
        kind,
        isLocal,
        section: symbol.section === ABSOLUTE_SECTION ? 'absolute' : symbol.section,
      };
    });
}
