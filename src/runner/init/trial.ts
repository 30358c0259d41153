// Tries an image as the first spec will, so that the spec asserts only what was seen.
import type { Warning } from '../../chip/warnings.js';
import type { CFunction, CType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { Mcu } from '../../mcu/mcu.js';
import type { Run } from '../../mcu/runs/run.js';
import { FwspecError } from '../../support/errors.js';

const MOST_TRIED = 60;
/** A function that takes longer waits for something, and makes a poor first test. */
const LONGEST_CALL_CYCLES = 200_000;
/** Small, since an argument may be an index. */
const SAMPLE_NUMBERS = [1, 0];
/** Code that came from a generator, a vendor or an operating system. */
const NOT_OWN =
  /mcc_generated|rtos|microchip|\b(lib|libs|library|mla|harmony|unity|third.?party|vendor)\b|\.h$/i;
/** The kernel's files are often copied in among the user's. */
const FREERTOS = /(^|\/)(tasks|queue|list|timers|croutine|event_groups|stream_buffer|port|heap_\d)\.c$/;
const HANDLER_OR_RUNTIME = /^_|^main$/;
/** Without prototypes, these are the only functions that can be taken to have no arguments. */
const SET_UP_NAME = /init|setup|config/i;

type Argument = number | string;

export interface SampleCall {
  readonly name: string;
  readonly args: readonly Argument[];
  readonly cycles: number;
  /** Undefined where it returns nothing that a literal can state. */
  readonly value: unknown;
}

/** The value, or the error where fwspec refuses the input or the firmware faults. */
export function attempt<Value>(action: () => Value): Value | FwspecError {
  try {
    return action();
  } catch (error) {
    if (error instanceof FwspecError) return error;
    throw error;
  }
}

const isScalar = ({ kind }: CType): boolean => kind === 'integer' || kind === 'enum' || kind === 'float';

function sampleOf(type: CType, number: number): Argument | undefined {
  if (type.kind === 'enum') return [...type.values.keys()].at(0);
  if (type.kind === 'integer' && type.role === 'bool') return 1;
  if (isScalar(type)) return number;
  const isText = type.kind === 'pointer' && type.target.kind === 'integer' && type.target.size === 1;
  return isText && type.targetIsConst ? '1234567890' : undefined;
}

/** A function of the user's that turns arguments into a result shows best what a test is. */
function merit({ type, location, isStatic }: CFunction): number {
  const isOwn = location !== undefined && !NOT_OWN.test(location.file) && !FREERTOS.test(location.file);
  // The next build may inline a static one.
  const virtues = [isOwn, isScalar(type.returns), type.parameters.length > 0, !isStatic];
  return virtues.reduce((sum, has) => 2 * sum + Number(has), 0);
}

function candidatesOf({ debug, symbols }: Image): { name: string; args: Argument[]; hasValue: boolean }[] {
  const main = debug?.functionsNamed('main').at(0);
  if (debug === undefined || main?.address === undefined) {
    return symbols.functions
      .filter(({ name }) => SET_UP_NAME.test(name) && !HANDLER_OR_RUNTIME.test(name))
      .map(({ name }) => ({ name, args: [], hasValue: false }));
  }
  return (
    debug.functions
      .filter(
        ({ name, address, type }) =>
          address !== undefined && !type.variadic && !HANDLER_OR_RUNTIME.test(name),
      )
      // The compiler's libraries were built elsewhere.
      .filter(({ location }) => location?.directory === main.location?.directory)
      .sort((a, b) => merit(b) - merit(a))
      .flatMap(({ name, type }) =>
        SAMPLE_NUMBERS.slice(0, type.parameters.length > 0 ? undefined : 1).flatMap((number) => {
          const args = type.parameters.flatMap((parameter) => sampleOf(parameter.type, number) ?? []);
          return args.length < type.parameters.length ? [] : { name, args, hasValue: isScalar(type.returns) };
        }),
      )
  );
}

/** One chip, which is put back before each step as `useMcu` does before each test. */
export class Trial {
  /** What the steps that the spec takes have warned of, by kind. */
  readonly warnings = new Map<Warning['kind'], string>();
  private readonly mcu: Mcu;
  private readonly renew: () => void;

  /** Throws if start-up does not get there. */
  constructor(
    private readonly image: Image,
    startAt: 'main' | 'reset',
  ) {
    const mcu = (this.mcu = new Mcu(image));
    if (startAt === 'main') mcu.runUntil('main');
    const fresh = mcu.snapshot();
    this.renew = () => (mcu.clearMocks(), mcu.restore(fresh));
  }

  take<Result>(step: (mcu: Mcu) => Result): Result {
    this.renew();
    const result = step(this.mcu);
    for (const { kind, message } of this.mcu.warnings) this.warnings.set(kind, message);
    return result;
  }

  /** Whether times need the frequency of a crystal, also where main() switches to it. */
  needsCrystal(): boolean {
    this.renew();
    attempt(() => this.mcu.runFor(LONGEST_CALL_CYCLES));
    const timed = attempt(() => Mcu.emulatorOf(this.mcu).chip.clock.endOf('1ms')());
    return timed instanceof FwspecError && timed.message.includes('crystalHz');
  }

  /** The likeliest function that returns soon and adds no warning. */
  findCall(): SampleCall | undefined {
    const mcu = new Mcu(this.image, { maxCycles: LONGEST_CALL_CYCLES });
    if (attempt(() => mcu.runUntil('main', { maxCycles: 100 * LONGEST_CALL_CYCLES })) instanceof FwspecError)
      return undefined;
    const fresh = mcu.snapshot();
    for (const { name, args, hasValue } of candidatesOf(this.image).slice(0, MOST_TRIED)) {
      mcu.clearMocks();
      mcu.restore(fresh);
      const call = attempt(() => {
        const run: Run = mcu.call(name, ...args);
        return { name, args, cycles: run.cycles, value: hasValue ? run.value : undefined };
      });
      if (call instanceof FwspecError || Number.isNaN(call.value)) continue;
      if (mcu.warnings.every(({ kind }) => this.warnings.has(kind))) return call;
    }
    return undefined;
  }
}
