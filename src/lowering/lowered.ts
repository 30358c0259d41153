// An instruction as data: what it reads, what it changes, and where it goes on. The compiler and the worst-case
// analysis read this form, and src/cpu stays the definition that it must match.
import type { Instruction, Mode } from '../cpu/instruction.js';
import type { Expression, Place, Temporary } from './expressions.js';

export const enum Space {
  Data,
  /** A prefetch, which traps outside its half of RAM. */
  X,
  Y,
  /** The low 16 bits of a table address. Nothing is loaded or stored through it. */
  Program,
}

export const enum Use {
  Read = 1,
  Write = 2,
  /** Read and then written, both through the read page. */
  Modify = Read | Write,
}

/**
 * A memory operand. Ordinarily `moved` is `pointer + step`, and `address` is that too, or `pointer` where the mode
 * modifies it afterwards; both wrap at 16 bits. Modulo and bit-reversed addressing, the pages behind 0x8000 and the
 * traps are as in src/cpu/addressing.ts: a reader must model them or rule them out.
 */
export interface Access {
  readonly space: Space;
  readonly use: Use;
  /** In bytes: 1, 2 or 4. */
  readonly size: number;
  readonly mode: Mode;
  /** The pointer's number, or -1 for a file address. */
  readonly register: number;
  /** The pointer's value after any earlier access, or the file address. */
  readonly pointer: Expression;
  readonly step: Expression;
  readonly address: Temporary;
  /** Where the mode modifies the pointer. An effect stores it in the register. */
  readonly moved: Temporary | undefined;
  /** What a read gives: a byte or a word without a sign, or two words with one. */
  readonly loaded: Temporary | undefined;
}

export interface Definition {
  readonly temporary: Temporary;
  readonly value: Expression;
}

export const enum EffectKind {
  Set,
  Store,
  SumFlags,
  SignFlags,
  Accumulate,
  Request,
}

/** A word keeps the low 16 bits, and W15 drops bit 0. With `size` 1 only the low byte changes. A flag gets 0 or 1. */
export interface SetPlace {
  readonly kind: EffectKind.Set;
  readonly place: Place;
  readonly size: number;
  readonly value: Expression;
}

/** Writes as much of `value` as the access holds. No earlier effect changes `value`. */
export interface Store {
  readonly kind: EffectKind.Store;
  readonly access: Access;
  readonly value: Expression;
  readonly onlyIf: Expression | undefined;
}

/**
 * All five arithmetic flags, from `total`, which is `a + b` or `a - b` for unsigned terms of `size` bytes. A chained
 * one also takes in the carry or borrow, and can clear Z but not set it.
 */
export interface SumFlags {
  readonly kind: EffectKind.SumFlags;
  readonly size: number;
  readonly subtracts: boolean;
  readonly isChained: boolean;
  readonly a: Expression;
  readonly b: Expression;
  readonly total: Expression;
}

/** N and Z, from the low `size` bytes of `value`. */
export interface SignFlags {
  readonly kind: EffectKind.SignFlags;
  readonly size: number;
  readonly value: Expression;
}

/** `storeAccumulator`: saturates or wraps, sets that accumulator's flags, and traps if INTCON1 asks for it. */
export interface Accumulate {
  readonly kind: EffectKind.Accumulate;
  readonly accumulator: number;
  readonly value: Expression;
}

/** Something asked of the chip around the core. Only `swap-context` changes registers: W0 to W14, and ACCA and ACCB. */
export interface Request {
  readonly kind: EffectKind.Request;
  readonly what: 'clear-watchdog' | 'disable-interrupts' | 'fill-latch' | 'swap-context' | 'swap-partition';
  /** The cycles of DISI, the data of a table write, or the context. */
  readonly value: Expression;
}

export type Effect = SetPlace | Store | SumFlags | SignFlags | Accumulate | Request;

export const enum ControlKind {
  Next,
  Jump,
  Call,
  Return,
  Repeat,
  Do,
  Stop,
}

/** A branch, a skip or a GOTO. */
export interface Jump {
  readonly kind: ControlKind.Jump;
  /** It is taken if this is absent or not 0. */
  readonly condition: Expression | undefined;
  readonly target: Expression;
  /** What taking it adds to the base cycles. */
  readonly takenCycles: number;
  /** A taken skip stalls nothing, and if it skips the end of a DO body it still ends the pass. */
  readonly isSkip: boolean;
}

/** Pushes the two words of the return address. An enhanced core moves CORCON.SFA into its bit 0. */
export interface Call {
  readonly kind: ControlKind.Call;
  readonly target: Expression;
}

/** Pops what a call or an exception pushed. It is a cycle shorter while an exception is waiting. */
export interface Return {
  readonly kind: ControlKind.Return;
  readonly fromException: boolean;
}

/** The next instruction, or those from it through `end`, run `count + 1` times. Going round costs nothing. */
export interface Loop {
  readonly kind: ControlKind.Repeat | ControlKind.Do;
  readonly count: Expression;
  readonly end: number;
}

/** The core sleeps, resets or cannot go on. */
export interface Stop {
  readonly kind: ControlKind.Stop;
  readonly why: 'power-save' | 'reset' | 'break' | 'illegal-opcode' | 'no-code' | 'secondary-core';
}

export type Control = { readonly kind: ControlKind.Next } | Jump | Call | Return | Loop | Stop;

/** The parts happen in the order in which they stand. Nothing changes before `effects`. */
export interface Lowered {
  readonly instruction: Instruction;
  /** The rest is right only while this is 0. Only a reader that has asked for the usual case gets one. */
  readonly assumedZero: Expression | undefined;
  /** If this is 0 the instruction only takes its cycles. A divide does its work in the last pass of its REPEAT. */
  readonly onlyIf: Expression | undefined;
  /** If this is not 0, the instruction raises a math or stack error. */
  readonly trapsIf: Expression | undefined;
  readonly accesses: readonly Access[];
  readonly definitions: readonly Definition[];
  /** How many temporaries of 32 bits the two have. */
  readonly narrowTemporaries: number;

  /** Each sees the registers and flags as the one before it left them. */
  readonly effects: readonly Effect[];
  readonly control: Control;
}
