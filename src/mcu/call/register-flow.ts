// What a function's code shows of how its arguments arrive.
import { Reg } from '../../cpu/bits.js';
import { coreModelOf } from '../../cpu/core-model.js';
import { Flow, Mode, type Instruction } from '../../cpu/instruction.js';
import { Program } from '../../cpu/program.js';
import { dataRegisters, onlyCopies, registersIn } from '../../cpu/register-use.js';
import type { ParameterHome } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';

const ARGUMENT_REGISTERS = 0xff;
const FRAME_POINTER = 14;
const MOST_INSTRUCTIONS = 1500;

const programs = new WeakMap<Image, Program>();

export function programOf(image: Image): Program {
  if (!programs.has(image)) programs.set(image, Program.of(image, coreModelOf(image.device)));
  return programs.get(image)!;
}

/** Where execution can go next. A computed jump leads nowhere that is known. */
export function successors(program: Program, { flow, next, target, decoded }: Instruction): number[] {
  if (flow === Flow.Return || decoded === null || decoded.form.id === 'reset') return [];
  if (flow === Flow.Skip) return [next, program.at(next).next];
  if (flow !== Flow.Jump && flow !== Flow.Call) return [next];
  const goesOn = flow === Flow.Call || !/^(bra|goto)(_w_\w+|_l)?$/.test(decoded.form.id);
  return [...(target === 0 ? [] : [target]), ...(goesOn ? [next] : [])];
}

function reads(instruction: Instruction): number {
  const { decoded, sourceMode, source, pointers } = instruction;
  // The compiler clears a pair by multiplying any register by zero.
  const isClear = decoded?.form.mnemonic.startsWith('MUL') && sourceMode === Mode.Literal && source === 0;
  return pointers | (isClear ? 0 : dataRegisters(instruction));
}

function writes({ writes, destinationMode, destination, destinationSize }: Instruction): number {
  return writes | registersIn(destinationMode, destination, destinationSize);
}

/** Those of W0 to W7 whose values the code from here on uses before its next call, one bit each. */
export function usedRegisters(image: Image, start: number): number {
  const program = programOf(image);
  const seen = new Map<number, number>();
  const pending = [[start, ARGUMENT_REGISTERS]];
  let used = 0;
  for (const [address, untouched] of pending) {
    const known = seen.get(address) ?? 0;
    if ((untouched & ~known) === 0 || seen.size > MOST_INSTRUCTIONS) continue;
    seen.set(address, known | untouched);
    const instruction = program.at(address);
    // The compiler can leave work on a register whose value nothing needs, so what counts is a later use of the result.
    const inPlace =
      reads(instruction) &
      registersIn(instruction.destinationMode, instruction.destination, 2) &
      ~instruction.pointers;
    used |= untouched & reads(instruction) & ~inPlace;
    if (instruction.flow === Flow.Call) continue;
    for (const next of successors(program, instruction))
      pending.push([next, untouched & (~writes(instruction) | inPlace)]);
  }
  return used;
}

function keyOf(home: ParameterHome): string {
  return 'register' in home ? `W${home.register}` : `[${home.frameOffset}]`;
}

function destinationOf({ destinationMode, destination, literal }: Instruction): ParameterHome | undefined {
  if (destinationMode === Mode.Direct) return { register: destination };
  if (destination !== FRAME_POINTER && destination !== Reg.StackPointer) return undefined;
  if (destinationMode === Mode.Offset) return { frameOffset: literal };
  return destinationMode === Mode.Indirect ? { frameOffset: 0 } : undefined;
}

/** Tells in which register a parameter arrives, from the moves that start a function; undefined if they do not show. */
export function arrivalsAt(image: Image, entry: number): (home: ParameterHome) => number | undefined {
  const program = programOf(image);
  const copies = new Map<string, number>();
  let [untouched, usedInPlace] = [ARGUMENT_REGISTERS, 0];
  let instruction = program.at(entry);
  for (let count = 0; count < MOST_INSTRUCTIONS && instruction.decoded !== null; count++) {
    const { sourceMode, source, sourceSize, flow } = instruction;
    const isCopy = onlyCopies(instruction) && sourceMode === Mode.Direct && (untouched >> source) & 1;
    const home = isCopy ? destinationOf(instruction) : undefined;
    if (home === undefined) usedInPlace |= untouched & reads(instruction);
    for (let word = 0; home !== undefined && word < sourceSize / 2; word++) {
      const key = keyOf(
        'register' in home
          ? { register: home.register + word }
          : { frameOffset: home.frameOffset + 2 * word },
      );
      if (!copies.has(key)) copies.set(key, source + word);
    }
    untouched &= ~writes(instruction);
    if (flow !== Flow.Straight) break;
    instruction = program.at(instruction.next);
  }
  const stays = usedInPlace | (untouched & usedRegisters(image, entry));
  return (home) =>
    copies.get(keyOf(home)) ??
    ('register' in home && (stays >> home.register) & 1 ? home.register : undefined);
}
