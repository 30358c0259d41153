import { JUMPS_KEPT } from '../../cpu/core-memory.js';
import { JUMP_SCALE, type Cpu } from '../../cpu/cpu.js';
import type { Instruction } from '../../cpu/instruction.js';

/** The addresses of the last instructions that ran, oldest first, worked out from the ring of recent jumps. */
export function recentAddresses(cpu: Cpu, count: number): number[] {
  let addresses: number[] = [];
  let end = cpu.pc;
  for (let back = 1; back <= JUMPS_KEPT && addresses.length < count; back++) {
    const jump = cpu.jumps[(cpu.jumpSlot - back) & (JUMPS_KEPT - 1)];
    const straight: number[] = [];
    // Start near the end of a long stretch; a second word taken for an instruction is cut off below.
    const start = Math.max(jump % JUMP_SCALE, end - (count + 1) * 4);
    for (let address = start; address < end; address += Math.max(cpu.program.at(address).next - address, 2)) {
      straight.push(address);
    }
    addresses = [...straight, ...addresses];
    end = Math.floor(jump / JUMP_SCALE);
  }
  return addresses.slice(-count);
}

/** Goes on at `address` with an empty history, as what ran before has nothing to do with it. */
export function restartTrace(cpu: Cpu, address: number): void {
  cpu.jumps.fill(0);
  cpu.pc = 0;
  cpu.jump(address);
}

/** Where the last jump went, and its instruction; there is none where a reset or a test started the code. */
export function lastJumper(cpu: Cpu): { instruction: Instruction | undefined; target: number } {
  const jump = cpu.jumps[(cpu.jumpSlot - 1) & (JUMPS_KEPT - 1)];
  const next = Math.floor(jump / JUMP_SCALE);
  const candidates = [next - 4, next - 2]
    .filter((address) => address >= 0)
    .map((address) => cpu.program.at(address));
  const instruction = candidates.find((candidate) => candidate.next === next);
  return { instruction, target: jump % JUMP_SCALE };
}
