// Which variables can change while a function runs without its writing them.
import type { Instruction } from '../../cpu/instruction.js';
import type { Program } from '../../cpu/program.js';
import type { Image } from '../../image/image.js';
import type { ImageSymbol } from '../../image/symbols.js';
import { dataUseFrom, variableOf, type DataUse } from './data-use.js';

const DMA_ADDRESS = /^DMA\d*(ST[AB]L?|SRC\d|DST\d)$/;
/** Of a pointer that steps through an array, in bytes. */
const LONGEST_STEP = 4;
const volatileWords = new WeakMap<Image, Set<number>>();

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

/** Without debug information, anything larger than a `long` may be one. */
function isArray({ debug }: Image, { address, size }: ImageSymbol): boolean {
  const type = debug?.variables.find((variable) => variable.address === address)?.type;
  return type === undefined ? size > LONGEST_STEP : type.kind === 'array';
}

/**
 * Tells whether a word is private to the code from `entry`: it is not volatile, DMA is not given its address, and none
 * of these handlers stores to it, takes its address, or uses a pointer that was set to it. A handler that calls through
 * a pointer may run any other function, and any of this code's own whose address is taken.
 */
export function privacyOf(
  program: Program,
  entry: number,
  handlers: readonly number[],
): (address: number) => boolean {
  const { image, model } = program;
  const isDmaAddress = (address: number): boolean =>
    image.device.sfrs.some((sfr) => sfr.address === address && DMA_ADDRESS.test(sfr.name));
  const decide = (address: number): boolean => {
    const [dmaStart, dmaEnd] = image.device.dmaRam ?? [0, 0];
    if (volatileWordsOf(image).has(address) || (address >= dmaStart && address < dmaEnd)) return false;
    const bytes = [address, address + 1];
    const variables = bytes.map((byte) => variableOf(image, byte));
    // Without a size, there is no telling where an array ends.
    const isUnsized = bytes.some((byte) => !image.symbols.variableAt(byte)?.size);
    const mayBeIn = (start: number): boolean =>
      variables.includes(start) ||
      (isUnsized && start >= model.ramStart && start < address && !image.symbols.variableAt(start)?.size);
    // For `*++p`, `*--p` and `a[i - 1]`, a compiler takes an address just outside the array.
    const arrays = bytes
      .flatMap((byte) => image.symbols.variableAt(byte) ?? [])
      .filter((variable) => isArray(image, variable));
    const isBeside = ({ source }: Instruction): boolean =>
      arrays.some(({ address: start, size }) => source >= start - LONGEST_STEP && source <= start + size);
    const writersIn = ({ stores, addressesTaken }: DataUse): Instruction[] => [
      ...(stores.get(address) ?? []),
      ...[...addressesTaken].flatMap(([start, takers]) =>
        mayBeIn(start) ? takers : takers.filter(isBeside),
      ),
    ];
    const others = handlers.map((handler) => dataUseFrom(program, handler));
    if (others.some((use) => writersIn(use).length > 0)) return false;

    const whole = dataUseFrom(program, 'everywhere');
    const isUsedByOthers = (pointer: number): boolean =>
      others.some(
        (use) =>
          use.callsThroughPointer ||
          use.reads.has(pointer) ||
          use.addressesTaken.has(variableOf(image, pointer)),
      );
    const isPointedTo = ([pointer, start]: readonly [number, number]): boolean =>
      variables.includes(start) &&
      (pointer < model.ramStart ? isDmaAddress(pointer) : isUsedByOthers(pointer));
    if (whole.pointersSet.some(isPointedTo)) return false;
    if (!others.some((use) => use.callsThroughPointer)) return true;

    const own = writersIn(dataUseFrom(program, entry));
    return (
      image.symbols.functions.length > 0 &&
      writersIn(whole).every((writer) => own.includes(writer)) &&
      writersIn(dataUseFrom(program, 'callbacks')).length === 0
    );
  };
  const decided = new Map<number, boolean>();
  return (address) => decided.get(address) ?? decided.set(address, decide(address)).get(address)!;
}
