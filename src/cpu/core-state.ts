export const enum Power {
  Running,
  Sleep,
  Idle,
}

/** Every number of the core that is not in its memory. */
export class CoreState {
  pc = 0;
  sr = 0;
  corcon = 0;
  // Created as fractions so that V8 holds them as doubles from the start, rather than deoptimise at 2^31.
  cycles = 0.5;
  instructions = 0.5;
  /** The address of the instruction now running, or else of the last one. */
  instructionAddress = 0;
  /** What the previous instruction left for this one, and what this one leaves (see Handover). */
  received = 0;
  handover = 0;
  /** The W registers that have had no word written since reset. */
  uninitialised = 0;
  /** SPLIM once it has been written. */
  stackLimit = 0;
  /** The paged address of the start of the upper window, for reads and for writes. */
  readWindow = 0;
  writeWindow = 0;
  /** The W registers under modulo or bit-reversed addressing. */
  circularPointers = 0;
  doStart = 0;
  doEnd = 0;
  /** The first cycle that DISI no longer covers. */
  disiEnd = 0.5;
  power = Power.Running;
  /** The innermost call (see CallTracker). */
  frame = 0;
  /** Where the next jump goes in the ring of recent ones. */
  jumpSlot = 0;
  /** Since when an interrupt has been able to break in, and when a trap will; Infinity for none. */
  interruptSince = Infinity;
  trapDue = Infinity;
  /** The first cycle in which the last clearing of GIE masks interrupts. */
  gieSettles = 0.5;
  exceptionsTaken = 0;
}

/** Written out, since a loop over the names would take a tenth of the time of a short test. */
export function copyState(from: CoreState, to: CoreState): CoreState {
  to.pc = from.pc;
  to.sr = from.sr;
  to.corcon = from.corcon;
  to.cycles = from.cycles;
  to.instructions = from.instructions;
  to.instructionAddress = from.instructionAddress;
  to.received = from.received;
  to.handover = from.handover;
  to.uninitialised = from.uninitialised;
  to.stackLimit = from.stackLimit;
  to.readWindow = from.readWindow;
  to.writeWindow = from.writeWindow;
  to.circularPointers = from.circularPointers;
  to.doStart = from.doStart;
  to.doEnd = from.doEnd;
  to.disiEnd = from.disiEnd;
  to.power = from.power;
  to.frame = from.frame;
  to.jumpSlot = from.jumpSlot;
  to.interruptSince = from.interruptSince;
  to.trapDue = from.trapDue;
  to.gieSettles = from.gieSettles;
  to.exceptionsTaken = from.exceptionsTaken;
  return to;
}
