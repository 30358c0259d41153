// Moves, stack frames and table accesses.
import { Corcon, Reg } from '../cpu/bits.js';
import { Mode, type Operation } from '../cpu/instruction.js';
import * as moves from '../cpu/instructions/moves.js';
import * as table from '../cpu/instructions/table.js';
import type { Builder, Lowerer } from './builder.js';
import {
  add,
  and,
  C,
  constant,
  core,
  DC,
  equal,
  multiply,
  N,
  notEqual,
  or,
  OV,
  programWord,
  SHADOWS,
  shiftLeft,
  shiftRight,
  W,
  Z,
  ZERO,
} from './expressions.js';
import { Space, Use } from './lowered.js';

const CORCON = core(Reg.CORCON);
const FLAGS = [C, Z, OV, N, DC];
const SHADOWED = W.slice(0, 4);
const PAGES = [
  [Reg.DSRPAG, 0x3ff],
  [Reg.DSWPAG, 0x1ff],
  [Reg.TBLPAG, 0xff],
];

function move(out: Builder): void {
  out.setDestination(out.locate().source());
}

function moveToPage(out: Builder): void {
  const [register, implemented] = PAGES[out.instruction.literal];
  out.set(core(register), and(out.source(), implemented));
}

function exchange(out: Builder): void {
  const { source, destination } = out.instruction;
  const value = out.hold(W[source]);
  out.set(W[source], W[destination]);
  out.set(W[destination], value);
}

function swapHalves(out: Builder): void {
  const half = out.instruction.sourceSize * 4;
  out.setDestination(or(shiftLeft(out.source(), half), shiftRight(out.source(), half)));
}

function pushShadow(out: Builder): void {
  SHADOWED.forEach((register, number) => out.set(SHADOWS[number], register));
  out.set(SHADOWS[4], FLAGS.map((flag) => multiply(flag, flag.value)).reduce(or));
}

function popShadow(out: Builder): void {
  SHADOWED.forEach((register, number) => out.set(register, SHADOWS[number]));
  for (const flag of FLAGS) out.set(flag, notEqual(and(SHADOWS[4], flag.value), ZERO));
}

function link(out: Builder): void {
  const slot = out.operand(Space.Data, Use.Write, 2, Mode.PostIncrement, Reg.StackPointer);
  out.store(slot, W[Reg.FramePointer]);
  out.set(W[Reg.FramePointer], slot.moved!);
  if (out.instruction.literal > 0) out.set(W[Reg.StackPointer], add(slot.moved!, out.instruction.literal));
  if (!out.model.enhanced) return;
  out.trapsIf = and(CORCON, Corcon.SFA);
  out.set(CORCON, or(CORCON, Corcon.SFA));
}

function unlink(out: Builder): void {
  const frame = and(W[Reg.FramePointer], 0xfffe);
  const slot = out.access(Space.Data, Use.Read, 2, Mode.PreDecrement, Reg.StackPointer, constant(-2), frame);
  out.set(W[Reg.FramePointer], slot.loaded!);
  if (!out.model.enhanced) return;
  out.trapsIf = equal(and(CORCON, Corcon.SFA), ZERO);
  out.set(CORCON, and(CORCON, ~Corcon.SFA));
}

function tableRead(out: Builder): void {
  const { sourceMode, source, sourceSize, literal: isHigh } = out.instruction;
  const { address } = out.operand(Space.Program, Use.Read, sourceSize, sourceMode, source);
  const word = programWord(or(shiftLeft(core(out.model.tablePageRegister), 16), address));
  const half = shiftRight(word, isHigh * 16);
  out.locateDestination();
  out.setDestination(out.hold(sourceSize === 1 ? shiftRight(half, shiftLeft(and(address, 1), 3)) : half));
}

function tableWrite(out: Builder): void {
  const { sourceMode, source, sourceSize: size, destinationMode, destination } = out.instruction;
  const isDirect = sourceMode === Mode.Direct;
  const value = isDirect ? out.source() : out.operand(Space.Data, Use.Read, size, sourceMode, source).loaded!;
  out.operand(Space.Program, Use.Write, size, destinationMode, destination);
  out.request('fill-latch', out.hold(value));
}

export const MOVES: readonly [Operation, Lowerer][] = [
  [moves.move, move],
  [moves.moveDouble, move],
  [moves.moveToPage, moveToPage],
  [moves.exchange, exchange],
  [moves.swapHalves, swapHalves],
  [moves.pushShadow, pushShadow],
  [moves.popShadow, popShadow],
  [moves.link, link],
  [moves.unlink, unlink],
  [table.tableRead, tableRead],
  [table.tableWrite, tableWrite],
];
