import { LOG_LIMIT } from '../cpu/access-log.js';
import { UsageError } from '../support/errors.js';
import { grouped } from '../support/format.js';
import type { Chip, State } from './chip.js';

/** The first `count` items of an array that only grows, so that snapshots can share it. */
interface Prefix<T> {
  readonly items: T[];
  readonly count: number;
}

interface Progress<T> {
  /** A snapshot copies no function. */
  items: () => T[];
  count: number;
}

function noProgress<T>(): Progress<T> {
  const items: T[] = [];
  return { items: () => items, count: 0 };
}

const isSame = <T>(one: Prefix<T>, other: Prefix<T>): boolean =>
  one.items === other.items && one.count === other.count;

/** What a peripheral has done so far. A restore takes it back to the snapshot, and a reset keeps it. */
export class ActivityLog<T> {
  private readonly progress: State<Progress<T>>;
  private view: { readonly of: Prefix<T>; readonly entries: readonly T[] } | undefined;

  /** For messages: `owner` is what has the `clear` method, and `noun` what the entries are. */
  constructor(
    chip: Chip,
    private readonly owner: string,
    private readonly noun: string,
  ) {
    this.progress = chip.state(noProgress<T>, { keepOnReset: true });
  }

  add(entry: T): void {
    const progress = this.progress.value;
    const index = progress.count++;
    if (index >= LOG_LIMIT) return;
    if (progress.items().length !== index) this.branchOff(progress, index);
    progress.items().push(entry);
  }

  /** After a restore, the rest of the array may belong to a later snapshot. */
  private branchOff(progress: Progress<T>, length: number): void {
    const items = progress.items().slice(0, length);
    progress.items = () => items;
  }

  clear(): void {
    this.progress.value = noProgress();
  }

  get entries(): readonly T[] {
    const prefix = this.complete();
    if (this.view === undefined || !isSame(this.view.of, prefix))
      this.view = { of: prefix, entries: prefix.items.slice(0, prefix.count) };
    return this.view.entries;
  }

  /** A reader of some digest of the entries, which looks at each entry once while the history only grows. */
  digest<Digest>(empty: Digest, extend: (digest: Digest, added: readonly T[]) => Digest): () => Digest {
    let seen: Prefix<T> = { items: [], count: 0 };
    let digest = empty;
    return () => {
      const prefix = this.complete();
      if (isSame(prefix, seen)) return digest;
      const hasGrown = prefix.items === seen.items && prefix.count >= seen.count;
      digest = extend(hasGrown ? digest : empty, prefix.items.slice(hasGrown ? seen.count : 0, prefix.count));
      seen = prefix;
      return digest;
    };
  }

  /** A reader of the entries as `show` gives each. */
  shownAs(show: (entry: T) => T): () => readonly T[] {
    return this.digest<readonly T[]>([], (shown, added) => shown.concat(added.map(show)));
  }

  private complete(): Prefix<T> {
    const { items, count } = this.progress.value;
    if (count <= LOG_LIMIT) return { items: items(), count };
    throw new UsageError(
      `${this.owner} has had ${grouped(count)} ${this.noun}, but a log keeps only ${grouped(LOG_LIMIT)}. ` +
        `Call ${this.owner}.clear() just before the part that you want to check.`,
    );
  }
}
