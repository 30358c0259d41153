// Where XC16 puts arguments and results (DS50002071, "Function Call Conventions", and its output).
import { VOID } from '../../image/c-types.js';
import type { CType, FunctionType, StructType } from '../../image/debug-info.js';

const ARGUMENT_REGISTERS = 8;

export interface Slot {
  readonly type: CType;
  readonly words: number;
  /** The first W register, or undefined for an argument on the stack. */
  readonly register: number | undefined;
  /** For an argument on the stack: how many bytes below the return address it starts. */
  readonly depth: number;
}

export interface Layout {
  readonly slots: readonly Slot[];
  readonly stackBytes: number;
  /** Every struct is returned through a pointer in W0. */
  readonly returnsThroughPointer: boolean;
}

/** Whether the compiler takes a struct for one integer, which starts at a register that suits its size. */
export type IsInteger = (type: StructType) => boolean;

/** The register that an argument starts at is a multiple of this. */
function stepOf(type: CType, words: number, isInteger: IsInteger): number {
  if ('members' in type && !isInteger(type)) return 1;
  // An _Accum has three words, and is placed as if it had four.
  return words === 3 ? 4 : Math.max(words, 1);
}

/** Arguments from `firstStacked` on go on the stack, whatever registers are free. */
export function layOut(
  types: readonly CType[],
  returns: CType,
  isInteger: IsInteger = () => false,
  firstStacked = Infinity,
): Layout {
  const returnsThroughPointer = 'members' in returns;
  let taken = returnsThroughPointer ? 1 : 0;
  let stackBytes = 0;
  const slots = types.map((type, index): Slot => {
    const words = (type.size + 1) >> 1;
    const step = stepOf(type, words, isInteger);
    for (let register = 0; index < firstStacked && register + words <= ARGUMENT_REGISTERS; register += step) {
      const wanted = ((1 << words) - 1) << register;
      if (taken & wanted) continue;
      taken |= wanted;
      return { type, words, register, depth: 0 };
    }
    stackBytes += words * 2;
    return { type, words, register: undefined, depth: stackBytes };
  });
  return { slots, stackBytes, returnsThroughPointer };
}

/** In a variadic function, the last named argument joins those that match `...` on the stack. */
export function layOutFunction(
  { parameters, returns, variadic }: FunctionType,
  isInteger: IsInteger,
): Layout {
  const types = parameters.map(({ type }) => type);
  return layOut(types, returns, isInteger, variadic ? parameters.length - 1 : Infinity);
}

/** With the arguments that match `...`. */
export function withExtra(named: Layout, extra: readonly CType[]): Layout {
  const { slots, stackBytes } = layOut(extra, VOID, undefined, 0);
  return {
    ...named,
    slots: [...named.slots, ...slots.map((slot) => ({ ...slot, depth: slot.depth + named.stackBytes }))],
    stackBytes: named.stackBytes + stackBytes,
  };
}

/** The W registers that hold arguments, one bit each. */
export function registersOf({ slots, returnsThroughPointer }: Layout): number {
  return slots.reduce(
    (all, { register, words }) => (register === undefined ? all : all | (((1 << words) - 1) << register)),
    Number(returnsThroughPointer),
  );
}
