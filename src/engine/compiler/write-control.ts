// How a step goes on: branches, calls, returns and hardware loops.
import { Corcon, Handover, Reg, Sr } from '../../cpu/bits.js';
import { isComputedGoto } from '../../cpu/instructions/flow.js';
import { DEEPEST_DO, DL_SHIFT } from '../../cpu/loops.js';
import { Condition, Op, type Expression } from '../../lowering/expressions.js';
import { ControlKind, type Control, type Jump, type SumFlags } from '../../lowering/lowered.js';
import {
  and,
  at,
  end,
  eq,
  extend16,
  extend8,
  ge,
  get,
  geUnsigned,
  gt,
  i32,
  isZero,
  le,
  load16,
  load32,
  lt,
  mul,
  ne,
  or,
  past,
  select,
  store16,
  store32,
  sub,
  tee,
  when,
  type I32,
  type Operator,
} from '../wasm/code.js';
import { Area, Cell, EdgeKind, Entry, Node } from './layout.js';
import { SCRATCH, type RegionWriter } from './region-writer.js';
import { callHelper, Helper } from './signatures.js';
import { cell, registerAt } from './state.js';
import { giveUpOutsideStack } from './write-access.js';
import { valueOf } from './write-expression.js';

const stackPointer = (): I32 => load16(registerAt(Reg.StackPointer));
const statusHas = (flag: Sr): I32 => and(cell(Cell.Status), i32(flag));

const entryOfScratch = (field: Entry): I32 =>
  load16(past(mul(get(SCRATCH), i32(Entry.Size / 2)), Area.Entries + field));

/** The last checks of a step. The runtime does the rest of a call or a return, which then cannot fail. */
export function guardControl(out: RegionWriter, control: Control): void {
  if (control.kind === ControlKind.Call) {
    giveUpOutsideStack(out, tee(SCRATCH, stackPointer()), 4);
    out.giveUpIf(ge(cell(Cell.Frame), get(SCRATCH)));
    if (out.setting.awaitsRam) out.giveUpIf(load32(past(get(SCRATCH), Area.Awaited)));
  } else if (control.kind === ControlKind.Return) {
    giveUpOutsideStack(out, tee(SCRATCH, sub(stackPointer(), i32(4))), 4);
    out.giveUpIf(ne(and(cell(Cell.Frame), i32(~1)), get(SCRATCH)));
    out.giveUpIf(isZero(load32(past(cell(Cell.Node), Node.Caller))));
    store16(registerAt(Reg.StackPointer), get(SCRATCH));
  } else if (control.kind === ControlKind.Jump && isComputedGoto(out.instruction)) {
    // Only an entry knows whether it starts a function.
    out.giveUpIf(geUnsigned(tee(SCRATCH, valueOf(out, control.target)), cell(Cell.CodeEnd)));
    out.giveUpIf(isZero(entryOfScratch(Entry.Region)));
  } else if (control.kind === ControlKind.Do) {
    when(tee(SCRATCH, and(cell(Cell.Corcon), i32(Corcon.DL))));
    out.giveUpIf(or(ge(get(SCRATCH), i32(DEEPEST_DO << DL_SHIFT)), eq(cell(Cell.DoEnd), i32(control.end))));
    end();
  }
}

/** A target as an edge holds it. */
function targetOf(out: RegionWriter, target: Expression): number {
  if (target.op === Op.Constant) return target.value;
  store32(at(Cell.Target), valueOf(out, target));
  return -1;
}

const COMPARISONS = new Map<Condition, [Operator<I32>, opposite: Operator<I32>, isSigned: boolean]>([
  [Condition.Carry, [ge, lt, false]],
  [Condition.Zero, [eq, ne, false]],
  [Condition.Less, [lt, ge, true]],
  [Condition.LessOrEqual, [le, gt, true]],
  [Condition.LessOrEqualUnsigned, [le, gt, false]],
]);

/** Straight after a subtraction, its terms are compared, which is quicker than reading its flags back. */
function conditionOf(out: RegionWriter, condition: Expression, sum: SumFlags | undefined): I32 {
  const isFresh = condition.op === Op.Condition && sum !== undefined && sum.subtracts && !sum.isChained;
  const comparison = isFresh ? COMPARISONS.get(condition.value & ~1) : undefined;
  if (comparison === undefined) return valueOf(out, condition);
  const { size, a, b } = sum!;
  const compare = comparison[condition.value & 1] as Operator<I32>;
  const extend = size === 1 ? extend8 : extend16;
  if (comparison[2]) return compare(extend(valueOf(out, a)), extend(valueOf(out, b)));
  return compare(valueOf(out, a), valueOf(out, b));
}

/** `guardControl` has left the target in `SCRATCH`. */
function gotoComputed(out: RegionWriter, { takenCycles }: Jump): void {
  const { address, writes } = out.instruction;
  const ownStart = out.setting.program.image.symbols.functionAt(address)?.address ?? -1;
  store32(at(Cell.Target), get(SCRATCH));
  when(and(entryOfScratch(Entry.StartsFunction), ne(get(SCRATCH), i32(ownStart))));
  out.goTo(EdgeKind.TailCall, -1, writes | Handover.Entered, takenCycles);
  end();
  out.goTo(EdgeKind.Jump, -1, writes, takenCycles);
}

function jump(out: RegionWriter, { condition, target, takenCycles, isSkip }: Jump, sum?: SumFlags): void {
  const { isTailCall, writes } = out.instruction;
  if (condition !== undefined) when(conditionOf(out, condition, sum));
  const handover = isSkip ? 0 : writes | (isTailCall ? Handover.Entered : 0);
  const kind = isTailCall ? EdgeKind.TailCall : EdgeKind.Jump;
  out.goTo(kind, targetOf(out, target), handover, takenCycles);
  if (condition !== undefined) end();
}

/** Returns whether the next instruction may follow. `sum` set the flags in the step before. */
export function writeControl(out: RegionWriter, control: Control, sum: SumFlags | undefined): boolean {
  const { next, writes } = out.instruction;
  switch (control.kind) {
    case ControlKind.Jump:
      if (isComputedGoto(out.instruction)) gotoComputed(out, control);
      else jump(out, control, sum);
      return control.condition !== undefined;
    case ControlKind.Call:
      out.goTo(EdgeKind.Call, targetOf(out, control.target), writes | Handover.Entered);
      return false;
    case ControlKind.Return:
      out.goTo(EdgeKind.Return, 0, writes | Handover.Returned);
      return false;
    case ControlKind.Repeat:
      store16(registerAt(Reg.RCOUNT), tee(SCRATCH, valueOf(out, control.count)));
      store32(at(Cell.Status), or(cell(Cell.Status), select(i32(Sr.RA), i32(0), get(SCRATCH))));
      return true;
    case ControlKind.Do:
      callHelper(Helper.EnterDo, i32(next), i32(control.end), valueOf(out, control.count));
      return true;
    default:
      return true;
  }
}

/** After an instruction that has ended a DO body before, which then started at `start`. */
export function endDoPass(out: RegionWriter, start: number): void {
  const { address, writes } = out.instruction;
  when(select(statusHas(Sr.DA), i32(0), eq(cell(Cell.DoEnd), i32(address))));
  when(tee(SCRATCH, load16(registerAt(Reg.DCOUNT))));
  store16(registerAt(Reg.DCOUNT), sub(get(SCRATCH), i32(1)));
  when(eq(cell(Cell.DoStart), i32(start)));
  out.goTo(EdgeKind.Jump, start, writes);
  end();
  store32(at(Cell.Target), cell(Cell.DoStart));
  out.goTo(EdgeKind.Jump, -1, writes);
  end();
  callHelper(Helper.LeaveDo);
  end();
}
