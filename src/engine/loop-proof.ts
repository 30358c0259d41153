// How many more passes of a loop are certain to be like the two just traced.
//
// A word move or sum is an affine function of its inputs while its carry stays the same. So if two passes took one
// path, changed every word by the same amount, and gave all other instructions the same inputs, each value goes on
// changing by that amount. That holds until a term or a total crosses a point at which a flag would change.
import { Sr } from '../cpu/bits.js';
import { Mode, type Instruction, type Operation } from '../cpu/instruction.js';
import * as arithmetic from '../cpu/instructions/arithmetic.js';
import { compareAndBranch, compareAndSkip } from '../cpu/instructions/flow.js';
import { move, moveDouble } from '../cpu/instructions/moves.js';
import { dataRegisters, readsBase } from '../cpu/register-use.js';
import type { Pass, Step } from './loop-trace.js';

const HALF = 0x8000;
const ALL = 0xffff;
/** DC is left out: no branch reads it, and the pass after a skip sets it again. */
const BRANCH_FLAGS = Sr.C | Sr.Z | Sr.OV | Sr.N;

type Total = (base: number, source: number, carry: number, literal: number) => number;

const TOTALS = new Map<Operation, Total>([
  [arithmetic.add, (base, source) => base + source],
  [arithmetic.addWithCarry, (base, source, carry) => base + source + carry],
  [arithmetic.subtract, (base, source) => base - source],
  [arithmetic.subtractWithBorrow, (base, source, carry) => base - source - 1 + carry],
  [arithmetic.subtractReversed, (base, source) => source - base],
  [arithmetic.subtractReversedWithBorrow, (base, source, carry) => source - base - 1 + carry],
  [arithmetic.increment, (_, source, _carry, literal) => source + literal],
  [arithmetic.decrement, (_, source, _carry, literal) => source - literal],
  [arithmetic.negate, (_, source) => -source],
  [compareAndBranch, (base, source) => base - source],
  [compareAndSkip, (base, source) => base - source],
]);

/** How many more times a value can change as it just did and keep its sign bit and carry. */
function stepsInHalf(first: number, second: number): number {
  const slope = second - first;
  if (slope === 0) return Infinity;
  const start = Math.floor(first / HALF) * HALF;
  return Math.floor((slope > 0 ? start + HALF - 1 - second : second - start) / Math.abs(slope));
}

/** The same, and without becoming or ceasing to be zero. */
function stepsWithSameFlags(first: number, second: number): number {
  if (first === second) return Infinity;
  if ((first & ALL) === 0) return 0;
  const isFallingToZero = second < first && (first & HALF) === 0;
  return isFallingToZero ? stepsInHalf(first - 1, second - 1) : stepsInHalf(first, second);
}

/** Negative where there is none. */
function sourceOf({ instruction, registers, memory, readsSfr, value }: Step): number {
  if (instruction.sourceMode === Mode.Literal) return instruction.source;
  if (instruction.sourceMode === Mode.Direct) return registers[instruction.source];
  return readsSfr ? value : memory[0];
}

function baseOf({ instruction, registers }: Step): number {
  return readsBase(instruction) ? registers[instruction.base] : 0;
}

/** The registers whose values an instruction takes as data, counting one of which it writes only a byte. */
function inputRegisters(instruction: Instruction): number {
  return dataRegisters(instruction) | (instruction.writes & ~instruction.initialises);
}

function differingRegisters({ registers: first }: Step, { registers: second }: Step): number {
  let differing = 0;
  for (let number = 0; number < first.length; number++)
    if (first[number] !== second[number]) differing |= 1 << number;
  return differing;
}

function furtherSteps(first: Step, second: Step): number {
  const { instruction } = first;
  const { operation, sourceSize, destinationSize, literal } = instruction;
  const isSamePath =
    instruction === second.instruction && first.cycles === second.cycles && first.node === second.node;
  if (!isSamePath || (first.sr ^ second.sr) & BRANCH_FLAGS) return 0;
  const differing = differingRegisters(first, second);
  // W14 and W15 stand for the hidden inputs of calls, returns and frames.
  if (differing & (instruction.pointers | 0xc000)) return 0;
  const [one, other] = [first.memory, second.memory];
  const sameMemory = one[0] === other[0] && one[1] === other[1] && one[2] === other[2];
  if (sameMemory && (differing === 0 || (differing & inputRegisters(instruction)) === 0)) return Infinity;

  if (sourceSize === 1 || destinationSize === 1) return 0;
  if (operation === move || operation === moveDouble) return Infinity;
  const total = TOTALS.get(operation);
  const [source1, source2] = [sourceOf(first), sourceOf(second)];
  if (total === undefined || source1 < 0 || source2 < 0) return 0;
  const [base1, base2] = [baseOf(first), baseOf(second)];
  const carry = first.sr & Sr.C;
  return Math.min(
    stepsInHalf(base1, base2),
    stepsInHalf(source1, source2),
    stepsWithSameFlags(total(base1, source1, carry, literal), total(base2, source2, carry, literal)),
  );
}

function haveSameAccesses(first: Pass, second: Pass): boolean {
  for (let index = 0; index < first.accessCount; index++) {
    if (first.logs[index] !== second.logs[index] || first.values[index] !== second.values[index])
      return false;
  }
  return true;
}

/** Assumes that both passes changed each word by the same amount. */
export function furtherPasses(first: Pass, second: Pass): number {
  const isAsLong = first.length === second.length && first.accessCount === second.accessCount;
  let least = isAsLong && haveSameAccesses(first, second) ? Infinity : 0;
  for (let index = 0; index < first.length && least > 0; index++) {
    least = Math.min(least, furtherSteps(first.steps[index], second.steps[index]));
  }
  // SR shows DC too, which a counter changes at other points than the flags that branches see.
  return second.seesStatus && least !== Infinity ? 0 : least;
}
