import { FAMILIES, type Family } from '../isa/families.js';
import { ImageError } from '../support/errors.js';
import { completeFields, partOf } from './complete-fields.js';
import { coreSfrs, ramStart, trapVectors, usualWidth, type Core } from './core.js';
import type { BitField, Device, SfrDefinition, VectorDefinition } from './device.js';
import { isLate24F, type Part } from './layouts/layout.js';
import { memoryMap, type SectionFacts } from './memory-map.js';
import { canonicalPartName, familyOfPart, isSecondaryCore } from './part-name.js';
import { withStoredFacts } from './stored-facts.js';
import { FIRST_INTERRUPT, firstOfEach, MOST_VECTORS, standardInterrupts, vectorOfFlag } from './vectors.js';

/** What a linked image says about its part. */
interface SymbolFacts {
  /** As in the symbol: `33EP512MU810`. */
  readonly name: string;
  /** Every absolute symbol, by link name. */
  readonly absolutes: ReadonlyMap<string, number>;
  readonly sections: readonly SectionFacts[];
  /** The link names of the handlers that the vector table points at. */
  readonly vectorTargets: readonly { readonly vector: number; readonly handler: string }[];
  /** The layout of a register, where the debug information has it. */
  readonly sfrFields: (register: string) => Readonly<Record<string, BitField>> | undefined;
}

/** The scripts also name the start of some peripherals, and the whole accumulators. */
const NOT_A_REGISTER = /^(ACC[AB]|(CAN|IC|OC|SPI|UART)\d+)$/;
const HANDLER = /^_{1,2}((?!Default|Alt|Interrupt)[A-Z]\w*(?:Interrupt|Error)|OscillatorFail)$/;
const VECTOR_SECTION = '.ivt.';
const IVT = 4;

function alternateContexts(name: string, family: Family, absolutes: SymbolFacts['absolutes']): number {
  if (family === 'dsPIC33C') return 4;
  if (family !== 'dsPIC33E' || !absolutes.has('_CTXTSTAT')) return 0;
  return /GS[78]/.test(name) ? 4 : 2;
}

/** Debug information is not trusted to fit a 16-bit register. */
function fitting(fields: Readonly<Record<string, BitField>> = {}): Record<string, BitField> {
  return Object.fromEntries(
    Object.entries(fields).filter(([, [lowest, width]]) => lowest >= 0 && width > 0 && lowest + width <= 16),
  );
}

/** A register is linked under two or three names: `T1CON`, `_T1CON` and `_T1CONbits`. A constant is not. */
function registers({ absolutes, sfrFields }: SymbolFacts, core: Core): SfrDefinition[] {
  const sfrs = new Map(coreSfrs(core).map((sfr) => [sfr.name, { ...sfr, fields: {} }]));
  for (const [symbol, address] of absolutes) {
    const name = symbol.slice(1);
    if (!/^_[A-Z]\w*$/.test(symbol) || NOT_A_REGISTER.test(name) || address >= ramStart(core.family))
      continue;
    const hasBits = absolutes.get(`${symbol}bits`) === address;
    if (!hasBits && absolutes.get(name) !== address) continue;
    const bytes = address % 2 === 1 ? 1 : usualWidth(name, core.paging);
    sfrs.set(name, { name, address, bytes, fields: hasBits ? fitting(sfrFields(name)) : {} });
  }
  return [...sfrs.values()].sort((a, b) => a.address - b.address);
}

/** Reserved vectors, and handlers with names of the firmware's own, say nothing about the part. */
function namedVectors(targets: SymbolFacts['vectorTargets']): VectorDefinition[] {
  const uses = new Map<string, number>();
  for (const { handler } of targets) uses.set(handler, (uses.get(handler) ?? 0) + 1);
  return targets.flatMap(({ handler, vector }) => {
    const name = HANDLER.exec(handler)?.[1];
    const inTable = Number.isInteger(vector) && vector >= 0 && vector < MOST_VECTORS;
    return name !== undefined && inTable && uses.get(handler) === 1 ? [{ name, vector }] : [];
  });
}

/** Later linkers make a section for every vector of the part, used or not. */
function vectorSections({ sections, absolutes }: SymbolFacts): VectorDefinition[] {
  const base = absolutes.get('__IVT_BASE') ?? IVT;
  return namedVectors(
    sections
      .filter(({ name }) => name.startsWith(VECTOR_SECTION))
      .map(({ name, address }) => ({
        handler: name.slice(VECTOR_SECTION.length),
        vector: (address - base) / 2,
      })),
  );
}

/** `T1IF` at bit 3 of IFS0 makes `T1Interrupt` request 3. */
function flaggedInterrupts(sfrs: readonly SfrDefinition[], part: Part): VectorDefinition[] {
  return sfrs.flatMap(({ name, fields }) => {
    const first = FIRST_INTERRUPT + 16 * Number(/^IFS(\d\d?)$/.exec(name)?.[1]);
    return Object.entries(fields)
      .filter(([flag, [bit]]) => /.IF$/.test(flag) && first + bit < MOST_VECTORS)
      .map(([flag, [bit]]) => ({ name: vectorOfFlag(flag, part), vector: first + bit }));
  });
}

function vectorsOf(
  facts: SymbolFacts,
  part: Part,
  sfrs: readonly SfrDefinition[],
): Pick<Device, 'trapLayout' | 'vectors'> {
  const trapLayout = FAMILIES[part.family].enhanced || isLate24F(part) ? 'enhanced' : 'classic';
  const listed = vectorSections(facts);
  const candidates =
    listed.length > 0
      ? listed
      : [
          ...trapVectors(part.family, trapLayout),
          ...namedVectors(facts.vectorTargets),
          ...standardInterrupts(part),
          ...flaggedInterrupts(sfrs, part),
        ];
  return { trapLayout, vectors: firstOfEach(candidates) };
}

/** Describes a part from the symbols that its linker script leaves in every image, and from its family. */
export function deviceFromSymbols(facts: SymbolFacts): Device {
  const family = familyOfPart(facts.name);
  if (family === undefined) {
    throw new ImageError(
      `${facts.name} is not a PIC24, dsPIC30 or dsPIC33F/E/C part, and fwspec emulates only those.`,
    );
  }
  const { absolutes } = facts;
  const name = canonicalPartName(facts.name);
  const { enhanced, dsp } = FAMILIES[family];
  const core: Core = {
    family,
    paging: enhanced || absolutes.has('_DSRPAG') ? 'EDS' : 'PSV',
    alternateContexts: alternateContexts(name, family, absolutes),
  };
  const sfrs = registers(facts, core);
  const device = withStoredFacts({
    name,
    ...core,
    generic: false,
    secondaryCore: isSecondaryCore(name),
    ...memoryMap({ ...facts, ...core, name }),
    yBase: (dsp && absolutes.get('__YDATA_BASE')) || null,
    aivt: absolutes.get('__AIVT_BASE') ?? null,
    ...vectorsOf(facts, partOf({ name, family, sfrs }), sfrs),
    sfrs,
  });
  return completeFields(device);
}
