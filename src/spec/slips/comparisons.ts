// Comparisons whose result is the same whatever the firmware did: a handle taken for its value, or an enum for what it cannot be.
import { isAsymmetric } from '../../../matchers/support/values.js';
import { enumOfName } from '../../mcu/values/enum-names.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { type HandleKind, handleAsValue, handleKindOf, unknownProperty } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import { dataKindOf } from '../../support/strict-data.js';

/** A matcher as the test used it. */
export interface Check {
  readonly subject: unknown;
  readonly matcher: string;
  readonly args: readonly unknown[];
  readonly isNegated: boolean;
}

type Form =
  | 'identity'
  | 'equality'
  | 'subset'
  | 'property'
  | 'choice'
  | 'member'
  | 'truth'
  | 'presence'
  | 'measure'
  | 'snapshot'
  | 'arguments'
  | 'result';

/** Vitest's matchers that take the subject as a value, with their twins in Chai's style. */
const MATCHERS: Readonly<Record<Form, string>> = {
  identity: 'toBe equal equals eq',
  equality: 'toEqual toStrictEqual eql eqls',
  subset: 'toMatchObject',
  property: 'toHaveProperty',
  choice: 'toBeOneOf oneOf',
  member: 'toContain toContainEqual include includes contain contains',
  truth: 'toBeTruthy toBeFalsy ok true false',
  presence: 'toBeDefined toBeUndefined toBeNull toBeNullable null undefined exist',
  measure:
    'toBeGreaterThan toBeGreaterThanOrEqual toBeLessThan toBeLessThanOrEqual toBeCloseTo toBeNaN toMatch toHaveLength ' +
    'toBeTypeOf above below least most gt gte lt lte within closeTo match NaN empty',
  snapshot: 'toMatchSnapshot toMatchInlineSnapshot toMatchFileSnapshot',
  arguments:
    'toHaveBeenCalledWith toBeCalledWith toHaveBeenLastCalledWith toHaveBeenCalledExactlyOnceWith toHaveBeenNthCalledWith',
  result: 'toHaveReturnedWith toReturnWith toHaveLastReturnedWith toHaveNthReturnedWith',
};

const FORMS = new Map(
  Object.entries(MATCHERS).flatMap(([form, names]) => names.split(' ').map((name) => [name, form as Form])),
);

const DEEPEST = 4;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

const compared = (kind: HandleKind, matcher: string): UsageError =>
  handleAsValue(kind, `was given to ${matcher} as if it were a value`);

function checkEnum(name: unknown, other: unknown): void {
  const type = enumOfName(name);
  if (type === undefined || name === other) return;
  const nameOf = (number: unknown): string | undefined =>
    [...type.values].find(([, value]) => value === Number(number))?.[0];
  if (typeof other === 'string' && /^[A-Za-z_]\w*$/.test(other) && !type.values.has(other))
    throw new UsageError(`${type.name} has no member ${other}.${didYouMean(other, type.values.keys())}`);
  const isNumber = ['number', 'bigint', 'boolean'].includes(typeof other);
  // Of the members that share a number, the first is the one that a test gets.
  const meant = nameOf(isNumber ? other : type.values.get(other as string));
  if (meant !== undefined && meant !== other) {
    throw new UsageError(
      `A value of ${type.name} is read as its name, so it never equals ${shown(other)}. Write '${meant}'.`,
    );
  }
}

/** Goes through what two values have in common, looking for a pair that can never be equal. */
function checkPair(actual: unknown, expected: unknown, matcher: string, depth = 0): void {
  if (isAsymmetric(expected)) {
    if (String(expected) === 'ObjectContaining')
      checkPair(actual, (expected as { sample?: unknown }).sample, matcher, depth);
    return;
  }
  const [own, other] = [handleKindOf(actual), handleKindOf(expected)];
  if (own !== undefined || other !== undefined) {
    const opposite = own === undefined ? actual : expected;
    if (['number', 'bigint', 'boolean', 'string'].includes(typeof opposite))
      throw compared((own ?? other)!, matcher);
  } else if (isObject(actual) && isObject(expected)) {
    if (depth === DEEPEST || ArrayBuffer.isView(actual)) return;
    for (const key of Object.keys(expected)) {
      const error =
        key in actual || expected[key] === undefined ? undefined : dataKindOf(actual)?.unknown(key, actual);
      if (error !== undefined) throw error;
      if (key in actual) checkPair(actual[key], expected[key], matcher, depth + 1);
    }
  } else {
    const data = typeof expected === 'number' ? dataKindOf(actual) : undefined;
    if (data !== undefined) throw compared(data, matcher);
    checkEnum(actual, expected);
    if (typeof actual === 'number') checkEnum(expected, actual);
  }
}

function isMeaningful(
  form: Form,
  { subject, args: [expected], isNegated }: Check,
  kind: HandleKind,
): boolean {
  // Equality sees only own properties. A run has its figures there, and a pin just its name.
  const isRecord = kind.value !== undefined && Object.hasOwn(subject as object, kind.value);
  switch (form) {
    case 'identity':
      return handleKindOf(expected) !== undefined && (!isNegated || kind.value === undefined);
    case 'equality':
      return (
        isAsymmetric(expected) ||
        (!isNegated && (expected === subject || (isRecord && isObject(expected) && !Array.isArray(expected))))
      );
    case 'choice':
      return Array.isArray(expected) && expected.every((each) => handleKindOf(each) !== undefined);
    case 'truth':
    case 'presence':
      return kind.value === undefined;
    case 'snapshot':
      return isRecord;
    default:
      return form !== 'member' && form !== 'measure';
  }
}

const pathOf = (path: unknown): unknown[] =>
  Array.isArray(path)
    ? path
    : String(path)
        .split(/[.[\]]+/)
        .filter(Boolean);

function checkNamesOf(handle: object, form: Form, [expected]: readonly unknown[]): void {
  const names =
    form === 'property' ? pathOf(expected).slice(0, 1) : form === 'subset' ? Object.keys(expected ?? {}) : [];
  for (const name of names) if (!(String(name) in handle)) throw unknownProperty(handle, String(name));
}

/** Each value that the matcher looks at, with what it is held against. */
function pairsOf(form: Form, { subject, matcher, args }: Check): [actual: unknown, expected: unknown][] {
  const [first, second] = args;
  const log =
    (subject as { mock?: { calls: unknown[]; results: { value: unknown }[] } } | null | undefined) ?? {};
  const wanted = matcher.includes('Nth') ? args.slice(1) : args;
  switch (form) {
    case 'choice':
      return Array.isArray(first) ? first.map((each) => [subject, each]) : [];
    case 'member':
      return Array.isArray(subject) ? subject.map((each) => [each, first]) : [];
    case 'property': {
      const step = (value: unknown, key: unknown): unknown =>
        isObject(value) ? value[String(key)] : undefined;
      return args.length > 1 ? [[pathOf(first).reduce(step, subject), second]] : [];
    }
    case 'arguments':
      return log.mock?.calls.map((call) => [call, wanted]) ?? [];
    case 'result':
      return log.mock?.results.map(({ value }) => [value, wanted[0]]) ?? [];
    case 'subset':
      return handleKindOf(subject) && isObject(first)
        ? Object.entries(first).map(([key, value]) => [(subject as Record<string, unknown>)[key], value])
        : [[subject, first]];
    default:
      return form === 'identity' || form === 'equality' ? [[subject, first]] : [];
  }
}

/** A struct or an entry of a log is never the object that a test wrote, and never equals a part of itself. */
function checkWhole(actual: unknown, expected: unknown, { matcher }: Check, form: Form): void {
  const kind = dataKindOf(actual);
  if (kind === undefined || !isObject(expected) || isAsymmetric(expected) || dataKindOf(expected)) return;
  if (form === 'identity' || matcher === 'toContain') {
    const better = form === 'identity' ? 'toEqual' : 'toContainEqual';
    throw new UsageError(
      `${kind.noun} is never the very object that the test gave to ${matcher}. Use ${better}.`,
    );
  }
  const missing = Object.keys(actual as object).filter((key) => !(key in expected));
  if (missing.length > 0 && (form === 'equality' || matcher === 'toContainEqual')) {
    throw new UsageError(
      `${kind.noun} never equals an object without ${missing.join(', ')}, so not.${matcher} cannot fail. ` +
        'To compare a part, use expect.objectContaining({ ... }).',
    );
  }
}

/** Throws for a comparison that says nothing of the firmware, with or without `.not`. */
export function checkComparison(check: Check): void {
  const { subject, matcher, args, isNegated } = check;
  const form = FORMS.get(matcher);
  if (form === undefined) return;
  const kind = handleKindOf(subject);
  if (kind !== undefined) {
    if (!isMeaningful(form, check, kind)) throw compared(kind, matcher);
    checkNamesOf(subject as object, form, args);
  }
  const type = form === 'truth' ? enumOfName(subject) : undefined;
  if (type !== undefined) {
    throw new UsageError(
      `A value of ${type.name} is read as its name, and every name is truthy. Compare it with a name, as in toBe('${subject}').`,
    );
  }
  // Without .not a wrong pair fails by itself, so the search is only for a better message.
  if (!isNegated && form !== 'identity') return;
  for (const [actual, expected] of pairsOf(form, check)) {
    checkPair(actual, expected, matcher);
    if (isNegated) checkWhole(actual, expected, check, form);
  }
}
