// Small pieces of WebAssembly for the core's state, which the runtime and the regions both use.
import { CoreMemory, JUMPS_KEPT } from '../../cpu/core-memory.js';
import {
  and,
  at,
  get,
  gt,
  i32,
  i64,
  load32,
  load64,
  loadDouble,
  long,
  narrow,
  past,
  select,
  store32,
  store64,
  storeDouble,
  toDouble,
  toInteger,
  type Address,
  type I32,
  type I64,
  type Local,
} from '../wasm/code.js';
import { Area, Cell, Meter, type Edge } from './layout.js';

export function cell(which: Cell | Edge): I32 {
  return load32(at(which));
}

/** By word index, so W0 to W15 by their numbers. */
export function registerAt(register: number): Address {
  return at(Area.Data + register * 2);
}

const ACCUMULATORS = Area.Core + CoreMemory.Accumulators;

export function accumulatorAt(accumulator: number): Address {
  return at(Cell.Accumulators + accumulator * 8);
}

/** JavaScript has them as doubles. */
export function loadAccumulators(): void {
  for (const number of [0, 1])
    store64(accumulatorAt(number), toInteger(loadDouble(at(ACCUMULATORS + number * 8))));
}

export function saveAccumulators(): void {
  for (const number of [0, 1])
    storeDouble(at(ACCUMULATORS + number * 8), toDouble(load64(accumulatorAt(number))));
}

export function cyclesLeft(meter: Local<I64>): I32 {
  return narrow(long.shr(get(meter), i64(Meter.CyclesLeft)));
}

/** The next place in the ring of jumps. */
export function nextJump(meter: Local<I64>): Address {
  return past(and(narrow(get(meter)), i32((JUMPS_KEPT - 1) * Meter.Jump)), Area.Core + CoreMemory.Jumps);
}

export function noteStackHeight(pointer: Local<I32>): void {
  store32(
    at(Cell.HighestStack),
    select(get(pointer), cell(Cell.HighestStack), gt(get(pointer), cell(Cell.HighestStack))),
  );
}

/** Counts a use of the edge in `edge`. */
export function countEdge(edge: Local<I32>, counter: Edge.Exits | Edge.Passes): void {
  store64(past(get(edge), counter), long.add(load64(past(get(edge), counter)), i64(1)));
}
