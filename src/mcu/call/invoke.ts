import { Corcon, Handover, Reg } from '../../cpu/bits.js';
import { pushReturnAddress } from '../../cpu/instructions/flow.js';
import type { Clobber } from '../checks/preserved-registers.js';
import type { Emulator } from '../emulator.js';
import type { RunFacts } from '../runs/run.js';
import { restartTrace } from '../faults/recent-instructions.js';
import { placeArguments, type Arguments } from './arguments.js';
import type { Callee } from './callee.js';

/** Where a call from a test returns to. No instruction of any part starts here. */
const RETURN_ADDRESS = 0x7ffffe;
const GOAL = { address: RETURN_ADDRESS, isCall: true };

function enter(emulator: Emulator, { address, prototype }: Callee, args: Arguments): void {
  const { cpu } = emulator.machine;
  const slot = (cpu.words[Reg.StackPointer] = placeArguments(emulator, args));
  emulator.preserved.beginCall(address, prototype !== undefined, args.registers);
  cpu.frameLinks[slot >> 1] = 0;
  cpu.frame = slot;
  // RETURN ignores the status, and a handler's RETFIE finds the priority that it must go back to.
  pushReturnAddress(cpu, RETURN_ADDRESS, ((cpu.sr & 0xff) << 8) | (cpu.corcon & Corcon.IPL3 ? 0x80 : 0));
  restartTrace(cpu, address);
  cpu.instructionAddress = address;
  // As after a real CALL, a first instruction that reads through W15 stalls.
  cpu.handover = Handover.Entered | (1 << Reg.StackPointer);
}

/** Calls a function with the program set aside. It leaves the registers as the function did, but for PC and W15. */
export function invoke(
  emulator: Emulator,
  callee: Callee,
  args: Arguments,
  maxCycles: number,
): [RunFacts, Clobber[]] {
  const { name } = callee;
  emulator.suspension.beginCall();
  enter(emulator, callee, args);
  let facts: RunFacts | undefined;
  let clobbers;
  try {
    facts = emulator.run({ name, unfinished: `${name} did not return`, goal: GOAL, maxCycles });
  } finally {
    clobbers = emulator.preserved.endCall();
    emulator.suspension.endCall(facts !== undefined);
    if (facts === undefined) emulator.functionMocks.abandonCalls(args.stackStart);
    emulator.ram.unwritten?.mark(args.buffers.start, args.buffers.size, false);
  }
  return [facts, clobbers];
}
