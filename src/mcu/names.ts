// From the names that a test uses to addresses, and back.
import { findSfr } from '../devices/sfr-lookup.js';
import { addressNames } from '../image/address-names.js';
import type { Image } from '../image/image.js';
import type { ImageSymbol } from '../image/symbols.js';
import type { AddressNames } from '../isa/disassemble.js';
import { checkInteger } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { hex, programAddress } from '../support/format.js';
import { didYouMean } from '../support/suggest.js';
import { macroHint } from './macro-hint.js';

/** A symbol, or an address. A static that shares its name is `'file.c:name'`. */
export type Location = string | number;

export function isInFile(path: string | undefined, end: string): boolean {
  return `/${path?.replaceAll('\\', '/')}`.endsWith(`/${end.replaceAll('\\', '/')}`);
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).pop()!;
}

/** What the compiler did with a function that is in the source and has no symbol. */
function optimisedAway({ debug }: Image, name: string): string | undefined {
  const entries = debug?.functionsNamed(name) ?? [];
  const hosts = [...new Set(entries.flatMap(({ inlinedInto }) => inlinedInto))];
  const clones = entries.flatMap((entry) => entry.clones ?? []);
  if (clones.length > 0) {
    return ` The compiler left only specialised copies (${clones.join(', ')}), which take other arguments; mark it __attribute__((noinline, noclone)).`;
  }
  if (hosts.length === 0 && !entries.some(({ mayBeInlined }) => mayBeInlined)) return undefined;
  return ` The compiler inlined it${hosts.length > 0 ? ` into ${hosts.join(', ')}` : ''}; mark it __attribute__((noinline)).`;
}

function findSymbol(image: Image, qualified: string, space: 'program' | 'data'): ImageSymbol {
  const split = qualified.lastIndexOf(':');
  const name = qualified.slice(split + 1);
  const named = [...image.symbols.named(name), ...image.symbols.linked(name)];
  const inSpace = [...new Set(named)].filter((symbol) => symbol.space === space);
  const byName = inSpace.some((symbol) => symbol.name === name)
    ? inSpace.filter((symbol) => symbol.name === name)
    : inSpace;
  const found =
    split < 0 ? byName : byName.filter((symbol) => isInFile(symbol.file, qualified.slice(0, split)));
  const chosen = found.find((symbol) => !symbol.isStatic) ?? (found.length === 1 ? found[0] : undefined);
  if (chosen !== undefined) return chosen;

  const wanted = space === 'program' ? 'function or label' : 'variable';
  if (byName.length > 0) {
    const choices = byName.map(({ file, address }) => (file ? `'${baseName(file)}:${name}'` : hex(address)));
    const problem =
      found.length === 0 ? `There is no ${qualified}` : `More than one ${wanted} is named ${name}`;
    throw new UsageError(`${problem}. Use ${choices.join(' or ')}.`);
  }
  if (named.some((symbol) => symbol.space !== 'absolute')) {
    throw new UsageError(`${name} is ${space === 'program' ? 'a variable' : 'code'}, not a ${wanted}.`);
  }
  if (image.symbols.all.length === 0) {
    throw new UsageError(
      `The image has no symbols, so ${name} is unknown. Use an address, or give its ELF or map as the option symbols.`,
    );
  }
  const known = image.symbols.all.filter((symbol) => symbol.space === space).map((symbol) => symbol.name);
  const hint = optimisedAway(image, name) ?? macroHint(image, name) ?? didYouMean(name, known);
  throw new UsageError(`The image has no ${wanted} named ${name}.${hint}`);
}

export function codeAddress(image: Image, where: Location): number {
  if (typeof where === 'string') return findSymbol(image, where, 'program').address;
  checkInteger('A program address', where, 0, 0xfffffe);
  if (where % 2 !== 0)
    throw new UsageError(`Program addresses are even, but ${programAddress(where)} is odd.`);
  return where;
}

/** `flashAddress` is set for a constant that is stored in program memory. */
export function dataPlace(image: Image, where: Location): { address: number; flashAddress?: number } {
  if (typeof where !== 'string') return { address: checkInteger('A data address', where, 0, 0xffffff) };
  const isVariable = image.symbols.named(where).some((symbol) => symbol.space === 'data');
  if (!isVariable && /^\w+(\[\d+\]|\.\w+)+$/.test(where))
    throw new UsageError(`${where} is a part of a variable. Give mcu.memory.addressOf('${where}').`);
  return (isVariable ? undefined : findSfr(image.device, where)) ?? findSymbol(image, where, 'data');
}

const namesByImage = new WeakMap<Image, AddressNames>();

/** Names for operands and data addresses, as `fwspec disasm` gives them. */
export function namesIn(image: Image): AddressNames {
  if (!namesByImage.has(image)) namesByImage.set(image, addressNames(image));
  return namesByImage.get(image)!;
}

export function isErased(image: Image, address: number): boolean {
  return image.words.get(address) === undefined;
}

/** `main` or `main+0x1C`: the function that an address lies in, whatever label it has. */
export function codeName(image: Image, address: number): string | undefined {
  const symbol = isErased(image, address) ? undefined : image.symbols.functionAt(address);
  if (symbol === undefined) return undefined;
  return address === symbol.address ? symbol.name : `${symbol.name}+${hex(address - symbol.address, 1)}`;
}

/** `main+0x1C (src/main.c:12)`, or as much of that as is known. */
export function describeCode(image: Image, address: number, source = image.debug?.lineAt(address)): string {
  const name = codeName(image, address) ?? programAddress(address);
  return source === undefined ? name : `${name} (${source.file}:${source.line})`;
}
