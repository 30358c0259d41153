import { LOG_LIMIT } from '../cpu/access-log.js';
import { UsageError } from '../support/errors.js';
import { grouped } from '../support/format.js';
import { NumberList } from '../support/number-list.js';
import type { Chip, State } from './chip.js';

/** The first `count` entries in a list that only grows, so that snapshots can share it. */
interface Prefix<List> {
  readonly items: List;
  readonly count: number;
}

interface Progress<List> {
  /** A snapshot copies no function. */
  items: () => List;
  count: number;
}

const isSame = <List>(one: Prefix<List>, other: Prefix<List> | undefined): boolean =>
  one.items === other?.items && one.count === other.count;

/** What a peripheral has done so far. A restore takes it back to the snapshot, and a reset keeps it. */
export abstract class Log<T, List> {
  private readonly progress: State<Progress<List>>;
  private view: { readonly of: Prefix<List>; readonly entries: readonly T[] } | undefined;

  /** For messages: `owner` is what has the `clear` method, and `noun` what the entries are. */
  constructor(
    chip: Chip,
    private readonly owner: string,
    private readonly noun: string,
  ) {
    this.progress = chip.state(() => this.noProgress(), { keepOnReset: true });
  }

  protected abstract newList(): List;
  /** A list of the first `count` entries to add to. After a restore, the rest may belong to a later snapshot. */
  protected abstract upTo(items: List, count: number): List;
  protected abstract entriesIn(items: List, start: number, end: number): T[];

  private noProgress(): Progress<List> {
    const items = this.newList();
    return { items: () => items, count: 0 };
  }

  /** Counts an entry, and gives the list to add it to, unless the log has overflowed. */
  protected next(): List | undefined {
    const progress = this.progress.value;
    if (progress.count++ >= LOG_LIMIT) return undefined;
    const shared = progress.items();
    const items = this.upTo(shared, progress.count - 1);
    if (items !== shared) this.branchOff(progress, items);
    return items;
  }

  private branchOff(progress: Progress<List>, items: List): void {
    progress.items = () => items;
  }

  clear(): void {
    this.progress.value = this.noProgress();
  }

  get entries(): readonly T[] {
    const prefix = this.complete();
    if (this.view === undefined || !isSame(this.view.of, prefix))
      this.view = { of: prefix, entries: this.entriesIn(prefix.items, 0, prefix.count) };
    return this.view.entries;
  }

  /** A reader of some digest of the entries, which looks at each entry once while the history only grows. */
  digest<Digest>(empty: Digest, extend: (digest: Digest, added: readonly T[]) => Digest): () => Digest {
    let seen: Prefix<List> | undefined;
    let digest = empty;
    return () => {
      const prefix = this.complete();
      if (isSame(prefix, seen)) return digest;
      const known = prefix.items === seen?.items && prefix.count >= seen.count ? seen.count : 0;
      digest = extend(known > 0 ? digest : empty, this.entriesIn(prefix.items, known, prefix.count));
      seen = prefix;
      return digest;
    };
  }

  /** A reader of the entries as `show` gives each. */
  shownAs(show: (entry: T) => T): () => readonly T[] {
    return this.digest<readonly T[]>([], (shown, added) => shown.concat(added.map(show)));
  }

  private complete(): Prefix<List> {
    const { items, count } = this.progress.value;
    if (count <= LOG_LIMIT) return { items: items(), count };
    throw new UsageError(
      `${this.owner} has had ${grouped(count)} ${this.noun}, but a log keeps only ${grouped(LOG_LIMIT)}. ` +
        `Call ${this.owner}.clear() just before the part that you want to check.`,
    );
  }
}

export class ActivityLog<T> extends Log<T, T[]> {
  add(entry: T): void {
    this.next()?.push(entry);
  }

  protected newList(): T[] {
    return [];
  }

  protected upTo(items: T[], count: number): T[] {
    return items.length === count ? items : items.slice(0, count);
  }

  protected entriesIn(items: T[], start: number, end: number): T[] {
    return items.slice(start, end);
  }
}

const WIDTH = 3;

/** For entries that come thick and fast. Each is kept as its cycle and two numbers, and made when a test looks. */
export class NumberLog<T> extends Log<T, NumberList> {
  constructor(
    chip: Chip,
    owner: string,
    noun: string,
    private readonly entryOf: (cycle: number, first: number, second: number) => T,
  ) {
    super(chip, owner, noun);
  }

  add(cycle: number, first: number, second = 0): void {
    const items = this.next();
    if (items === undefined) return;
    items.push(cycle);
    items.push(first);
    items.push(second);
  }

  protected newList(): NumberList {
    return new NumberList(Float64Array);
  }

  protected upTo(items: NumberList, count: number): NumberList {
    return items.upTo(count * WIDTH);
  }

  protected entriesIn(items: NumberList, start: number, end: number): T[] {
    const numbers = items.slice(start * WIDTH, end * WIDTH);
    const entries: T[] = [];
    for (let at = 0; at < numbers.length; at += WIDTH)
      entries.push(this.entryOf(numbers[at], numbers[at + 1], numbers[at + 2]));
    return entries;
  }
}
