// The 40-bit data path of the DSP engine (DS70359B 2.6). Every value here is an integer that a double holds exactly.
import { Corcon, Intcon1, Sr } from './bits.js';
import { withSummaryFlags } from './core-registers.js';
import type { Cpu } from './cpu.js';
import { Seen } from './instruction.js';
import { raiseMathError } from './traps.js';

const LIMIT_32 = 2 ** 31;
const LIMIT_40 = 2 ** 39;
const WORD = 0x10000;

function fits(value: number, limit: number): boolean {
  return value >= -limit && value < limit;
}

export function clamp(value: number, limit: number): number {
  return Math.max(-limit, Math.min(value, limit - 1));
}

/** Positive counts shift right. */
export function shifted(value: number, count: number): number {
  return count > 0 ? Math.floor(value / (1 << count)) : value * (1 << -count);
}

function storeLarge(cpu: Cpu, accumulator: number, exact: number): void {
  cpu.program.at(cpu.instructionAddress).seen |= Seen.Large;
  // The bits for B stand one place below those for A, in each of these registers.
  const saturates = (cpu.corcon & (Corcon.SATA >> accumulator)) !== 0;
  const limit = saturates && (cpu.corcon & Corcon.ACCSAT) === 0 ? LIMIT_32 : LIMIT_40;
  const wrapped = exact - Math.floor((exact + LIMIT_40) / (2 * LIMIT_40)) * 2 * LIMIT_40;
  const stored = saturates ? clamp(exact, limit) : wrapped;
  const usesGuardBits = !fits(stored, LIMIT_32);
  // Adding 0 turns a product of -0 into 0.
  cpu.accumulators[accumulator] = stored + 0;
  const flags = (usesGuardBits ? Sr.OA : 0) | (stored !== exact ? Sr.SA : 0);
  cpu.sr = withSummaryFlags((cpu.sr & ~(Sr.OA >> accumulator)) | (flags >> accumulator));

  const intcon1 = cpu.words[cpu.interrupts.intcon1];
  const name = accumulator === 0 ? 'A' : 'B';
  if (usesGuardBits && intcon1 & (Intcon1.OVATE >> accumulator)) {
    raiseMathError(cpu, Intcon1.OVAERR >> accumulator, `accumulator ${name} overflowed into its guard bits`);
  }
  if (!saturates && stored !== exact && intcon1 & Intcon1.COVTE) {
    raiseMathError(cpu, Intcon1.COVAERR >> accumulator, `accumulator ${name} overflowed 40 bits`);
  }
}

/** Saturates or wraps the exact result of an operation, and sets that accumulator's flags. */
export function storeAccumulator(cpu: Cpu, accumulator: number, exact: number): void {
  if (fits(exact, LIMIT_32) && (cpu.sr & (Sr.OA | Sr.OB | Sr.OAB)) === 0)
    cpu.accumulators[accumulator] = exact | 0;
  else storeLarge(cpu, accumulator, exact);
}

/** Bits 31 to 16 of a value on its way to data space: rounded if asked, and clamped under SATDW. */
export function highWord(corcon: number, value: number, rounds: boolean): number {
  const truncated = Math.floor(value * (1 / WORD));
  // Exactly one half goes up under RND, and otherwise to the even neighbour.
  const halfGoesUp = ((corcon & Corcon.RND) >> 1) | (truncated & 1);
  const high = truncated + (rounds ? ((value & 0xffff) + 0x7fff + halfGoesUp) >> 16 : 0);
  return (corcon & Corcon.SATDW ? clamp(high, 0x8000) : high) & 0xffff;
}
