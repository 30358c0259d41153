import type { AddressSpace, CFunction, FunctionType } from './debug-info.js';

/** Where a name goes in the spelling of a type: `int (*‸)(void)`, `char ‸[4]`, `long ‸`. */
function split(spelling: string): [before: string, after: string] {
  const at = spelling.search(/[)[]|\((?!\*)/);
  return at < 0 ? [spelling, ''] : [spelling.slice(0, at), spelling.slice(at)];
}

/** `int (*)(void)` and `f` as `int (*f)(void)`. */
export function declarationOf(spelling: string, declarator: string): string {
  if (declarator === '') return spelling;
  const [before, after] = split(spelling);
  return `${before}${/[\w}]$/.test(before) ? ' ' : ''}${declarator}${after}`;
}

export function pointerTo(spelling: string): string {
  return declarationOf(spelling, /^[[(]/.test(split(spelling)[1]) ? '(*)' : '*');
}

export function qualified(spelling: string, qualifier: string): string {
  const [before] = split(spelling);
  if (
    before
      .slice(before.lastIndexOf('*') + 1)
      .split(' ')
      .includes(qualifier)
  )
    return spelling;
  return before.includes('*') ? declarationOf(spelling, qualifier) : `${qualifier} ${spelling}`;
}

/** `__eds__ const int *`. */
export function pointerInto(space: AddressSpace | undefined, spelling: string): string {
  const qualifier = space === 'pack_upper_byte' ? `__${space}` : `__${space}__`;
  return pointerTo(space === undefined ? spelling : qualified(spelling, qualifier));
}

export function parameterList(parameters: readonly string[], variadic: boolean): string {
  return `(${[...parameters, ...(variadic ? ['...'] : [])].join(', ') || 'void'})`;
}

/** GCC's `long unsigned int` as people write it, `unsigned long`. */
export function baseTypeName(name: string): string {
  if (name === '_Bool') return 'bool';
  return name.replace(/^(short|long|long long) (unsigned )?int$/, '$2$1');
}

/** The prototype without its semicolon, such as `uint16_t crc16(const uint8_t *data, uint16_t length)`. */
export function signatureOf({
  name,
  type,
}: Pick<CFunction, 'name'> & { readonly type: FunctionType }): string {
  const parameters = type.parameters.map((parameter) => declarationOf(parameter.type.name, parameter.name));
  return declarationOf(type.returns.name, name + parameterList(parameters, type.variadic));
}
