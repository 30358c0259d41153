import type { CoreModel } from '../cpu/core-model.js';
import { Mode, type Instruction } from '../cpu/instruction.js';
import type { Program } from '../cpu/program.js';
import { modifiesPointer } from '../cpu/register-use.js';
import {
  and,
  constant,
  Op,
  or,
  shiftLeft,
  shiftRight,
  signed,
  temporary,
  W,
  ZERO,
  type Expression,
  type Place,
  type Temporary,
} from './expressions.js';
import {
  ControlKind,
  EffectKind,
  Space,
  Use,
  type Access,
  type Control,
  type Definition,
  type Effect,
  type Lowered,
  type Request,
} from './lowered.js';

const NEXT: Control = { kind: ControlKind.Next };

const NOTHING: readonly never[] = [];

/** `push` would make room for 17, and the compiler keeps thousands of these lists. */
function appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length === 0) return [item];
  return list.length === 1 ? [list[0], item] : list.concat([item]);
}

/** Writes down what one operation does. */
export type Lowerer = (out: Builder) => void;

/** Gathers the parts of a lowered instruction. Operands are to be asked for before the first effect is added. */
export class Builder implements Lowered {
  assumedZero: Expression | undefined = undefined;
  onlyIf: Expression | undefined = undefined;
  accesses: readonly Access[] = NOTHING;
  definitions: readonly Definition[] = NOTHING;
  trapsIf: Expression | undefined = undefined;
  effects: readonly Effect[] = NOTHING;
  control = NEXT;
  readonly model: CoreModel;
  narrowTemporaries = 0;
  private wideTemporaries = 0;
  private sourceAccess: Access | undefined = undefined;
  private destinationAccess: Access | undefined = undefined;

  constructor(
    readonly program: Program,
    readonly instruction: Instruction,
    /** Whether to leave out the modes in which the instruction has not been seen to run. */
    readonly isUsualCase: boolean,
  ) {
    this.model = program.model;
  }

  private newTemporary(isWide: boolean): Temporary {
    return temporary(isWide ? this.wideTemporaries++ : this.narrowTemporaries++, isWide);
  }

  /** The value as it is before any effect, worked out once. */
  hold(value: Expression): Expression {
    if (value.op === Op.Constant || value.op === Op.Temporary) return value;
    const held = this.newTemporary(value.isWide);
    this.definitions = appended(this.definitions, { temporary: held, value });
    return held;
  }

  /** A register as the address generator sees it: after its update by an earlier operand. */
  private pointerValue(register: number): Expression {
    const earlier = this.accesses.length === 0 ? undefined : this.accesses[0];
    return (earlier?.register === register && earlier.moved) || W[register];
  }

  access(
    space: Space,
    use: Use,
    size: number,
    mode: Mode,
    register: number,
    step: Expression,
    pointer = this.pointerValue(register),
  ): Access {
    const address = this.newTemporary(false);
    const moved = modifiesPointer(mode) ? this.newTemporary(false) : undefined;
    const loaded = use & Use.Read && space !== Space.Program ? this.newTemporary(false) : undefined;
    const access = { space, use, size, mode, register, pointer, step, address, moved, loaded };
    this.accesses = appended(this.accesses, access);
    if (moved !== undefined) this.set(W[register], moved);
    return access;
  }

  operand(space: Space, use: Use, size: number, mode: Mode, operand: number): Access {
    if (mode === Mode.File) return this.access(space, use, size, mode, -1, ZERO, constant(operand));
    let step = ZERO;
    if (mode === Mode.Offset) step = constant(this.instruction.literal);
    else if (mode === Mode.Indexed) step = signed(this.pointerValue(this.instruction.base));
    else if (mode === Mode.PostIncrement || mode === Mode.PreIncrement) step = constant(size);
    else if (mode !== Mode.Indirect) step = constant(-size);
    return this.access(space, use, size, mode, operand, step);
  }

  /** Forms the addresses of the source and then the destination, where those are in memory. */
  locate(sourceUse = Use.Read): this {
    const { sourceMode, source, sourceSize } = this.instruction;
    if (sourceMode !== Mode.Direct && sourceMode <= Mode.File) {
      this.sourceAccess = this.operand(Space.Data, sourceUse, sourceSize, sourceMode, source);
    }
    return this.locateDestination();
  }

  locateDestination(): this {
    const { destinationMode: mode, destination, destinationSize } = this.instruction;
    if (mode !== Mode.Direct && mode <= Mode.File) {
      this.destinationAccess = this.operand(Space.Data, Use.Write, destinationSize, mode, destination);
    }
    return this;
  }

  /** Wb, at the size of the source. */
  base(): Expression {
    return registerValue(this.instruction.base, this.instruction.sourceSize);
  }

  source(): Expression {
    const { sourceMode, source, sourceSize } = this.instruction;
    if (sourceMode === Mode.Direct) return registerValue(source, sourceSize);
    return sourceMode === Mode.Literal ? constant(source) : this.sourceAccess!.loaded!;
  }

  addEffect(effect: Effect): void {
    this.effects = appended(this.effects, effect);
  }

  set(place: Place, value: Expression, size = 2): void {
    this.addEffect({ kind: EffectKind.Set, place, size, value });
  }

  store(access: Access, value: Expression, onlyIf?: Expression): void {
    this.addEffect({ kind: EffectKind.Store, access, value: this.hold(value), onlyIf });
  }

  private setRegisters(register: number, size: number, value: Expression): void {
    if (size < 4) return this.set(W[register], this.effects.length > 0 ? this.hold(value) : value, size);
    const pair = this.hold(value);
    this.set(W[register], pair);
    this.set(W[register + 1], shiftRight(pair, 16));
  }

  /** `value` is taken as it was before any effect. Comparisons have no destination. */
  setDestination(value: Expression): void {
    const { destinationMode, destination, destinationSize } = this.instruction;
    if (destinationMode === Mode.Direct) this.setRegisters(destination, destinationSize, value);
    else if (destinationMode !== Mode.None) this.store(this.destinationAccess!, value);
  }

  /** The same for an instruction that changes its source where it stands. */
  setSource(value: Expression, onlyIf?: Expression): void {
    const { source, sourceSize } = this.instruction;
    if (this.sourceAccess === undefined) this.setRegisters(source, sourceSize, value);
    else this.store(this.sourceAccess, value, onlyIf);
  }

  setSignFlags(value: Expression, size = 2): void {
    this.addEffect({ kind: EffectKind.SignFlags, size, value });
  }

  request(what: Request['what'], value = ZERO): void {
    this.addEffect({ kind: EffectKind.Request, what, value });
  }
}

function registerValue(register: number, size: number): Expression {
  if (size === 2) return W[register];
  return size === 1 ? and(W[register], 0xff) : or(W[register], shiftLeft(signed(W[register + 1]), 16));
}
