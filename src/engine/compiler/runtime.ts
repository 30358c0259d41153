// The WebAssembly that all regions share: the loop that goes from one to the next, with calls and returns.
import { PC_MASK, Reg } from '../../cpu/bits.js';
import {
  add,
  and,
  at,
  block,
  branch,
  branchIf,
  call,
  callFromTable,
  end,
  eq,
  get,
  geUnsigned,
  i32,
  i64,
  i64OfFields,
  isZero,
  load16,
  load32,
  load64,
  long,
  loop,
  lt,
  mul,
  ne,
  or,
  orElse,
  past,
  select,
  set,
  shl,
  shr,
  store16,
  store32,
  store64,
  storeDouble,
  sub,
  tee,
  toDouble,
  when,
  widen,
  xor,
  type I32,
  type I64,
  type Local,
} from '../wasm/code.js';
import { compileModule, type FunctionPlan } from '../wasm/module.js';
import { addBitReversed, enterDo, leaveDo, storeAccumulator } from './helpers.js';
import { accessSfr, JOURNAL_LOCALS } from './journal.js';
import { Area, Cell, Edge, EdgeKind, Entry, Link, Meter, Node } from './layout.js';
import { Import, Shape, SIGNATURES } from './signatures.js';
import {
  cell,
  countEdge,
  cyclesLeft,
  loadAccumulators,
  nextJump,
  noteStackHeight,
  registerAt,
  saveAccumulators,
} from './state.js';

const [budget, jumpSlot] = [0, 1] as Local<I32>[];
const [meter, entering] = [2, 3] as Local<I64>[];
const [edge, entry, region, kind, target, node, key, link, slot, left, bits] = Array.from(
  { length: 11 },
  (_, index) => (4 + index) as Local<I32>,
);

function plan(signature: Shape, wideLocals: number, narrowLocals: number, write: () => void): FunctionPlan {
  return { signature, wideLocals, write: () => (write(), narrowLocals) };
}

/** `CallTracker.charge`. */
function charge(): void {
  set(node, cell(Cell.Node));
  when(isZero(load32(past(get(node), Node.NextDirty))));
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
  set(key, or(get(target), eq(get(kind), i32(EdgeKind.TailCall))));
  set(link, add(get(node), i32(Node.Links - Link.Next)));
  const found = block();
  const search = loop();
  when(isZero(tee(link, load32(past(get(link), Link.Next)))));
  set(node, call<I32>(Import.FindNode, get(node), get(key), i32(0)));
  branch(found);
  end();
  branchIf(search, ne(load32(past(get(link), Link.Key)), get(key)));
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
  store32(at(Cell.Corcon), xor(cell(Cell.Corcon), get(bits)));
  store32(past(get(slot), Area.Data), or(load32(past(get(edge), Edge.Next)), shr(get(bits), i32(2))));
  store16(registerAt(Reg.StackPointer), tee(slot, add(get(slot), i32(4))));
  noteStackHeight(slot);
}

/** The region has lowered W15 already. */
function popReturnAddress(): void {
  set(slot, and(cell(Cell.Frame), i32(~1)));
  set(bits, load32(past(get(slot), Area.Data)));
  set(target, and(get(bits), i32(PC_MASK)));
  set(bits, and(xor(shl(get(bits), i32(2)), cell(Cell.Corcon)), cell(Cell.FrameFlag)));
  store32(at(Cell.Corcon), xor(cell(Cell.Corcon), get(bits)));
  set(link, load16(past(add(get(slot), cell(Cell.FrameLinks)), 0)));
  store32(at(Cell.Frame), select(get(link), i32(0), lt(get(link), get(slot))));
  store32(at(Cell.Node), load32(past(get(node), Node.Caller)));
}

/** Does what the edge by which a region ended has left undone, and makes it the edge that enters the next. */
function followEdge(): void {
  set(meter, long.add(get(meter), load64(past(get(edge), Edge.Meter))));
  countEdge(edge, Edge.Exits);
  set(target, load32(past(get(edge), Edge.Pc)));
  when(tee(kind, load32(past(get(edge), Edge.Kind))));
  set(target, select(cell(Cell.Target), get(target), lt(get(target), i32(0))));
  when(ne(get(kind), i32(EdgeKind.Jump)));
  charge();
  when(eq(get(kind), i32(EdgeKind.Return)));
  popReturnAddress();
  orElse();
  enterFunction();
  when(eq(get(kind), i32(EdgeKind.Call)));
  pushReturnAddress();
  end();
  end();
  end();
  storeDouble(
    nextJump(meter),
    toDouble(long.or(long.shl(widen(load32(past(get(edge), Edge.Next))), i64(24)), widen(get(target)))),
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
  set(meter, long.or(long.shl(widen(get(budget)), i64(Meter.CyclesLeft)), widen(shl(get(jumpSlot), i32(3)))));
  set(target, cell(Edge.Pc));
  const stop = block();
  const next = loop();
  branchIf(stop, geUnsigned(get(target), cell(Cell.CodeEnd)));
  set(entry, mul(get(target), i32(Entry.Size / 2)));
  branchIf(stop, isZero(tee(region, load16(past(get(entry), Area.Entries + Entry.Region)))));
  store32(at(Cell.Region), get(region));
  set(bits, and(cell(Edge.Handover), load16(past(get(entry), Area.Entries + Entry.SourcePointers))));
  set(entering, long.sub(get(meter), select(i64OfFields(1, 0, 0), i64(0), get(bits))));
  set(
    entering,
    callFromTable<I64>(
      Shape.Region,
      get(entering),
      load16(past(get(entry), Area.Entries + Entry.Block)),
      get(region),
    ),
  );
  branchIf(stop, isZero(tee(edge, cell(Cell.LastEdge))));
  set(meter, get(entering));
  followEdge();
  branch(next);
  end();
  end();
  store32(at(Edge.Pc), get(target));
  store64(at(Cell.Meter), get(meter));
  saveAccumulators();
}

function callOut(imported: Import): I32 {
  store64(at(Cell.Meter), get(0 as Local<I64>));
  saveAccumulators();
  const answer = call<I32>(imported, ...([1, 2, 3] as Local<I32>[]).map((operand) => get(operand)));
  loadAccumulators();
  return answer;
}

const FUNCTIONS: readonly FunctionPlan[] = [
  plan(Shape.Accumulate, 2, 2, storeAccumulator),
  plan(Shape.EnterDo, 0, 1, enterDo),
  plan(Shape.Nothing, 0, 2, leaveDo),
  plan(Shape.OneNumber, 0, 2, addBitReversed),
  plan(Shape.CallOut, 0, JOURNAL_LOCALS, () => accessSfr(false, () => callOut(Import.ReadSfr))),
  plan(Shape.CallOut, 0, JOURNAL_LOCALS, () => accessSfr(true, () => callOut(Import.WriteSfr))),
  plan(Shape.CallOut, 0, 0, () => callOut(Import.Operation)),
  plan(Shape.Run, 2, 11, run),
];

export function compileRuntime(): object {
  const imports = new Array<Shape>(Import.Count).fill(Shape.Import);
  return compileModule({ signatures: SIGNATURES, imports, functions: FUNCTIONS });
}
