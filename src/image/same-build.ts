import { ImageError } from '../support/errors.js';
import { counted, hex, programAddress } from '../support/format.js';
import { codeRangesOf, rangeAt } from './layout.js';
import type { Linkage } from './linkage.js';
import { ERASED_WORD, type ProgramWords } from './program-words.js';
import { lastAtOrBelow } from './search.js';
import type { Warnings } from './warnings.js';

/** The words of a HEX file, and what messages call it. */
export interface HexFile {
  readonly label: string;
  readonly words: ProgramWords;
}

function stale({ label }: Linkage, file: HexFile, evidence: string): ImageError {
  return new ImageError(
    `${label} and ${file.label} are not from the same build: ${evidence}. Names would point at the wrong code. ` +
      'Take both files from one build.',
  );
}

/**
 * The HEX must hold the code of the ELF or COFF. It may hold more, such as a bootloader, and the tools that follow the linker may
 * have changed data, such as vectors, configuration words, a checksum or a serial number.
 */
export function checkAgainstLinked(
  file: HexFile,
  linkedWords: ProgramWords,
  linkage: Linkage,
  warnings: Warnings,
  format: string,
): void {
  const code = codeRangesOf(linkage.sections);
  const tables = linkage.symbols.all
    .filter(({ space, isFunction, size }) => space === 'program' && !isFunction && size > 0)
    .sort((a, b) => a.address - b.address);
  const changed: number[] = [];
  for (const [address, linked] of linkedWords.entries()) {
    const word = file.words.get(address);
    if ((word ?? ERASED_WORD) === linked) continue;
    const table = lastAtOrBelow(tables, address, (symbol) => symbol.address);
    if (
      rangeAt(code, address) === undefined ||
      (table !== undefined && address < table.address + table.size)
    ) {
      changed.push(address);
      continue;
    }
    const name = linkage.symbols.functionAt(address)?.name;
    throw stale(
      linkage,
      file,
      `at ${programAddress(address)}${name === undefined ? '' : `, in ${name},`} the ${format.toUpperCase()} has ${hex(linked, 6)} ` +
        `and the HEX has ${word === undefined ? 'nothing' : hex(word, 6)}`,
    );
  }
  if (changed.length > 0) {
    warnings.add(
      `${file.label} has the code of ${linkage.label}, but other data in ${counted(changed.length, 'word')}, ` +
        `from ${programAddress(changed[0])}. The HEX file's words are used.`,
    );
  }
}

const ALWAYS_PROGRAMMED = /^\.(text|const|dinit)$/;
/** By the format of a `.dinit` record: clear, copy, copy packed, call. */
const BYTES_PER_WORD = [Infinity, 2, 3, Infinity];

/** Follows records of destination, length, format and data to the zero that ends them. */
function endOfInitRecords(words: ProgramWords, start: number): number | undefined {
  let address = start;
  while (words.get(address) !== 0) {
    const [length, format] = [words.get(address + 2), words.get(address + 4)];
    if (length === undefined || format === undefined || (format & 0x7f) >= BYTES_PER_WORD.length)
      return undefined;
    address += 6 + 2 * Math.ceil((length & 0xffff) / BYTES_PER_WORD[format & 0x7f]);
  }
  return address;
}

/** A map has no words to compare, but its sections must be filled, and `.dinit` must lie exactly where it says. */
export function checkAgainstMap(file: HexFile, linkage: Linkage): void {
  const initData = linkage.sections.find(({ name }) => name === '.dinit');
  for (const section of linkage.sections) {
    const { name, space, address, size } = section;
    if (space !== 'program' || size < 2 || !ALWAYS_PROGRAMMED.test(name)) continue;
    const last = address + size - 2;
    const empty = [address, last].find((at) => file.words.get(at) === undefined);
    if (empty !== undefined) {
      throw stale(
        linkage,
        file,
        `the map has ${name} at ${programAddress(empty)}, where the HEX has nothing`,
      );
    }
    if (section === initData && endOfInitRecords(file.words, address) !== last) {
      const range = `${programAddress(address)} to ${programAddress(last)}`;
      throw stale(linkage, file, `the HEX does not have the start-up data (.dinit) at ${range}`);
    }
  }
}
