import { checkChoice, shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { strictRecords } from '../support/strict-data.js';

const strictWarning = strictRecords('A warning');

export const WARNING_KINDS = [
  'unconnected-pin',
  'bus-timing',
  'dead-interrupt',
  'not-modelled',
  'unused-stimulus',
  'lost-mock',
  'hidden-mistake',
  'lost-transfer',
  'null-pointer',
  'overclock',
  'no-dead-time',
  'no-config',
  'stale-image',
  'doubtful-image',
  'doubtful-bound',
  'wrong-part',
  'custom',
] as const;

/** What a warning is about. `custom` is for models of your own. */
export type WarningKind = (typeof WARNING_KINDS)[number];

/** Something that fwspec knows, and that makes a pass doubtful. */
export interface Warning {
  /** What it is about. The option `allow` turns a kind off. */
  readonly kind: WarningKind;
  /** The cause, and what to do about it. */
  readonly message: string;
  /** When it arose. For something that is still missing, this is the present cycle. */
  readonly cycle: number;
}

export type Warn = (kind: WarningKind, message: string) => void;

/** Looks at the chip as it is now, changes nothing, and calls `warn` for each doubt that it has. */
export type WarningCheck = (warn: Warn) => void;

/** As reports give it: with the kind, which is what `allow` takes. */
export function warningText({ kind, message }: Pick<Warning, 'kind' | 'message'>): string {
  return `${message} [${kind}]`;
}

export function checkWarningKinds(name: string, kinds: unknown): void {
  if (!Array.isArray(kinds))
    throw new UsageError(`${name} must be a list such as ['no-config'], not ${shown(kinds)}.`);
  for (const kind of kinds) checkChoice(`Each kind in ${name.replace(/^The/, 'the')}`, kind, WARNING_KINDS);
}

/** The one channel for the warnings of a chip. A message stands for its cause, so it is given once. */
export class Warnings {
  /** Whether the test has let the firmware run by itself, and not only called its functions. */
  hasTimePassed = false;
  private listener: ((warning: Warning) => void) | undefined = undefined;
  private readonly clearListeners: (() => void)[] = [];
  private readonly raised = new Map<string, Warning>();
  private readonly checks: WarningCheck[] = [];

  constructor(
    private readonly now: () => number,
    private readonly allowed: readonly WarningKind[] = [],
  ) {}

  /** For something that has happened. */
  raise(kind: WarningKind, message: string): void {
    this.addTo(this.raised, kind, message);
    const warning = this.raised.get(message);
    if (warning !== undefined) this.listener?.(warning);
  }

  /** Tells `listener` of all that was and will be raised, so that a report has it even after `clear`. */
  listen(listener: (warning: Warning) => void): void {
    this.listener = listener;
    for (const warning of this.raised.values()) listener(warning);
  }

  /** For a state that may yet pass, such as a byte that is still queued. It is judged whenever someone looks. */
  addCheck(check: WarningCheck): void {
    this.checks.push(check);
  }

  /** What the checks say now. */
  get standing(): Warning[] {
    const found = new Map<string, Warning>();
    const warn: Warn = (kind, message) => this.addTo(found, kind, message);
    for (const check of this.checks) check(warn);
    return [...found.values()];
  }

  get all(): Warning[] {
    const standing = this.standing.filter(({ message }) => !this.raised.has(message));
    return [...this.raised.values(), ...standing].map(strictWarning);
  }

  /** For a check that judges only what has happened in the present test. */
  onClear(listener: () => void): void {
    this.clearListeners.push(listener);
  }

  clear(): void {
    this.hasTimePassed = false;
    for (const listener of this.clearListeners) listener();
    if (this.raised.size > 0) this.raised.clear();
  }

  private addTo(warnings: Map<string, Warning>, kind: WarningKind, message: string): void {
    if (!warnings.has(message) && !this.allowed.includes(kind))
      warnings.set(message, { kind, message, cycle: this.now() });
  }
}
