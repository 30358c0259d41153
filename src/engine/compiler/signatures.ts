// How regions, the runtime and JavaScript call each other.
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

/** What the runtime exports. Regions import all but the last, by these numbers. */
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

/** What the runtime imports from JavaScript. They have one shape, as V8 compiles an adapter for each. */
export const enum Import {
  /** From a node and a key, the node that the key leads to. */
  FindNode,
  ReadSfr,
  WriteSfr,
  Operation,
  Count,
}
