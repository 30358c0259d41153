// The causes of traps. Taking them is the interrupt controller's job.
import { Intcon1 } from './bits.js';
import type { Cpu } from './cpu.js';
import type { TrapKind } from './halt.js';

export interface Trap {
  readonly kind: TrapKind;
  readonly vector: number;
  readonly level: number;
  /** Its flag in INTCON1; 0 for the generic traps, which have INTCON3 and INTCON4. */
  readonly flag: number;
}

export const LOWEST_HARD_LEVEL = 13;
const DOOVR = 0x0010;
const DAE = 0x0020;

function inOrder(firstVector: number, traps: [TrapKind, number][]): Trap[] {
  return traps.map(([kind, flag], index) => {
    const vector = firstVector + index;
    return { kind, flag, vector, level: 15 - vector };
  });
}

/** From the highest level down. */
export const TRAP_LAYOUTS = {
  classic: inOrder(1, [
    ['oscillator-failure', Intcon1.OSCFAIL],
    ['address-error', Intcon1.ADDRERR],
    ['stack-error', Intcon1.STKERR],
    ['math-error', Intcon1.MATHERR],
    ['dma-error', Intcon1.DMACERR],
  ]),
  enhanced: inOrder(0, [
    ['oscillator-failure', Intcon1.OSCFAIL],
    ['address-error', Intcon1.ADDRERR],
    ['hard-trap', 0],
    ['stack-error', Intcon1.STKERR],
    ['math-error', Intcon1.MATHERR],
    ['dma-error', Intcon1.DMACERR],
    ['soft-trap', 0],
  ]),
} as const;

/** Hands a trap to the firmware, or stops the run, as the test has chosen. */
export function raiseTrap(cpu: Cpu, kind: TrapKind, cause: string, dataAddress?: number): void {
  if (cpu.deliversTraps) cpu.interrupts.flagTrap(kind, cause);
  else cpu.stop(kind, cause, dataAddress);
}

export function raiseAddressError(cpu: Cpu, cause: string, dataAddress?: number): void {
  // With no fast path, the rest of this instruction sees `writesBlocked`.
  cpu.writesBlocked = true;
  cpu.fastRamEnd = 0;
  cpu.deadline = 0;
  raiseTrap(cpu, 'address-error', cause, dataAddress);
}

/** `detail` is the INTCON1 bit that tells this math error from the others. */
export function raiseMathError(cpu: Cpu, detail: number, cause: string): void {
  if (cpu.deliversTraps) cpu.words[cpu.interrupts.intcon1] |= detail;
  raiseTrap(cpu, 'math-error', cause);
}

export function raiseDmaAddressError(cpu: Cpu, cause: string): void {
  if (cpu.deliversTraps) cpu.words[cpu.interrupts.intcon3] |= DAE;
  raiseTrap(cpu, 'soft-trap', cause);
}

export function raiseLoopOverflow(cpu: Cpu): void {
  if (cpu.deliversTraps) cpu.words[cpu.interrupts.intcon3] |= DOOVR;
  raiseTrap(cpu, 'soft-trap', 'a fifth DO loop was started inside four others');
}
