import { canonicalPartName, familyOfPart } from '../devices/part-name.js';
import { ImageError } from '../support/errors.js';
import { grouped } from '../support/format.js';
import { splitLines } from '../support/text.js';
import { withMendedSizes } from './function-sizes.js';
import { mayHoldCode, type PlacedSection } from './layout.js';
import { LIMITS } from './limits.js';
import { cNameOf, isInternalName } from './link-names.js';
import type { Linkage } from './linkage.js';
import { lastAtOrBelow } from './search.js';
import { SymbolTable, type ImageSymbol } from './symbols.js';

/** The parts of a map that fwspec reads. The `Sections` are tables of the memory report. */
type Part = 'other' | 'programSections' | 'dataSections' | 'programSymbols' | 'dataSymbols' | 'script';

const HEADINGS: readonly (readonly [RegExp, Part])[] = [
  [/^section address length \(PC units\)/, 'programSections'],
  [/^section address alignment gaps/, 'dataSections'],
  [/^region address maximum length/, 'other'],
  [/^External Symbols in .* \(by name\)/, 'other'],
  [/^External Symbols in Data Memory/, 'dataSymbols'],
  [/^External Symbols in /, 'programSymbols'],
  [/^Memory Configuration$/, 'other'],
  [/^Linker script and memory map$/, 'script'],
];

/** The linker prints zero without its prefix. */
const NUMBER = '(0x[0-9a-fA-F]{1,8}|0)';
const SECTION_ROW = new RegExp(`^(.+) ${NUMBER} ${NUMBER} ${NUMBER} \\(\\d+\\)$`);
const STACK_ROW = new RegExp(`^stack ${NUMBER} ${NUMBER} \\(\\d+\\)$`);
const SYMBOL_ROW = new RegExp(`^${NUMBER} (\\S+)$`);
const ASSIGNMENT = new RegExp(`^${NUMBER} (?:PROVIDE \\((\\w+),|(\\w+) =)`);
const LOAD_ADDRESS = new RegExp(`${NUMBER} ${NUMBER} load address ${NUMBER}$`);
const PART_OPTION = /^-(?:p|T ?(?:.*[\\/])?p|-script=(?:.*[\\/])?p)(\d\d[A-Z]\w+)/;
const PART_LIBRARY = /^LOAD .*[\\/ ]libp(\d\d[A-Z]\w+)-(?:coff|elf)\.a$/;

/** Only the number of digits tells the two spaces apart. */
const PROGRAM_ADDRESS_LENGTH = '0x000200'.length;

interface External {
  readonly linkName: string;
  readonly address: number;
  readonly space: 'program' | 'data';
}

function partIn(line: string, pattern: RegExp): string | undefined {
  const part = pattern.exec(line)?.[1];
  return part !== undefined && familyOfPart(part) !== undefined ? canonicalPartName(part) : undefined;
}

/** Collects what the lines of a map say. */
class MapReader {
  part: string | undefined;
  libraryPart: string | undefined;
  sawScript = false;
  /** The COFF linker prints the names in its script without their first underscore. */
  isCoff = false;
  readonly sections: PlacedSection[] = [];
  readonly externals: External[] = [];
  /** The names that the script part lists under its sections. */
  readonly definitions: (External & { readonly sectionName: string })[] = [];
  readonly constants = new Map<string, number>();
  /** The window address of each section of constants, by its address in flash. */
  readonly windows = new Map<number, number>();
  private within: Part = 'other';
  private sectionName = '';

  /** Returns false for a line that should not be where it is. */
  read(spaced: string): boolean {
    const line = spaced.trim().replace(/\s+/g, ' ');
    const heading = HEADINGS.find(([pattern]) => pattern.test(line));
    if (heading !== undefined) {
      this.within = heading[1];
      this.sawScript ||= this.within === 'script';
    } else if (this.within === 'programSymbols' || this.within === 'dataSymbols') {
      return this.readSymbol(line, this.within === 'dataSymbols' ? 'data' : 'program');
    } else if (this.within === 'script') {
      if (/^\S/.test(spaced)) this.sectionName = line.split(' 0x')[0];
      this.readScript(line);
    } else if (this.within === 'other') {
      this.readOther(line);
    } else {
      this.readSection(line, this.within === 'dataSections' ? 'data' : 'program');
    }
    return true;
  }

  private readSymbol(line: string, space: External['space']): boolean {
    const row = SYMBOL_ROW.exec(line);
    if (row !== null) this.externals.push({ linkName: row[2], address: Number(row[1]), space });
    return row !== null || !line.startsWith('0x');
  }

  private readSection(line: string, space: PlacedSection['space']): void {
    const row = SECTION_ROW.exec(line);
    if (row === null) return;
    this.sections.push({
      name: row[1],
      space,
      address: Number(row[2]),
      size: Number(row[space === 'data' ? 4 : 3]),
    });
  }

  private readScript(line: string): void {
    const assignment = ASSIGNMENT.exec(line);
    if (assignment !== null) this.constants.set(assignment[2] ?? assignment[3], Number(assignment[1]));
    const row = SYMBOL_ROW.exec(line);
    if (row !== null && !row[2].startsWith('0x')) {
      const space = row[1].length === PROGRAM_ADDRESS_LENGTH ? 'program' : 'data';
      this.definitions.push({
        linkName: row[2],
        address: Number(row[1]),
        space,
        sectionName: this.sectionName,
      });
    }
    this.libraryPart ??= partIn(line, PART_LIBRARY);
    this.isCoff ||= line.endsWith(' coff-pic30)');
    const load = line.includes('load address') ? LOAD_ADDRESS.exec(line) : null;
    if (load !== null) this.windows.set(Number(load[3]), Number(load[1]));
  }

  private readOther(line: string): void {
    const stack = STACK_ROW.exec(line);
    if (stack !== null) this.constants.set('__SP_init', Number(stack[1]));
    this.part ??= partIn(line, PART_OPTION);
  }
}

function sectionFinder(
  sections: PlacedSection[],
  startOf: (section: PlacedSection) => number,
): (address: number) => PlacedSection | undefined {
  sections.sort((a, b) => startOf(a) - startOf(b));
  return (address) => {
    const section = lastAtOrBelow(sections, address, startOf);
    return section !== undefined && address < startOf(section) + section.size ? section : undefined;
  };
}

function symbolAt(
  name: string,
  space: ImageSymbol['space'],
  address: number,
  isFunction = false,
): ImageSymbol {
  // A static function whose address is taken is listed as `object.o:_name`.
  const linkName = name.slice(name.lastIndexOf(':') + 1);
  return {
    name: cNameOf(linkName, isFunction),
    linkName,
    space,
    address,
    size: 0,
    isFunction,
    isStatic: linkName !== name,
  };
}

/** A map gives no sizes and no kinds, so every name in a section of code counts as a function. */
function symbolsOf(
  { externals, definitions, constants, isCoff }: MapReader,
  sections: readonly PlacedSection[],
): ImageSymbol[] {
  const flash = sectionFinder(
    sections.filter(({ space }) => space === 'program'),
    ({ address }) => address,
  );
  const ram = sectionFinder(
    sections.filter(({ space }) => space === 'data'),
    ({ address }) => address,
  );
  const window = sectionFinder(
    sections.filter(({ windowAddress }) => windowAddress !== undefined),
    ({ windowAddress = 0 }) => windowAddress,
  );

  const describe = ({ linkName, address, space }: External): ImageSymbol => {
    const section = space === 'program' ? flash(address) : undefined;
    if (section === undefined) return symbolAt(linkName, space, address);
    if (section.windowAddress === undefined) return symbolAt(linkName, space, address, mayHoldCode(section));
    return {
      ...symbolAt(linkName, 'data', section.windowAddress + address - section.address),
      flashAddress: address,
    };
  };
  const symbols = new Map(externals.map((external) => [external.linkName, describe(external)]));

  // The lists of externals leave out weak symbols, such as `_write`. Sections that are not loaded have addresses too.
  for (const { address, space, sectionName, ...definition } of definitions) {
    const linkName = isCoff ? `_${definition.linkName}` : definition.linkName;
    if (symbols.has(linkName) || symbols.has(definition.linkName)) continue;
    const constantSection = space === 'data' ? window(address) : undefined;
    if (constantSection?.name === sectionName) {
      const stored = constantSection.address + address - (constantSection.windowAddress ?? 0);
      symbols.set(linkName, describe({ linkName, address: stored, space: 'program' }));
    } else if ((space === 'data' ? ram : flash)(address)?.name === sectionName) {
      symbols.set(linkName, describe({ linkName, address, space }));
    }
  }
  for (const [name, value] of constants)
    if (!symbols.has(name)) symbols.set(name, symbolAt(name, 'absolute', value));
  return [...symbols.values()].filter(({ linkName }) => !isInternalName(linkName));
}

/** Reads the map file of the XC16, C30 or ASM30 linker. It names globals only. */
export function parseMap(text: string, label: string): Linkage {
  const reader = new MapReader();
  const lines = splitLines(text);
  lines.forEach((line, index) => {
    const fail = (problem: string): never => {
      throw new ImageError(
        `${label}:${index + 1}: ${problem}. The map is damaged: link again, or give the ELF.`,
      );
    };
    if (line.length > LIMITS.nameBytes) return;
    if (!reader.read(line)) fail('this line is not an address and a name');
    if (reader.sections.length > LIMITS.sections)
      fail(`there are more than ${grouped(LIMITS.sections)} sections`);
    if (reader.externals.length + reader.definitions.length + reader.constants.size > LIMITS.symbols) {
      fail(`there are more than ${grouped(LIMITS.symbols)} symbols`);
    }
  });
  if (reader.externals.length === 0 || reader.sections.length === 0) {
    throw new ImageError(
      `${label} has no memory report or no list of external symbols, so it is not a whole map from the XC16 or ` +
        'C30 linker. Link with -Map=<file> and --report-mem, or give the ELF.',
    );
  }
  if (!reader.sawScript) {
    throw new ImageError(
      `${label}:${lines.length}: the map ends before "Linker script and memory map", so it was cut short. Link again.`,
    );
  }
  const sections = reader.sections.map((section) => {
    const windowAddress = section.space === 'program' ? reader.windows.get(section.address) : undefined;
    return windowAddress === undefined ? section : { ...section, windowAddress };
  });
  const symbols = new SymbolTable(withMendedSizes(symbolsOf(reader, sections), sections));
  return { label, part: reader.part, libraryPart: reader.libraryPart, symbols, sections, debug: undefined };
}
