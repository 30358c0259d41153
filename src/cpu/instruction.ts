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

/** An instruction at its address, with its operands worked out. All instructions have this one shape. */
export class Instruction {
  next: number;
  cycles = 1;
  /** What a conditional branch adds when it is taken. */
  takenCycles = 0;

  sourceMode = Mode.None;
  /** A register number, a data address or a literal, as the mode says. */
  source = 0;
  sourceSize = 2;
  destinationMode = Mode.None;
  destination = 0;
  destinationSize = 2;
  /** Wb: the first operand of arithmetic, or the index of [Wn+Wb]. */
  base = 0;
  /** A bit number, offset, shift, condition or other constant of the operation. */
  literal = 0;
  /** The width of a bit field. */
  width = 0;
  /** A program address. */
  target = 0;
  accumulator = 0;
  xPrefetch: Prefetch | undefined = undefined;
  yPrefetch: Prefetch | undefined = undefined;

  // Sets of W registers, one bit each.
  /** Those that form a source address: a stall follows if the previous instruction wrote one. */
  sourcePointers = 0;
  /** Those that form any address: they must have been initialised. */
  pointers = 0;
  /** Those written as a destination, directly or by a modified pointer. */
  writes = 0;
  /** Those that get a whole word. */
  initialises = 0;

  flow = Flow.Straight;
  isMove = false;
  isDivide = false;
  isRepeatable = true;
  movesStack = false;
  /** W15 gets a value that is not worked out from W15, as in a task switch. Only the interpreter runs these. */
  loadsStack = false;
  /** A jump from one function to the start of another. */
  isTailCall = false;

  // Notes of the engine, which every chip running this code shares.
  /** Some test has asked to stop or be told here. */
  isMarked = false;
  /** Its address, or -1 once flash has been written there. */
  validAt: number;
  /** The instructions that last ran after it: going straight on, and otherwise. */
  following: Instruction = this;
  jumpedTo: Instruction = this;
  /** How often the interpreter has run it, up to the count at which it is warm. */
  visits = 0;
  /** The compiler has seen to it, even if by leaving it out. */
  isCompiled = false;
  /** Where compiled code has an entry, the most cycles that its first block takes: negated while that rests. Else 0. */
  entryCycles = 0;
  /** How often in a row compiled code has got nowhere from here. */
  vainEntries = 0;
  /** It has gone through the upper window; round a circular buffer; to an SFR by a pointer. */
  goesFar = false;
  goesRound = false;
  reachesSfr = false;

  constructor(
    readonly address: number,
    /** Null where there is no legal instruction. */
    readonly decoded: Decoded | null,
    public operation: Operation,
  ) {
    this.next = address + 2;
    this.validAt = address;
  }
}
