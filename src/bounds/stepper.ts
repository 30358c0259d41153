// Runs a lowered instruction, all but its control, on values that may not be known.
import { Paged, Reg, Sr } from '../cpu/bits.js';
import type { CoreModel } from '../cpu/core-model.js';
import { Mode, type Instruction } from '../cpu/instruction.js';
import { Pass, stallCycles, waitCycles } from '../lowering/cycles.js';
import { Op, type Binary, type Expression, type Temporary } from '../lowering/expressions.js';
import { EffectKind, Space, Use } from '../lowering/lowered.js';
import type { Access, Effect, Lowered, SetPlace, SumFlags } from '../lowering/lowered.js';
import type { Memory } from './memory.js';
import { movedPointer } from './pointers.js';
import { FIRST_SHADOW, type State } from './state.js';
import * as terms from './values/arithmetic.js';
import { anyWord, not, oneOf, operation, unsigned } from './values/arithmetic.js';
import type { Facts } from './values/facts.js';
import { conditionOf, FLAG_MASKS, flagOf, widened, type Flag, type Flags, type Sum } from './values/flags.js';
import { range } from './values/range.js';
import { constant, Kind, Term } from './values/term.js';

/** The accumulators are not followed. */
const ACCUMULATOR = range(-(2 ** 39), 2 ** 39 - 1);
const PROGRAM_WORD = range(0, 0xffffff);
const SR_ALONE = range(0, 0xffff, Sr.Arithmetic | Sr.RA, 0);
const SR_REPEATING = range(0, 0xffff, Sr.Arithmetic | Sr.RA, Sr.RA);

const BINARY: Readonly<Record<Binary['op'], (facts: Facts, a: Term, b: Term) => Term>> = {
  [Op.Add]: terms.add,
  [Op.Subtract]: terms.subtract,
  [Op.Multiply]: terms.multiply,
  [Op.Divide]: (facts, a, b) => operation(facts, Kind.Divide, a, b),
  [Op.And]: terms.and,
  [Op.Or]: terms.or,
  [Op.Xor]: terms.xor,
  [Op.ShiftLeft]: terms.shiftLeft,
  [Op.ShiftRight]: terms.shiftRight,
  [Op.Equal]: terms.equal,
  [Op.NotEqual]: (facts, a, b) => not(facts, terms.equal(facts, a, b)),
  [Op.Less]: terms.less,
};

const slotOf = ({ value, isWide }: Temporary): number => value * 2 + Number(isWide);

export class Stepper {
  private state!: State;
  private pass = Pass.Alone;
  private readonly temporaries: Term[] = [];

  constructor(
    private readonly model: CoreModel,
    private readonly memory: Memory,
  ) {}

  /** An expression of the instruction that has just run. */
  valueOf(expression: Expression): Term {
    const { facts, registers, flags } = this.state;
    switch (expression.op) {
      case Op.Constant:
        return constant(expression.value);
      case Op.Register:
        return registers[expression.value];
      case Op.Temporary:
        return this.temporaries[slotOf(expression as Temporary)];
      case Op.Flag:
        return flagOf(facts, flags, expression.value);
      case Op.Condition:
        return conditionOf(facts, flags, expression.value);
      case Op.Accumulator:
        return new Term(ACCUMULATOR);
      case Op.Core:
        if (expression.value !== Reg.SR) return this.memory.coreRegister(this.state, expression.value);
        return new Term(this.pass === Pass.Alone || this.pass >= Pass.Last ? SR_ALONE : SR_REPEATING);
      case Op.Shadow:
        return registers[FIRST_SHADOW + expression.value];
      case Op.SignExtend:
        return terms.signed(facts, this.valueOf(expression.a), expression.value);
      case Op.BitLength:
        return operation(facts, Kind.BitLength, this.valueOf(expression.a));
      case Op.Widen:
        return this.valueOf(expression.a);
      case Op.ProgramWord: {
        const same = (value: number): number => value;
        return (
          this.memory.flashAt(this.state, this.valueOf(expression.a), same, same) ?? new Term(PROGRAM_WORD)
        );
      }
      case Op.Select: {
        const { least, most } = facts.rangeOf(this.valueOf(expression.a));
        if (least > 0 || most < 0) return this.valueOf(expression.b);
        if (least === most) return this.valueOf(expression.c);
        return oneOf(facts, this.valueOf(expression.b), facts, this.valueOf(expression.c));
      }
      default:
        return this.binary(facts, expression);
    }
  }

  private binary(facts: Facts, { op, a, b }: Binary): Term {
    const first = this.valueOf(a);
    // Two words side by side stay two values.
    if (
      op === Op.Or &&
      a.op === Op.Register &&
      b.op === Op.ShiftLeft &&
      b.b.op === Op.Constant &&
      b.b.value === 16
    )
      return terms.pair(facts, first, this.valueOf(b.a), 16);
    return BINARY[op](facts, first, this.valueOf(b));
  }

  private isUnpaged({ register }: Access, address: Term): boolean {
    return register === Reg.StackPointer || (register === Reg.FramePointer && address.frames !== 0);
  }

  /** Returns the cycles that the access may wait. */
  private locate(access: Access, { instruction }: Lowered): number {
    const { state, memory, model, temporaries } = this;
    const { mode, size, loaded } = access;
    const pointer = this.valueOf(access.pointer);
    const moved = movedPointer(state, memory, model, access, pointer, this.valueOf(access.step));
    const address = mode === Mode.PostIncrement || mode === Mode.PostDecrement ? pointer : moved;
    temporaries[slotOf(access.address)] = address;
    if (access.moved !== undefined) temporaries[slotOf(access.moved)] = moved;
    if (access.space === Space.Program || (access.use & Use.Read) === 0) return 0;

    const isUnpaged = this.isUnpaged(access, address);
    const where = state.facts.rangeOf(address);
    // A pointer that is read through its own address has moved by then.
    const readsPointer = where.most < 0x20 && mode !== Mode.File;
    if (readsPointer) {
      for (const { frames } of state.registers.slice(where.least >> 1, (where.most + size + 1) >> 1))
        state.escaped |= frames;
    }
    // Y space is RAM, whatever the page register says.
    const isUpperY = access.space === Space.Y && where.most >= Paged.Window;
    const from = readsPointer || isUpperY ? anyWord() : address;
    temporaries[slotOf(loaded!)] = memory.load(state, from, size, isUnpaged);
    if (access.space === Space.Y || (where.least >= model.ramStart && where.most < 0x7ffc)) return 0;
    const areas = memory.areasOf(state, where, size, isUnpaged);
    return Math.max(0, ...areas.map((area) => waitCycles(model, instruction, area, this.pass)));
  }

  private setFlag(index: number, flag: Flag): void {
    this.state.flags = this.state.flags.with(index, flag) as unknown as Flags;
  }

  private set({ place, size, value: expression }: SetPlace): void {
    const { state } = this;
    const { facts, registers } = state;
    if (place.op === Op.Flag && place.value === Sr.DC) return;
    const value = this.valueOf(expression);
    if (place.op === Op.Accumulator) state.escaped |= value.frames;
    else if (place.op === Op.Flag) this.setFlag(FLAG_MASKS.indexOf(place.value), value);
    else if (place.op === Op.Shadow) registers[FIRST_SHADOW + place.value] = unsigned(facts, value, 16);
    else if (place.op === Op.Core) this.memory.setCoreRegister(state, place.value, value);
    else if (size === 2) registers[place.value] = unsigned(facts, value, 16);
    else registers[place.value] = terms.withByte(facts, registers[place.value], 0, value);
  }

  private setSumFlags({ size, subtracts, isChained, a, b, total }: SumFlags, isKept: boolean): void {
    const { facts, flags } = this.state;
    let sum: Sum = {
      width: size * 8,
      subtracts,
      a: this.valueOf(a),
      b: this.valueOf(b),
      total: this.valueOf(total),
    };
    if (isChained) {
      const whole = widened(facts, flags, sum);
      if (whole !== undefined)
        this.temporaries[slotOf(total as Temporary)] = terms.shiftRight(facts, whole.total, constant(16));
      sum = whole ?? {
        ...sum,
        before: { carry: flagOf(facts, flags, Sr.C), zero: flagOf(facts, flags, Sr.Z) },
      };
    }
    if (isKept && !isChained && !sum.total.isConstant)
      sum = {
        ...sum,
        result: (this.temporaries[slotOf(total as Temporary)] = unsigned(facts, sum.total, sum.width)),
      };
    this.state.flags = [sum, sum, sum, sum];
  }

  private apply(effect: Effect, instruction: Instruction): void {
    const { state } = this;
    switch (effect.kind) {
      case EffectKind.Set:
        return this.set(effect);
      case EffectKind.SumFlags:
        return this.setSumFlags(effect, instruction.destinationMode === Mode.Direct);
      case EffectKind.SignFlags: {
        const result = { width: effect.size * 8, total: this.valueOf(effect.value) };
        state.flags = [state.flags[0], result, state.flags[2], result];
        return;
      }
      case EffectKind.Store: {
        // The only store with a condition leaves the same value there if it is not made.
        const { access } = effect;
        const address = this.valueOf(access.address);
        const isPush = access.register === Reg.StackPointer && access.mode === Mode.PostIncrement;
        return this.memory.store(
          state,
          address,
          access.size,
          this.valueOf(effect.value),
          isPush,
          this.isUnpaged(access, address),
        );
      }
      case EffectKind.Accumulate:
        state.escaped |= this.valueOf(effect.value).frames;
        return;
      case EffectKind.Request:
        if (effect.what === 'swap-context') state.switchContext();
    }
  }

  /** Runs one instruction, or one pass of a REPEAT, and counts its cycles but for those of a jump. */
  run(state: State, lowered: Lowered, pass = Pass.Alone): void {
    const { instruction, onlyIf } = lowered;
    this.state = state;
    this.pass = pass;
    this.memory.at = instruction.address;
    this.memory.isRepeated = pass !== Pass.Alone;
    state.cycles += instruction.cycles + stallCycles(state.written, instruction);
    state.written = instruction.writes;
    const runs = onlyIf === undefined ? 1 : state.facts.exactValue(this.valueOf(onlyIf));
    if (runs === 0) return;
    const without = runs === undefined ? state.fork() : undefined;
    this.perform(lowered);
    if (without !== undefined) state.absorb(without);
  }

  private perform(lowered: Lowered): void {
    const { state, temporaries } = this;
    const { instruction, accesses, definitions, effects } = lowered;
    let wait = 0;
    for (const access of accesses) wait = Math.max(wait, this.locate(access, lowered));
    state.cycles += wait;
    for (const { temporary, value } of definitions) temporaries[slotOf(temporary)] = this.valueOf(value);
    if (instruction.isDivide) {
      // As a difference of intervals, the remainder would not be seen to be less than the divisor.
      const [dividend, divisor, , remainder] = definitions.map(({ temporary }) => slotOf(temporary));
      temporaries[remainder] = terms.remainder(state.facts, temporaries[dividend], temporaries[divisor]);
    }
    for (const effect of effects) this.apply(effect, instruction);
  }
}
