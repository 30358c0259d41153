// How regions, the runtime and JavaScript call each other.
import { callFromTable, i32, type Value } from '../wasm/code.js';
import { Type, type Signature } from '../wasm/module.js';

const [NARROW, WIDE] = [Type.I32, Type.I64];

export const enum Shape {
  /** The meter and a block give the meter. */
  Region,
  Run,
  /** What JavaScript is given, and the same with the meter before it. */
  Import,
  CallOut,
  Accumulate,
  EnterDo,
  Nothing,
  OneNumber,
}

export const SIGNATURES: readonly Signature[] = [
  { parameters: [WIDE, NARROW], results: [WIDE] },
  { parameters: [NARROW, NARROW], results: [] },
  { parameters: [NARROW, NARROW, NARROW], results: [NARROW] },
  { parameters: [WIDE, NARROW, NARROW, NARROW], results: [NARROW] },
  { parameters: [NARROW, WIDE], results: [] },
  { parameters: [NARROW, NARROW, NARROW], results: [] },
  { parameters: [], results: [] },
  { parameters: [NARROW], results: [NARROW] },
];

/** What the runtime exports. A region finds all but the last in its table, at these places. */
export const enum Helper {
  Accumulate,
  EnterDo,
  LeaveDo,
  AddBitReversed,
  ReadSfr,
  WriteSfr,
  Operation,
  Run,
}

const HELPER_SHAPES: Readonly<Record<Exclude<Helper, Helper.Run>, Shape>> = {
  [Helper.Accumulate]: Shape.Accumulate,
  [Helper.EnterDo]: Shape.EnterDo,
  [Helper.LeaveDo]: Shape.Nothing,
  [Helper.AddBitReversed]: Shape.OneNumber,
  [Helper.ReadSfr]: Shape.CallOut,
  [Helper.WriteSfr]: Shape.CallOut,
  [Helper.Operation]: Shape.CallOut,
};

export type RegionHelper = keyof typeof HELPER_SHAPES;

/** Through a table, since V8 runs its optimiser for each kind of function that a module imports, and waits for it. */
export function callHelper<Result extends Value | void = void>(
  helper: RegionHelper,
  ...operands: Value[]
): Result {
  return callFromTable<Result>(HELPER_SHAPES[helper], ...operands, i32(helper));
}

/** What the runtime imports from JavaScript. They have one shape, as V8 compiles an adapter for each. */
export const enum Import {
  /** From a node and a key, the node that the key leads to. */
  FindNode,
  ReadSfr,
  WriteSfr,
  Operation,
  Count,
}
