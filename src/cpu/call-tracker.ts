import { PC_MASK, Reg } from './bits.js';
import { Arrival, CallNode } from './call-node.js';
import type { Cpu } from './cpu.js';
import { handlerAddress } from './exception-entry.js';
import { HandlerMeter, type HandlerRun, type HandlerTally } from './handler-meter.js';
import { Flow } from './instruction.js';
import { StackMeter, type SavedStacks, type StackUse } from './stack-meter.js';

export interface StackEntry {
  /** Where the function is: the current instruction, or the one that it will return to. */
  readonly address: number;
  /** The call that it is waiting for; absent for the innermost function and for an interrupted one. */
  readonly callAddress: number | undefined;
  /** Whether it was entered as an exception handler. */
  readonly isHandler: boolean;
  /** The frame by which it was entered; 0 where that is not known. */
  readonly frame: number;
}

/** What the tracker found out during one run. */
export interface Activity {
  readonly calls: CallNode;
  /** By vector. */
  readonly handlers: ReadonlyMap<number, HandlerTally>;
  readonly stacks: readonly StackUse[];
}

export interface SavedActivity {
  readonly handlers: readonly Readonly<HandlerRun>[];
  readonly stacks: SavedStacks;
}

/** Below any frame, so that a vector can be told from a link that a later call left in its place. */
const VECTOR_LIMIT = 0x400;

/**
 * Follows calls and returns, for the call stack, the profile, and the figures of handlers and tasks.
 *
 * A frame is the stack address of a return address, plus 1 for an exception. Each is linked to its caller's by that
 * address, not on a stack of our own. So each RTOS task has its own chain, and the first return after a task
 * switch or a longjmp finds the right one. The link of an exception frame's second word holds its vector.
 */
export class CallTracker {
  private root = new CallNode(0, Arrival.Call, undefined);
  private node = this.root;
  /** The cycle up to which `node` has been charged. */
  private charged = 0.5;

  /** Undefined between runs. */
  private runStart: number | undefined = undefined;
  readonly handlers = new HandlerMeter();
  readonly stacks: StackMeter;

  constructor(private readonly cpu: Cpu) {
    this.stacks = new StackMeter(cpu);
  }

  /** Starts a new tree from the functions that are now active. A test's call counts as one. */
  startRun(isCall: boolean): void {
    const { cpu } = this;
    this.node = this.root = new CallNode(0, Arrival.Call, undefined);
    this.runStart = this.charged = cpu.cycles;
    cpu.highestStackPointer = cpu.words[Reg.StackPointer];
    this.stacks.startRun();
    this.handlers.startRun(this.root, cpu.cycles, isCall);
    this.findPlace(cpu.pc);
    if (isCall) this.node.calls++;
  }

  endRun(): Activity {
    const { cycles } = this.cpu;
    this.charge(cycles);
    this.chargeStack(cycles);
    const handlers = this.handlers.endRun(cycles, cycles - this.runStart!);
    this.runStart = undefined;
    return { calls: this.root, handlers, stacks: this.stacks.endRun() };
  }

  snapshot(): SavedActivity {
    return { handlers: this.handlers.snapshot(), stacks: this.stacks.snapshot() };
  }

  restore(saved: SavedActivity): void {
    this.handlers.restore(saved.handlers);
    this.stacks.restore(saved.stacks);
  }

  /** The core has just been reset. */
  reset(): void {
    const { cpu } = this;
    const isInRun = this.runStart !== undefined;
    if (isInRun) this.chargeStack(cpu.cycles);
    this.handlers.reset(cpu.cycles, isInRun);
    this.stacks.reset();
  }

  /** Gives the depth reached since the last time to the current stack and handler. Not for compiled code. */
  noteDepth(): void {
    const { cpu } = this;
    const run = this.handlers.innermost;
    if (run !== undefined) run.stackBytes = Math.max(run.stackBytes, cpu.highestStackPointer - run.floor);
    this.stacks.noteHigh(cpu.highestStackPointer);
    cpu.highestStackPointer = cpu.words[Reg.StackPointer];
  }

  private chargeStack(cycle: number): void {
    this.noteDepth();
    this.handlers.charge(cycle);
    this.stacks.charge(cycle, this.handlers.totalCycles);
  }

  /** Firmware has given W15, which was `from`, a value that may be on another stack. */
  stackLoaded(from: number): void {
    const { cpu, stacks } = this;
    const to = (cpu.words[Reg.StackPointer] &= 0xfffe);
    const { index } = stacks;
    this.chargeStack(cpu.cycles);
    stacks.load(from, to);
    const run = this.handlers.innermost;
    if (run !== undefined && stacks.index !== index) run.floor += to - from;
  }

  /** Gives the cycles up to `cycle` to the current function. */
  charge(cycle: number): void {
    this.node.selfCycles += cycle - this.charged;
    this.charged = cycle;
  }

  /** The calls and cycles up to `cycle` have been counted by other means, and have led to `node`. */
  moveTo(node: CallNode, cycle: number): void {
    this.node = node;
    this.charged = cycle;
  }

  get current(): CallNode {
    return this.node;
  }

  /** A return address is about to be pushed; `target` runs from `cycle`. */
  enter(target: number, cycle: number): void {
    this.link(this.cpu.words[Reg.StackPointer], cycle);
    this.node = this.node.child(target, Arrival.Call);
    this.node.calls++;
  }

  private link(slot: number, cycle: number): void {
    const { cpu } = this;
    this.charge(cycle);
    if (cpu.frame >= slot) {
      cpu.frame = this.frameBelow(cpu.frame, slot);
      this.findPlace(cpu.instructionAddress);
    }
    cpu.frameLinks[slot >> 1] = cpu.frame;
    cpu.frame = slot;
    if (slot + 4 > cpu.framesEnd) cpu.framesEnd = slot + 4;
  }

  /** An exception's return address is about to be pushed, and its handler will start at `startCycle`. */
  enterHandler(vector: number, address: number, startCycle: number, latency: number): void {
    const { cpu, handlers } = this;
    const slot = cpu.words[Reg.StackPointer];
    this.noteDepth();
    this.link(slot, cpu.cycles);
    cpu.frame |= 1;
    cpu.frameLinks[(slot >> 1) + 1] = vector;
    const run = handlers.open(vector, address, this.stacks.index, slot, cpu.cycles, latency);
    run.interrupted = this.node;
    this.node = run.node;
    this.charge(startCycle);
    handlers.begin(run, startCycle);
  }

  /** Whether the function at this address is running, or has called or jumped to the one that is. */
  isWithin(address: number): boolean {
    let node: CallNode | undefined = this.node;
    while (node !== undefined && node.address !== address) node = node.parent;
    return node !== undefined;
  }

  tailCall(target: number, cycle: number): void {
    this.charge(cycle);
    this.node = this.node.afterTailCall(target);
    this.node.calls++;
  }

  /** The return address at `slot` has been popped; `target` runs from `cycle`. */
  leave(slot: number, target: number, cycle: number): void {
    const { cpu } = this;
    this.charge(cycle);
    const caller = this.expectedCaller(this.node);
    const isInnermost = (cpu.frame & ~1) === slot;
    cpu.frame = this.callerOf(slot);
    if (isInnermost && caller !== undefined) {
      this.node = caller;
      return;
    }
    const run = this.handlers.innermost;
    if (isInnermost && run?.slot === slot && run.interrupted !== undefined) {
      this.node = run.interrupted;
      this.handlers.close(cycle);
      return;
    }
    this.stacks.noteLow(slot);
    this.findPlace(target, !isInnermost);
  }

  /** Where the return of a function leads, unless that takes a look at the stack. */
  expectedCaller({ caller }: CallNode): CallNode | undefined {
    return caller === this.root ? undefined : caller;
  }

  private callerOf(slot: number): number {
    const link = this.cpu.frameLinks[slot >> 1];
    return link < slot ? link : 0;
  }

  private frameBelow(innermost: number, stackPointer: number): number {
    let frame = innermost;
    while (frame !== 0 && frame >= stackPointer) frame = this.callerOf(frame & ~1);
    return frame;
  }

  private callBefore(returnAddress: number): number | undefined {
    // A test's own call returns here, and decoding empty flash for each one would be slow.
    if (returnAddress === PC_MASK) return undefined;
    return [returnAddress - 4, returnAddress - 2].find((address) => {
      const instruction = address >= 0 ? this.cpu.program.at(address) : undefined;
      return instruction?.flow === Flow.Call && instruction.next === returnAddress;
    });
  }

  /** The active functions, innermost first. The list ends early where a return address has been overwritten. */
  stack(pc: number): StackEntry[] {
    const { words, frame: innermost } = this.cpu;
    const entries: StackEntry[] = [];
    let address = pc;
    let callAddress: number | undefined;
    for (
      let frame = this.frameBelow(innermost, words[Reg.StackPointer]);
      ;
      frame = this.callerOf(frame & ~1)
    ) {
      const isHandler = (frame & 1) !== 0;
      entries.push({ address, callAddress, isHandler, frame });
      if (frame === 0) return entries;
      address = ((words[(frame >> 1) + 1] << 16) | words[frame >> 1]) & PC_MASK;
      callAddress = isHandler ? undefined : this.callBefore(address);
      if (!isHandler && callAddress === undefined) return entries;
    }
  }

  private vectorOf({ isHandler, frame }: StackEntry): number | undefined {
    const vector = isHandler ? this.cpu.frameLinks[(frame >> 1) + 1] : VECTOR_LIMIT;
    return vector < VECTOR_LIMIT ? vector : undefined;
  }

  /**
   * Brings the active handlers into line with the frames that are on the stack. A handler may borrow another stack, so
   * being on one ends it only with a return to a call that it did not make: that is a task switch.
   */
  private followHandlers(frames: readonly StackEntry[], isForeignReturn: boolean): void {
    const { cpu, handlers, charged } = this;
    const { index } = this.stacks;
    for (let run = handlers.innermost; run !== undefined; run = handlers.innermost) {
      if (run.stack === index ? cpu.words[Reg.StackPointer] > run.slot : !isForeignReturn) break;
      const resumed = frames.at(-1);
      // The task that it switched to was itself switched out in this handler, and now runs the rest of it.
      if (
        run.stack !== index &&
        frames.length === handlers.active.length &&
        this.vectorOf(resumed!) === run.vector
      ) {
        run.stack = index;
        run.slot = resumed!.frame & ~1;
        run.floor = run.slot + 4;
        break;
      }
      handlers.close(charged);
    }
    for (const entry of frames.slice(handlers.active.length)) {
      const vector = this.vectorOf(entry)!;
      handlers.open(vector, handlerAddress(cpu, vector), index, entry.frame & ~1, charged);
    }
  }

  /** Each stack has its own, so that two tasks with the same function have a profile each. */
  private outermost(address: number): CallNode {
    const { calls } = this.stacks.current;
    let node = calls.find((candidate) => candidate.address === address);
    if (node === undefined) calls.push((node = this.root.addChild(address, Arrival.Call)));
    return node;
  }

  /** Finds the node of the current call stack, after something other than a call or its return has changed it. */
  findPlace(pc: number, isForeignReturn = false): void {
    const { program } = this.cpu;
    const { symbols } = program.image;
    const entries = this.stack(pc).reverse();
    if (entries.length === 1 && !entries[0].isHandler && this.handlers.active.length === 0) {
      this.node = this.outermost(symbols.functionAt(pc)?.address ?? pc);
      return;
    }
    const frames = entries.filter((entry) => this.vectorOf(entry) !== undefined);
    this.followHandlers(frames, isForeignReturn);

    // The frames of the outer handlers may be on another stack.
    const { active } = this.handlers;
    let depth = active.length - frames.length;
    let node = depth > 0 ? active[depth - 1].node : this.root;
    let called: number | undefined;
    for (const entry of entries) {
      const { address, callAddress } = entry;
      const symbol = symbols.functionAt(callAddress ?? address);
      const entersHandler = frames.includes(entry);
      if (entersHandler) {
        active[depth].interrupted = node === this.root ? undefined : node;
        node = active[depth++].node;
      }
      const start = symbol?.address ?? called ?? address;
      if (node === this.root) node = this.outermost(start);
      else if (!entersHandler && entry !== entries[0]) node = node.child(start, Arrival.Call);
      else if (symbol !== undefined && symbol !== symbols.functionAt(node.address))
        node = node.child(symbol.address, Arrival.TailCall);
      called = callAddress === undefined ? undefined : program.at(callAddress).target || undefined;
    }
    this.node = node;
  }
}
