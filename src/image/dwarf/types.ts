import { baseTypeName, declarationOf, parameterList, pointerInto, qualified } from '../c-spelling.js';
import { declaredArray, fits, fixedPointType, integerType, VOID } from '../c-types.js';
import type { AddressSpace, CType, FunctionType, Member, StructType } from '../debug-info.js';
import { LIMITS, PROGRAM_SPACE_END } from '../limits.js';
import { groupBy } from '../search.js';
import { DwarfError, type Attempt } from './cursor.js';
import { Tag, type Entry, type EntryTree } from './entry.js';
import { memberOf } from './members.js';

/** A type where it is used. Its own name leaves out the outermost qualifiers; `spelling` has them. */
interface QualifiedType {
  readonly type: CType;
  readonly spelling: string;
  readonly isConst: boolean;
}

const Encoding = { boolean: 2, complex: 3, float: 4, signed: 5, signedChar: 6, signedFixed: 13 } as const;
const SIGNED: readonly number[] = [Encoding.signed, Encoding.signedChar, Encoding.signedFixed];
/** By address class. */
const SPACES: Readonly<Record<number, AddressSpace>> = {
  1: 'psv',
  2: 'prog',
  3: 'pmp',
  4: 'external',
  5: 'eds',
  6: 'pack_upper_byte',
  7: 'external',
};
const POINTER_BYTES = 2;
const LARGEST_SCALAR = 16;
const KEYWORDS: Readonly<Record<number, string>> = {
  [Tag.struct]: 'struct',
  [Tag.class]: 'struct',
  [Tag.union]: 'union',
  [Tag.enumeration]: 'enum',
};

function plain(type: CType, isConst = false): QualifiedType {
  return { type, spelling: type.name, isConst };
}

function tagName(entry: Entry): string {
  return `${KEYWORDS[entry.tag]} ${entry.name ?? '{...}'}`;
}

function shapeOf({ byteSize, children }: Entry): string {
  return JSON.stringify([
    byteSize,
    children.map(({ name, address, value, bitSize }) => [name, address, value, bitSize]),
  ]);
}

function scalarSize(entry: Entry, fallback = 0): number {
  const size = entry.byteSize ?? fallback;
  if (size < 1 || size > LARGEST_SCALAR) throw entry.error(`a type has the size ${size}`);
  return size;
}

function baseType(entry: Entry): CType {
  const name = baseTypeName(entry.name ?? 'int');
  const size = scalarSize(entry);
  const encoding = entry.value ?? Encoding.signed;
  if (encoding === Encoding.float) return { kind: 'float', name, size };
  if (encoding === Encoding.complex) {
    const part: CType = { kind: 'float', name: name.replace('complex ', ''), size: size >> 1 };
    const members = ['real', 'imag'].map((field, index) => ({
      name: field,
      type: part,
      offset: index * part.size,
    }));
    return { kind: 'struct', name, size, members };
  }
  // DWARF 2 has no encoding for fixed point, so only the name tells.
  if (/_(Fract|Accum)$/.test(name)) return fixedPointType(name, size);
  const signed = SIGNED.includes(encoding);
  // The compiler loses the name of a type that it qualifies with an address space.
  const known = name === '__unknown__' ? `${signed ? '' : 'u'}int${8 * size}_t` : name;
  return { ...integerType(known, size, signed), ...(encoding === Encoding.boolean && { role: 'bool' }) };
}

/** DWARF 2 gives no underlying type; GCC makes an enum unsigned unless it has a negative value. */
function enumType(entry: Entry): CType {
  const values = new Map(
    entry.childrenTagged(Tag.enumerator).map(({ name = '', value = 0 }) => [name, value]),
  );
  const signed = [...values.values()].some((value) => value < 0);
  return { kind: 'enum', name: tagName(entry), size: scalarSize(entry, 2), signed, values };
}

/** A struct whose members are still to be read. Typedefs of it share the array. */
interface Shell {
  readonly entry: Entry;
  readonly size: number;
  readonly members: Member[];
}

/** Turns entries into `CType`s, each once. */
export class TypeReader {
  private readonly known = new Map<Entry, { result: QualifiedType | DwarfError; levels: number }>();
  /** Members are read from a queue, so that a long chain of structs pointing to structs needs no deep recursion. */
  private readonly shells: Shell[] = [];
  private readonly heights = new Map<readonly Member[], number>();
  private readonly definitions = new Map<string, Entry | undefined>();
  private candidates: Map<string, Entry[]> | undefined;
  /** How many types are being read, one within the other. */
  private depth = 0;
  /** The deepest nesting among the parts of the type being read, those that were read earlier included. */
  private levels = 0;

  constructor(
    private readonly tree: EntryTree,
    private readonly attempt: Attempt,
  ) {}

  ofVariable(entry: Entry): QualifiedType {
    return this.completed(() => this.referredBy(entry));
  }

  /** Whether a variable is volatile, or has a member or an element that is. */
  holdsVolatile(variable: Entry): boolean {
    const parts = new Set([variable]);
    for (const part of parts) {
      if (part.tag === Tag.volatile) return true;
      if (part.tag === Tag.pointer || part.tag === Tag.reference) continue;
      for (const member of part.childrenTagged(Tag.member)) parts.add(member);
      const reference = this.tree.lineage(part).find(({ type }) => type !== undefined)?.type;
      const type =
        reference === undefined ? undefined : this.attempt(() => this.tree.follow(part, reference));
      if (type !== undefined) parts.add(type);
    }
    return false;
  }

  ofFunction(entry: Entry): FunctionType {
    return this.completed(() => this.functionType(entry));
  }

  private completed<T>(read: () => T): T {
    try {
      return read();
    } finally {
      for (const shell of this.shells) this.attempt(() => this.fill(shell));
      for (const shell of this.shells.splice(0)) this.checkNesting(shell);
    }
  }

  private referredBy(entry: Entry): QualifiedType {
    const reference = this.tree.lineage(entry).find(({ type }) => type !== undefined)?.type;
    return reference === undefined ? plain(VOID) : this.resolve(this.tree.follow(entry, reference));
  }

  private resolve(entry: Entry): QualifiedType {
    const outerLevels = this.levels;
    let known = this.known.get(entry);
    if (known === undefined) {
      this.levels = 0;
      this.known.set(entry, (known = { result: this.readOrError(entry), levels: this.levels + 1 }));
    }
    this.levels = Math.max(outerLevels, known.levels);
    if (known.result instanceof DwarfError) throw known.result;
    return known.result;
  }

  private readOrError(entry: Entry): QualifiedType | DwarfError {
    this.depth++;
    try {
      const result = this.depth > LIMITS.nesting ? undefined : this.read(entry);
      if (result === undefined || this.levels >= LIMITS.nesting) {
        return entry.error(`types nest more than ${LIMITS.nesting} deep`);
      }
      const { size } = result.type;
      return size >= 0 && size <= PROGRAM_SPACE_END ? result : entry.error(`a type has the size ${size}`);
    } catch (error) {
      if (error instanceof DwarfError) return error;
      throw error;
    } finally {
      this.depth--;
    }
  }

  private read(entry: Entry): QualifiedType {
    switch (entry.tag) {
      case Tag.base:
        return plain(baseType(entry));
      case Tag.struct:
      case Tag.class:
      case Tag.union:
      case Tag.enumeration: {
        const definition = entry.isDeclaration ? this.definitionOf(entry) : undefined;
        if (definition !== undefined) return this.resolve(definition);
        return plain(entry.tag === Tag.enumeration ? enumType(entry) : this.structShell(entry));
      }
      case Tag.typedef: {
        const { type, isConst } = this.referredBy(entry);
        return plain({ ...type, name: entry.name ?? type.name }, isConst);
      }
      case Tag.const:
      case Tag.volatile: {
        const { type, spelling, isConst } = this.referredBy(entry);
        const qualifier = entry.tag === Tag.const ? 'const' : 'volatile';
        return {
          type,
          spelling: qualified(spelling, qualifier),
          isConst: isConst || entry.tag === Tag.const,
        };
      }
      case Tag.restrict:
      case Tag.atomic:
        return this.referredBy(entry);
      case Tag.pointer:
      case Tag.reference: {
        const { type: target, spelling, isConst: targetIsConst } = this.referredBy(entry);
        const size = scalarSize(entry, POINTER_BYTES);
        const space = SPACES[entry.value ?? 0];
        const name = pointerInto(space, spelling);
        return plain({ kind: 'pointer', name, size, target, targetIsConst, ...(space && { space }) });
      }
      case Tag.array:
        return this.arrayType(entry);
      case Tag.subroutineType:
        return plain(this.functionType(entry));
      default:
        throw entry.error('an entry that is used as a type is none');
    }
  }

  private arrayType(entry: Entry): QualifiedType {
    const lengths = entry.childrenTagged(Tag.subrange).map(({ value = 0 }) => value);
    if (lengths.length > LIMITS.nesting || lengths.some((length) => length < 0)) {
      throw entry.error('an array has impossible bounds');
    }
    return (lengths.length > 0 ? lengths : [0]).reduceRight(
      ({ type: element, spelling, isConst }, length) =>
        plain(declaredArray(element, length, spelling), isConst),
      this.referredBy(entry),
    );
  }

  private functionType(entry: Entry): FunctionType {
    const lineage = this.tree.lineage(entry);
    const returns = this.referredBy(entry).type;
    // A concrete instance can omit or reorder parameters; the entry that it stems from has them all.
    const source = lineage.findLast((candidate) => !candidate.isDeclaration) ?? entry;
    const homes = new Map(
      entry.childrenTagged(Tag.parameter).map(({ origin, offset, home }) => [origin ?? offset, home]),
    );
    const parameters = source.childrenTagged(Tag.parameter).map((parameter) => ({
      name: this.tree.lineage(parameter).find(({ name }) => name !== undefined)?.name ?? '',
      type: this.referredBy(parameter).type,
      home: homes.get(parameter.origin ?? parameter.offset),
    }));
    // `int f()` has unspecified parameters too, but passes them as a prototype would.
    const variadic =
      lineage.some(({ isPrototyped }) => isPrototyped) &&
      source.childrenTagged(Tag.unspecifiedParameters).length > 0;
    const names = parameters.map(({ type }) => type.name);
    if (names.reduce((sum, name) => sum + name.length + 1, returns.name.length) > LIMITS.nameBytes) {
      throw entry.error(`a function type is longer than ${LIMITS.nameBytes} characters`);
    }
    const name = declarationOf(returns.name, parameterList(names, variadic));
    return { kind: 'function', name, size: 0, returns, parameters, variadic };
  }

  private structShell(entry: Entry): StructType {
    const shell: Shell = { entry, size: entry.byteSize ?? 0, members: [] };
    this.shells.push(shell);
    const kind = entry.tag === Tag.union ? 'union' : 'struct';
    return { kind, name: tagName(entry), size: shell.size, members: shell.members };
  }

  /** All members or none. */
  private fill({ entry, size, members }: Shell): void {
    const read = entry
      .childrenTagged(Tag.member)
      .filter(({ isDeclaration }) => !isDeclaration)
      .map((child) => {
        const { type } = this.referredBy(child);
        const member = memberOf(child, type);
        if (!fits(member, size))
          throw child.error(`the member ${member.name} lies outside its ${tagName(entry)}`);
        return member;
      });
    for (const member of read) members.push(member);
  }

  /** A struct that contains itself would send whoever walks it round for ever, so it loses its members. */
  private checkNesting({ entry, members }: Shell): void {
    this.attempt(() => {
      if (this.heightOf(members, 0) <= LIMITS.nesting) return;
      members.length = 0;
      throw entry.error(`${tagName(entry)} contains itself or nests more than ${LIMITS.nesting} deep`);
    });
  }

  private heightOf(members: readonly Member[], depth: number): number {
    let height = this.heights.get(members);
    if (height !== undefined) return height;
    if (depth > LIMITS.nesting) return Infinity;
    // Meeting it again before its height is known is a cycle.
    this.heights.set(members, Infinity);
    height = 0;
    for (const member of members) {
      let { type } = member;
      while (type.kind === 'array') type = type.element;
      if ('members' in type) height = Math.max(height, 1 + this.heightOf(type.members, depth + 1));
    }
    this.heights.set(members, height);
    return height;
  }

  /** The definition of an incomplete type in another file, unless files disagree about it. */
  private definitionOf(declaration: Entry): Entry | undefined {
    this.candidates ??= groupBy(
      this.tree.roots
        .flatMap((root) => root.children)
        .filter(({ tag, name, isDeclaration }) => tag in KEYWORDS && name !== undefined && !isDeclaration),
      tagName,
    );
    const name = tagName(declaration);
    if (!this.definitions.has(name)) {
      const candidates = this.candidates.get(name) ?? [];
      const shapes = this.attempt(() => new Set(candidates.map(shapeOf)));
      this.definitions.set(name, shapes?.size === 1 ? candidates[0] : undefined);
    }
    return this.definitions.get(name);
  }
}
