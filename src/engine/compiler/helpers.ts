// The steps that are too long for a region to write out each time. Each is named after its twin in src/cpu.
import { Corcon, Reg, Sr } from '../../cpu/bits.js';
import { CoreMemory } from '../../cpu/core-memory.js';
import { DEEPEST_DO, DL_SHIFT } from '../../cpu/loops.js';
import {
  add,
  and,
  at,
  branchIf,
  end,
  eq,
  get,
  gt,
  i32,
  i64,
  load16,
  load32,
  long,
  loop,
  lt,
  mul,
  or,
  past,
  select,
  set,
  shl,
  shr,
  store16,
  store32,
  store64,
  sub,
  tee,
  when,
  widen,
  xor,
  type I32,
  type I64,
  type Local,
} from '../wasm/code.js';
import { Area, Cell } from './layout.js';
import { cell, registerAt } from './state.js';

/** Where no trap is enabled. */
export function storeAccumulator(): void {
  const [which, status, bits] = [0, 4, 5] as Local<I32>[];
  const [exact, stored, most] = [1, 2, 3] as Local<I64>[];
  // The bits for B stand one place below those for A.
  const own = (flag: number): I32 => shr(i32(flag), get(which));
  set(stored, long.shr(long.shl(get(exact), i64(24)), i64(24)));
  when(and(cell(Cell.Corcon), own(Corcon.SATA)));
  set(bits, select(i32(39), i32(31), and(cell(Cell.Corcon), i32(Corcon.ACCSAT))));
  set(most, long.sub(long.shl(i64(1), widen(get(bits))), i64(1)));
  set(stored, select(get(most), get(exact), long.lt(get(most), get(exact))));
  set(most, long.xor(get(most), i64(-1)));
  set(stored, select(get(most), get(stored), long.lt(get(stored), get(most))));
  end();
  store64(past(shl(get(which), i32(3)), Cell.Accumulators), get(stored));
  set(status, and(cell(Cell.Status), xor(or(own(Sr.OA), i32(Sr.OAB | Sr.SAB)), i32(-1))));
  set(status, or(get(status), mul(own(Sr.OA), long.ne(get(stored), long.extend32(get(stored))))));
  set(status, or(get(status), mul(own(Sr.SA), long.ne(get(stored), get(exact)))));
  set(status, or(get(status), select(i32(Sr.OAB), i32(0), and(get(status), i32(Sr.OA | Sr.OB)))));
  set(status, or(get(status), select(i32(Sr.SAB), i32(0), and(get(status), i32(Sr.SA | Sr.SB)))));
  store32(at(Cell.Status), get(status));
}

const DO_STACK = Area.Core + CoreMemory.DoStack;
const doLevel = (): I32 => shr(and(cell(Cell.Corcon), i32(Corcon.DL)), i32(DL_SHIFT));

/** Where it does not fail. */
export function enterDo(): void {
  const [start, last, count, saved] = [0, 1, 2, 3] as Local<I32>[];
  set(saved, mul(doLevel(), i32(12)));
  store32(past(get(saved), DO_STACK), cell(Cell.DoStart));
  store32(past(get(saved), DO_STACK + 4), cell(Cell.DoEnd));
  store32(past(get(saved), DO_STACK + 8), load16(registerAt(Reg.DCOUNT)));
  store32(at(Cell.DoStart), get(start));
  store32(at(Cell.DoEnd), get(last));
  store16(registerAt(Reg.DCOUNT), get(count));
  store32(at(Cell.Corcon), add(cell(Cell.Corcon), i32(1 << DL_SHIFT)));
  store32(at(Cell.Status), or(cell(Cell.Status), i32(Sr.DA)));
}

export function leaveDo(): void {
  const [level, saved] = [0, 1] as Local<I32>[];
  set(level, sub(tee(level, doLevel()), gt(get(level), i32(0))));
  when(select(get(level), eq(get(level), i32(1)), cell(Cell.FrameFlag)));
  set(saved, mul(select(get(level), i32(DEEPEST_DO - 1), lt(get(level), i32(DEEPEST_DO))), i32(12)));
  store32(at(Cell.DoStart), load32(past(get(saved), DO_STACK)));
  store32(at(Cell.DoEnd), load32(past(get(saved), DO_STACK + 4)));
  store16(registerAt(Reg.DCOUNT), load32(past(get(saved), DO_STACK + 8)));
  end();
  store32(at(Cell.Corcon), or(and(cell(Cell.Corcon), i32(~Corcon.DL)), shl(get(level), i32(DL_SHIFT))));
  store32(at(Cell.Status), or(and(cell(Cell.Status), i32(~Sr.DA)), select(i32(Sr.DA), i32(0), get(level))));
}

/** Of a pointer and XBREV. */
export function addBitReversed(): void {
  const [sum, addend, carries] = [0, 1, 2] as Local<I32>[];
  set(sum, and(get(sum), i32(~1)));
  set(addend, shl(and(load16(registerAt(Reg.XBREV)), i32(0x7fff)), i32(1)));
  const again = loop();
  set(carries, and(get(sum), get(addend)));
  set(sum, xor(get(sum), get(addend)));
  branchIf(again, tee(addend, and(shr(get(carries), i32(1)), i32(~1))));
  end();
  get(sum);
}
