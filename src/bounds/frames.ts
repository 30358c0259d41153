// What a call and a return do to a state.
import { Reg } from '../cpu/bits.js';
import type { CoreModel } from '../cpu/core-model.js';
import type { Instruction } from '../cpu/instruction.js';
import type { Memory } from './memory.js';
import { Obstacle } from './question.js';
import { STACK, type State } from './state.js';
import { anyWord } from './values/arithmetic.js';
import { anyFlags } from './values/flags.js';
import { constant, type Term } from './values/term.js';

const ARGUMENT_REGISTERS = 8;

export interface Call {
  readonly address: number;
  /** Where its return address is. */
  readonly slot: number;
  /** Its two words stand for themselves, so that a return can tell whether they were changed. */
  readonly returnAddress: readonly Term[];
  readonly doLevel: number;
  readonly isException?: boolean;
}

export function frameBit(level: number): number {
  return 1 << Math.min(level, 30);
}

export function pushReturnAddress(state: State, { slot, returnAddress }: Call, level: number): void {
  const frames = frameBit(level);
  returnAddress.forEach((value, index) =>
    state.ownCells().set(STACK + slot + 2 * index, { value, frames, isGuarded: true }),
  );
  state.registers[Reg.StackPointer] = constant(slot + 4, frames);
}

/** The arguments below `slot` were pushed by the caller, but a function that takes their address may store to them. */
export function exposeArguments(state: State, { writes }: Instruction, slot: number, level: number): void {
  const frame = frameBit(level);
  for (let register = 0; register < Reg.FramePointer && writes >> register !== 0; register++) {
    const pointer = state.registers[register];
    if (((writes >> register) & 1) === 0 || pointer.frames !== frame || pointer.range.most >= slot) continue;
    for (const [at, cell] of state.cells) {
      if (
        at >= STACK + (pointer.range.least & ~1) &&
        at < STACK + slot &&
        cell.frames & frameBit(Math.max(level - 1, 0))
      )
        state.ownCells().set(at, { ...cell, frames: cell.frames | frame, isGuarded: false });
    }
  }
}

export function returnFrom(state: State, { slot, returnAddress, doLevel }: Call, address: number): State {
  const isIntact = returnAddress.every(
    (word, index) => state.cells.get(STACK + slot + 2 * index)?.value === word,
  );
  if (state.stackPointer !== slot + 4 || !isIntact) throw new Obstacle('return-address', address);
  if (state.doLoops.length !== doLevel) throw new Obstacle('hardware-loop', address);
  state.registers[Reg.StackPointer] = constant(slot, 1);
  for (const at of [slot, slot + 2]) state.ownCells().delete(at + STACK);
  return state;
}

/** A call pushes zeros where an exception keeps SR, so a RETFIE from it clears the flags and the CPU's priority. */
export function restoreStatusOfCall(memory: Memory, model: CoreModel, state: State): void {
  memory.store(state, constant(Reg.SR * 2), 1, constant(0), false, false);
  if (model.device.alternateContexts > 0) state.switchContext();
}

/** After a call that was not followed. It may have stored through its pointers, or handed them to a handler or DMA. */
export function skipCall(memory: Memory, state: State): void {
  for (const { frames } of state.registers.slice(0, ARGUMENT_REGISTERS)) state.publish(frames);
  memory.forgetReachable(state);
  state.flags = anyFlags();
}

/** A stub may return anything. */
export function runStub(memory: Memory, state: State, call: Call, address: number, cycles: number): State {
  memory.assume('stub', address);
  skipCall(memory, state);
  for (let register = 0; register < ARGUMENT_REGISTERS; register++) state.registers[register] = anyWord();
  state.written = 0;
  state.cycles += cycles;
  state.endStretch(address);
  return returnFrom(state, call, address);
}
