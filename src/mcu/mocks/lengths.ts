// C does not say how many elements a pointer leads to, so a test that wants them recorded does.
import { checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import type { Callee } from '../call/callee.js';
import { isRecord } from '../values/codec.js';

/** By the index of a pointer parameter: its number of elements, given the arguments of a call. */
export type Lengths = ReadonlyMap<number, (args: readonly unknown[]) => number>;

export function lengthsOf({ name, prototype }: Callee, option: unknown): Lengths {
  if (!isRecord(option))
    throw new UsageError(
      `The option lengths must be an object such as { data: 'count' }, not ${shown(option)}.`,
    );
  if (prototype === undefined)
    throw new UsageError(`The option lengths needs the C types of ${name}. Give them with mcu.declare.`);
  const indexOf = (parameter: string, kind: 'pointer' | 'integer'): number => {
    const index = prototype.type.parameters.findIndex(
      (each) => each.name === parameter && each.type.kind === kind,
    );
    if (index >= 0) return index;
    throw new UsageError(`${name} has no ${kind} parameter named ${parameter}.\n  ${prototype.signature}`);
  };
  return new Map(
    Object.entries(option).map(([pointer, length]) => {
      const at = indexOf(pointer, 'pointer');
      if (typeof length !== 'string') {
        const count = checkInteger(`The length of ${pointer}`, length, 0);
        return [at, (): number => count];
      }
      const countAt = indexOf(length, 'integer');
      return [at, (args: readonly unknown[]): number => Math.max(Number(args[countAt]), 0)];
    }),
  );
}
