import { LOG_LIMIT } from '../cpu/access-log.js';
import { UsageError } from '../support/errors.js';
import { grouped } from '../support/format.js';
import type { Chip } from './chip.js';
import { SharedState } from './shared-state.js';

/** The first `count` items of an array that only grows, so that snapshots can share it. */
interface Prefix<T> {
  readonly items: T[];
  readonly count: number;
}

/** What a peripheral has done so far. A restore takes it back to the snapshot, and a reset keeps it. */
export class ActivityLog<T> {
  private readonly prefix: SharedState<Prefix<T>>;
  private view: { readonly of: Prefix<T>; readonly entries: readonly T[] } | undefined;

  /** For messages: `owner` is what has the `clear` method, and `noun` what the entries are. */
  constructor(
    chip: Chip,
    private readonly owner: string,
    private readonly noun: string,
  ) {
    this.prefix = new SharedState<Prefix<T>>(chip, { items: [], count: 0 }, { keepOnReset: true });
  }

  add(entry: T): void {
    const { count } = this.prefix.value;
    let { items } = this.prefix.value;
    if (count < LOG_LIMIT) {
      if (items.length !== count) items = items.slice(0, count);
      items.push(entry);
    }
    this.prefix.value = { items, count: count + 1 };
  }

  clear(): void {
    this.prefix.value = { items: [], count: 0 };
  }

  get entries(): readonly T[] {
    const prefix = this.complete();
    if (this.view?.of !== prefix) this.view = { of: prefix, entries: prefix.items.slice(0, prefix.count) };
    return this.view.entries;
  }

  /** A reader of some digest of the entries, which looks at each entry once while the history only grows. */
  digest<Digest>(empty: Digest, extend: (digest: Digest, added: readonly T[]) => Digest): () => Digest {
    let seen: Prefix<T> = { items: [], count: 0 };
    let digest = empty;
    return () => {
      const prefix = this.complete();
      if (prefix === seen) return digest;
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
    const prefix = this.prefix.value;
    if (prefix.count <= LOG_LIMIT) return prefix;
    throw new UsageError(
      `${this.owner} has had ${grouped(prefix.count)} ${this.noun}, but a log keeps only ${grouped(LOG_LIMIT)}. ` +
        `Call ${this.owner}.clear() just before the part that you want to check.`,
    );
  }
}
