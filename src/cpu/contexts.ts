// Alternate sets of working registers (DS70000157G p. 223; DS70000600D 2.4.2).
import { Reg } from './bits.js';
import { BANK_SIZE } from './core-memory.js';
import type { Cpu } from './cpu.js';

const BANKED_REGISTERS = 15;
const UNINITIALISED_SLOT = 15;
const ACCUMULATOR_SLOT = 16;

export function resetContexts(cpu: Cpu): void {
  cpu.banks.fill(0);
  cpu.interruptedContexts.fill(0);
  for (let slot = UNINITIALISED_SLOT; slot < cpu.banks.length; slot += BANK_SIZE) cpu.banks[slot] = 0x7fff;
}

export function currentContext(cpu: Cpu): number {
  return (cpu.words[Reg.CTXTSTAT] >> 8) & 7;
}

export function switchContext(cpu: Cpu, context: number): void {
  if (context === currentContext(cpu)) return;
  const { banks, words, accumulators } = cpu;
  const from = currentContext(cpu) * BANK_SIZE;
  const to = context * BANK_SIZE;
  for (let register = 0; register < BANKED_REGISTERS; register++) {
    banks[from + register] = words[register];
    words[register] = banks[to + register];
  }
  banks[from + UNINITIALISED_SLOT] = cpu.uninitialised;
  cpu.uninitialised = banks[to + UNINITIALISED_SLOT] | 0;
  if (cpu.model.device.family === 'dsPIC33C') {
    for (let number = 0; number < accumulators.length; number++) {
      banks[from + ACCUMULATOR_SLOT + number] = accumulators[number];
      accumulators[number] = banks[to + ACCUMULATOR_SLOT + number];
    }
  }
  words[Reg.CTXTSTAT] = (words[Reg.CTXTSTAT] & 7) | (context << 8);
}

/** The context that the FALTREG configuration word ties to a priority level, if any. */
export function contextForLevel(cpu: Cpu, level: number): number | undefined {
  const { config, alternateContexts } = cpu.model.device;
  if (config.FALTREG === undefined || level > 7) return undefined;
  const word = cpu.program.read(config.FALTREG);
  for (let context = 1; context <= alternateContexts; context++) {
    if (((word >> ((context - 1) * 4)) & 7) === level - 1) return context;
  }
  return undefined;
}
