// C declarations that a test writes, for code and data that the image has no types for.
import { declarationOf, parameterList } from '../../image/c-spelling.js';
import { declaredArray, fixedPointType, integerType, pointerType, VOID } from '../../image/c-types.js';
import type { AddressSpace, CType, FunctionType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { FLOAT, LONG_DOUBLE } from './basic-types.js';
import { doubleOf, namedTypes } from './named-types.js';

const IGNORED = /^(volatile|restrict|extern|static|inline|register)$/;
const SPECIFIER = /^(signed|unsigned|char|short|int|long|float|double|void|_Sat|_Fract|_Accum)$/;
const SPACE = /^__(?:(psv|prog|eds)__|(pack_upper_byte))$/;

function builtIn(image: Image, words: readonly string[]): CType {
  const name = words.join(' ');
  const longs = words.filter((word) => word === 'long').length;
  if (name === 'void' || name === 'float') return name === 'void' ? VOID : FLOAT;
  if (words.includes('double')) return longs > 0 ? LONG_DOUBLE : doubleOf(image);
  if (words.includes('_Accum')) return fixedPointType(name, 6);
  if (words.includes('_Fract')) return fixedPointType(name, longs > 0 ? 4 : 2);
  return integerType(name, words.includes('char') ? 1 : 2 << Math.min(longs, 2), !words.includes('unsigned'));
}

export interface Declaration {
  /** Empty where there is none, as in `int16_t[4]`. */
  readonly name: string;
  readonly type: CType;
  readonly isConst: boolean;
  /** The memory that it lies in. */
  readonly space?: AddressSpace;
}

/** What stands around a type. */
interface Qualifiers {
  isConst: boolean;
  space?: AddressSpace;
  alignment?: 1 | 2;
}

type Derive = (declaration: Declaration) => Declaration;

class Parser {
  private readonly tokens: string[];

  constructor(
    private readonly image: Image,
    private readonly text: string,
  ) {
    this.tokens = text.replace(/;\s*$/, '').match(/\w+|\.\.\.|\S/g) ?? [];
  }

  private take(pattern: string | RegExp): string | undefined {
    const [next = ''] = this.tokens;
    return (typeof pattern === 'string' ? next === pattern : pattern.test(next))
      ? this.tokens.shift()
      : undefined;
  }

  private refuse(problem: string): never {
    throw new UsageError(`Cannot read the C declaration ${shown(this.text)}: ${problem}`);
  }

  private expected(what: string): never {
    this.refuse(`expected ${what}, not ${this.tokens.length === 0 ? 'the end' : `'${this.tokens[0]}'`}.`);
  }

  /** The rest of `__attribute__((packed))` or `__attribute__((aligned(2)))`. */
  private alignment(): 1 | 2 {
    const need = (...tokens: (string | RegExp)[]): void => {
      for (const token of tokens) if (!this.take(token)) this.expected('((packed)) or ((aligned(2)))');
    };
    need('(', '(');
    const isPacked = this.take('packed') !== undefined;
    if (!isPacked) need('aligned', '(', /^(2|4|8)$/, ')');
    need(')', ')');
    return isPacked ? 1 : 2;
  }

  private takeQualifiers(qualifiers: Qualifiers = { isConst: false }): Qualifiers {
    for (let word; (word = this.take(/^(const|__attribute__)$/) ?? this.take(SPACE) ?? this.take(IGNORED));) {
      const space = SPACE.exec(word);
      if (space !== null) qualifiers.space = (space[1] ?? space[2]) as AddressSpace;
      else if (word === '__attribute__') qualifiers.alignment = this.alignment();
      else qualifiers.isConst ||= word === 'const';
    }
    return qualifiers;
  }

  private namedType(): CType {
    const keyword = this.take(/^(struct|union|enum)$/);
    const word = this.take(/^[a-z_]/i) ?? this.expected('a type');
    const name = keyword === undefined ? word : `${keyword} ${word}`;
    const known = namedTypes(this.image);
    return (
      known.get(name) ??
      this.image.debug?.typeNamed?.(name) ??
      this.refuse(`the image has no type ${name}.${didYouMean(name, known.keys())}`)
    );
  }

  declaration(): Declaration {
    const words: string[] = [];
    const qualifiers = this.takeQualifiers();
    for (let word; (word = this.take(SPECIFIER)); this.takeQualifiers(qualifiers)) words.push(word);
    const base = words.length > 0 ? builtIn(this.image, words) : this.namedType();
    const { isConst, space, alignment } = this.takeQualifiers(qualifiers);
    const type = alignment !== undefined && 'members' in base ? { ...base, alignment } : base;
    return this.declarator()({ name: '', type, isConst, space });
  }

  private declarator(): Derive {
    if (this.take('*')) {
      const { isConst, space } = this.takeQualifiers();
      const rest = this.declarator();
      return (target) =>
        rest({ name: '', type: pointerType(target.type, target.isConst, target.space), isConst, space });
    }
    let inner: Derive;
    if (this.tokens[1] === '*' && this.take('(')) {
      inner = this.declarator();
      if (!this.take(')')) this.expected("')'");
    } else {
      const name = this.take(/^[a-z_]/i) ?? '';
      inner = (declaration) => ({ ...declaration, name });
    }
    const suffixes: ((type: CType) => CType)[] = [];
    for (let open; (open = this.take(/^[[(]$/));)
      suffixes.push(open === '[' ? this.bounds() : this.parameters());
    return (base) =>
      inner({ ...base, type: suffixes.reduceRight((type, derive) => derive(type), base.type) });
  }

  private bounds(): (element: CType) => CType {
    const length = Number(this.take(/^(\d+|0x[\da-f]+)$/i) ?? 0);
    if (!this.take(']')) this.expected("a number or ']'");
    return (element) => declaredArray(element, length);
  }

  private parameters(): (returns: CType) => FunctionType {
    const parameters: { name: string; type: CType }[] = [];
    let variadic = false;
    if (this.tokens[1] === ')') this.take('void');
    while (!this.take(')')) {
      if (variadic || (parameters.length > 0 && !this.take(','))) this.expected("')'");
      variadic = this.take('...') !== undefined;
      if (variadic) continue;
      const { name, type, isConst, space } = this.declaration();
      const target = type.kind === 'array' ? type.element : type;
      const decays = type.kind === 'array' || type.kind === 'function';
      parameters.push({ name, type: decays ? pointerType(target, isConst, space) : type });
    }
    const list = parameterList(
      parameters.map(({ type }) => type.name),
      variadic,
    );
    return (returns) => ({
      kind: 'function',
      name: declarationOf(returns.name, list),
      size: 0,
      returns,
      parameters,
      variadic,
    });
  }

  whole(): Declaration {
    const declaration = this.declaration();
    return this.tokens.length === 0 ? declaration : this.expected('the end');
  }
}

export function parseDeclaration(image: Image, text: string): Declaration {
  if (typeof text === 'string') return new Parser(image, text).whole();
  throw new UsageError(`A C declaration is a string such as 'int16_t[4]', not ${shown(text)}.`);
}
