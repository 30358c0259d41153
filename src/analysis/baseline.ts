import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../support/errors.js';
import type { Profile } from './profile.js';

/** What one measured run cost, and what built and ran it. */
export interface BaselineEntry {
  readonly cycles: number;
  readonly stackBytes: number;
  readonly device: string;
  readonly compiler?: string;
  /** The revision of fwspec's cycle model that gave the count. */
  readonly cycleModel: number;
  /** The functions that a stub stood in for, in name order. Absent where there were none. */
  readonly stubbed?: readonly string[];
  /** The cycles spent in each function's own instructions, by name. */
  readonly functions: readonly FunctionCycles[];
}

export interface FunctionCycles {
  readonly name: string;
  readonly cycles: number;
}

/** The entries of one spec: by the test's full name, then by the name of the measurement. */
export type Baselines = ReadonlyMap<string, ReadonlyMap<string, BaselineEntry>>;

/** How far cycles may differ from the baseline, either way: a number of cycles, or a percentage such as `'2%'`. */
export type Tolerance = number | `${number}%`;

export interface FunctionChange {
  readonly name: string;
  readonly before: number;
  readonly after: number;
  readonly file?: string;
  readonly line?: number;
}

/** One run held against its baseline. */
export interface BaselineCheck {
  /** The entry's name within its test. */
  readonly label: string;
  /** The function that was called, or a description of the run. */
  readonly subject: string;
  readonly measured: BaselineEntry;
  /** Absent where none was recorded yet. */
  readonly baseline?: BaselineEntry;
  readonly verdict: 'new' | 'same' | 'tolerated' | 'changed';
  /** The functions whose own cycles differ, the one that best explains the total first. */
  readonly changes: readonly FunctionChange[];
}

const UNNAMED = '(no name)';

export function isTolerance(value: unknown): value is Tolerance {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0;
  return typeof value === 'string' && /^\d+(\.\d+)?%$/.test(value);
}

export function requireTolerance(value: unknown): Tolerance {
  if (isTolerance(value)) return value;
  const given = typeof value === 'string' ? `'${value}'` : String(value);
  throw new UsageError(`A tolerance is a whole number of cycles or a percentage such as '2%', not ${given}.`);
}

/** By UTF-16 code unit, so the order is the same in every locale. */
export function compareNames(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** In name order. Statics that share a name count as one, and so does all code without one, since addresses move with every build. */
function byName(functions: readonly FunctionCycles[]): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { name, cycles } of functions) {
    const key = /^0x[\dA-F]+$/.test(name) ? UNNAMED : name;
    if (cycles > 0) totals.set(key, (totals.get(key) ?? 0) + cycles);
  }
  return new Map([...totals].sort(([a], [b]) => compareNames(a, b)));
}

export function cyclesByFunction({ functions }: Profile): FunctionCycles[] {
  const own = functions.map(({ name, selfCycles }) => ({ name, cycles: selfCycles }));
  return [...byName(own)].map(([name, cycles]) => ({ name, cycles }));
}

function isWithin(tolerance: Tolerance, baseline: number, measured: number): boolean {
  const difference = Math.abs(measured - baseline);
  if (typeof tolerance === 'number') return difference <= tolerance;
  // In whole numbers, so that a change of exactly the tolerance is inside it.
  const [whole, fraction = ''] = tolerance.slice(0, -1).split('.');
  const scale = 10n ** BigInt(fraction.length + 2);
  return BigInt(difference) * scale <= BigInt(whole + fraction) * BigInt(baseline);
}

export function haveSameStubs(a: BaselineEntry, b: BaselineEntry): boolean {
  return isDeepStrictEqual(a.stubbed ?? [], b.stubbed ?? []);
}

/**
 * Without a tolerance, cycles and stack depth must both be equal. With one, only cycles are compared. Runs with
 * different stubs measure different code, so they never match.
 */
export function verdictOn(
  measured: BaselineEntry,
  baseline: BaselineEntry | undefined,
  tolerance: Tolerance | undefined,
): BaselineCheck['verdict'] {
  if (baseline === undefined) return 'new';
  if (!haveSameStubs(measured, baseline)) return 'changed';
  if (measured.cycles === baseline.cycles && measured.stackBytes === baseline.stackBytes) return 'same';
  const tolerated = tolerance !== undefined && isWithin(tolerance, baseline.cycles, measured.cycles);
  return tolerated ? 'tolerated' : 'changed';
}

/** `profile` is that of the measured run, and says where each function is now. */
export function functionChanges(
  measured: BaselineEntry,
  baseline: BaselineEntry,
  profile?: Profile,
): FunctionChange[] {
  const [before, after] = [byName(baseline.functions), byName(measured.functions)];
  const direction = measured.cycles < baseline.cycles ? -1 : 1;
  const weight = (change: FunctionChange): number => direction * (change.after - change.before);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((name) => before.get(name) !== after.get(name))
    .map((name) => {
      const { file, line } = profile?.functions.find((candidate) => candidate.name === name) ?? {};
      return { name, before: before.get(name) ?? 0, after: after.get(name) ?? 0, file, line };
    })
    .sort((a, b) => weight(b) - weight(a) || compareNames(a.name, b.name));
}
