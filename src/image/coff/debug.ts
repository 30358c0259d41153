import { ImageError } from '../../support/errors.js';
import type { CFunction, CVariable, DebugInfo, LineRange } from '../debug-info.js';
import { lazy } from '../lazy.js';
import { lineAt, withoutOverlaps } from '../line-ranges.js';
import { cNameOf } from '../link-names.js';
import { pathOf } from '../linker-symbols.js';
import type { Placement } from '../placement.js';
import { groupBy, lastAtOrBelow } from '../search.js';
import type { Warnings } from '../warnings.js';
import { StorageClass, type CoffFile } from './coff-file.js';
import { ASSEMBLY_LINES, type Definition } from './definitions.js';
import { readLines } from './lines.js';
import { isFunctionType, TypeReader, type Attempt } from './types.js';

const nameOf = ({ symbol }: Definition): string => cNameOf(symbol.name, isFunctionType(symbol.type));

/** Only the paths of the compiler's own headers show it. */
function compilerOf(definitions: readonly Definition[]): string | undefined {
  for (const { symbol } of definitions) {
    if (symbol.storageClass !== StorageClass.file) continue;
    const [, name, version] = /(xc16|c30)[\\/](?:v(\d+\.\d+)[\\/])?bin[\\/]/i.exec(symbol.name) ?? [];
    if (name !== undefined) return `${name.toUpperCase()} ${version ?? ''}`.trim();
  }
  return undefined;
}

/** COFF does not record inlining, but a function that has lines of another holds a copy of it. */
function hostsOf(lines: ReadonlyMap<Definition, readonly LineRange[]>): Map<Definition, Set<string>> {
  const hosts = new Map<Definition, Set<string>>();
  const firstLineOf = ({ firstLine = 0 }: Definition): number => firstLine;
  const holds = ({ firstLine = 0, lastLine = 0 }: Definition, line: number): boolean =>
    line >= firstLine && line <= lastLine;
  for (const neighbours of groupBy(lines.keys(), ({ file = '' }) => file).values()) {
    neighbours.sort((a, b) => firstLineOf(a) - firstLineOf(b));
    for (const host of neighbours) {
      for (const { line } of lines.get(host)!) {
        const owner = holds(host, line) ? undefined : lastAtOrBelow(neighbours, line, firstLineOf);
        if (owner !== undefined && holds(owner, line))
          hosts.set(owner, (hosts.get(owner) ?? new Set<string>()).add(nameOf(host)));
      }
    }
  }
  return hosts;
}

/** Reads nothing yet. What is broken is left out, as if it had been compiled without `-g`. */
export function debugInfoOf(
  coff: CoffFile,
  definitions: readonly Definition[],
  place: () => Placement,
  warnings: Warnings,
): DebugInfo | undefined {
  const typed = definitions.filter(({ symbol, section }) => symbol.type !== 0 && section !== undefined);
  if (typed.length === 0 && coff.sections.every(({ lineCount }) => lineCount === 0)) return undefined;
  let isBroken = false;
  const attempt: Attempt = (read) => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ImageError)) throw error;
      if (!isBroken)
        warnings.add(`${error.message} The firmware runs, but some C types or source lines are missing.`);
      isBroken = true;
      return undefined;
    }
  };
  const types = new TypeReader(coff, attempt);
  const placement = lazy(place);
  const code = lazy(() =>
    definitions.filter(
      ({ symbol, section }) =>
        (isFunctionType(symbol.type) || symbol.name === ASSEMBLY_LINES) &&
        section !== undefined &&
        placement().holdsCode(symbol.value),
    ),
  );
  const linesByFunction = lazy(
    () => attempt(() => readLines(coff, code(), placement())) ?? new Map<Definition, LineRange[]>(),
  );
  const lines = lazy(() => withoutOverlaps([...linesByFunction().values()].flat()));

  const functions = lazy(() => {
    const hosts = hostsOf(linesByFunction());
    // A specialised copy, such as `clamp.clone.0`, takes other arguments than the function in the source.
    const clones = groupBy(
      code()
        .map(nameOf)
        .filter((name) => name.includes('.')),
      (name) => name.split('.')[0],
    );
    return code().flatMap((definition): CFunction[] => {
      const { symbol, isLocal, file, firstLine: line } = definition;
      const name = nameOf(definition);
      const type = /[.$]/.test(name) ? undefined : attempt(() => types.ofFunction(symbol));
      if (type === undefined) return [];
      const location = file !== undefined && line ? { file: pathOf(file), line } : undefined;
      const inlinedInto = [...(hosts.get(definition) ?? [])];
      return [
        {
          name,
          type,
          address: symbol.value,
          isStatic: isLocal,
          location,
          inlinedInto,
          clones: clones.get(name),
        },
      ];
    });
  });
  const variables = lazy(() =>
    typed.flatMap((definition): CVariable[] => {
      const { symbol, isLocal, scope, room, section } = definition;
      const type = isFunctionType(symbol.type) ? undefined : attempt(() => types.of(symbol, room));
      if (type === undefined) return [];
      return [
        {
          name: nameOf(definition),
          type,
          address: symbol.value,
          isStatic: isLocal,
          isConst: section?.space === 'program',
          scope: isLocal ? scope : undefined,
        },
      ];
    }),
  );
  const functionsByName = lazy(() => groupBy(functions(), ({ name }) => name));
  const functionsByAddress = lazy(() => new Map(functions().map((each) => [each.address, each])));
  const variablesByName = lazy(() => groupBy(variables(), ({ name }) => name));

  return {
    functionsNamed: (name) => functionsByName().get(name) ?? [],
    variablesNamed: (name) => variablesByName().get(name) ?? [],
    functionAt: (address) => functionsByAddress().get(address),
    typeNamed: (name) => attempt(() => types.named(name)),
    lineAt: (address) => lineAt(lines(), address),
    get functions(): readonly CFunction[] {
      return functions();
    },
    get variables(): readonly CVariable[] {
      return variables();
    },
    get lines(): readonly LineRange[] {
      return lines();
    },
    get compiler(): string | undefined {
      return compilerOf(definitions);
    },
  };
}
