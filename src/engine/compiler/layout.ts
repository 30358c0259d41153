// Where things lie in the one WebAssembly memory. Pages that are never touched cost nothing.
import { CoreMemory } from '../../cpu/core-memory.js';

/**
 * An edge is a way from one instruction to the next, with all that the interpreter needs to take over there. Compiled
 * code only keeps the address of the last edge that it passed. Address 0 holds the edge by which it was entered.
 */
export const enum Edge {
  /** -1 where `Cell.Target` holds it. */
  Pc = 0,
  /** The address of the instruction before. */
  Last = 4,
  Handover = 8,
  Kind = 12,
  /** What the meter still lacks, in 64 bits. */
  Meter = 16,
  /** The address after the instruction before. */
  Next = 24,
  /** For coverage, in 64 bits each: how often it led out of its region, and how often to a block of it. */
  Exits = 32,
  Passes = 40,
  Size = 48,
}

export const enum EdgeKind {
  Straight,
  Jump,
  Return,
  TailCall,
  Call,
}

/** The numbers of the core that are not in its own memory, and what follows from them. 32 bits each unless noted. */
export const enum Cell {
  /** Z is set if the low 16 bits are 0, and N if the whole is negative. */
  Result = Edge.Size,
  Carry = Result + 4,
  /** The carries of the last sum: DC is bit 8, and OV is bit 15 xor bit 16. */
  Carries = Carry + 4,
  /** SR without its arithmetic flags. */
  Status = Carries + 4,
  Corcon = Status + 4,
  /** The edge by which the last region ended, and where a computed jump leads. */
  LastEdge = Corcon + 4,
  Target = LastEdge + 4,
  /** A bit for each uninitialised register, and from bit 16 for each under modulo or bit-reversed addressing. */
  Unusable = Target + 4,
  /** In 64 bits: the meter at the start of an instruction that calls out, and then as it is to go on. */
  Meter = Unusable + 4,
  /** ACCA and ACCB in 64 bits each, which are quicker to read back than the core's own doubles. */
  Accumulators = Meter + 8,
  /** For a byte, a word and a pair of words, the offset from the start of RAM at which the stack ends. */
  StackRoom = Accumulators + 16,
  HighestStack = StackRoom + 12,
  Frame = HighestStack + 4,
  /** The mirror of the current call node, the cycles left when it was last charged, and the last one charged. */
  Node = Frame + 4,
  Charged = Node + 4,
  Dirty = Charged + 4,
  DoStart = Dirty + 4,
  DoEnd = DoStart + 4,
  /** The place in the table of the last region that was called. */
  Region = DoEnd + 4,
  /** The bits of `Unusable` that it checked as it was entered, and does not check again. */
  Needs = Region + 4,
  /** The bytes of the journal that are in use. */
  JournalEnd = Needs + 4,
  /** The cycles left at which an event is due. That is above 0 only for one that ends no slice. */
  LeftAtEvent = JournalEnd + 4,
  /** These stay the same for a program. `FrameFlag` is CORCON.SFA on an enhanced core, and otherwise 0. */
  CodeEnd = LeftAtEvent + 4,
  FrameFlag = CodeEnd + 4,
  FrameLinks = FrameFlag + 4,
  /** For each `Window`, a `Half` for the addresses below 0x8000 and one for the rest. */
  Windows = FrameLinks + 4,
}

export const enum Window {
  Read,
  Write,
  XPrefetch,
  Unpaged,
}

/** What 16-bit addresses lead to, where that is RAM or flash with no more to it. */
export const enum Half {
  Start = 0,
  Length = 4,
  /** From an address to its place, counted from `Area.Data`. */
  Shift = 8,
  /** -1 for flash, and otherwise 0. */
  IsFlash = 12,
  Size = 16,
}

/** Where a program address enters compiled code. 16 bits each. */
export const enum Entry {
  /** The place of its region in the table; 0 for none. */
  Region = 0,
  Block = 2,
  SourcePointers = 4,
  /** Whether a jump to it from another function is a tail call. */
  StartsFunction = 6,
  Size = 8,
}

/** What compiled code knows of a CallNode. */
export const enum Node {
  Cycles = 0,
  Calls = 4,
  /** Where an expected return leads; 0 if the interpreter must see to it. */
  Caller = 8,
  /** The node charged before it, -1 for the first, and 0 if it is not in that list. */
  NextDirty = 12,
  /** The first of a list of `Link`s. */
  Links = 16,
  SizeInBits = 5,
  Size = 1 << SizeInBits,
}

/** From a node to the one that a call leads to. */
export const enum Link {
  /** The target, plus 1 for a tail call. */
  Key = 0,
  Node = 4,
  Next = 8,
}

/** An instruction that calls out to JavaScript, in one number. */
export const enum Site {
  Address = 0xffffff,
  IsByte = 1 << 24,
  HasTwoWords = 1 << 25,
  /** It reads an SFR and writes it back, with some bits set, cleared or flipped. */
  Modifies = 1 << 26,
  /** Only in the journal. */
  Writes = 1 << 27,
}

export const shiftOf = (address: number): number => (address & 1) * 8;

/** The bits of its register that an access covers. */
export const maskOf = (site: number, address: number): number =>
  site & Site.IsByte ? 0xff << shiftOf(address) : 0xffff;

/** Flash above this address is not compiled. */
const CODE_LIMIT = 0x100000;

export const enum Area {
  Core = 0x200,
  Data = Core + CoreMemory.Data,
  /** Like data space, with every bit set in the words that a predicate waits on. */
  Awaited = 0x60000,
  Nodes = Awaited * 2,
  Edges = Nodes + 0x40000,
  Entries = Edges + 0x400000,
  /** The low 16 bits of each program word, as the PSV window shows them. Then the whole words, in 32 bits each. */
  Psv = Entries + (CODE_LIMIT / 2) * Entry.Size,
  Flash = Psv + CODE_LIMIT,
  /** See journal.ts. */
  Grants = Flash + CODE_LIMIT * 2,
  Journal = Grants + 0x8000,
  End = Journal + 0x1000,
}

/**
 * One 64-bit number counts three things, so that an edge adds to all of them at once: the cycles left, the
 * instructions run, and the offset in the ring of jumps.
 */
export const enum Meter {
  Instructions = 21,
  CyclesLeft = 42,
  Field = (1 << 21) - 1,
  Jump = 8,
  /** No field overflows within so many cycles. */
  LargestBudget = 1 << 17,
}
