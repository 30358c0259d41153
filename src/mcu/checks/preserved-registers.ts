// A function that clobbers W8 with the value it happened to hold would look innocent. So a call first puts an unlikely
// value in each register that the function overwrites without using it, which cannot change what the function does.
import { Reg } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Flow, Mode, type Instruction } from '../../cpu/instruction.js';
import { dataRegisters, onlyCopies, registersIn } from '../../cpu/register-use.js';
import { successors } from '../call/register-flow.js';

const CALLEE_SAVED = 0x7f00;
const ALL_BUT_STACK_POINTER = 0x7fff;
const MOST_INSTRUCTIONS = 1500;
const MARKERS = Uint16Array.from({ length: 15 }, (_, register) => 0xa5c3 + register * 0x0312);

/** A register that a function did not give back. */
export interface Clobber {
  readonly register: number;
  readonly before: number;
  readonly after: number;
}

function isRetfie({ decoded }: Instruction): boolean {
  return decoded?.form.id === 'retfie';
}

/** The registers whose present value matters to an instruction. Saving one on the stack does not count. */
function usedBy(instruction: Instruction): number {
  const { destinationMode, destination, destinationSize, pointers } = instruction;
  const isPush =
    onlyCopies(instruction) && destinationMode === Mode.PostIncrement && destination === Reg.StackPointer;
  const halfWritten = destinationSize === 1 ? registersIn(destinationMode, destination, 1) : 0;
  return pointers | halfWritten | (isPush ? 0 : dataRegisters(instruction));
}

/** Beyond a computed jump nothing is known, except that C keeps to the convention. */
function findMarkable(cpu: Cpu, entry: number, isC: boolean): number {
  const seen = new Map<number, number>();
  const pending = [[entry, ALL_BUT_STACK_POINTER]];
  let [used, written, candidates] = [0, 0, CALLEE_SAVED];
  for (const [address, untouched] of pending) {
    const known = seen.get(address);
    if (known !== undefined && (untouched & ~known) === 0) continue;
    seen.set(address, (known ?? 0) | untouched);
    const instruction = cpu.program.at(address);
    const isComputed =
      (instruction.flow === Flow.Jump || instruction.flow === Flow.Call) && instruction.target === 0;
    const isTooFar = seen.size > MOST_INSTRUCTIONS;
    used |= untouched & (!isC && (isComputed || isTooFar) ? ALL_BUT_STACK_POINTER : usedBy(instruction));
    written |= instruction.initialises;
    if (isRetfie(instruction)) candidates = ALL_BUT_STACK_POINTER;
    if (isTooFar) continue;
    for (const next of successors(cpu.program, instruction))
      pending.push([next, untouched & ~instruction.initialises]);
  }
  return candidates & written & ~used;
}

const markableByEntry = new WeakMap<Instruction, number>();

/** Follows the W registers through one call at a time. */
export class PreservedRegisters {
  private readonly before = new Uint16Array(16);
  private marked = 0;

  constructor(private readonly cpu: Cpu) {}

  /** With the arguments in place and W15 where the return should leave it. */
  beginCall(entry: number, isC: boolean, argumentRegisters: number): void {
    const { cpu, before } = this;
    const first = cpu.program.at(entry);
    let markable = markableByEntry.get(first);
    if (markable === undefined) markableByEntry.set(first, (markable = findMarkable(cpu, entry, isC)));
    this.marked = markable & ~argumentRegisters;
    for (let register = 0; register < 16; register++) {
      before[register] = cpu.words[register];
      if ((this.marked >> register) & 1) cpu.words[register] = MARKERS[register];
    }
  }

  /** Takes the markers out again. A handler must give back every register. */
  endCall(): Clobber[] {
    const { cpu, before, marked } = this;
    const clobbers: Clobber[] = [];
    const first = isRetfie(cpu.program.at(cpu.instructionAddress)) ? 0 : 8;
    for (let register = 0; register < 16; register++) {
      const value = cpu.words[register];
      const isKept = value === ((marked >> register) & 1 ? MARKERS[register] : before[register]);
      // Pops in the wrong order leave a marker in another register.
      const origin = marked === 0 || register < first ? -1 : MARKERS.indexOf(value);
      if (isKept) cpu.words[register] = before[register];
      else if (origin >= 0 && (marked >> origin) & 1) cpu.words[register] = before[origin];
      if (!isKept && register >= first)
        clobbers.push({ register, before: before[register], after: cpu.words[register] });
    }
    return clobbers;
  }
}
