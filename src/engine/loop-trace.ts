// One pass of a loop, run by the interpreter and written down instruction by instruction.
import { Handover, Reg, Sr } from '../cpu/bits.js';
import type { CallNode } from '../cpu/call-node.js';
import { JUMPS_KEPT } from '../cpu/core-memory.js';
import type { Cpu, RamObserver } from '../cpu/cpu.js';
import type { Instruction, Operation } from '../cpu/instruction.js';
import * as arithmetic from '../cpu/instructions/arithmetic.js';
import * as bit from '../cpu/instructions/bit-operations.js';
import { clearWatchdog, noOperation } from '../cpu/instructions/control.js';
import * as flow from '../cpu/instructions/flow.js';
import * as logic from '../cpu/instructions/logic.js';
import * as moves from '../cpu/instructions/moves.js';
import { multiply } from '../cpu/instructions/multiply.js';
import type { SfrBus } from '../cpu/sfr-bus.js';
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
  ...[bit.setBit, bit.clearBit, bit.testBitToC, bit.testBitToZ, bit.extractField, multiply],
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

export interface Step {
  readonly instruction: Instruction;
  /** W0 to W15 and SR before it. */
  readonly registers: readonly number[];
  readonly sr: number;
  /** The words of RAM that it read, and those of which it wrote only a byte. */
  readonly memory: number[];
  sfrRead: SfrBus['lastRead'] | undefined;
  cycles: number;
  /** Its entry in the ring of jumps, if it made one. */
  jump: number | undefined;
  /** The function that it was charged to, and the one that it called. */
  readonly node: CallNode;
  entered: CallNode | undefined;
}

export interface Pass {
  readonly steps: Step[];
  /** What each word that the pass wrote held before it, by word index. The W registers are always here. */
  readonly before: Map<number, number>;
}

function registersOf({ words }: Cpu): number[] {
  const registers = [];
  for (let register = 0; register <= Reg.StackPointer; register++) registers.push(words[register]);
  return registers;
}

/**
 * Runs until the PC is back where it was. Returns nothing, having run at least one instruction, if that takes too
 * long or does anything that could not be done many times at once.
 */
export function tracePass(cpu: Cpu, counts: ExecutionCounts | undefined): Pass | undefined {
  const { words, bus, calls, pc: start } = cpu;
  const pass: Pass = { steps: [], before: new Map(registersOf(cpu).entries()) };
  let step: Step;
  const observer: RamObserver = {
    read: (address) => void step.memory.push(words[address >> 1]),
    write(address, size): void {
      if (size === 1) step.memory.push(words[address >> 1]);
      if (!pass.before.has(address >> 1)) pass.before.set(address >> 1, words[address >> 1]);
    },
  };
  cpu.ramObserver = observer;
  cpu.fastRamEnd = 0;
  try {
    for (let instruction = cpu.program.at(start); ;) {
      const { cycles, jumpSlot, sr, readWindow, writeWindow } = cpu;
      const { readCount, writeCount } = bus;
      const { current: node } = calls;
      step = {
        instruction,
        registers: registersOf(cpu),
        sr,
        memory: [],
        sfrRead: undefined,
        cycles: 0,
        jump: undefined,
        node,
        entered: undefined,
      };
      interpretOne(cpu, instruction, counts);

      if (!TRACEABLE.has(instruction.operation) || sr & (Sr.RA | Sr.DA) || bus.writeCount !== writeCount)
        return undefined;
      if (instruction.loadsStack || cpu.readWindow !== readWindow || cpu.writeWindow !== writeWindow)
        return undefined;
      if (bus.readCount !== readCount) {
        if (bus.readCount > readCount + 1 || !bus.port(bus.lastRead.register).readsAreSteady)
          return undefined;
        step.sfrRead = { ...bus.lastRead };
      }
      step.cycles = cpu.cycles - cycles;
      if (cpu.jumpSlot !== jumpSlot) step.jump = cpu.jumps[(cpu.jumpSlot - 1) & (JUMPS_KEPT - 1)];
      if (cpu.handover & Handover.Entered) step.entered = calls.current;
      pass.steps.push(step);

      instruction = cpu.program.at(cpu.pc);
      if (endsSlice(cpu, instruction) || pass.steps.length > LONGEST_PASS) return undefined;
      if (cpu.pc === start) return pass;
    }
  } finally {
    // A mock may have set an observer of its own meanwhile.
    if (cpu.ramObserver === observer) cpu.ramObserver = undefined;
    if (!cpu.writesBlocked) cpu.unblockWrites();
  }
}
