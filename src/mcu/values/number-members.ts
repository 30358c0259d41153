// A pointer is a plain number, so that it compares as one, and JavaScript gives `undefined` for `pointer.member`. A
// test of that would pass whatever the firmware did. The only place to see it is behind `Number.prototype`, where a
// lookup arrives once it has found nothing.
import type { PointerType } from '../../image/debug-info.js';
import { UsageError } from '../../support/errors.js';
import { isProbe } from '../handles/strict-object.js';

/** The pointers that the test has read since it last waited. */
const recent = new Map<number, PointerType>();

/** Libraries look for all sorts of properties on whatever they are given. */
function isAskedByLibrary(): boolean {
  const site: { stack?: string } = {};
  Error.captureStackTrace(site, missingMember);
  return /node_modules|\bnode:/.test(site.stack?.split('\n')[1] ?? '');
}

function missingMember(plain: object, name: string | symbol, receiver: unknown): unknown {
  const type = typeof receiver === 'number' ? recent.get(receiver) : undefined;
  if (type === undefined || typeof name !== 'string' || isProbe(plain, name) || isAskedByLibrary())
    return Reflect.get(plain, name, receiver);
  const step = /^\d+$/.test(name) ? `[${name}]` : `->${name}`;
  throw new UsageError(
    `A pointer (${type.name}) is a number, which has no ${name}. Follow a variable with ` +
      `mcu.memory.readValue('pointer${step}'), and any pointer with mcu.memory.readValue(pointer, 'Type').`,
  );
}

// With a proxy among its prototypes, V8 would call a number [object Object].
const lookout = new Proxy(Object.defineProperty({}, Symbol.toStringTag, { value: 'Number' }), {
  get: missingMember,
});

/** Until the test next waits, asking this number for a member is an error. */
export function refuseMembersOf(pointer: number, type: PointerType): void {
  if (recent.size === 0) {
    Reflect.setPrototypeOf(Number.prototype, lookout);
    void Promise.resolve().then(() => {
      Reflect.setPrototypeOf(Number.prototype, Object.prototype);
      recent.clear();
    });
  }
  recent.set(pointer, type);
}
