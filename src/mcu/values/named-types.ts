// The types that a test can name.
import { integerType } from '../../image/c-types.js';
import type { CType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';

const BOOL: CType = { ...integerType('bool', 1, false), role: 'bool' };
const STANDARD_TYPES = [8, 16, 32, 64]
  .flatMap((bits): CType[] => [
    integerType(`int${bits}_t`, bits / 8, true),
    integerType(`uint${bits}_t`, bits / 8, false),
  ])
  .concat(
    BOOL,
    { ...BOOL, name: '_Bool' },
    integerType('size_t', 2, false),
    integerType('fractional', 2, true),
  );

/** Every type that a function or a variable of the image uses. */
function usedTypes({ debug }: Image): ReadonlySet<CType> {
  const seen = new Set<CType>(
    [...(debug?.functions ?? []), ...(debug?.variables ?? [])].map(({ type }) => type),
  );
  for (const type of seen) {
    if (type.kind === 'pointer') seen.add(type.target);
    else if (type.kind === 'array') seen.add(type.element);
    else if (type.kind === 'function')
      for (const part of [type.returns, ...type.parameters.map((each) => each.type)]) seen.add(part);
    else if ('members' in type) for (const member of type.members) seen.add(member.type);
  }
  return seen;
}

const typesByImage = new WeakMap<Image, Map<string, CType>>();

/** The standard types, and those of the image. */
export function namedTypes(image: Image): ReadonlyMap<string, CType> {
  let named = typesByImage.get(image);
  if (named !== undefined) return named;
  typesByImage.set(image, (named = new Map(STANDARD_TYPES.map((type) => [type.name, type]))));
  for (const type of usedTypes(image)) {
    if (/^(\w+ )?\w+$/.test(type.name) && !named.get(type.name)?.size) named.set(type.name, type);
  }
  return named;
}

export function enumeratorsOf(image: Image): ReadonlyMap<string, number> {
  return new Map([...usedTypes(image)].flatMap((type) => (type.kind === 'enum' ? [...type.values] : [])));
}

/** 32 bits, but for `-fno-short-double`. Older compilers do not state that option, so their types must show it. */
export function doubleOf(image: Image): CType {
  const size = image.hasLongDoubles ? 8 : (namedTypes(image).get('double')?.size ?? 4);
  return { kind: 'float', name: 'double', size };
}
