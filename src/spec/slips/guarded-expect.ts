// Vitest's `expect`, but for the ways to use it that cannot fail.
import { type ExpectStatic, chai } from 'vitest';
import { checkCaughtError } from './caught-errors.js';
import { type Check, checkComparison } from './comparisons.js';
import { type OpenExpect, openExpect, openExpects } from './open-expects.js';

type Assertion = Record<string | symbol, unknown>;
type Matcher = (...args: unknown[]) => unknown;

/** The words that lead to a matcher. Any other property of Chai's, such as `ok`, checks by being read. */
const LINKS = new Set(
  'not resolves rejects to be been is and has have with that which at of same but does still also deep nested own ordered any all itself'.split(
    ' ',
  ),
);
const PROPERTY_MATCHERS = new Set(['ok', 'true', 'false', 'null', 'undefined', 'exist', 'NaN', 'empty']);
const THROW_MATCHERS = new Set(['toThrow', 'toThrowError', 'throw', 'throws']);
const POLLED_CHECK = 'fwspec.polledCheck';

const { flag } = chai.util;

function checkOf(assertion: Assertion, matcher: string, args: readonly unknown[]): Check {
  return { subject: flag(assertion, 'object'), matcher, args, isNegated: flag(assertion, 'negate') === true };
}

function callThrowMatcher(assertion: Assertion, check: Check, call: () => unknown): unknown {
  let thrown: unknown;
  flag(assertion, 'object', () => {
    const open = openExpects();
    const { size } = open;
    try {
      return (check.subject as Matcher)();
    } catch (error) {
      // The error may have come between an expect and its matcher.
      for (const cut of [...open].slice(size)) open.delete(cut);
      throw (thrown = error);
    }
  });
  const result = call();
  flag(assertion, 'object', check.subject);
  checkCaughtError({ ...check, subject: thrown });
  return result;
}

function callMatcher(assertion: Assertion, name: string, matcher: Matcher, args: unknown[]): unknown {
  const call = (): unknown => Reflect.apply(matcher, assertion, args);
  if (flag(assertion, 'poll') === true) {
    // Its subject comes later, and anew with each try.
    flag(assertion, POLLED_CHECK, checkOf(assertion, name, args));
    return call();
  }
  const promise = flag(assertion, 'promise');
  if (promise !== undefined) {
    const awaited = promise === 'rejects' ? flag(assertion, 'object') : undefined;
    return Promise.resolve(call()).then(async () => {
      const check = checkOf(assertion, name, args);
      if (awaited === undefined) return checkComparison(check);
      // Chai's matcher for errors has put a function that throws it in the error's place.
      const { subject } = check;
      const error =
        typeof subject === 'function' ? await (async () => subject())().catch((each) => each) : subject;
      checkCaughtError({ ...check, subject: error });
    });
  }
  const check = checkOf(assertion, name, args);
  if (THROW_MATCHERS.has(name) && typeof check.subject === 'function')
    return callThrowMatcher(assertion, check, call);
  checkComparison(check);
  return call();
}

/** Vitest finds the line of an inline snapshot by counting frames, so it must not see ours. */
function unwrapped(assertion: Assertion, name: string, matcher: Matcher): Matcher {
  checkComparison(checkOf(assertion, name, []));
  const error = flag(assertion, 'error');
  if (error instanceof Error) error.stack = error.stack?.replace(/\n.*\bfollowLink\b.*/, '');
  // A bound function has no frame. Chai's own matchers refuse to be bound, so this binds their `call`.
  return Function.prototype.call.bind(matcher, assertion) as Matcher;
}

function guarded(assertion: Assertion, open: OpenExpect): Assertion {
  return new Proxy(assertion, {
    get: function followLink(_, name): unknown {
      if (typeof name === 'symbol' || name === 'then') return assertion[name];
      const wasOpen = open.among.delete(open);
      if (PROPERTY_MATCHERS.has(name)) checkComparison(checkOf(assertion, name, []));
      const member = assertion[name];
      const isFunction = typeof member === 'function';
      if (isFunction && name.endsWith('InlineSnapshot')) return unwrapped(assertion, name, member as Matcher);
      if (!isFunction && !LINKS.has(name)) return member;
      if (wasOpen) open.among.add(open);
      if (!isFunction) return guarded(member as Assertion, open);
      open.matcher = name;
      return new Proxy(member, {
        apply(matcher, _, args): unknown {
          open.among.delete(open);
          return callMatcher(assertion, name, matcher as Matcher, args);
        },
        // Some of Chai's words are both a matcher and a link: `to.be.a('string')`, `to.include.keys('x')`.
        get(matcher, next): unknown {
          if (next in Function.prototype) return Reflect.get(matcher, next, matcher);
          open.among.delete(open);
          return Reflect.get(matcher, next);
        },
      });
    },
  });
}

function guardedPoll(expect: ExpectStatic): Matcher {
  return function poll(read, options): unknown {
    async function checkedRead(this: Assertion): Promise<unknown> {
      const subject = await (read as Matcher).call(this);
      const check = flag(this, POLLED_CHECK) as Check | undefined;
      if (check !== undefined) checkComparison({ ...check, subject });
      return subject;
    }
    const assertion = expect.poll(checkedRead, options as object) as unknown as Assertion;
    return guarded(assertion, openExpect(undefined, poll));
  };
}

export function guardedExpect(expect: ExpectStatic): ExpectStatic {
  const start = (begin: (subject: unknown, message?: string) => unknown): Matcher =>
    function started(subject, message): unknown {
      return guarded(begin(subject, message as string) as Assertion, openExpect(message, started));
    };
  const own: Record<string | symbol, Matcher> = Object.assign(Object.create(null), {
    soft: start(expect.soft),
    poll: guardedPoll(expect),
  });
  // The rest is looked up when it is used, as `expect.extend` adds to it.
  return new Proxy(start(expect), {
    get: (_, name) => own[name] ?? Reflect.get(expect, name),
    set: (_, name, value) => Reflect.set(expect, name, value),
    has: (_, name) => name in expect,
  }) as unknown as ExpectStatic;
}
