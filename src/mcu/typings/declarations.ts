// The TypeScript declarations of an image, in the shape that firmware-types.ts reads.
import { nameableFields } from '../../devices/sfr-lookup.js';
import type { CType, EnumType, PointerType, StructType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import type { ImageSymbol } from '../../image/symbols.js';
import { UsageError } from '../../support/errors.js';
import { Callees, type Callee, type Prototype } from '../call/callee.js';
import { baseName } from '../names.js';
import { isChar } from '../values/basic-types.js';
import { membersOf } from '../values/members.js';
import { WIDEST_NUMBER } from '../values/scalars.js';
import { variablesOf } from '../values/variables.js';

/** How a generated file starts. */
export const DECLARATIONS_MARK = '// Written by `fwspec types`';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const IMPORTED = ['Pointer', 'PointerArgument', 'UntypedArgument'];
/** Words that C allows as a name, but TypeScript does not allow for a parameter or a type. */
const RESERVED = new Set(
  (
    'any arguments await bigint boolean catch class debugger delete eval export extends false finally function ' +
    'implements import in infer instanceof interface keyof let never new null number object package private protected ' +
    'public readonly string super symbol this throw true try typeof undefined unique unknown var with yield'
  ).split(' '),
);
const UNTYPED =
  '{ call(...args: UntypedArgument[]): number; stub(...registers: number[]): UntypedArgument | void }';

function quoted(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

function keyOf(name: string): string {
  return IDENTIFIER.test(name) && name !== 'new' ? name : quoted(name);
}

function comment(text: string): string {
  return `/** \`${text.replaceAll('*/', '* /')}\` */`;
}

function described(type: CType): string {
  const scale = type.kind === 'integer' ? type.fractionBits : undefined;
  return scale === undefined ? type.name : `${type.name}, times 2 ** ${scale}`;
}

function block(opening: string, lines: readonly string[]): string[] {
  return [`${opening} {`, ...lines.map((line) => `  ${line}`), '}'];
}

function arrayOf(element: string): string {
  return /^[\w$]+(\[\])*$/.test(element) ? `${element}[]` : `(${element})[]`;
}

/** Spells C types in TypeScript, and collects the structs and enums that they use. */
class TypeWriter {
  private readonly names = new Map<string, string>();
  private readonly taken: Set<string>;
  private readonly queue: [name: string, type: StructType | EnumType][] = [];

  constructor(ownName: string) {
    this.taken = new Set([ownName, ...IMPORTED, ...RESERVED, 'ArrayBufferView', 'Uint8Array']);
  }

  /** Each C file has its own copy of a type; those of one name and shape become one. */
  private nameOf(type: StructType | EnumType): string {
    const parts =
      type.kind === 'enum'
        ? [...type.values]
        : [...membersOf(type).byName].map(([name, member]) => [name, member.type.name]);
    const identity = JSON.stringify([type.name, type.size, parts]);
    let name = this.names.get(identity);
    if (name === undefined) {
      const tag = type.name.replace(/^(struct|union|enum) /, '');
      const stem = IDENTIFIER.test(tag) ? tag : 'Anonymous';
      name = stem;
      for (let number = 2; this.taken.has(name) || this.taken.has(`${name}Input`); number++)
        name = `${stem}${number}`;
      this.taken.add(name).add(`${name}Input`);
      this.names.set(identity, name);
      this.queue.push([name, type]);
    }
    return name;
  }

  /** What a test gets. */
  output(type: CType): string {
    switch (type.kind) {
      case 'void':
      case 'function':
        return 'void';
      case 'integer':
        return type.role === 'bool' ? 'boolean' : type.size > WIDEST_NUMBER ? 'bigint' : 'number';
      case 'float':
      case 'pointer':
        return 'number';
      case 'array':
        return isChar(type.element) ? 'string' : arrayOf(this.output(type.element));
      default:
        return this.nameOf(type);
    }
  }

  /** What a test can give. */
  input(type: CType): string {
    switch (type.kind) {
      case 'integer':
        if (type.role !== 'number') return type.role === 'bool' ? 'boolean | 0 | 1' : 'number | string';
        return type.size > WIDEST_NUMBER ? 'bigint | number' : 'number';
      case 'pointer':
        return this.pointerInput(type);
      case 'array':
        return `readonly ${arrayOf(this.input(type.element))} | ArrayBufferView${textFor(type.element)}`;
      case 'struct':
      case 'union':
        return `${this.nameOf(type)}Input | Uint8Array`;
      default:
        return this.output(type);
    }
  }

  private pointerInput({ target, space }: PointerType): string {
    if (target.kind === 'function') {
      const parameters = target.parameters.map(({ type }, index) => `_${index + 1}: ${this.received(type)}`);
      return `((${target.lacksParameters ? '...registers: number[]' : parameters.join(', ')}) => unknown) | string | number | null`;
    }
    // No buffer can be made outside RAM: it takes a view of a variable, a Pointer or an address.
    if (space !== undefined && space !== 'eds') return 'object | number | null';
    if (target.size === 0) return 'object | string | number | null';
    const whole = 'members' in target ? `${this.nameOf(target)}Input | ` : '';
    return `${whole}PointerArgument<${this.input(target)}>${textFor(target)}`;
  }

  /** What a stub is given. NULL arrives as `null`, which the type leaves out so that most stubs need no check. */
  received(type: CType): string {
    if (type.kind !== 'pointer' || type.target.kind === 'function') return this.output(type);
    const { target, targetIsConst } = type;
    if (isChar(target) && targetIsConst) return 'string';
    const element = target.size === 0 ? 'number' : this.output(target);
    return 'members' in target && target.size > 0
      ? `Pointer<${element}> & ${element}`
      : `Pointer<${element}>`;
  }

  /** A property that reads as one type can often be set from others. */
  property(name: string, type: CType): string[] {
    const [key, output, input] = [keyOf(name), this.output(type), this.input(type)];
    if (input === output) return [comment(described(type)), `${key}: ${output};`];
    return [comment(described(type)), `get ${key}(): ${output};`, `set ${key}(value: ${input});`];
  }

  private definition(name: string, type: StructType | EnumType): string[] {
    if (type.kind === 'enum')
      return [`export type ${name} = ${[...[...type.values.keys()].map(quoted), 'number'].join(' | ')};`];
    const members = [...membersOf(type).byName];
    return [
      ...block(
        `export interface ${name}`,
        members.flatMap(([key, member]) => this.property(key, member.type)),
      ),
      '',
      ...block(
        `export interface ${name}Input`,
        members.map(([key, member]) => `${keyOf(key)}?: ${this.input(member.type)};`),
      ),
    ];
  }

  definitions(): string[] {
    const lines: string[] = [];
    // Defining one type can add others to the queue.
    for (const [name, type] of this.queue) lines.push('', comment(type.name), ...this.definition(name, type));
    return lines;
  }
}

function textFor(element: CType): string {
  return element.kind === 'integer' && element.size === 1 ? ' | string' : '';
}

function signatures(writer: TypeWriter, { type }: Prototype): string[] {
  const list = (spell: (parameter: CType) => string): string[] =>
    type.parameters.map(({ name, type: parameter }, index) => {
      const isUsable = IDENTIFIER.test(name) && !RESERVED.has(name);
      return `${isUsable ? name : `${name.replace(/\W/g, '')}_${index + 1}`}: ${spell(parameter)}`;
    });
  const given = [
    ...list((each) => writer.input(each)),
    ...(type.variadic ? ['...$rest: UntypedArgument[]'] : []),
  ];
  const stubResult = type.returns.kind === 'void' ? 'unknown' : `${writer.input(type.returns)} | void`;
  return [
    `call(${given.join(', ')}): ${writer.output(type.returns)};`,
    `stub(${list((each) => writer.received(each)).join(', ')}): ${stubResult};`,
  ];
}

/** Each function and label under the shortest name that finds it. */
function calleesOf(image: Image): Map<string, Callee> {
  const callees = new Callees(image);
  const data = new Set([...variablesOf(image).all.values()].map(({ name, address }) => `${name}@${address}`));
  const findBy = (key: string, { address }: ImageSymbol): boolean => {
    try {
      return callees.find(key).address === address;
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  };
  const found = new Map<string, Callee>();
  for (const symbol of image.symbols.all) {
    const { space, name, file, address } = symbol;
    if (space !== 'program' || data.has(`${name}@${address}`)) continue;
    const keys = file === undefined ? [name] : [name, `${baseName(file)}:${name}`, `${file}:${name}`];
    const key = keys.find((each) => findBy(each, symbol));
    if (key !== undefined) found.set(key, callees.find(key));
  }
  return new Map([...found].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function isTypeName(name: string): boolean {
  return IDENTIFIER.test(name) && !RESERVED.has(name) && !IMPORTED.includes(name);
}

/** The text of a module that exports the interface `name`. */
export function declarationsOf(image: Image, name: string): string {
  const writer = new TypeWriter(name);
  const functions = [...calleesOf(image)].flatMap(([key, { prototype }]) =>
    prototype === undefined
      ? [`${keyOf(key)}: ${UNTYPED};`]
      : [comment(prototype.signature), ...block(`${keyOf(key)}:`, signatures(writer, prototype))],
  );
  const globals = [...variablesOf(image).all].flatMap(([key, { type }]) => writer.property(key, type));
  const sfrs = new Map(
    image.device.sfrs.map((sfr) => [
      sfr.name,
      Object.keys(nameableFields(sfr)).map(quoted).join(' | ') || 'never',
    ]),
  );
  const body = [
    ...block(`export interface ${name}`, [
      ...block('functions:', functions),
      ...block('globals:', globals),
      ...block(
        'sfrs:',
        [...sfrs].map(([sfr, fields]) => `${keyOf(sfr)}: ${fields};`),
      ),
    ]),
    ...writer.definitions(),
  ].join('\n');
  const used = IMPORTED.filter((imported) => new RegExp(`\\b${imported}[<[]`).test(body));
  const header = `${DECLARATIONS_MARK} for the ${image.device.name}. Run it again when the firmware changes.`;
  return `${header}\n${used.length > 0 ? `import type { ${used.join(', ')} } from 'fwspec/core';\n` : ''}\n${body}\n`;
}
