// Which variables can change while a function runs without its writing them.
import { Flow, Mode, type Instruction } from '../../cpu/instruction.js';
import type { Program } from '../../cpu/program.js';
import type { Image } from '../../image/image.js';
import { lower } from '../../lowering/lower.js';
import { Use } from '../../lowering/lowered.js';
import { reachableCode } from '../faults/reachable-code.js';

/** The instructions that store to each word, and, by its negated address, those that take a variable's address. */
type Writers = Map<number, Instruction[]>;

interface Scan {
  readonly writers: Writers;
  readonly callsThroughPointer: boolean;
}

const WHOLE_IMAGE = -1;
const scans = new WeakMap<Program, Map<number, Scan>>();
const volatileWords = new WeakMap<Image, Set<number>>();

function variableKey({ symbols }: Image, address: number): number {
  return -(symbols.variableAt(address)?.address ?? address & ~1);
}

function keysOf(program: Program, instruction: Instruction): number[] {
  const { sourceMode, source, destinationMode, isMove } = instruction;
  if (isMove && sourceMode === Mode.Literal) return [variableKey(program.image, source)];
  if (sourceMode !== Mode.File && destinationMode !== Mode.File) return [];
  return lower(program, instruction).accesses.flatMap(({ mode, use, pointer }) =>
    mode === Mode.File && use & Use.Write ? pointer.value & ~1 : [],
  );
}

function scanFrom(program: Program, start: number): Scan {
  if (!scans.has(program)) scans.set(program, new Map());
  const known = scans.get(program)!;
  if (known.has(start)) return known.get(start)!;
  const starts =
    start === WHOLE_IMAGE ? program.image.symbols.functions.map(({ address }) => address) : [start];
  const code = reachableCode(program, ...starts);
  const writers: Writers = new Map();
  for (const instruction of code) {
    for (const key of keysOf(program, instruction))
      if (!writers.get(key)?.push(instruction)) writers.set(key, [instruction]);
  }
  const callsThroughPointer = code.some(
    ({ flow, sourceMode, decoded }) =>
      (flow === Flow.Call && sourceMode === Mode.Direct) || /^goto_[wl]/.test(decoded?.form.id ?? ''),
  );
  known.set(start, { writers, callsThroughPointer });
  return known.get(start)!;
}

function volatileWordsOf(image: Image): Set<number> {
  if (!volatileWords.has(image)) {
    const words = new Set<number>();
    for (const { address, type, isVolatile } of image.debug?.variables ?? []) {
      if (address === undefined || !isVolatile) continue;
      for (let at = address & ~1; at < address + Math.max(type.size, 1); at += 2) words.add(at);
    }
    volatileWords.set(image, words);
  }
  return volatileWords.get(image)!;
}

/**
 * Tells whether a word is private to the code from `entry`: it is not volatile, and none of these handlers stores to it
 * or takes its address. A handler that calls through a pointer may run any other function.
 */
export function privacyOf(
  program: Program,
  entry: number,
  handlers: readonly number[],
): (address: number) => boolean {
  const { image } = program;
  const decide = (address: number): boolean => {
    const [dmaStart, dmaEnd] = image.device.dmaRam ?? [0, 0];
    if (volatileWordsOf(image).has(address) || (address >= dmaStart && address < dmaEnd)) return false;
    const keys = [address, variableKey(image, address), variableKey(image, address + 1)];
    const writersIn = ({ writers }: Scan): Instruction[] => keys.flatMap((key) => writers.get(key) ?? []);
    const others = handlers.map((handler) => scanFrom(program, handler));
    if (others.some((scan) => writersIn(scan).length > 0)) return false;
    if (!others.some((scan) => scan.callsThroughPointer)) return true;
    const own = writersIn(scanFrom(program, entry));
    return (
      image.symbols.functions.length > 0 &&
      writersIn(scanFrom(program, WHOLE_IMAGE)).every((writer) => own.includes(writer))
    );
  };
  const decided = new Map<number, boolean>();
  return (address) => decided.get(address) ?? decided.set(address, decide(address)).get(address)!;
}
