// Misuse throws rather than fails, so that `.not` cannot turn it into a pass.
import { InterruptRequest } from '../../src/mcu/handles/interrupt-request.js';
import { Mcu } from '../../src/mcu/mcu.js';
import { measuredOf, type IsOver, type Measured } from '../../src/mcu/runs/measured.js';
import { Run } from '../../src/mcu/runs/run.js';
import { Sfr } from '../../src/mcu/handles/sfr.js';
import { shown } from '../../src/support/checks.js';
import { UsageError } from '../../src/support/errors.js';
import { didYouMean } from '../../src/support/suggest.js';

export function wrongSubject(matcher: string, wanted: string, received: unknown): UsageError {
  const isInstance = typeof received === 'object' && received !== null && !Array.isArray(received);
  const kind = isInstance && received.constructor?.name !== 'Object' ? received.constructor?.name : undefined;
  const got =
    kind === undefined ? shown(received) : `${/^([AEIOU]|Mcu|Sfr)/.test(kind) ? 'an' : 'a'} ${kind}`;
  return new UsageError(`${matcher} needs ${wanted}, but expect() was given ${got}.`);
}

export function asMcu(matcher: string, received: unknown): Mcu {
  if (received instanceof Mcu) return received;
  throw wrongSubject(matcher, 'an Mcu', received);
}

export function asRun(matcher: string, received: unknown): Run {
  if (received instanceof Run) return received;
  throw wrongSubject(matcher, 'the Run that call, step, runFor or runUntil returns', received);
}

/** A run, or anything else that has cycles or a stack depth to judge. */
export function asMeasured(matcher: string, received: unknown, isOver?: IsOver): Measured {
  return measuredOf(received, isOver) ?? asRun(matcher, received);
}

export function asSfr(matcher: string, received: unknown): Sfr {
  if (received instanceof Sfr) return received;
  throw wrongSubject(matcher, "an SFR, such as mcu.sfr('LATB')", received);
}

export function asRequest(matcher: string, received: unknown): InterruptRequest {
  if (received instanceof InterruptRequest) return received;
  throw wrongSubject(matcher, "the request that mcu.interrupt('T1') returns", received);
}

/** The entries of an expectation such as `{ W0: 5 }`. An empty one would pass whatever the chip did. */
export function expectedEntries(matcher: string, expected: unknown, example: string): [string, unknown][] {
  const isRecord = typeof expected === 'object' && expected !== null && !Array.isArray(expected);
  const entries = isRecord ? Object.entries(expected) : [];
  if (entries.length > 0) return entries;
  throw new UsageError(
    `${matcher} needs at least one name and value, such as ${example}, not ${shown(expected)}.`,
  );
}

export function expectedList(matcher: string, expected: unknown, mayBeEmpty = false): unknown[] {
  const isList = Array.isArray(expected) || (ArrayBuffer.isView(expected) && 'length' in expected);
  const list = isList ? Array.from(expected as ArrayLike<unknown>) : undefined;
  if (list !== undefined && (mayBeEmpty || list.length > 0)) return list;
  throw new UsageError(
    `${matcher} needs a list of ${mayBeEmpty ? '' : 'one or more '}values, not ${shown(expected)}.`,
  );
}

/** A register, flag or field by name. */
export function knownValue<T>(values: Readonly<Record<string, T>>, name: string, what: string): T {
  if (Object.hasOwn(values, name)) return values[name];
  throw new UsageError(`There is no ${what} named ${name}.${didYouMean(name, Object.keys(values))}`);
}
