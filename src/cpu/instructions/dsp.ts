// The MAC class and the other accumulator instructions. The factors are `base` and `source`; the
// destination is the write-back.
import { signExtend } from '../../isa/form.js';
import { hex } from '../../support/format.js';
import { highWord, shifted, storeAccumulator } from '../accumulator.js';
import {
  Access,
  readSource,
  readSourcePair,
  resolvePointer,
  usesYModulo,
  wrapModulo,
  writeDestination,
  writeDestinationPair,
} from '../addressing.js';
import { Corcon, Intcon1, Paged, Reg, Sr } from '../bits.js';
import { withSummaryFlags } from '../core-registers.js';
import type { Cpu } from '../cpu.js';
import { readWord } from '../data-space.js';
import { Mode, Seen, type Instruction, type Prefetch } from '../instruction.js';
import { raiseAddressError, raiseMathError } from '../traps.js';

const INDEX_REGISTER = 12;

function stepOf(cpu: Cpu, prefetch: Prefetch): number {
  return prefetch.indexed ? signExtend(cpu.words[INDEX_REGISTER], 16) : prefetch.step;
}

function readInSpace(cpu: Cpu, space: 'X' | 'Y', address: number): number {
  const { yBase } = cpu.model.device;
  const isInY = yBase !== null && address >= yBase && address < cpu.model.ramEnd;
  if (yBase === null || isInY === (space === 'Y')) return readWord(cpu, address);
  raiseAddressError(
    cpu,
    `${space} prefetch from ${hex(address)}, but Y memory starts at ${hex(yBase)}`,
    address,
  );
  return 0;
}

function fetchX(cpu: Cpu, instruction: Instruction): number {
  const prefetch = instruction.xPrefetch!;
  const mode = prefetch.indexed ? Mode.Indexed : Mode.PostIncrement;
  const address = resolvePointer(cpu, mode, prefetch.pointer, stepOf(cpu, prefetch), Access.Read);
  if (address >= Paged.Window) instruction.seen |= Seen.Far;
  return readInSpace(cpu, 'X', address);
}

/** Y addresses are never paged. */
function fetchY(cpu: Cpu, prefetch: Prefetch): number {
  const pointer = cpu.words[prefetch.pointer];
  const step = stepOf(cpu, prefetch);
  const moved = usesYModulo(cpu, prefetch.pointer)
    ? wrapModulo(cpu, pointer + step, step, Reg.YMODSRT)
    : pointer + step;
  if (prefetch.indexed) return readInSpace(cpu, 'Y', moved & 0xffff);
  cpu.words[prefetch.pointer] = moved;
  return readInSpace(cpu, 'Y', pointer);
}

/** All that MOVSAC does, and the end of each MAC-class instruction. */
export function prefetchAndWriteBack(cpu: Cpu, instruction: Instruction): void {
  const { xPrefetch, yPrefetch } = instruction;
  if (xPrefetch !== undefined) cpu.words[xPrefetch.destination] = fetchX(cpu, instruction);
  if (yPrefetch !== undefined) cpu.words[yPrefetch.destination] = fetchY(cpu, yPrefetch);
  if (instruction.destinationMode !== Mode.None) {
    writeDestination(
      cpu,
      instruction,
      highWord(cpu.corcon, cpu.accumulators[instruction.accumulator ^ 1], true),
    );
  }
}

/** In mixed-sign mode the odd registers are signed and the even ones are not. */
function factor(cpu: Cpu, register: number): number {
  const isUnsigned = cpu.corcon & Corcon.US1 ? (register & 1) === 0 : (cpu.corcon & Corcon.US0) !== 0;
  return isUnsigned ? cpu.words[register] : signExtend(cpu.words[register], 16);
}

/** `literal` is the sign with which the product counts. */
function product(cpu: Cpu, instruction: Instruction): number {
  const { base, source, literal } = instruction;
  if (cpu.corcon & (Corcon.US0 | Corcon.US1 | Corcon.IF)) instruction.seen |= Seen.OtherFactors;
  return factor(cpu, base) * factor(cpu, source) * (cpu.corcon & Corcon.IF ? literal : 2 * literal);
}

function addTo(cpu: Cpu, accumulator: number, value: number): void {
  storeAccumulator(cpu, accumulator, cpu.accumulators[accumulator] + value);
}

export function multiplyAccumulate(cpu: Cpu, instruction: Instruction): void {
  addTo(cpu, instruction.accumulator, product(cpu, instruction));
  prefetchAndWriteBack(cpu, instruction);
}

export function multiplyAndLoad(cpu: Cpu, instruction: Instruction): void {
  storeAccumulator(cpu, instruction.accumulator, product(cpu, instruction));
  prefetchAndWriteBack(cpu, instruction);
}

export function clearAccumulator(cpu: Cpu, instruction: Instruction): void {
  cpu.accumulators[instruction.accumulator] = 0;
  cpu.sr = withSummaryFlags(cpu.sr & ~((Sr.OA | Sr.SA) >> instruction.accumulator));
  prefetchAndWriteBack(cpu, instruction);
}

function prefetchDifference(cpu: Cpu, instruction: Instruction): void {
  writeDestination(cpu, instruction, fetchX(cpu, instruction) - fetchY(cpu, instruction.yPrefetch!));
}

export function euclideanDistance(cpu: Cpu, instruction: Instruction): void {
  storeAccumulator(cpu, instruction.accumulator, product(cpu, instruction));
  prefetchDifference(cpu, instruction);
}

export function accumulateEuclideanDistance(cpu: Cpu, instruction: Instruction): void {
  addTo(cpu, instruction.accumulator, product(cpu, instruction));
  prefetchDifference(cpu, instruction);
}

/** `literal` is the sign with which the other accumulator counts. */
export function addAccumulators(cpu: Cpu, { accumulator, literal }: Instruction): void {
  addTo(cpu, accumulator, literal * cpu.accumulators[accumulator ^ 1]);
}

export function negateAccumulator(cpu: Cpu, { accumulator }: Instruction): void {
  storeAccumulator(cpu, accumulator, -cpu.accumulators[accumulator]);
}

function sourceAsHighWord(cpu: Cpu, instruction: Instruction): number {
  return shifted(readSource(cpu, instruction) << 16, instruction.literal);
}

export function addToAccumulator(cpu: Cpu, instruction: Instruction): void {
  addTo(cpu, instruction.accumulator, sourceAsHighWord(cpu, instruction));
}

export function loadAccumulator(cpu: Cpu, instruction: Instruction): void {
  storeAccumulator(cpu, instruction.accumulator, sourceAsHighWord(cpu, instruction));
}

export function loadAccumulatorDouble(cpu: Cpu, instruction: Instruction): void {
  storeAccumulator(
    cpu,
    instruction.accumulator,
    shifted(readSourcePair(cpu, instruction), instruction.literal),
  );
}

function shiftedAccumulator(cpu: Cpu, { accumulator, literal }: Instruction): number {
  return shifted(cpu.accumulators[accumulator], literal);
}

export function storeHighWord(cpu: Cpu, instruction: Instruction): void {
  writeDestination(cpu, instruction, highWord(cpu.corcon, shiftedAccumulator(cpu, instruction), false));
}

export function storeRoundedHighWord(cpu: Cpu, instruction: Instruction): void {
  writeDestination(cpu, instruction, highWord(cpu.corcon, shiftedAccumulator(cpu, instruction), true));
}

export function storeAccumulatorDouble(cpu: Cpu, instruction: Instruction): void {
  writeDestinationPair(cpu, instruction, shiftedAccumulator(cpu, instruction) | 0);
}

export function shiftAccumulator(cpu: Cpu, instruction: Instruction): void {
  const count = signExtend(readSource(cpu, instruction), 6);
  if (Math.abs(count) > 16) {
    return raiseMathError(cpu, Intcon1.SFTACERR, `SFTAC by ${count}, but the shift must be from -16 to 16`);
  }
  storeAccumulator(cpu, instruction.accumulator, shifted(cpu.accumulators[instruction.accumulator], count));
}
