// C types from COFF symbols. The format has no `long long` and no wide pointers: the compiler calls them `long` and
// plain pointers, so only the room that such a value takes can show what it is.
import { declarationOf, parameterList } from '../c-spelling.js';
import { declaredArray, fits, integerType, pointerType, VOID } from '../c-types.js';
import type { CType, FunctionType, Member, Parameter, StructType } from '../debug-info.js';
import { lazy } from '../lazy.js';
import { LIMITS, PROGRAM_SPACE_END } from '../limits.js';
import { cNameOf } from '../link-names.js';
import { StorageClass, type CoffFile, type CoffSymbol } from './coff-file.js';

/** Runs one step of reading; if the file is broken there, reports it and gives undefined. */
export type Attempt = <T>(read: () => T) => T | undefined;

const Derived = { pointer: 1, function: 2, array: 3 } as const;
const MOST_DIMENSIONS = 4;
const BASE_TYPES: Readonly<Record<number, CType>> = {
  1: VOID,
  2: integerType('char', 1, true),
  3: integerType('short', 2, true),
  4: integerType('int', 2, true),
  5: integerType('long', 4, true),
  // These two go by precision: a 32-bit double is a float.
  6: { kind: 'float', name: 'float', size: 4 },
  7: { kind: 'float', name: 'long double', size: 8 },
  12: integerType('unsigned char', 1, false),
  13: integerType('unsigned short', 2, false),
  14: integerType('unsigned int', 2, false),
  15: integerType('unsigned long', 4, false),
};
const TAGGED = {
  8: { kind: 'struct', tagClass: StorageClass.structTag },
  9: { kind: 'union', tagClass: StorageClass.unionTag },
  10: { kind: 'enum', tagClass: StorageClass.enumTag },
} as const;
const MEMBER_CLASSES = [StorageClass.structMember, StorageClass.unionMember, StorageClass.bitField];
const PARAMETER_CLASSES = [StorageClass.parameter, StorageClass.registerParameter];
/** The compiler's name for what has none. */
const FAKE = /^_?\.\d+fake$/;

const tagIndexOf = ({ auxiliary }: CoffSymbol): number => auxiliary.readUInt32LE(0);
/** The bytes of a struct or an array, or the width of a bit field. */
const sizeOf = ({ auxiliary }: CoffSymbol): number => auxiliary.readUInt16LE(6);
const derivationOf = (type: number): number => (type >> 4) & 3;
const nameOf = ({ name }: CoffSymbol): string => (FAKE.test(name) ? '' : cNameOf(name, true));

export function isFunctionType(type: number): boolean {
  return derivationOf(type) === Derived.function;
}

/** A `long` or a pointer that has just twice its room is the wide kind. */
function widened(type: CType, room: number | undefined): CType {
  if (room !== 2 * type.size) return type;
  if (type.kind === 'integer' && type.size === 4) return integerType(`${type.name} long`, 8, type.signed);
  return type.kind === 'pointer' && type.target.kind !== 'function' ? { ...type, size: 4 } : type;
}

/** The size of a typed symbol, without reading the types that it refers to. */
export function statedSize(symbol: CoffSymbol, room: number | undefined): number {
  const { type, auxiliary } = symbol;
  if (isFunctionType(type)) return auxiliary.readUInt32LE(4);
  const scalar = derivationOf(type) === Derived.pointer ? pointerType(VOID) : BASE_TYPES[type];
  return scalar === undefined ? sizeOf(symbol) : widened(scalar, room).size;
}

function functionType(returns: CType, parameters: readonly Parameter[]): FunctionType {
  const name = declarationOf(
    returns.name,
    parameterList(
      parameters.map(({ type }) => type.name),
      false,
    ),
  );
  return { kind: 'function', name, size: 0, returns, parameters, variadic: false, isApproximate: true };
}

/** Turns symbols into `CType`s. The members of a struct are read when they are first asked for. */
export class TypeReader {
  private readonly tagged = new Map<number, CType>();
  private readonly contents = new Map<number, { members: readonly Member[]; height: number }>();
  private readonly typedefs = lazy(() => {
    const byName = new Map<string, CoffSymbol>();
    const byTag = new Map<number, string>();
    for (const symbol of this.coff.symbolsOf([StorageClass.typedef])) {
      if (!byName.has(nameOf(symbol))) byName.set(nameOf(symbol), symbol);
      if (symbol.type in TAGGED && !byTag.has(tagIndexOf(symbol)))
        byTag.set(tagIndexOf(symbol), nameOf(symbol));
    }
    return { byName, byTag };
  });

  constructor(
    private readonly coff: CoffFile,
    private readonly attempt: Attempt,
  ) {}

  /** `room` is the bytes that it has, where known. */
  of(symbol: CoffSymbol, room?: number): CType {
    const lengths = Array.from({ length: MOST_DIMENSIONS }, (_, index) =>
      symbol.auxiliary.readUInt16LE(8 + 2 * index),
    );
    const derive = (derivations: number, bytes: number | undefined): CType => {
      const inner = derivations >> 2;
      switch (derivations & 3) {
        case Derived.pointer:
          return widened(pointerType(derive(inner, undefined)), bytes);
        case Derived.function: {
          const returns = derive(inner, undefined);
          return {
            ...functionType(returns, []),
            name: declarationOf(returns.name, '()'),
            lacksParameters: true,
          };
        }
        case Derived.array: {
          // A function keeps other facts where an array has its lengths.
          const length = isFunctionType(symbol.type) ? 0 : (lengths.shift() ?? 0);
          return declaredArray(derive(inner, bytes && length ? bytes / length : undefined), length);
        }
        default:
          return widened(this.baseOf(symbol), bytes);
      }
    };
    const type = derive(
      symbol.type >> 4,
      derivationOf(symbol.type) === Derived.array ? sizeOf(symbol) : room,
    );
    if (type.size > PROGRAM_SPACE_END) throw this.coff.damaged(`${symbol.name} has the size ${type.size}`);
    return type;
  }

  /** Its parameters follow the mark that begins it. */
  ofFunction(symbol: CoffSymbol): FunctionType {
    const [mark] = this.coff.after(symbol, [StorageClass.functionMark]);
    const parameters = (mark === undefined ? [] : this.coff.after(mark, PARAMETER_CLASSES)).map(
      (parameter) => ({
        name: nameOf(parameter),
        type: this.of(parameter),
        home:
          parameter.storageClass === StorageClass.parameter
            ? { frameOffset: parameter.value | 0 }
            : { register: parameter.value },
      }),
    );
    return functionType((this.of(symbol) as FunctionType).returns, parameters);
  }

  named(name: string): CType | undefined {
    const symbol = this.typedefs().byName.get(name);
    return symbol && { ...this.of(symbol), name };
  }

  private baseOf(symbol: CoffSymbol): CType {
    const base = symbol.type & 0xf;
    // Such as a fixed-point type, for which the compiler writes 0.
    if (!(base in TAGGED)) return BASE_TYPES[base] ?? { ...VOID, name: 'unknown_type' };
    const { kind, tagClass } = TAGGED[base as keyof typeof TAGGED];
    const index = tagIndexOf(symbol);
    if (index === 0)
      return kind === 'enum' ? BASE_TYPES[14] : { kind, name: `${kind} {...}`, size: 0, members: [] };
    if (!this.tagged.has(index)) {
      const tag = this.coff.symbolAt(index);
      if (tag.storageClass !== tagClass)
        throw this.coff.damaged(`${symbol.name} refers to a ${kind} that is none`);
      const name = this.typedefs().byTag.get(index) ?? `${kind} ${nameOf(tag) || '{...}'}`;
      this.tagged.set(index, kind === 'enum' ? this.enumOf(tag, name) : this.structOf(tag, kind, name));
    }
    return this.tagged.get(index)!;
  }

  private enumOf(tag: CoffSymbol, name: string): CType {
    const values = new Map(
      this.coff.after(tag, [StorageClass.enumerator]).map((each) => [nameOf(each), each.value | 0]),
    );
    return {
      kind: 'enum',
      name,
      size: sizeOf(tag) === 1 || sizeOf(tag) === 4 ? sizeOf(tag) : 2,
      signed: [...values.values()].some((value) => value < 0),
      values,
    };
  }

  private structOf(tag: CoffSymbol, kind: StructType['kind'], name: string): StructType {
    const read = (): readonly Member[] => this.attempt(() => this.contentsOf(tag, 0).members) ?? [];
    return {
      kind,
      name,
      size: sizeOf(tag),
      get members(): readonly Member[] {
        return read();
      },
    };
  }

  /** All members or none. A struct that contains itself would send whoever walks it round for ever. */
  private contentsOf(tag: CoffSymbol, depth: number): { members: readonly Member[]; height: number } {
    let contents = this.contents.get(tag.index);
    if (contents !== undefined) return contents;
    const tooDeep = (): Error =>
      this.coff.damaged(`${tag.name} contains itself or nests more than ${LIMITS.nesting} deep`);
    if (depth > LIMITS.nesting) throw tooDeep();
    // This stays if it is broken, and is what the struct finds if it meets itself.
    this.contents.set(tag.index, { members: [], height: Infinity });
    const symbols = this.coff.after(tag, MEMBER_CLASSES);
    let height = 0;
    const members = symbols.map((symbol, index) => {
      const member = this.memberOf(symbol, symbols[index + 1], sizeOf(tag));
      if (!fits(member, sizeOf(tag)))
        throw this.coff.damaged(`the member ${symbol.name} lies outside ${tag.name}`);
      let { type } = member;
      while (type.kind === 'array') type = type.element;
      if ((type.kind === 'struct' || type.kind === 'union') && tagIndexOf(symbol) > 0)
        height = Math.max(
          height,
          1 + this.contentsOf(this.coff.symbolAt(tagIndexOf(symbol)), depth + 1).height,
        );
      return member;
    });
    if (height > LIMITS.nesting) throw tooDeep();
    this.contents.set(tag.index, (contents = { members, height }));
    return contents;
  }

  private memberOf(symbol: CoffSymbol, next: CoffSymbol | undefined, structBytes: number): Member {
    const { value, storageClass } = symbol;
    const name = nameOf(symbol);
    if (storageClass === StorageClass.bitField) {
      const width = sizeOf(symbol);
      return {
        name,
        type: this.of(symbol, width > 32 ? 8 : undefined),
        offset: value >>> 3,
        bits: { lowest: value & 7, width },
      };
    }
    // The room of a union's member says nothing, and a bit field can follow some that have no name.
    const isMeasurable =
      storageClass === StorageClass.structMember && next?.storageClass !== StorageClass.bitField;
    return {
      name,
      type: this.of(symbol, isMeasurable ? (next?.value ?? structBytes) - value : undefined),
      offset: value,
    };
  }
}
