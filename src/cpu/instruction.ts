import type { Decoded } from '../isa/decode.js';
import type { Cpu } from './cpu.js';

/** How an operand is reached. The first seven are the values of the mode field. */
export const enum Mode {
  Direct,
  Indirect,
  PostDecrement,
  PostIncrement,
  PreDecrement,
  PreIncrement,
  /** [Wn+Wb] */
  Indexed,
  /** [Wn+literal] */
  Offset,
  /** The operand is the data address itself. */
  File,
  Literal,
  None,
}

/** A MAC-class read through W8 to W11. */
export interface Prefetch {
  readonly pointer: number;
  readonly step: number;
  /** [Wn+W12], which changes no register. */
  readonly indexed: boolean;
  readonly destination: number;
}

/** How an instruction can leave the straight line. */
export const enum Flow {
  Straight,
  Skip,
  Jump,
  Call,
  Return,
  /** REPEAT, DO and DISI, which govern what follows. */
  Prefix,
}

/** What an instruction does. The base cycles, the step to the next address and any stall are the caller's job. */
export type Operation = (cpu: Cpu, instruction: Instruction) => void;

/** An instruction at its address, with its operands worked out. */
export interface Instruction {
  readonly address: number;
  next: number;
  /** Null where there is no legal instruction. */
  readonly decoded: Decoded | null;
  operation: Operation;
  cycles: number;
  /** What a conditional branch adds when it is taken. */
  takenCycles: number;

  sourceMode: Mode;
  /** A register number, a data address or a literal, as the mode says. */
  source: number;
  sourceSize: number;
  destinationMode: Mode;
  destination: number;
  destinationSize: number;
  /** Wb: the first operand of arithmetic, or the index of [Wn+Wb]. */
  base: number;
  /** A bit number, offset, shift, condition or other constant of the operation. */
  literal: number;
  /** The width of a bit field. */
  width: number;
  /** A program address. */
  target: number;
  accumulator: number;
  xPrefetch: Prefetch | undefined;
  yPrefetch: Prefetch | undefined;

  // Sets of W registers, one bit each.
  /** Those that form a source address: a stall follows if the previous instruction wrote one. */
  sourcePointers: number;
  /** Those that form any address: they must have been initialised. */
  pointers: number;
  /** Those written as a destination, directly or by a modified pointer. */
  writes: number;
  /** Those that get a whole word. */
  initialises: number;

  flow: Flow;
  isMove: boolean;
  isDivide: boolean;
  isRepeatable: boolean;
  movesStack: boolean;
  /** W15 gets a value that is not worked out from W15, as in a task switch. Only the interpreter runs these. */
  loadsStack: boolean;
  /** A jump from one function to the start of another. */
  isTailCall: boolean;

  // Notes of the engine, which every chip running this code shares.
  /** Some test has asked to stop or be told here. */
  isMarked: boolean;
  /** Its address, or -1 once flash has been written there. */
  validAt: number;
  /** The instructions that last ran after it: going straight on, and otherwise. */
  following: Instruction;
  jumpedTo: Instruction;
  /** How often the interpreter has run it, up to the count at which it is warm. */
  visits: number;
  /** The compiler has seen to it, even if by leaving it out. */
  isCompiled: boolean;
  /** Where compiled code has an entry, the most cycles that its first block takes: negated while that rests. Else 0. */
  entryCycles: number;
  /** How often in a row compiled code has got nowhere from here. */
  vainEntries: number;
  /** The `Seen` bits. */
  seen: number;
}

/** What the interpreter has seen an instruction do. Only then does it get compiled code for that. */
export const enum Seen {
  /** It has gone through the upper window. */
  Far = 1,
  /** It has gone round a circular buffer. */
  Round = 2,
  /** It has reached an SFR by a pointer. */
  Sfr = 4,
  /** It has multiplied other than signed fractions. */
  OtherFactors = 8,
  /** It has gone round by bit reversal. */
  Reversed = 16,
  /** It has stored an accumulator while that, or the other, needed more than 32 bits. */
  Large = 32,
  Count = 64,
}

/** All instructions have this one shape. V8 copies a literal whole, where a constructor would add each field in turn. */
export function newInstruction(address: number, decoded: Decoded | null, operation: Operation): Instruction {
  const instruction: Instruction = {
    address,
    next: address + 2,
    decoded,
    operation,
    cycles: 1,
    takenCycles: 0,
    sourceMode: Mode.None,
    source: 0,
    sourceSize: 2,
    destinationMode: Mode.None,
    destination: 0,
    destinationSize: 2,
    base: 0,
    literal: 0,
    width: 0,
    target: 0,
    accumulator: 0,
    xPrefetch: undefined,
    yPrefetch: undefined,
    sourcePointers: 0,
    pointers: 0,
    writes: 0,
    initialises: 0,
    flow: Flow.Straight,
    isMove: false,
    isDivide: false,
    isRepeatable: true,
    movesStack: false,
    loadsStack: false,
    isTailCall: false,
    isMarked: false,
    validAt: address,
    following: null!,
    jumpedTo: null!,
    visits: 0,
    isCompiled: false,
    entryCycles: 0,
    vainEntries: 0,
    seen: 0,
  };
  return (instruction.following = instruction.jumpedTo = instruction);
}

// V8 takes a field that has never changed for a constant, and throws the optimised interpreter away when it first does.
Object.assign(
  newInstruction(0, null, () => {}),
  { isMarked: true, validAt: -1, isCompiled: true, entryCycles: 1, vainEntries: 1, seen: 1 },
);
