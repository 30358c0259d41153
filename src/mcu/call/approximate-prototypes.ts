// A prototype from COFF can be wrong in ways that the format cannot say, so it is held against the code.
import { Flow } from '../../cpu/instruction.js';
import type { FunctionType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { UsageError } from '../../support/errors.js';
import { layOutFunction, registersOf, type Layout } from './convention.js';
import { programOf, usedRegisters } from './register-flow.js';

const W2_AND_W3 = 0b1100;

const returnSitesByImage = new WeakMap<Image, Map<number, number[]>>();

/** Where the direct calls of a function return to. */
function returnSitesOf(image: Image, address: number): readonly number[] {
  let sites = returnSitesByImage.get(image);
  if (sites === undefined) {
    returnSitesByImage.set(image, (sites = new Map()));
    const program = programOf(image);
    const { functions } = image.symbols;
    for (const [index, { address: start, size }] of functions.entries()) {
      const end = Math.min(start + size, functions[index + 1]?.address ?? Infinity);
      for (let at = start; at < end && image.words.get(at) !== undefined; at = program.at(at).next) {
        const { flow, target, next } = program.at(at);
        if (flow === Flow.Call) (sites.get(target) ?? sites.set(target, []).get(target)!).push(next);
      }
    }
  }
  return sites.get(address) ?? [];
}

/** A function takes `...` if it finds its last parameter on the stack, although a register was free for it. */
export function withEllipsis(image: Image, type: FunctionType, address: number): FunctionType {
  const home = type.isApproximate ? type.parameters.at(-1)?.home : undefined;
  if (home === undefined || !('frameOffset' in home) || home.frameOffset >= 0) return type;
  const { register } = layOutFunction(type, () => true).slots.at(-1)!;
  const isUnused = register !== undefined && ((usedRegisters(image, address) >> register) & 1) === 0;
  return isUnused ? { ...type, variadic: true } : type;
}

/** Refuses a function whose code, or that of its callers, uses registers that its recorded types leave empty. */
export function checkWidths(
  image: Image,
  name: string,
  type: FunctionType,
  address: number,
  layout: Layout,
): void {
  const isLong = ({ kind, size }: FunctionType['returns']): boolean => kind === 'integer' && size === 4;
  const mayBeWider = type.parameters.some((each) => isLong(each.type) || each.type.kind === 'pointer');
  let doubt;
  if (mayBeWider && usedRegisters(image, address) & ~registersOf(layout)) doubt = 'takes more registers';
  else if (
    isLong(type.returns) &&
    returnSitesOf(image, address).some((site) => usedRegisters(image, site) & W2_AND_W3)
  )
    doubt = 'returns more';
  else return;
  throw new UsageError(
    `${name} ${doubt} than its prototype in the COFF says. COFF records long long as long, and a pointer such as ` +
      '__eds__ as a plain one. Give the prototype to mcu.declare, or link as ELF.',
  );
}
