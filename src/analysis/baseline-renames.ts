// An entry is found by the name of its test, so a new name would start afresh and hide a change of the count.
import { rereadLatin1 } from '../support/text.js';
import type { BaselineCheck, BaselineEntry } from './baseline.js';

/** An entry that no test uses. */
export interface LeftEntry {
  readonly test: string;
  readonly label: string;
  readonly entry: BaselineEntry;
}

/** A check that has no entry. */
export interface NewCheck {
  readonly test: string;
  readonly check: BaselineCheck;
}

/** Some files have names that were read as Latin-1 from a spec that is not UTF-8. They get the names that it has now. */
export function withNamesReread<Value>(
  stored: ReadonlyMap<string, Value>,
  names: ReadonlySet<string>,
): ReadonlyMap<string, Value> {
  return new Map(
    [...stored].map(([name, value]) => {
      const reread = names.has(name) || !/[\x80-\xff]/.test(name) ? name : rereadLatin1(name);
      return [names.has(reread) && !stored.has(reread) ? reread : name, value];
    }),
  );
}

const titlesOf = (test: string): string[] => test.split(' > ');

/** What an old and a new entry can have in common, the surest first. */
const LIKENESSES: readonly ((test: string, label: string, entry: BaselineEntry) => unknown[])[] = [
  (test, label) => [label, titlesOf(test).at(-1)],
  (test, _, { cycles }) => [test, cycles],
  (_, label, { cycles }) => [label, cycles],
  (test) => [test],
  (test, label) => [label, titlesOf(test).slice(0, -1)],
  (_, label) => [label],
  (_, __, { functions }) => functions.map(({ name }) => name),
  () => [],
];

/** An entry does not say which function was called, but it lists all that ran. */
function isOfSameFunction({ label, entry }: LeftEntry, { check }: NewCheck): boolean {
  const hasRun = ({ functions }: BaselineEntry, name: string): boolean =>
    functions.some((each) => each.name === name);
  if (!hasRun(check.measured, check.subject)) return label === check.label;
  return hasRun(entry, check.subject) && (label === check.subject || !hasRun(entry, label));
}

/** For each new check, the entry that it most likely had under another name. */
export function findPredecessors(
  left: readonly LeftEntry[],
  fresh: readonly NewCheck[],
): Map<BaselineCheck, LeftEntry> {
  const found = new Map<BaselineCheck, LeftEntry>();
  const free = new Set(left);
  for (const likeness of LIKENESSES) {
    const alike = new Map<string, LeftEntry[]>();
    for (const old of free) {
      const key = JSON.stringify(likeness(old.test, old.label, old.entry));
      if (alike.get(key)?.push(old) === undefined) alike.set(key, [old]);
    }
    for (const each of fresh) {
      const { test, check } = each;
      if (found.has(check)) continue;
      const candidates = alike.get(JSON.stringify(likeness(test, check.label, check.measured))) ?? [];
      const index = candidates.findIndex((old) => isOfSameFunction(old, each));
      if (index < 0) continue;
      const [old] = candidates.splice(index, 1);
      found.set(check, old);
      free.delete(old);
    }
  }
  return found;
}
