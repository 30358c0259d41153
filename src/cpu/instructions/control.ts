// Instructions that govern the chip, and words that cannot run.
import { hex, programAddress } from '../../support/format.js';
import { readSource } from '../addressing.js';
import { Reg } from '../bits.js';
import { switchContext } from '../contexts.js';
import { Power } from '../core-state.js';
import type { Cpu } from '../cpu.js';
import type { FaultKind } from '../halt.js';
import type { Instruction } from '../instruction.js';
import { raiseAddressError } from '../traps.js';

/** Stops before the instruction, as if it had not been started. */
export function refuse(cpu: Cpu, instruction: Instruction, kind: FaultKind, cause: string): void {
  cpu.stop(kind, cause);
  cpu.pc = instruction.address;
  cpu.cycles -= instruction.cycles;
  cpu.instructions--;
}

export function noOperation(): void {}

export function clearWatchdog(cpu: Cpu): void {
  cpu.bus.catchUp();
  cpu.onClearWatchdog();
}

/** DISI #n covers its own cycle and the n after it. */
export function disableInterrupts(cpu: Cpu, instruction: Instruction): void {
  cpu.interrupts.disableUntil(cpu.cycles + 1 + instruction.literal);
}

export function savePower(cpu: Cpu, instruction: Instruction): void {
  cpu.bus.catchUp();
  cpu.power = instruction.literal === 0 ? Power.Sleep : Power.Idle;
  cpu.deadline = 0;
  cpu.onPowerChange(cpu.cycles + 1);
}

export function reset(cpu: Cpu, instruction: Instruction): void {
  refuse(cpu, instruction, 'software-reset', 'the firmware executed RESET');
}

export function swapContext(cpu: Cpu, instruction: Instruction): void {
  const context = readSource(cpu, instruction) & 7;
  if (context > cpu.model.device.alternateContexts) return;
  switchContext(cpu, context);
  cpu.words[Reg.CTXTSTAT] = (context << 8) | context;
}

/**
 * The toolchain puts BREAK and RESET after the call to main, in _exit and in the default handler. A chip with no
 * debugger goes on to the RESET.
 */
export function breakpoint(cpu: Cpu, instruction: Instruction): void {
  if (cpu.program.at(instruction.next).operation !== reset) {
    refuse(cpu, instruction, 'breakpoint', 'the firmware executed BREAK, a software breakpoint');
  } else if ((cpu.frame & 1) === 0) {
    refuse(cpu, instruction, 'exit', 'main returned or exit was called');
  }
}

/** BOOTSWP does nothing unless the FBOOT configuration word selects two partitions (p. 135). */
export function swapBootPartition(cpu: Cpu, instruction: Instruction): void {
  const { FBOOT } = cpu.model.device.config;
  if (FBOOT !== undefined && (cpu.program.read(FBOOT) & 3) !== 3) {
    refuse(cpu, instruction, 'not-modelled', 'BOOTSWP swaps flash partitions, and only one is modelled');
  }
}

export function accessSecondaryCore(cpu: Cpu, instruction: Instruction): void {
  const cause = `${instruction.decoded?.form.mnemonic} accesses the secondary core, which is not modelled`;
  refuse(cpu, instruction, 'not-modelled', cause);
}

export function illegalOpcode(cpu: Cpu, instruction: Instruction): void {
  const word = hex(cpu.program.read(instruction.address), 6);
  refuse(
    cpu,
    instruction,
    'illegal-opcode',
    `${word} is not an instruction of the ${cpu.model.device.family}`,
  );
}

export function fetchFromNowhere(cpu: Cpu, { address }: Instruction): void {
  cpu.pc = address;
  raiseAddressError(cpu, `jump to ${programAddress(address)}, where there is no code memory`);
}
