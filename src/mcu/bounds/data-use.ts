// What a stretch of code does with variables, as far as its instructions show without following any value.
import { Flow, Mode, type Instruction } from '../../cpu/instruction.js';
import { isComputedGoto } from '../../cpu/instructions/flow.js';
import type { Program } from '../../cpu/program.js';
import type { Image } from '../../image/image.js';
import { lower } from '../../lowering/lower.js';
import { Use } from '../../lowering/lowered.js';
import { reachableCode } from '../faults/reachable-code.js';
import { pastGoto } from './handlers.js';

/** How many instructions may lie between the load of an address and its store. */
const FURTHEST_STORE = 6;

export interface DataUse {
  readonly code: readonly Instruction[];
  /** By word. */
  readonly stores: ReadonlyMap<number, Instruction[]>;
  readonly reads: ReadonlySet<number>;
  /** By the start of the variable. */
  readonly addressesTaken: ReadonlyMap<number, Instruction[]>;
  /** Each word that is set to a constant, with the variable that this is the address of, if it is one. */
  readonly pointersSet: readonly (readonly [pointer: number, variable: number])[];
  readonly callsThroughPointer: boolean;
}

/** The code from an address, all code, or that of the functions whose address is taken. */
type Start = number | 'everywhere' | 'callbacks';

const uses = new WeakMap<Program, Map<Start, DataUse>>();

export function variableOf({ symbols }: Image, address: number): number {
  return symbols.variableAt(address)?.address ?? address & ~1;
}

const loadsConstant = ({ isMove, sourceMode }: Instruction): boolean => isMove && sourceMode === Mode.Literal;

/** The word that the register of a `mov #constant, Wn` goes to next. */
function wordSetBy(program: Program, load: Instruction): number | undefined {
  let step = load;
  for (let count = 0; count < FURTHEST_STORE; count++) {
    step = program.at(step.next);
    const { isMove, sourceMode, source, destinationMode, destination, writes } = step;
    if (isMove && destinationMode === Mode.File && sourceMode === Mode.Direct && source === load.destination)
      return destination & ~1;
    if (writes & load.writes) break;
  }
  return undefined;
}

/** Those whose address is in an instruction or in data, where the first values of variables are packed in three bytes. */
function callbacksOf(program: Program): number[] {
  const { words, symbols } = program.image;
  const { code } = dataUseFrom(program, 'everywhere');
  const inCode = new Set(code.map(({ address }) => address));
  const values = new Set(code.filter(loadsConstant).map(({ source }) => source & 0xffff));
  for (const [address, word] of words.entries()) {
    if (inCode.has(address)) continue;
    const next = words.get(address + 2) ?? 0;
    for (const value of [word, word >> 8, (word >> 16) | (next << 8)]) values.add(value & 0xffff);
  }
  return [...values]
    .filter((value) => value % 2 === 0 && words.get(value) !== undefined)
    .map((value) => pastGoto(program, value))
    .filter((address) => symbols.functionAt(address)?.address === address);
}

function startsOf(program: Program, start: Start): number[] {
  const { symbols, resetAddress } = program.image;
  if (start === 'everywhere') return [resetAddress, ...symbols.functions.map(({ address }) => address)];
  return start === 'callbacks' ? callbacksOf(program) : [start];
}

function scan(program: Program, start: Start): DataUse {
  const code = reachableCode(program, ...startsOf(program, start));
  const [stores, addressesTaken] = [new Map<number, Instruction[]>(), new Map<number, Instruction[]>()];
  const reads = new Set<number>();
  const pointersSet: [number, number][] = [];
  for (const instruction of code) {
    const addTo = (map: Map<number, Instruction[]>, key: number): unknown =>
      map.get(key)?.push(instruction) ?? map.set(key, [instruction]);
    if (loadsConstant(instruction)) {
      const variable = variableOf(program.image, instruction.source);
      const pointer = wordSetBy(program, instruction);
      addTo(addressesTaken, variable);
      if (pointer !== undefined) pointersSet.push([pointer, variable]);
    } else if (instruction.sourceMode === Mode.File || instruction.destinationMode === Mode.File) {
      for (const { mode, use, pointer } of lower(program, instruction).accesses) {
        if (mode === Mode.File && use & Use.Write) addTo(stores, pointer.value & ~1);
        if (mode === Mode.File && use & Use.Read) reads.add(pointer.value & ~1);
      }
    }
  }
  const callsThroughPointer = code.some(
    (step) => (step.flow === Flow.Call && step.sourceMode === Mode.Direct) || isComputedGoto(step),
  );
  return { code, stores, reads, addressesTaken, pointersSet, callsThroughPointer };
}

export function dataUseFrom(program: Program, start: Start): DataUse {
  if (!uses.has(program)) uses.set(program, new Map());
  const known = uses.get(program)!;
  if (!known.has(start)) known.set(start, scan(program, start));
  return known.get(start)!;
}
