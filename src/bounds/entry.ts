// The state in which a call or a handler starts: anything, but for what the test has said.
import { Reg } from '../cpu/bits.js';
import { Arrival, CallNode } from '../cpu/call-node.js';
import { frameBit, pushReturnAddress, type Call } from './frames.js';
import { followedRegisters, pageRegisterOf, type Memory } from './memory.js';
import type { Input, Question, Setting } from './question.js';
import { REGISTER_COUNT, STACK, State } from './state.js';
import { anyWord, shiftRight, unsigned, withByte } from './values/arithmetic.js';
import { Facts } from './values/facts.js';
import { anyFlags } from './values/flags.js';
import { range } from './values/range.js';
import { constant, Term } from './values/term.js';

/** Below the return address, for the arguments that are on the stack. */
const ARGUMENT_BYTES = 64;

function place(state: State, memory: Memory, slot: number, { address, size, range: values }: Input): void {
  const { facts, registers, cells } = state;
  const value = new Term(values);
  const start = address < 0 ? STACK + slot + address : address;
  for (let offset = 0; offset < size; offset += 2) {
    const at = (start + offset) & ~1;
    const isRegister = at < Reg.StackPointer * 2;
    const part = shiftRight(facts, value, constant(offset * 8));
    const before = (isRegister ? registers[at >> 1] : cells.get(at)?.value) ?? anyWord();
    const word = size === 1 ? withByte(facts, before, start, part) : unsigned(facts, part, 16);
    if (isRegister) registers[at >> 1] = word;
    else cells.set(at, { value: word, frames: Number(address < 0), isGuarded: address >= 0 });
    if (!isRegister && address >= 0) memory.given.set(at, word);
  }
}

export function entryState(
  setting: Setting,
  memory: Memory,
  { entry, arrival, inputs }: Question,
): [State, Call] {
  const { model } = setting.program;
  const registers = Array.from({ length: REGISTER_COUNT }, () => anyWord());
  for (const [register, bits] of followedRegisters(model))
    registers[register] = new Term(range(0, 0xffff, ~bits, 0));
  const { modcon, xbrev } = setting.addressing;
  registers[pageRegisterOf(model)] = memory.firstPage;
  if (modcon !== undefined) registers[Reg.MODCON] = constant(modcon);
  if (xbrev !== undefined) registers[Reg.XBREV] = constant(xbrev);

  const state = new State(registers, anyFlags(), Facts.NONE, new CallNode(entry, Arrival.Call, undefined));
  const deepest = Math.max(ARGUMENT_BYTES, ...inputs.map(({ address }) => -address));
  const slot = setting.stackBase + (arrival === 'reset' ? 0 : deepest);
  const isException = arrival === 'exception';
  const call = { address: entry, slot, returnAddress: [anyWord(), anyWord()], doLevel: 0, isException };
  if (arrival === 'reset') registers[Reg.StackPointer] = constant(slot, frameBit(0));
  else pushReturnAddress(state, call, 0);
  for (const input of inputs) place(state, memory, slot, input);
  state.written = arrival === 'call' ? 1 << Reg.StackPointer : 0;
  state.isAtEntry = true;
  return [state, call];
}
