// The compiled twins of branches, skips, calls and returns. Each ends its block. One that may also go straight on
// leaves that way to its caller.
import { Corcon, Handover, PC_MASK } from '../../cpu/bits.js';
import type { Operation } from '../../cpu/instruction.js';
import * as flow from '../../cpu/instructions/flow.js';
import { conditionTable, Ordering } from '../../cpu/instructions/flow.js';
import { Flag, type BlockWriter } from './block-writer.js';
import { checkStack, type Emitter } from './emit-data.js';
import { Operands, signed16, w } from './operands.js';

const OVERFLOW = '(x >> 15 ^ x >> 16) & 1';
const LESS = '((n ^ x) >> 15 ^ x >> 16) & 1';

/** By truth table; the opposite conditions are those with the inverse table. */
const CONDITIONS = new Map([
  [conditionTable(({ C }) => C), 'c !== 0'],
  [conditionTable(({ Z }) => Z), 'z === 0'],
  [conditionTable(({ N }) => N), 'n & 32768'],
  [conditionTable(({ OV }) => OV), OVERFLOW],
  [conditionTable(({ N, OV }) => N !== OV), LESS],
  [conditionTable(({ N, OV, Z }) => Z || N !== OV), `z === 0 || ${LESS}`],
  [conditionTable(({ C, Z }) => !C || Z), 'c === 0 || z === 0'],
]);

const COMPARISONS: Readonly<Record<number, string>> = {
  [Ordering.Less]: '<',
  [Ordering.Equal]: '===',
  [Ordering.Greater]: '>',
  [Ordering.Less | Ordering.Greater]: '!==',
};

function countTaken(out: BlockWriter): void {
  out.countRun();
  if (out.counts) out.line(`taken[${out.instruction.address >> 1}]++;`);
}

function branch(out: BlockWriter): void {
  const { target, takenCycles: extraCycles, isTailCall } = out.instruction;
  countTaken(out);
  if (isTailCall) out.line(`calls.tailCall(${target}, ${out.endCycle(extraCycles)});`);
  out.goTo(target, { extraCycles, isJump: true, handover: isTailCall ? Handover.Entered : 0 });
}

function skip(out: BlockWriter): void {
  const skipped = out.program.at(out.instruction.next);
  countTaken(out);
  out.goTo(skipped.next, { extraCycles: (skipped.next - skipped.address) >> 1, isJump: true, handover: 0 });
}

function when(condition: (out: BlockWriter) => string, action: Emitter): Emitter {
  return (out) => {
    const test = condition(out);
    out.countRun();
    out.line(`if (${test}) {`, Flag.All);
    action(out);
    out.line('}');
  };
}

function flagsHold({ instruction: { literal } }: BlockWriter): string {
  return CONDITIONS.get(literal) ?? `!(${CONDITIONS.get(literal ^ 0xffff)})`;
}

function orderingHolds(out: BlockWriter): string {
  const { base, source, sourceSize, literal } = out.instruction;
  const shift = 32 - sourceSize * 8;
  return `${w(base)} << ${shift} >> ${shift} ${COMPARISONS[literal]} ${w(source)} << ${shift} >> ${shift}`;
}

function bitIs(value: 0 | 1): (out: BlockWriter) => string {
  return (out) => {
    const operands = new Operands(out);
    out.line(`t = ${operands.source()} >> ${out.instruction.literal} & 1;`);
    operands.commit();
    if (out.instruction.movesStack) noteStackMove(out);
    return `t === ${value}`;
  };
}

export function noteStackMove(out: BlockWriter): void {
  out.line('w15 &= 65534; if (w15 > highest) highest = w15;');
}

function computedTarget({ instruction: { source, base, literal, next } }: BlockWriter): string {
  if (literal === flow.Computed.Relative) return `${next} + (${signed16(w(source))} << 1) & ${PC_MASK}`;
  return `(${w(source)}${literal === flow.Computed.Long ? ` | ${w(base)} << 16` : ''}) & ${PC_MASK}`;
}

function pushFrame(out: BlockWriter, target: string | number): void {
  const { next } = out.instruction;
  checkStack(out, 'w15', 4);
  out.giveUpIf('cpu.frame >= w15');
  out.countRun();
  out.line(`calls.enterAt(w15, ${target}, ${out.endCycle()});`);
  if (out.model.enhanced) {
    out.line(`words[w15 >> 1] = ${next & 0xffff} | cpu.corcon >> 2 & 1; cpu.corcon &= ${~Corcon.SFA};`);
  } else {
    out.line(`words[w15 >> 1] = ${next & 0xffff};`);
  }
  out.line(`words[(w15 >> 1) + 1] = ${next >> 16}; w15 += 4;`);
  noteStackMove(out);
}

function call(out: BlockWriter): void {
  const { target, writes } = out.instruction;
  pushFrame(out, target);
  out.goTo(target, { isJump: true, handover: writes | Handover.Entered });
}

function callComputed(out: BlockWriter): void {
  out.line(`t = ${computedTarget(out)};`);
  pushFrame(out, 't');
  out.goToComputed([], out.instruction.writes | Handover.Entered);
}

function jumpComputed(out: BlockWriter): void {
  countTaken(out);
  out.line(`t = ${computedTarget(out)};`);
  out.goToComputed(out.graph.jumpTable(out.instruction), 0);
}

/** No exception can be pending here, since a region stops short of the cycle in which one appears. */
function returnFromCall(out: BlockWriter): void {
  const { instruction } = out;
  out.line('s = w15 - 4;');
  checkStack(out, 's', 4);
  out.countRun();
  out.line(`v = words[s >> 1]; t = (words[(s >> 1) + 1] << 16 | v) & ${PC_MASK}; words[15] = w15 = s;`);
  if (out.model.enhanced) out.line(`cpu.corcon = cpu.corcon & ${~Corcon.SFA} | (v & 1) << 2;`);
  out.line(`calls.leave(s, t, ${out.endCycle()});`);
  new Operands(out).store(String(instruction.source));
  if (instruction.movesStack) noteStackMove(out);
  out.goToComputed(out.graph.returnSites(instruction), instruction.writes | Handover.Returned);
}

export const CONDITIONAL_EMITTERS = new Map<Operation, Emitter>([
  [flow.branchIf, when(flagsHold, branch)],
  [flow.branchIfAccumulatorFlag, when((out) => `cpu.sr & ${out.instruction.literal}`, branch)],
  [flow.compareAndBranch, when(orderingHolds, branch)],
  [flow.compareAndSkip, when(orderingHolds, skip)],
  [flow.skipIfBitSet, when(bitIs(1), skip)],
  [flow.skipIfBitClear, when(bitIs(0), skip)],
]);

export const LEAVING_EMITTERS = new Map<Operation, Emitter>([
  [flow.branch, branch],
  [flow.jumpComputed, jumpComputed],
  [flow.call, call],
  [flow.callComputed, callComputed],
  [flow.returnFromCall, returnFromCall],
  [flow.returnWithLiteral, returnFromCall],
]);
