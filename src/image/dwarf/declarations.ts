import { groupBy } from '../search.js';
import type { Attempt } from './cursor.js';
import { Tag, type Entry, type EntryTree } from './entry.js';
import type { Claim, Placement } from '../placement.js';

/** A function or variable, merged from all the entries that speak of it. Its type is not read yet. */
export interface Declaration {
  readonly name: string;
  readonly isStatic: boolean;
  readonly scope: string | undefined;
  /** The entry that says most. */
  entry: Entry;
  address: number | undefined;
  isInlined: boolean;
  inlinedInto?: Set<string>;
  clones?: Set<string>;
}

function rank(entry: Entry, address: number | undefined): number {
  if (address !== undefined) return 3;
  return entry.isDeclaration ? Number(entry.isPrototyped) : 2;
}

/** Every file that sees a global has an entry for it, and an inlined function has one for each instance. */
class DeclarationSet {
  private readonly byIdentity = new Map<string | Entry, Declaration>();

  add(lineage: readonly Entry[], { name, isStatic }: Claim, address?: number, scope?: string): Declaration {
    const [entry] = lineage;
    const identity = isStatic ? lineage[lineage.length - 1] : name;
    let declaration = this.byIdentity.get(identity);
    if (declaration === undefined) {
      declaration = { name, isStatic, scope: isStatic ? scope : undefined, entry, address, isInlined: false };
      this.byIdentity.set(identity, declaration);
    } else if (rank(entry, address) > rank(declaration.entry, declaration.address)) {
      Object.assign(declaration, { entry, address });
    }
    declaration.isInlined ||= entry.isInlined;
    return declaration;
  }

  /** Definitions first. */
  byName(): Map<string, Declaration[]> {
    const all = [...this.byIdentity.values()].sort(
      (a, b) => rank(b.entry, b.address) - rank(a.entry, a.address),
    );
    return groupBy(all, ({ name }) => name);
  }
}

function claimOf(lineage: readonly Entry[]): Claim | undefined {
  const name = lineage.find((entry) => entry.name !== undefined)?.name;
  if (name === undefined) return undefined;
  return {
    name,
    linkageName: lineage.find((entry) => entry.linkageName !== undefined)?.linkageName,
    address: lineage[0].address,
    isStatic: !lineage.some((entry) => entry.isExternal),
  };
}

/** Where in the tree a walk is. */
interface Context {
  /** The function in whose source text the entries stand. */
  readonly scope?: string;
  /** The linked function that holds their code. */
  readonly host?: string;
}

interface Declarations {
  readonly functions: ReadonlyMap<string, readonly Declaration[]>;
  /** A function, since most of them are registers that every file declares again. */
  findVariables(): ReadonlyMap<string, readonly Declaration[]>;
}

/** Finds the functions, and the variables that are not on the stack. */
export function findDeclarations(tree: EntryTree, placement: Placement, attempt: Attempt): Declarations {
  const functions = new DeclarationSet();
  const variables = new DeclarationSet();
  const variableEntries: [Entry, Context][] = [];

  function visitVariable(entry: Entry, { scope }: Context): void {
    if (scope !== undefined && entry.address === undefined && !entry.isExternal) return;
    const lineage = tree.lineage(entry);
    const claim = claimOf(lineage);
    if (claim !== undefined) variables.add(lineage, claim, placement.ofVariable(claim), scope);
  }

  function visitFunction(entry: Entry): void {
    const lineage = tree.lineage(entry);
    const claim = claimOf(lineage);
    if (claim === undefined) return;
    const address = placement.ofFunction(claim);
    const declaration = functions.add(lineage, claim, address);
    const clone = placement.cloneAt(claim);
    if (clone !== undefined) (declaration.clones ??= new Set()).add(clone);
    const isLinked = address !== undefined || clone !== undefined;
    visitChildren(entry, { scope: claim.name, host: isLinked ? claim.name : undefined });
  }

  function visitInlined(entry: Entry, { host }: Context): void {
    const lineage = tree.lineage(entry).slice(1);
    const claim = claimOf(lineage);
    if (claim === undefined) return;
    if (host !== undefined) (functions.add(lineage, claim).inlinedInto ??= new Set()).add(host);
    visitChildren(entry, { scope: claim.name, host });
  }

  function visitChildren(parent: Entry, context: Context): void {
    for (const entry of parent.children) {
      if (entry.tag === Tag.variable) variableEntries.push([entry, context]);
      else if (entry.tag === Tag.subprogram) attempt(() => visitFunction(entry));
      else if (entry.tag === Tag.inlinedSubroutine) attempt(() => visitInlined(entry, context));
      else if (entry.tag === Tag.lexicalBlock) visitChildren(entry, context);
    }
  }

  for (const root of tree.roots) visitChildren(root, {});
  return {
    functions: functions.byName(),
    findVariables(): ReadonlyMap<string, readonly Declaration[]> {
      for (const [entry, context] of variableEntries.splice(0)) attempt(() => visitVariable(entry, context));
      return variables.byName();
    },
  };
}
