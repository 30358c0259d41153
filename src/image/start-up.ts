// What the vendor's start-up code says about the memory that a program was linked for.
import type { ProgramWords } from './program-words.js';
import { resetTarget } from './linked-vectors.js';

const MOV_LITERAL = 0x200000;
const MOV_TO_SPLIM = 0x880100;
const W15 = 15;

function literalInto(word: number | undefined, register: number): number | undefined {
  return word !== undefined && (word & 0xf0000f) === (MOV_LITERAL | register)
    ? (word >> 4) & 0xffff
    : undefined;
}

/** It begins by loading W15, and then SPLIM by way of another register. */
export function initialStack(words: ProgramWords): { start: number; limit: number | undefined } | undefined {
  const entry = resetTarget(words);
  const start = entry === undefined ? undefined : literalInto(words.get(entry), W15);
  if (entry === undefined || start === undefined) return undefined;
  const store = words.get(entry + 4) ?? 0;
  const setsLimit = (store & ~0xf) === MOV_TO_SPLIM;
  return { start, limit: setsLimit ? literalInto(words.get(entry + 2), store & 0xf) : undefined };
}
