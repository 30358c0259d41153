const PAGE_SHIFT = 11;
const PAGE_WORDS = 1 << (PAGE_SHIFT - 1);
const UNPROGRAMMED = -1;

export const ERASED_WORD = 0xffffff;

/** The 24-bit words of program space, stored sparsely, by even program address. */
export class ProgramWords {
  private readonly pages = new Map<number, Int32Array>();

  /** Undefined where nothing is programmed. */
  get(address: number): number | undefined {
    const word = this.pages.get(address >>> PAGE_SHIFT)?.[(address >>> 1) % PAGE_WORDS];
    return word === UNPROGRAMMED ? undefined : word;
  }

  set(address: number, word: number): void {
    let page = this.pages.get(address >>> PAGE_SHIFT);
    if (page === undefined) {
      page = new Int32Array(PAGE_WORDS).fill(UNPROGRAMMED);
      this.pages.set(address >>> PAGE_SHIFT, page);
    }
    page[(address >>> 1) % PAGE_WORDS] = word;
  }

  /** Each programmed word, in address order. */
  *entries(): Generator<[address: number, word: number]> {
    for (const [number, page] of [...this.pages].sort(([a], [b]) => a - b)) {
      for (let index = 0; index < PAGE_WORDS; index++) {
        if (page[index] !== UNPROGRAMMED) yield [(number << PAGE_SHIFT) + index * 2, page[index]];
      }
    }
  }

  /** The words from address 0 up to the last one programmed below `limit`, as an array with the gaps erased. */
  below(limit: number): Int32Array {
    const pages = [...this.pages].filter(([number]) => number * PAGE_WORDS < limit / 2);
    let length = 0;
    for (const [number, page] of pages) {
      let count = Math.min(PAGE_WORDS, (limit >> 1) - number * PAGE_WORDS);
      while (count > 0 && page[count - 1] === UNPROGRAMMED) count--;
      if (count > 0) length = Math.max(length, number * PAGE_WORDS + count);
    }
    const words = new Int32Array(length).fill(ERASED_WORD);
    for (const [number, page] of pages) {
      const first = number * PAGE_WORDS;
      for (let index = 0; index < PAGE_WORDS && first + index < length; index++)
        if (page[index] !== UNPROGRAMMED) words[first + index] = page[index];
    }
    return words;
  }

  clone(): ProgramWords {
    const copy = new ProgramWords();
    for (const [number, page] of this.pages) copy.pages.set(number, page.slice());
    return copy;
  }
}
