import type { CFunction, CVariable, DebugInfo, LineRange, SourceLocation } from '../debug-info.js';
import { lazy } from '../lazy.js';
import { lineAt } from '../line-ranges.js';
import { DwarfError, type Attempt, type DebugSection } from './cursor.js';
import { findDeclarations, type Declaration } from './declarations.js';
import type { EntryTree } from './entry.js';
import { LineReader } from './lines.js';
import type { Placement } from '../placement.js';
import { TypeReader } from './types.js';
import { UnitReader } from './units.js';

/** What the reader needs from the file around the DWARF. Nothing is called until the first question. */
interface DwarfSource {
  /** Empty if the file has no such section. */
  section(name: string): DebugSection;
  placement(): Placement;
  /** Called for the first fault only. */
  onBroken(problem: string): void;
}

/** `GNU C 4.0.3 (dsPIC30, Microchip v3_30)` as `C30 3.30`; undefined for the assembler. */
function compilerOf(producer = ''): string | undefined {
  const match = /\(([\w-]+), Microchip v+(\d+)[._](\d+)/.exec(producer);
  if (match === null) return /^GNU C\S* \S+/.exec(producer)?.[0];
  return `${match[1] === 'dsPIC30' ? 'C30' : match[1]} ${match[2]}.${match[3]}`;
}

/** Functions or variables by name, each described when first asked for. */
class Catalogue<T extends { readonly address?: number }> {
  private readonly described = new Map<string, readonly T[]>();
  readonly all = lazy(() => [...this.declarations().keys()].flatMap((name) => this.named(name)));

  constructor(
    private readonly declarations: () => ReadonlyMap<string, readonly Declaration[]>,
    private readonly describe: (declaration: Declaration) => T | undefined,
  ) {}

  named(name: string): readonly T[] {
    let found = this.described.get(name);
    if (found === undefined) {
      found = (this.declarations().get(name) ?? []).flatMap(
        (declaration) => this.describe(declaration) ?? [],
      );
      this.described.set(name, found);
    }
    return found;
  }
}

function locationOf(
  tree: EntryTree,
  lines: LineReader,
  { entry }: Declaration,
): { location?: SourceLocation } {
  const lineage = tree.lineage(entry);
  const inFile = lineage.find(({ file }) => file !== undefined);
  const line = lineage.find((each) => each.line !== undefined)?.line;
  const location =
    inFile?.file !== undefined && line !== undefined && lines.locate(inFile.unit, inFile.file, line);
  return location ? { location } : {};
}

/** Reads DWARF on demand. What is broken is left out, as if it had been compiled without `-g`. */
export function openDwarf(source: DwarfSource): DebugInfo {
  let isBroken = false;
  const attempt: Attempt = (read) => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof DwarfError)) throw error;
      if (!isBroken) source.onBroken(error.message);
      isBroken = true;
      return undefined;
    }
  };
  const section = (name: string): DebugSection =>
    attempt(() => source.section(name)) ?? { name, bytes: Buffer.alloc(0) };

  const placement = lazy(() => source.placement());
  const units = lazy(
    () => new UnitReader(section('.debug_info'), section('.debug_abbrev'), section('.debug_str'), attempt),
  );
  const lineReader = lazy(() => new LineReader(section('.debug_line'), attempt));
  const lines = lazy(() => lineReader().readRanges(units().units, placement()));
  const tree = lazy(() => units().readEntries());
  const types = lazy(() => new TypeReader(tree(), attempt));
  const declarations = lazy(() => findDeclarations(tree(), placement(), attempt));

  const common = (
    declaration: Declaration,
  ): Pick<CFunction, 'name' | 'isStatic' | 'address' | 'location'> => ({
    name: declaration.name,
    isStatic: declaration.isStatic,
    ...(declaration.address !== undefined && { address: declaration.address }),
    ...locationOf(tree(), lineReader(), declaration),
  });
  const functions = new Catalogue<CFunction>(
    () => declarations().functions,
    (declaration) =>
      attempt(() => ({
        ...common(declaration),
        type: types().ofFunction(declaration.entry),
        inlinedInto: [...(declaration.inlinedInto ?? [])],
        ...((declaration.isInlined || declaration.inlinedInto !== undefined) && { mayBeInlined: true }),
        ...(declaration.clones && { clones: [...declaration.clones] }),
      })),
  );
  const variables = new Catalogue<CVariable>(
    lazy(() => declarations().findVariables()),
    (declaration) =>
      attempt(() => {
        const { type, isConst } = types().ofVariable(declaration.entry);
        const { scope } = declaration;
        const isVolatile = types().holdsVolatile(declaration.entry);
        return {
          ...common(declaration),
          type,
          isConst,
          ...(isVolatile && { isVolatile }),
          ...(scope !== undefined && { scope }),
        };
      }),
  );
  const functionNames = lazy(
    () => new Map([...declarations().functions.values()].flat().map(({ address, name }) => [address, name])),
  );

  return {
    functionsNamed: (name) => functions.named(name),
    variablesNamed: (name) => variables.named(name),
    functionAt(address): CFunction | undefined {
      const name = functionNames().get(address);
      return name === undefined ? undefined : functions.named(name).find((each) => each.address === address);
    },
    lineAt: (address) => lineAt(lines(), address),
    get functions(): readonly CFunction[] {
      return functions.all();
    },
    get variables(): readonly CVariable[] {
      return variables.all();
    },
    get lines(): readonly LineRange[] {
      return lines();
    },
    // The user's objects are linked first; libraries can come from other releases.
    get compiler(): string | undefined {
      return units()
        .units.map(({ producer }) => compilerOf(producer))
        .find((name) => name !== undefined);
    },
  };
}
