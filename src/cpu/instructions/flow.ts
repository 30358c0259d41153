// Branches, skips, calls, returns and the instructions that start a loop.
import { isCallbackAddress } from '../../image/vector-table.js';
import { signExtend } from '../../isa/form.js';
import { pop, push, readBase, readSource, writeDestination } from '../addressing.js';
import { Corcon, Handover, PC_MASK, Reg, Sr } from '../bits.js';
import type { Cpu } from '../cpu.js';
import { leaveException } from '../exception-entry.js';
import type { Instruction } from '../instruction.js';
import { doProblem, endDoPass, enterDo, repeatProblem } from '../loops.js';
import type { Program } from '../program.js';
import { refuse } from './control.js';

/** For each value of SR's low four bits, whether the condition holds: a truth table as 16 bits. */
export function conditionTable(holds: (flags: Record<'C' | 'Z' | 'OV' | 'N', boolean>) => boolean): number {
  let table = 0;
  for (let sr = 0; sr < 16; sr++) {
    const has = (flag: Sr): boolean => (sr & flag) !== 0;
    if (holds({ C: has(Sr.C), Z: has(Sr.Z), OV: has(Sr.OV), N: has(Sr.N) })) table |= 1 << sr;
  }
  return table;
}

/** The outcomes of a signed comparison that make a CPSxx skip or a CPBxx branch. */
export const enum Ordering {
  Less = 1,
  Equal = 2,
  Greater = 4,
}

export function startsFunction({ image }: Program, address: number): boolean {
  return image.symbols.functionAt(address)?.address === address || isCallbackAddress(image, address);
}

export function isTailCall(program: Program, from: number, target: number): boolean {
  return startsFunction(program, target) && program.image.symbols.functionAt(from)?.address !== target;
}

/** A GOTO through a register, which may turn out to be a tail call. */
export function isComputedGoto({ operation, literal }: Instruction): boolean {
  return operation === jumpComputed && literal !== Computed.Relative;
}

function enterByJump(cpu: Cpu, instruction: Instruction): void {
  cpu.calls.tailCall(cpu.pc, cpu.cycles + instruction.cycles);
  cpu.handover |= Handover.Entered;
}

export function branch(cpu: Cpu, instruction: Instruction): void {
  cpu.cycles += instruction.takenCycles;
  cpu.jump(instruction.target);
  if (instruction.isTailCall) enterByJump(cpu, instruction);
}

export function branchIf(cpu: Cpu, instruction: Instruction): void {
  if (((instruction.literal >> (cpu.sr & 15)) & 1) !== 0) branch(cpu, instruction);
}

export function branchIfAccumulatorFlag(cpu: Cpu, instruction: Instruction): void {
  if ((cpu.sr & instruction.literal) !== 0) branch(cpu, instruction);
}

function orderingHolds(cpu: Cpu, instruction: Instruction): boolean {
  const bits = instruction.sourceSize * 8;
  const gap = signExtend(readBase(cpu, instruction), bits) - signExtend(readSource(cpu, instruction), bits);
  return (
    (instruction.literal & (gap < 0 ? Ordering.Less : gap === 0 ? Ordering.Equal : Ordering.Greater)) !== 0
  );
}

export function compareAndBranch(cpu: Cpu, instruction: Instruction): void {
  if (orderingHolds(cpu, instruction)) branch(cpu, instruction);
}

/** The skipped words pass through the pipeline as NOPs, one cycle each. */
function skip(cpu: Cpu, instruction: Instruction): void {
  const skipped = cpu.program.at(instruction.next);
  cpu.cycles += (skipped.next - skipped.address) >> 1;
  cpu.handover &= ~Handover.Registers;
  cpu.jump(skipped.next);
  if (cpu.sr & Sr.DA && skipped.address === cpu.doEnd) endDoPass(cpu);
}

export function compareAndSkip(cpu: Cpu, instruction: Instruction): void {
  if (orderingHolds(cpu, instruction)) skip(cpu, instruction);
}

export function skipIfBitSet(cpu: Cpu, instruction: Instruction): void {
  if (((readSource(cpu, instruction) >> instruction.literal) & 1) !== 0) skip(cpu, instruction);
}

export function skipIfBitClear(cpu: Cpu, instruction: Instruction): void {
  if (((readSource(cpu, instruction) >> instruction.literal) & 1) === 0) skip(cpu, instruction);
}

/** How a W register gives a program address. */
export const enum Computed {
  Absolute,
  Relative,
  Long,
}

function computedTarget({ words }: Cpu, { source, base, literal, next }: Instruction): number {
  if (literal === Computed.Relative) return (next + 2 * signExtend(words[source], 16)) & PC_MASK;
  return (words[source] | (literal === Computed.Long ? words[base] << 16 : 0)) & PC_MASK;
}

export function jumpComputed(cpu: Cpu, instruction: Instruction): void {
  cpu.jump(computedTarget(cpu, instruction));
  if (isComputedGoto(instruction) && isTailCall(cpu.program, instruction.address, cpu.pc)) {
    enterByJump(cpu, instruction);
  }
}

/** Enhanced cores keep SFA in bit 0 of the return address. `status` joins the high word. */
export function pushReturnAddress(cpu: Cpu, address: number, status: number): void {
  const frameActive = cpu.model.enhanced ? cpu.corcon & Corcon.SFA : 0;
  cpu.corcon &= ~frameActive;
  push(cpu, (address & 0xffff) | (frameActive >> 2));
  push(cpu, (address >> 16) | status);
}

/** Pops the low word of a return address, whose high word has just been popped. */
export function popReturnAddress(cpu: Cpu, high: number): number {
  const low = pop(cpu);
  if (cpu.model.enhanced) cpu.corcon = (cpu.corcon & ~Corcon.SFA) | ((low & 1) << 2);
  return ((high << 16) | low) & PC_MASK;
}

function callTo(cpu: Cpu, instruction: Instruction, target: number): void {
  cpu.calls.enter(target, cpu.cycles + instruction.cycles);
  pushReturnAddress(cpu, instruction.next, 0);
  cpu.jump(target);
  cpu.handover |= Handover.Entered;
}

export function call(cpu: Cpu, instruction: Instruction): void {
  callTo(cpu, instruction, instruction.target);
}

export function callComputed(cpu: Cpu, instruction: Instruction): void {
  callTo(cpu, instruction, computedTarget(cpu, instruction));
}

/** Goes on at a return address that has just been popped, from `cycle`. */
export function resumeCaller(cpu: Cpu, target: number, cycle: number): void {
  cpu.jump(target);
  cpu.calls.leave(cpu.words[Reg.StackPointer], target, cycle);
  cpu.handover |= Handover.Returned;
}

function returnTo(cpu: Cpu, instruction: Instruction, target: number): void {
  // With an exception waiting, the instruction at the return address is not fetched.
  if (cpu.interrupts.isPending) cpu.cycles--;
  resumeCaller(cpu, target, cpu.cycles + instruction.cycles);
}

export function returnFromCall(cpu: Cpu, instruction: Instruction): void {
  returnTo(cpu, instruction, popReturnAddress(cpu, pop(cpu)));
}

export function returnWithLiteral(cpu: Cpu, instruction: Instruction): void {
  returnFromCall(cpu, instruction);
  writeDestination(cpu, instruction, instruction.source);
}

export function returnFromException(cpu: Cpu, instruction: Instruction): void {
  returnTo(cpu, instruction, leaveException(cpu));
}

export function startRepeat(cpu: Cpu, instruction: Instruction): void {
  const count = readSource(cpu, instruction) & cpu.model.repeatCountMask;
  const problem = repeatProblem(cpu.program, cpu.program.at(instruction.next), count);
  if (problem !== undefined) return refuse(cpu, instruction, 'undefined-loop', problem);
  cpu.words[Reg.RCOUNT] = count;
  cpu.sr = count > 0 ? cpu.sr | Sr.RA : cpu.sr & ~Sr.RA;
}

export function startDo(cpu: Cpu, instruction: Instruction): void {
  const problem = doProblem(cpu.program, instruction);
  if (problem !== undefined) return refuse(cpu, instruction, 'undefined-loop', problem);
  enterDo(
    cpu,
    instruction.next,
    instruction.target,
    readSource(cpu, instruction) & cpu.model.repeatCountMask,
  );
}
