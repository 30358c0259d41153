// Branches, skips, calls, returns, hardware loops, and the instructions that govern the chip.
import { PC_MASK, Reg } from '../cpu/bits.js';
import type { Operation } from '../cpu/instruction.js';
import * as control from '../cpu/instructions/control.js';
import * as flow from '../cpu/instructions/flow.js';
import { Computed, Ordering } from '../cpu/instructions/flow.js';
import type { Builder, Lowerer } from './builder.js';
import {
  add,
  and,
  Condition,
  condition,
  constant,
  core,
  equal,
  less,
  notEqual,
  or,
  shiftLeft,
  signed,
  W,
  ZERO,
  type Expression,
} from './expressions.js';
import { ControlKind, type Stop } from './lowered.js';

const CONDITIONS: Readonly<Record<string, Condition>> = {
  bra_c: Condition.Carry,
  bra_nc: Condition.NoCarry,
  bra_z: Condition.Zero,
  bra_nz: Condition.NotZero,
  bra_n: Condition.Negative,
  bra_nn: Condition.NotNegative,
  bra_ov: Condition.Overflow,
  bra_nov: Condition.NoOverflow,
  bra_lt: Condition.Less,
  bra_ge: Condition.GreaterOrEqual,
  bra_le: Condition.LessOrEqual,
  bra_gt: Condition.Greater,
  bra_leu: Condition.LessOrEqualUnsigned,
  bra_gtu: Condition.GreaterUnsigned,
};

type Term = (out: Builder) => Expression;

const fixedTarget: Term = (out) => constant(out.instruction.target);

const computedTarget: Term = ({ instruction: { source, base, literal, next } }) => {
  if (literal === Computed.Relative) return and(add(shiftLeft(signed(W[source]), 1), next), PC_MASK);
  return and(
    literal === Computed.Long ? or(W[source], shiftLeft(and(W[base], 0x7f), 16)) : W[source],
    PC_MASK,
  );
};

const orderingHolds: Term = (out) => {
  const { literal, sourceSize } = out.instruction;
  if (literal === Ordering.Equal) return equal(out.base(), out.source());
  if (literal === (Ordering.Less | Ordering.Greater)) return notEqual(out.base(), out.source());
  const base = signed(out.base(), sourceSize * 8);
  const source = signed(out.source(), sourceSize * 8);
  return literal === Ordering.Less ? less(base, source) : less(source, base);
};

const testedBit: Term = (out) => and(out.locate().source(), 1 << out.instruction.literal);

function jumps(target: Term, holds?: Term): Lowerer {
  return (out) => {
    const { takenCycles } = out.instruction;
    out.control = {
      kind: ControlKind.Jump,
      condition: holds?.(out),
      target: target(out),
      takenCycles,
      isSkip: false,
    };
  };
}

/** The skipped words pass through the pipeline as NOPs, one cycle each. */
function skips(holds: Term): Lowerer {
  return (out) => {
    const { address, next } = out.program.at(out.instruction.next);
    const takenCycles = (next - address) >> 1;
    out.control = {
      kind: ControlKind.Jump,
      condition: holds(out),
      target: constant(next),
      takenCycles,
      isSkip: true,
    };
  };
}

function calls(target: Term): Lowerer {
  return (out) => void (out.control = { kind: ControlKind.Call, target: target(out) });
}

function returns(fromException: boolean): Lowerer {
  return (out) => {
    out.setDestination(constant(out.instruction.source));
    out.control = { kind: ControlKind.Return, fromException };
  };
}

function loops(kind: ControlKind.Repeat | ControlKind.Do): Lowerer {
  return (out) => {
    const { next, target } = out.instruction;
    const source = out.source();
    const count = source === W[out.instruction.source] ? and(source, out.model.repeatCountMask) : source;
    out.control = { kind, count, end: kind === ControlKind.Do ? target : next };
  };
}

function stops(why: Stop['why']): Lowerer {
  return (out) => void (out.control = { kind: ControlKind.Stop, why });
}

export const FLOW: readonly [Operation, Lowerer][] = [
  [flow.branch, jumps(fixedTarget)],
  [flow.branchIf, jumps(fixedTarget, (out) => condition(CONDITIONS[out.instruction.decoded!.form.id]))],
  [flow.branchIfAccumulatorFlag, jumps(fixedTarget, (out) => and(core(Reg.SR), out.instruction.literal))],
  [flow.compareAndBranch, jumps(fixedTarget, orderingHolds)],
  [flow.jumpComputed, jumps(computedTarget)],
  [flow.compareAndSkip, skips(orderingHolds)],
  [flow.skipIfBitSet, skips(testedBit)],
  [flow.skipIfBitClear, skips((out) => equal(testedBit(out), ZERO))],
  [flow.call, calls(fixedTarget)],
  [flow.callComputed, calls(computedTarget)],
  [flow.returnFromCall, returns(false)],
  [flow.returnWithLiteral, returns(false)],
  [flow.returnFromException, returns(true)],
  [flow.startRepeat, loops(ControlKind.Repeat)],
  [flow.startDo, loops(ControlKind.Do)],

  [control.noOperation, () => {}],
  [control.clearWatchdog, (out) => out.request('clear-watchdog')],
  [control.disableInterrupts, (out) => out.request('disable-interrupts', constant(out.instruction.literal))],
  [control.swapContext, (out) => out.request('swap-context', and(out.source(), 7))],
  [control.swapBootPartition, (out) => out.request('swap-partition')],
  [control.savePower, stops('power-save')],
  [control.reset, stops('reset')],
  [control.breakpoint, stops('break')],
  [control.illegalOpcode, stops('illegal-opcode')],
  [control.fetchFromNowhere, stops('no-code')],
  [control.accessSecondaryCore, stops('secondary-core')],
];
