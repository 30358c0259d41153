import { grouped } from '../../support/format.js';
import { AssemblyError } from './error.js';
import { parseExpression, type Expression } from './expression.js';
import { Layout } from './layout.js';
import type { Cursor, Statement, Token } from './lexer.js';
import { Symbols } from './symbols.js';
import type { Target } from './target.js';

/** Tokens after `.rept`, plus bytes of data. The largest part holds 350,000 instructions. */
const MOST_WORK = 4_000_000;

/** The state of one text between its first line and its last. */
export class Unit {
  readonly layout: Layout;
  readonly symbols: Symbols;
  readonly globals = new Set<string>();
  /** What `.type` and `.size` say of a label. */
  readonly functions = new Set<string>();
  readonly sizes = new Map<string, Expression>();
  /** Where the first instruction lies. */
  start: number | undefined;
  /** Each writes the words of one statement, once every symbol is known. */
  private readonly writers: ((words: Map<number, number>) => void)[] = [];
  private work = 0;

  constructor(
    statements: readonly Statement[],
    readonly target: Target,
  ) {
    this.layout = new Layout(target);
    this.symbols = new Symbols(statements, target, () => this.layout.address);
  }

  expression(cursor: Cursor): Expression {
    return parseExpression(cursor, this.symbols);
  }

  spend(work: number, at: Token): void {
    this.requireRoom(work, at);
    this.work += work;
  }

  requireRoom(work: number, at: Token): void {
    if (this.work + work > MOST_WORK) {
      throw new AssemblyError(
        at,
        `The text expands to more than ${grouped(MOST_WORK)} tokens and bytes, which is the limit.`,
      );
    }
  }

  /** Places `count` whole words and returns the address of the first. */
  emitWords(count: number, at: Token, values: (address: number) => readonly number[]): number {
    this.requireCode(at);
    const start = this.layout.claim(2 * count, at);
    this.writers.push((words) => values(start).forEach((word, index) => words.set(start + 2 * index, word)));
    return start;
  }

  /** Places bytes two to a word, as table reads and the PSV window see them. The upper byte stays 0. */
  emitBytes(count: number, at: Token, values: () => ArrayLike<number>): void {
    this.requireCode(at);
    this.spend(count, at);
    const start = this.layout.claim(count, at);
    this.writers.push((words) => {
      const bytes = values();
      for (let address = start; address < start + count; address++) {
        words.set(
          address & ~1,
          (words.get(address & ~1) ?? 0) | (bytes[address - start] << (8 * (address & 1))),
        );
      }
    });
  }

  writeWords(): Map<number, number> {
    const words = new Map<number, number>();
    for (const write of this.writers) write(words);
    return words;
  }

  private requireCode(at: Token): void {
    if (this.layout.space === 'program') return;
    throw new AssemblyError(
      at,
      'A RAM section holds no code or initial values. Reserve room with .space, or go back with .text.',
    );
  }
}
