// The WebAssembly that all regions share: the loop that goes from one to the next, with calls and returns, and the
// steps that are too long to write out each time.
import { Corcon, PC_MASK, Reg, Sr } from '../../cpu/bits.js';
import { CoreMemory } from '../../cpu/core-memory.js';
import { DEEPEST_DO, DL_SHIFT } from '../../cpu/loops.js';
import * as w from '../wasm/code.js';
import { add, and, at, end, get, i32, i64, load16, load32, long, or, past, set, shl } from '../wasm/code.js';
import { shr, store16, store32, sub, tee, when, type I32, type I64, type Local } from '../wasm/code.js';
import { compileModule, Type, type FunctionPlan, type Signature } from '../wasm/module.js';
import { Area, Cell, Edge, EdgeKind, Entry, Link, Meter, Node } from './layout.js';
import {
  cell,
  countEdge,
  cyclesLeft,
  loadAccumulators,
  nextJump,
  noteStackHeight,
  registerAt,
  setAccumulator,
} from './state.js';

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

const [budget, jumpSlot, edge, entry, region, kind, target, node, key, link, slot, left, bits] = Array.from(
  { length: 13 },
  (_, index) => index as Local<I32>,
);
const meter = 13 as Local<I64>;
const entering = 14 as Local<I64>;

/** `CallTracker.charge`. */
function charge(): void {
  set(node, cell(Cell.Node));
  when(w.isZero(load32(past(get(node), Node.NextDirty))));
  store32(past(get(node), Node.NextDirty), cell(Cell.Dirty));
  store32(at(Cell.Dirty), get(node));
  end();
  set(left, cyclesLeft(meter));
  store32(
    past(get(node), Node.Cycles),
    add(load32(past(get(node), Node.Cycles)), sub(cell(Cell.Charged), get(left))),
  );
  store32(at(Cell.Charged), get(left));
}

function enterFunction(): void {
  set(key, or(get(target), w.eq(get(kind), i32(EdgeKind.TailCall))));
  set(link, add(get(node), i32(Node.Links - Link.Next)));
  const found = w.block();
  const search = w.loop();
  when(w.isZero(tee(link, load32(past(get(link), Link.Next)))));
  set(node, w.call<I32>(Import.FindNode, get(node), get(key), i32(0)));
  w.branch(found);
  end();
  w.branchIf(search, w.ne(load32(past(get(link), Link.Key)), get(key)));
  set(node, load32(past(get(link), Link.Node)));
  end();
  end();
  store32(at(Cell.Node), get(node));
  store32(past(get(node), Node.Calls), add(load32(past(get(node), Node.Calls)), i32(1)));
}

function pushReturnAddress(): void {
  set(slot, load16(registerAt(Reg.StackPointer)));
  store16(past(add(get(slot), cell(Cell.FrameLinks)), 0), cell(Cell.Frame));
  store32(at(Cell.Frame), get(slot));
  set(bits, and(cell(Cell.Corcon), cell(Cell.FrameFlag)));
  store32(at(Cell.Corcon), w.xor(cell(Cell.Corcon), get(bits)));
  store32(past(get(slot), Area.Data), or(load32(past(get(edge), Edge.Next)), shr(get(bits), i32(2))));
  store16(registerAt(Reg.StackPointer), tee(slot, add(get(slot), i32(4))));
  noteStackHeight(slot);
}

/** The region has lowered W15 already. */
function popReturnAddress(): void {
  set(slot, and(cell(Cell.Frame), i32(~1)));
  set(bits, load32(past(get(slot), Area.Data)));
  set(target, and(get(bits), i32(PC_MASK)));
  set(bits, and(w.xor(shl(get(bits), i32(2)), cell(Cell.Corcon)), cell(Cell.FrameFlag)));
  store32(at(Cell.Corcon), w.xor(cell(Cell.Corcon), get(bits)));
  set(link, load16(past(add(get(slot), cell(Cell.FrameLinks)), 0)));
  store32(at(Cell.Frame), w.select(get(link), i32(0), w.lt(get(link), get(slot))));
  store32(at(Cell.Node), load32(past(get(node), Node.Caller)));
}

/** Does what the edge by which a region ended has left undone, and makes it the edge that enters the next. */
function followEdge(): void {
  set(meter, long.add(get(meter), w.load64(past(get(edge), Edge.Meter))));
  countEdge(edge, Edge.Exits);
  set(target, load32(past(get(edge), Edge.Pc)));
  when(tee(kind, load32(past(get(edge), Edge.Kind))));
  set(target, w.select(cell(Cell.Target), get(target), w.lt(get(target), i32(0))));
  when(w.ne(get(kind), i32(EdgeKind.Jump)));
  charge();
  when(w.eq(get(kind), i32(EdgeKind.Return)));
  popReturnAddress();
  w.orElse();
  enterFunction();
  when(w.eq(get(kind), i32(EdgeKind.Call)));
  pushReturnAddress();
  end();
  end();
  end();
  w.storeDouble(
    nextJump(meter),
    w.toDouble(long.or(long.shl(w.widen(load32(past(get(edge), Edge.Next))), i64(24)), w.widen(get(target)))),
  );
  set(meter, long.add(get(meter), i64(Meter.Jump)));
  end();
  store32(at(Edge.Last), load32(past(get(edge), Edge.Last)));
  store32(at(Edge.Handover), load32(past(get(edge), Edge.Handover)));
}

/** Runs regions until there is none for the PC, or one can do nothing. */
function run(): void {
  loadAccumulators();
  store32(at(Cell.Charged), get(budget));
  set(
    meter,
    long.or(long.shl(w.widen(get(budget)), i64(Meter.CyclesLeft)), w.widen(shl(get(jumpSlot), i32(3)))),
  );
  set(target, cell(Edge.Pc));
  const stop = w.block();
  const next = w.loop();
  w.branchIf(stop, w.geUnsigned(get(target), cell(Cell.CodeEnd)));
  set(entry, w.mul(get(target), i32(Entry.Size / 2)));
  w.branchIf(stop, w.isZero(tee(region, load16(past(get(entry), Area.Entries + Entry.Region)))));
  store32(at(Cell.Region), get(region));
  set(bits, and(cell(Edge.Handover), load16(past(get(entry), Area.Entries + Entry.SourcePointers))));
  set(entering, long.sub(get(meter), w.select(w.i64OfFields(1, 0, 0), i64(0), get(bits))));
  set(
    entering,
    w.callFromTable<I64>(
      Shape.Region,
      get(entering),
      load16(past(get(entry), Area.Entries + Entry.Block)),
      get(region),
    ),
  );
  w.branchIf(stop, w.isZero(tee(edge, cell(Cell.LastEdge))));
  set(meter, get(entering));
  followEdge();
  w.branch(next);
  end();
  end();
  store32(at(Edge.Pc), get(target));
  w.store64(at(Cell.Meter), get(meter));
}

/** `storeAccumulator`, where no trap is enabled. */
function accumulate(): void {
  const [which, exact, status, bits, stored, most] = [0, 1, 2, 3, 4, 5] as [
    Local<I32>,
    Local<I64>,
    Local<I32>,
    Local<I32>,
    Local<I64>,
    Local<I64>,
  ];
  // The bits for B stand one place below those for A.
  const own = (flag: number): I32 => shr(i32(flag), get(which));
  set(stored, long.shr(long.shl(get(exact), i64(24)), i64(24)));
  when(and(cell(Cell.Corcon), own(Corcon.SATA)));
  set(bits, w.select(i32(39), i32(31), and(cell(Cell.Corcon), i32(Corcon.ACCSAT))));
  set(most, long.sub(long.shl(i64(1), w.widen(get(bits))), i64(1)));
  set(stored, w.select(get(most), get(exact), long.lt(get(most), get(exact))));
  set(most, long.xor(get(most), i64(-1)));
  set(stored, w.select(get(most), get(stored), long.lt(get(stored), get(most))));
  end();
  setAccumulator(
    () => shl(get(which), i32(3)),
    () => get(stored),
  );
  set(status, and(cell(Cell.Status), w.xor(or(own(Sr.OA), i32(Sr.OAB | Sr.SAB)), i32(-1))));
  set(status, or(get(status), w.mul(own(Sr.OA), long.ne(get(stored), long.extend32(get(stored))))));
  set(status, or(get(status), w.mul(own(Sr.SA), long.ne(get(stored), get(exact)))));
  set(status, or(get(status), w.select(i32(Sr.OAB), i32(0), and(get(status), i32(Sr.OA | Sr.OB)))));
  set(status, or(get(status), w.select(i32(Sr.SAB), i32(0), and(get(status), i32(Sr.SA | Sr.SB)))));
  store32(at(Cell.Status), get(status));
}

const DO_STACK = Area.Core + CoreMemory.DoStack;
const doLevel = (): I32 => shr(and(cell(Cell.Corcon), i32(Corcon.DL)), i32(DL_SHIFT));

/** `enterDo`, where it does not fail. */
function enterDo(): void {
  const [start, last, count, saved] = [0, 1, 2, 3] as Local<I32>[];
  set(saved, w.mul(doLevel(), i32(12)));
  store32(past(get(saved), DO_STACK), cell(Cell.DoStart));
  store32(past(get(saved), DO_STACK + 4), cell(Cell.DoEnd));
  store32(past(get(saved), DO_STACK + 8), load16(registerAt(Reg.DCOUNT)));
  store32(at(Cell.DoStart), get(start));
  store32(at(Cell.DoEnd), get(last));
  store16(registerAt(Reg.DCOUNT), get(count));
  store32(at(Cell.Corcon), add(cell(Cell.Corcon), i32(1 << DL_SHIFT)));
  store32(at(Cell.Status), or(cell(Cell.Status), i32(Sr.DA)));
}

function leaveDo(): void {
  const [level, saved] = [0, 1] as Local<I32>[];
  set(level, sub(tee(level, doLevel()), w.gt(get(level), i32(0))));
  when(w.select(get(level), w.eq(get(level), i32(1)), cell(Cell.FrameFlag)));
  set(saved, w.mul(w.select(get(level), i32(DEEPEST_DO - 1), w.lt(get(level), i32(DEEPEST_DO))), i32(12)));
  store32(at(Cell.DoStart), load32(past(get(saved), DO_STACK)));
  store32(at(Cell.DoEnd), load32(past(get(saved), DO_STACK + 4)));
  store16(registerAt(Reg.DCOUNT), load32(past(get(saved), DO_STACK + 8)));
  end();
  store32(at(Cell.Corcon), or(and(cell(Cell.Corcon), i32(~Corcon.DL)), shl(get(level), i32(DL_SHIFT))));
  store32(at(Cell.Status), or(and(cell(Cell.Status), i32(~Sr.DA)), w.select(i32(Sr.DA), i32(0), get(level))));
}

/** `addBitReversed`, of a pointer and XBREV. */
function addBitReversed(): void {
  const [sum, addend, carries] = [0, 1, 2] as Local<I32>[];
  set(sum, and(get(sum), i32(~1)));
  set(addend, shl(and(load16(registerAt(Reg.XBREV)), i32(0x7fff)), i32(1)));
  const again = w.loop();
  set(carries, and(get(sum), get(addend)));
  set(sum, w.xor(get(sum), get(addend)));
  w.branchIf(again, tee(addend, and(shr(get(carries), i32(1)), i32(~1))));
  end();
  get(sum);
}

function callingOut(imported: Import): FunctionPlan {
  const write = (): void => {
    w.store64(at(Cell.Meter), get(0 as Local<I64>));
    w.call(imported, ...([1, 2, 3] as Local<I32>[]).map((operand) => get(operand)));
    loadAccumulators();
  };
  return { signature: Shape.CallOut, locals: [0, 0], write };
}

const FUNCTIONS: readonly FunctionPlan[] = [
  { signature: Shape.Accumulate, locals: [2, 2], write: accumulate },
  { signature: Shape.EnterDo, locals: [1, 0], write: enterDo },
  { signature: Shape.Nothing, locals: [2, 0], write: leaveDo },
  { signature: Shape.OneNumber, locals: [2, 0], write: addBitReversed },
  ...[Import.ReadSfr, Import.WriteSfr, Import.Operation].map(callingOut),
  { signature: Shape.Run, locals: [11, 2], write: run },
];

export const HELPER_SHAPES = FUNCTIONS.slice(0, Helper.Run).map(({ signature }) => signature);

export function compileRuntime(): object {
  const imports = new Array<Shape>(Import.Count).fill(Shape.Import);
  return compileModule({ signatures: SIGNATURES, imports, functions: FUNCTIONS, hasTable: true });
}
