// The variables of an image, by the names that a test uses.
import { Paged } from '../../cpu/bits.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { arrayType, integerType } from '../../image/c-types.js';
import type { CType, CVariable } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import type { ImageSymbol } from '../../image/symbols.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { didYouMean } from '../../support/suggest.js';
import { macroHint } from '../macro-hint.js';
import { baseName, isInFile } from '../names.js';
import { BYTE, WORD } from './basic-types.js';
import { PACKED_FLASH } from './data-access.js';
import { filling } from './members.js';
import type { Place } from './place.js';

export interface Variable extends Place {
  readonly isStatic: boolean;
  readonly file: string | undefined;
  /** The function of a static local. */
  readonly scope: string | undefined;
}

/** Without DWARF, all that is known is a size. */
function typeBySize(size: number): CType {
  if (size === 0 || size === 2) return WORD;
  return size === 1 || size === 4 ? integerType(`uint${size * 8}_t`, size, false) : arrayType(BYTE, size);
}

function pagedAddressOf({ space, address, flashAddress, isPacked }: ImageSymbol): number {
  if (isPacked) return PACKED_FLASH + address;
  const inFlash = space === 'program' ? address : flashAddress;
  return inFlash === undefined ? address : Paged.ProgramLow + inFlash;
}

function variableOf(symbol: ImageSymbol, source: CVariable | undefined): Variable {
  const { name, address, size, isStatic } = symbol;
  const declared = source?.type ?? typeBySize(size);
  return {
    name,
    // The size of a struct's symbol can leave out its flexible array.
    type: size > declared.size ? filling(declared, size) : declared,
    address,
    paged: pagedAddressOf(symbol),
    isStatic,
    file: source?.location?.file ?? symbol.file,
    scope: source?.scope,
  };
}

function variablesNamed({ symbols, debug, device }: Image, name: string): Variable[] {
  const linked = symbols.named(name);
  const sources = debug?.variablesNamed(linked[0]?.name ?? name) ?? [];
  const found = linked.flatMap((symbol) => {
    const defined = sources.find(({ address }) => address === symbol.address);
    if (symbol.space === 'absolute' || (symbol.space === 'program' && defined === undefined)) return [];
    const declared = symbol.isStatic ? undefined : sources.find(({ isStatic }) => !isStatic);
    return [variableOf(symbol, defined ?? declared)];
  });
  // The symbols of statics can be stripped while their DWARF stays, and a configuration word has none.
  for (const { address, type, isStatic, location, scope } of sources) {
    if (address === undefined || found.some((variable) => variable.address === address)) continue;
    const paged = address < device.ram[1] ? address : Paged.ProgramLow + address;
    found.push({ name, type, address, paged, isStatic, file: location?.file, scope });
  }
  return found;
}

function isQualifiedBy({ scope, file, address }: Variable, qualifier: string): boolean {
  return scope === qualifier || isInFile(file, qualifier) || hex(address) === qualifier;
}

/** Within a file, a variable of its top level wins over the static locals. */
function chooseBy(qualifier: string, namesakes: readonly Variable[]): Variable | undefined {
  const fitting = namesakes.filter((each) => isQualifiedBy(each, qualifier));
  return choose(fitting) ?? choose(fitting.filter(({ scope }) => scope === undefined));
}

function qualifierOf(variable: Variable, namesakes: readonly Variable[]): string {
  const { scope, file, address } = variable;
  const qualifiers = [scope, file && baseName(file), file];
  return qualifiers.find((each) => each && chooseBy(each, namesakes) === variable) ?? hex(address);
}

function choose(candidates: readonly Variable[]): Variable | undefined {
  return candidates.length === 1 ? candidates[0] : candidates.find(({ isStatic }) => !isStatic);
}

export class Variables {
  private readonly found = new Map<string, Variable | undefined>();
  private listed: Map<string, Variable> | undefined;

  constructor(private readonly image: Image) {}

  /** By `name`, or for a static that shares its name, by `file.c:name` or `function:name`. */
  find(qualified: string): Variable | undefined {
    if (!this.found.has(qualified)) {
      const split = qualified.lastIndexOf(':');
      const namesakes = variablesNamed(this.image, qualified.slice(split + 1));
      this.found.set(
        qualified,
        split < 0 ? choose(namesakes) : chooseBy(qualified.slice(0, split), namesakes),
      );
    }
    return this.found.get(qualified);
  }

  /** Each under the shortest name that finds it. */
  get all(): ReadonlyMap<string, Variable> {
    if (this.listed !== undefined) return this.listed;
    const { symbols, debug } = this.image;
    const defined = debug?.variables.filter(({ address }) => address !== undefined) ?? [];
    const named = [...defined, ...symbols.all.filter(({ space }) => space === 'data')];
    this.listed = new Map();
    // A name with a dot is the compiler's own.
    for (const name of [...new Set(named.map((each) => each.name))]
      .filter((each) => !each.includes('.'))
      .sort()) {
      const namesakes = variablesNamed(this.image, name);
      for (const each of namesakes) {
        this.listed.set(each === choose(namesakes) ? name : `${qualifierOf(each, namesakes)}:${name}`, each);
      }
    }
    return this.listed;
  }

  unknown(qualified: string): UsageError {
    const { image } = this;
    const name = qualified.slice(qualified.lastIndexOf(':') + 1);
    const namesakes = variablesNamed(image, name);
    if (namesakes.length > 0) {
      const choices = namesakes.map((each) => `'${qualifierOf(each, namesakes)}:${name}'`).join(' or ');
      const problem =
        name === qualified ? `More than one variable is named ${name}` : `No one variable is ${qualified}`;
      return new UsageError(`${problem}. Use ${choices}.`);
    }
    const sfr = findSfr(image.device, name.replace(/bits$/, ''));
    if (sfr !== undefined) return new UsageError(`${name} is a register. Use mcu.sfr('${sfr.name}').`);
    let hint = macroHint(image, name) ?? didYouMean(name, this.all.keys());
    if (image.symbols.all.length === 0)
      hint = ' It has no symbols: give its ELF or map as the option symbols.';
    else if (image.symbols.named(name).some(({ space }) => space === 'program')) hint = ' That is code.';
    else if (image.debug?.variablesNamed(name).length) hint = ' The compiler or the linker left it out.';
    return new UsageError(`The image has no variable named ${name}.${hint}`);
  }
}

const variablesByImage = new WeakMap<Image, Variables>();

export function variablesOf(image: Image): Variables {
  if (!variablesByImage.has(image)) variablesByImage.set(image, new Variables(image));
  return variablesByImage.get(image)!;
}
