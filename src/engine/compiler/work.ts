// What an instruction does before control goes on, as the compiler needs to know it.
import { Reg } from '../../cpu/bits.js';
import { Mode, Seen, type Instruction } from '../../cpu/instruction.js';
import { isComputedGoto } from '../../cpu/instructions/flow.js';
import { Op, type Expression } from '../../lowering/expressions.js';
import {
  ControlKind,
  EffectKind,
  Space,
  type Access,
  type Effect,
  type Lowered,
  type SetPlace,
  type SumFlags,
} from '../../lowering/lowered.js';
import type { Excerpt } from '../wasm/code.js';

/** The cells of the flags, as sets. */
export const enum FlagCells {
  None = 0,
  Result = 1,
  Carry = 2,
  Carries = 4,
  All = 7,
}

/** Half of the instructions of a program have a twin with the same word. Those share this, and so its code. */
export interface Work {
  /** Its `instruction` may be a twin, at another address. */
  readonly lowered: Lowered;
  /** Whether it has JavaScript access an SFR, or do its operation. */
  readonly callsOut: boolean;
  readonly mayGiveUp: boolean;
  /** The bits of `Cell.Unusable` that it is not compiled for. */
  readonly needs: number;
  /** The flags that it reads, and those that it neither reads nor sets. */
  readonly usedFlags: FlagCells;
  readonly keptFlags: FlagCells;
  readonly sum: SumFlags | undefined;
  /** Its code as it was last written, and the flags that could be seen after that. */
  code: Excerpt | undefined;
  codeSets: FlagCells;
}

/** Whether modulo and bit-reversed addressing are compiled in. They are for the instructions that have needed them. */
export function mayGoRound({ seen }: Instruction, { space, register }: Access): boolean {
  return (
    register !== Reg.StackPointer && ((seen & Seen.Round) !== 0 || space === Space.X || space === Space.Y)
  );
}

const setsPage = ({ place }: SetPlace): boolean =>
  place.op === Op.Core && (place.value === Reg.DSRPAG || place.value === Reg.DSWPAG);

/** Whether it could trap, or would change a page. */
export function needsGuard(effect: Effect): boolean {
  return effect.kind === EffectKind.Accumulate || (effect.kind === EffectKind.Set && setsPage(effect));
}

function readsFlags(expression: Expression): boolean {
  if (expression.op < Op.SignExtend) return expression.op === Op.Flag || expression.op === Op.Condition;
  const { a, b, c } = expression as Extract<Expression, { op: Op.Select }>;
  return readsFlags(a) || (b !== undefined && readsFlags(b)) || (c !== undefined && readsFlags(c));
}

/** With `awaitsRam`, each store looks out for RAM that a predicate waits on. */
export function workOf(lowered: Lowered, callsOut: boolean, awaitsRam: boolean): Work {
  const { instruction, onlyIf, assumedZero, trapsIf, accesses, definitions, effects, control } = lowered;
  const { kind } = control;
  let mayGiveUp =
    callsOut ||
    (trapsIf ?? assumedZero) !== undefined ||
    (kind > ControlKind.Jump && kind !== ControlKind.Repeat);
  if (kind === ControlKind.Jump) mayGiveUp ||= isComputedGoto(instruction);
  let needs = (instruction.pointers | instruction.initialises) & 0x7fff;
  for (let index = 0; index < accesses.length; index++) {
    const access = accesses[index];
    const { register } = access;
    mayGiveUp ||= awaitsRam || register >= 0 || access.pointer.value > 0x7fff;
    if (register < 0 || register === Reg.StackPointer || access.mode === Mode.Indirect) continue;
    if (!mayGoRound(instruction, access)) needs |= 0x10000 << register;
  }

  let usedFlags = onlyIf !== undefined || kind !== ControlKind.Next ? FlagCells.All : FlagCells.None;
  let keptFlags = FlagCells.All;
  let sum: SumFlags | undefined;
  for (let index = 0; index < effects.length; index++) {
    const effect = effects[index];
    if (effect.kind === EffectKind.SumFlags) {
      sum = effect;
      keptFlags = FlagCells.None;
      if (effect.isChained) usedFlags |= FlagCells.Result | FlagCells.Carry;
    } else if (effect.kind === EffectKind.SignFlags) {
      keptFlags &= ~FlagCells.Result;
    } else {
      mayGiveUp ||= needsGuard(effect);
      if (readsFlags(effect.value)) usedFlags = FlagCells.All;
    }
  }
  for (let index = 0; sum === undefined && index < definitions.length; index++)
    if (readsFlags(definitions[index].value)) usedFlags = FlagCells.All;
  return {
    lowered,
    callsOut,
    mayGiveUp,
    needs,
    usedFlags,
    keptFlags,
    sum,
    code: undefined,
    codeSets: FlagCells.None,
  };
}
