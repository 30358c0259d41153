// The address of a memory operand, with what src/cpu/addressing.ts does beside adding: modulo and bit-reversed
// addressing, and the edges of the upper window.
import { Paged, Reg } from '../cpu/bits.js';
import type { CoreModel } from '../cpu/core-model.js';
import { Mode } from '../cpu/instruction.js';
import { Space, Use, type Access } from '../lowering/lowered.js';
import type { Memory } from './memory.js';
import type { State } from './state.js';
import { add, anyWord, less, multiply, oneOf, or, subtract, unsigned } from './values/arithmetic.js';
import { lowMask, range, type Range } from './values/range.js';
import { constant, Term } from './values/term.js';

const [X_MODULO, Y_MODULO, BIT_REVERSED] = [0x8000, 0x4000, 0x8000];

const enum Applies {
  No,
  Perhaps,
  Yes,
}

function applies({ known, bits }: Range, mask: number, wanted: number): Applies {
  if ((bits ^ wanted) & mask & known) return Applies.No;
  return (known & mask) === mask ? Applies.Yes : Applies.Perhaps;
}

function wrappedInBuffer(state: State, moved: Term, step: Term, startRegister: number): Term {
  const { facts, registers } = state;
  const [start, end] = [registers[startRegister], registers[startRegister + 1]];
  const length = add(facts, subtract(facts, end, start), constant(1));
  const isPast = multiply(facts, less(facts, constant(0), step), less(facts, end, moved));
  const isBefore = multiply(facts, less(facts, step, constant(0)), less(facts, moved, start));
  return add(facts, moved, multiply(facts, subtract(facts, isBefore, isPast), length));
}

/** The carry runs toward bit 0, so the bits above the modifier stay. */
function bitReversed({ facts, registers }: State, pointer: Term): Term {
  const modifier = facts.exactValue(registers[Reg.XBREV]);
  if (modifier === undefined) return anyWord(pointer.frames);
  const changed = lowMask(32 - Math.clz32((modifier & 0x7fff) << 1));
  const { known, bits } = facts.rangeOf(pointer);
  return new Term(range(0, 0xffff, known & ~changed, bits), pointer.frames);
}

function circular(
  state: State,
  memory: Memory,
  access: Access,
  pointer: Term,
  step: Term,
  plain: Term,
): Term {
  const { facts, registers } = state;
  const { space, register, use, mode } = access;
  const modcon = facts.rangeOf(registers[Reg.MODCON]);
  memory.assume('linear-addressing', 0);
  const under = (how: Applies, special: () => Term, otherwise: Term): Term => {
    if (how === Applies.No) return otherwise;
    return how === Applies.Yes ? special() : oneOf(facts, special(), facts, otherwise);
  };
  const isY = space === Space.Y;
  const moved = under(
    isY
      ? applies(modcon, Y_MODULO | 0xf0, Y_MODULO | (register << 4))
      : applies(modcon, X_MODULO | 0xf, X_MODULO | register),
    () => wrappedInBuffer(state, plain, step, isY ? Reg.YMODSRT : Reg.XMODSRT),
    plain,
  );
  if (space === Space.Program || use !== Use.Write || step !== constant(2) || mode >= Mode.Indexed)
    return moved;
  const isOn = applies(facts.rangeOf(registers[Reg.XBREV]), BIT_REVERSED, BIT_REVERSED);
  return under(
    Math.min(isOn, applies(modcon, 0xf00, register << 8)),
    () => bitReversed(state, pointer),
    moved,
  );
}

/** Where a pointer is after its step. */
export function movedPointer(
  state: State,
  memory: Memory,
  model: CoreModel,
  access: Access,
  pointer: Term,
  step: Term,
): Term {
  const { facts } = state;
  const { register, space, mode, use } = access;
  const plain = add(facts, pointer, step);
  if (plain === pointer) return pointer;
  if (register === Reg.StackPointer) return unsigned(facts, plain, 16);
  const moved = model.dsp ? circular(state, memory, access, pointer, step, plain) : plain;
  const wrapped = unsigned(facts, moved, 16);
  const isUnpaged =
    space === Space.Y || space === Space.Program || (register === Reg.FramePointer && pointer.frames !== 0);
  if (!model.enhanced || isUnpaged) return wrapped;
  const [from, to] = [facts.rangeOf(pointer), facts.rangeOf(moved)];
  if (from.most < Paged.Window || (to.least >= Paged.Window && to.most <= 0xffff)) return wrapped;
  if (from.least < Paged.Window || (to.most >= Paged.Window && to.least <= 0xffff)) {
    memory.assume('page-edge');
    return wrapped;
  }
  const inWindow = or(facts, wrapped, constant(Paged.Window));
  if (mode >= Mode.Indexed) return inWindow;
  if (use !== Use.Write) state.registers[Reg.DSRPAG] = anyWord();
  return oneOf(facts, wrapped, facts, inWindow);
}
