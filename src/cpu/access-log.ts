import { NumberList } from '../support/number-list.js';

/** How many reads, and how many writes, are kept for each register. */
export const LOG_LIMIT = 100_000;

export interface LoggedAccess {
  readonly value: number;
  /** The bits of the register that the access covered: one byte or both. */
  readonly mask: number;
  readonly cycle: number;
  readonly pc: number;
}

/** A log is a list of 32-bit words, and most accesses take just one. The low two bits say what a word is. */
const enum Word {
  /** The value in the upper half, and below that the cycles since the access before. */
  Access,
  /** The PC from bit 4, and a bit for each byte that is covered. They hold for the accesses that follow. */
  Site,
  /** The upper part of the cycle to count on from. The next word is the lower part. */
  Cycle,
  /** How many of the latest accesses come again. The next two words are their period and how often. */
  Repeat,
}

const LONGEST_GAP = 0x3fff;
const LOWER_PART = 2 ** 30;
const MASKS = [0, 0x00ff, 0xff00, 0xffff];

/** The accesses of one kind to one register. Past LOG_LIMIT only their number is kept, as a part could mislead. */
export class AccessLog {
  count = 0;
  /** The latest, which outlives an overflow and `clear`. */
  lastValue = -1;
  lastCycle = NaN;
  private lastMask = 0;
  private lastPc = 0;
  private words: NumberList | undefined = undefined;

  add(value: number, mask: number, cycle: number, pc: number): void {
    if (this.count <= LOG_LIMIT) this.keep(value, mask, cycle, pc);
    this.count++;
    this.lastValue = value;
    this.lastMask = mask;
    this.lastPc = pc;
    this.lastCycle = cycle;
  }

  private keep(value: number, mask: number, cycle: number, pc: number): void {
    const words = (this.words ??= new NumberList(Int32Array));
    const isFirst = this.count === 0;
    if (isFirst || pc !== this.lastPc || mask !== this.lastMask)
      words.push((pc << 4) | (mask & 4) | ((mask >> 8) & 8) | Word.Site);
    let gap = cycle - this.lastCycle;
    if (isFirst || gap < 0 || gap > LONGEST_GAP) {
      words.push((Math.floor(cycle / LOWER_PART) << 2) | Word.Cycle);
      words.push(cycle & (LOWER_PART - 1));
      gap = 0;
    }
    words.push((value << 16) | (gap << 2) | Word.Access);
    if (this.count === LOG_LIMIT) this.words = undefined;
  }

  /** The latest `length` accesses were one pass of a loop. Adds so many further passes, `period` cycles apart. */
  addRepeats(length: number, period: number, passes: number): void {
    this.count += length * passes;
    this.lastCycle += period * passes;
    if (this.overflowed) return void (this.words = undefined);
    this.words!.push((length << 2) | Word.Repeat);
    this.words!.push(period);
    this.words!.push(passes);
  }

  get overflowed(): boolean {
    return this.count > LOG_LIMIT;
  }

  entries(): LoggedAccess[] {
    const words = this.words?.slice() ?? [];
    const entries: LoggedAccess[] = [];
    let [site, cycle] = [0, 0];
    for (let index = 0; index < words.length;) {
      const word = words[index++];
      const kind: Word = word & 3;
      if (kind === Word.Site) site = word;
      else if (kind === Word.Cycle) cycle = (word >> 2) * LOWER_PART + words[index++];
      else if (kind === Word.Access) {
        cycle += (word >> 2) & LONGEST_GAP;
        entries.push({ value: word >>> 16, mask: MASKS[(site >> 2) & 3], cycle, pc: site >> 4 });
      } else {
        const [length, period, passes] = [word >> 2, words[index++], words[index++]];
        for (let left = length * passes; left > 0; left--) {
          const { value, mask, cycle: earlier, pc } = entries[entries.length - length];
          entries.push({ value, mask, cycle: (cycle = earlier + period), pc });
        }
      }
    }
    return entries;
  }

  get last(): LoggedAccess | undefined {
    const { lastValue: value, lastMask: mask, lastCycle: cycle, lastPc: pc } = this;
    return value < 0 ? undefined : { value, mask, cycle, pc };
  }

  clear(): void {
    this.count = 0;
    this.words?.clear();
  }
}
