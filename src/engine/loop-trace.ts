// One pass of a loop, run by the interpreter and written down instruction by instruction.
import type { AccessLog } from '../cpu/access-log.js';
import { Handover, Reg, Sr } from '../cpu/bits.js';
import type { CallNode } from '../cpu/call-node.js';
import type { Cpu, RamObserver } from '../cpu/cpu.js';
import type { Instruction, Operation } from '../cpu/instruction.js';
import type { Port, Shortcut } from '../cpu/port.js';
import type { Tracer } from '../cpu/sfr-bus.js';
import * as arithmetic from '../cpu/instructions/arithmetic.js';
import * as bit from '../cpu/instructions/bit-operations.js';
import { clearWatchdog, noOperation } from '../cpu/instructions/control.js';
import * as flow from '../cpu/instructions/flow.js';
import * as logic from '../cpu/instructions/logic.js';
import * as moves from '../cpu/instructions/moves.js';
import { multiply } from '../cpu/instructions/multiply.js';
import type { ExecutionCounts } from './execution-counts.js';
import { endsSlice, interpretOne } from './interpreter.js';

const LONGEST_PASS = 96;

/** Operations that depend on, and change, nothing but W registers, flags, SFA and data space. */
const TRACEABLE = new Set<Operation>([
  ...Object.values(logic),
  ...[
    arithmetic.add,
    arithmetic.addWithCarry,
    arithmetic.subtract,
    arithmetic.subtractWithBorrow,
    arithmetic.negate,
  ],
  ...[
    arithmetic.subtractReversed,
    arithmetic.subtractReversedWithBorrow,
    arithmetic.increment,
    arithmetic.decrement,
  ],
  ...[bit.setBit, bit.clearBit, bit.testBitToC, bit.testBitToZ, bit.toggleBit, multiply],
  ...[bit.extractField, bit.insertField, bit.insertLiteralField, moves.swapHalves],
  ...[moves.move, moves.moveDouble, moves.link, moves.unlink, noOperation, clearWatchdog],
  ...[
    flow.branch,
    flow.branchIf,
    flow.compareAndBranch,
    flow.compareAndSkip,
    flow.skipIfBitClear,
    flow.skipIfBitSet,
  ],
  ...[flow.jumpComputed, flow.call, flow.callComputed, flow.returnFromCall, flow.returnWithLiteral],
]);

const NONE = -1;

/** One instruction of a pass. */
export class Step {
  instruction!: Instruction;
  /** W0 to W15 and SR before it. */
  readonly registers: number[] = new Array(16).fill(0);
  sr = 0;
  /** The words of RAM that it read, and those of which it wrote only a byte. NONE fills the places left. */
  readonly memory = [NONE, NONE, NONE];
  /** What it read from an SFR, or NONE. */
  value = NONE;
  cycles = 0;
  jumps = false;
  /** The function that it was charged to, and the one that it called. */
  node!: CallNode;
  entered: CallNode | undefined = undefined;

  get readsSfr(): boolean {
    return this.value !== NONE;
  }
}

/** A poll is traced for every byte that firmware sends, so a pass is used again and again, and allocates nothing. */
export class Pass implements RamObserver, Tracer {
  /** Only the first `length` are of this pass. */
  readonly steps: Step[] = [];
  length = 0;
  /** The index of each word of RAM that the pass wrote, and what it held before. The first `writes` count. */
  readonly written: number[] = [];
  readonly before: number[] = [];
  writes = 0;
  /** The log and the value of each access to an SFR. The first `accessCount` count. */
  readonly logs: AccessLog[] = [];
  readonly values: number[] = [];
  accessCount = 0;
  /** Whether one of them is of SR or CORCON. */
  seesStatus = false;
  /** The writes among them that changed something, such as a pin that nobody hears. */
  readonly shortcuts: { write: Shortcut; value: number; mask: number; cycle: number }[] = [];

  constructor(private readonly cpu: Cpu) {}

  /** What a word held before the pass, if the pass wrote it. */
  valueBefore(word: number): number | undefined {
    for (let index = 0; index < this.writes; index++)
      if (this.written[index] === word) return this.before[index];
    return undefined;
  }

  read(address: number): void {
    const { memory } = this.steps[this.length];
    memory[memory.indexOf(NONE)] = this.cpu.words[address >> 1];
  }

  write(address: number, size: number): void {
    if (size === 1) this.read(address);
    if (this.valueBefore(address >> 1) !== undefined) return;
    this.written[this.writes] = address >> 1;
    this.before[this.writes++] = this.cpu.words[address >> 1];
  }

  noteShortcut(write: Shortcut, value: number, mask: number): void {
    this.shortcuts.push({ write, value, mask, cycle: this.cpu.cycles });
  }

  noteAccess(log: AccessLog, port: Port): void {
    this.logs[this.accessCount] = log;
    this.values[this.accessCount++] = log.lastValue;
    if (log === port.reads) this.steps[this.length].value = log.lastValue;
    this.seesStatus ||= port.isStatus;
  }

  /** Runs an instruction, and returns whether it could be done many times at once. */
  private traceStep(instruction: Instruction, counts: ExecutionCounts | undefined): boolean {
    const { cpu } = this;
    const { words, bus, calls, cycles, jumpSlot, sr, readWindow, writeWindow } = cpu;
    const { writeCount } = bus;
    const step = (this.steps[this.length] ??= new Step());
    step.instruction = instruction;
    for (let register = 0; register <= Reg.StackPointer; register++)
      step.registers[register] = words[register];
    step.sr = sr;
    step.memory[0] = step.memory[1] = step.memory[2] = step.value = NONE;
    step.node = calls.current;
    interpretOne(cpu, instruction, counts);

    if (!TRACEABLE.has(instruction.operation) || sr & (Sr.RA | Sr.DA) || bus.writeCount !== writeCount)
      return false;
    if (instruction.loadsStack || cpu.readWindow !== readWindow || cpu.writeWindow !== writeWindow)
      return false;
    step.cycles = (cpu.cycles - cycles) | 0;
    step.jumps = cpu.jumpSlot !== jumpSlot;
    step.entered = cpu.handover & Handover.Entered ? calls.current : undefined;
    return ++this.length <= LONGEST_PASS;
  }

  /**
   * Runs until the PC is back where it was. Returns false, having run at least one instruction, if that takes too
   * long or does anything that could not be done many times at once.
   */
  trace(counts: ExecutionCounts | undefined): boolean {
    const { cpu } = this;
    const { pc: start } = cpu;
    this.length = this.writes = this.accessCount = 0;
    this.seesStatus = false;
    if (this.shortcuts.length > 0) this.shortcuts.length = 0;
    cpu.bus.tracer = this;
    cpu.ramObserver = this;
    cpu.fastRamEnd = 0;
    try {
      for (let instruction = cpu.program.at(start), laps = 0; this.traceStep(instruction, counts);) {
        instruction = cpu.program.at(cpu.pc);
        if (endsSlice(cpu, instruction)) return false;
        // A pin that is toggled is back where it was only after two laps.
        if (cpu.pc === start && (++laps === 2 || this.shortcuts.length === 0)) return true;
      }
      return false;
    } finally {
      cpu.bus.tracer = undefined;
      // A mock may have set an observer of its own meanwhile.
      if (cpu.ramObserver === this) cpu.ramObserver = undefined;
      if (!cpu.writesBlocked) cpu.unblockWrites();
    }
  }
}
