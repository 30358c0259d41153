// What the words of a program say about the vector table that it was linked with.
import { ERASED_WORD, type ProgramWords } from './program-words.js';
import { MAIN_TABLE } from './vector-table.js';

const GOTO = 0x04;
/** Every part has at least this many vectors. */
const FEWEST_VECTORS = 62;

/** Where the GOTO at address 0 leads. */
export function resetTarget(words: ProgramWords): number | undefined {
  const reset = words.get(0) ?? 0;
  return reset >> 16 === GOTO ? (reset & 0xfffe) | (((words.get(2) ?? 0) & 0x7f) << 16) : undefined;
}

/** Undefined where the program leaves the vector erased. */
export function handlerAt(words: ProgramWords, vector: number): number | undefined {
  const word = words.get(MAIN_TABLE + 2 * vector);
  return word === ERASED_WORD || word === 0 ? undefined : word;
}

/** The handler that the linker gave to the unused vectors. A bootloader's table of jumps has none, nor has a program with no table. */
export function defaultHandler(words: ProgramWords): number | undefined {
  const uses = new Map<number, number>();
  for (let vector = 0; vector < FEWEST_VECTORS; vector++) {
    const handler = handlerAt(words, vector);
    if (handler !== undefined) uses.set(handler, (uses.get(handler) ?? 0) + 1);
  }
  return [...uses].find(([, count]) => count > FEWEST_VECTORS / 3)?.[0];
}
