// A struct of 4 or 8 bytes takes aligned registers if it is aligned as a word, and the next free ones if not. No image
// records `packed` or `aligned`, so that is worked out from the struct's layout, or else from the code that takes it.
import type { CFunction, CType, FunctionType, StructType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { UsageError } from '../../support/errors.js';
import { isOpenArray } from '../values/basic-types.js';
import { layOutFunction, registersOf, type Layout } from './convention.js';
import { arrivalsAt, usedRegisters } from './register-flow.js';

/** Each doubt doubles the layouts to try. */
const MOST_DOUBTS = 8;

/** Whether it and all its parts have the size of some integer. */
function hasIntegerSize(type: CType): boolean {
  if (![1, 2, 4, 8].includes(type.size)) return false;
  if (type.kind === 'array') return hasIntegerSize(type.element);
  return (
    !('members' in type) ||
    type.members.every(
      (member) => hasIntegerSize(member.type) || (member.type.size === 0 && !isOpenArray(member.type)),
    )
  );
}

/** Whether its members are such as make a struct aligned, when it has no attribute. */
function hasWords(type: CType): boolean {
  if (type.kind === 'array') return hasWords(type.element);
  return 'members' in type ? type.members.some((member) => hasWords(member.type)) : type.size > 1;
}

/** Undefined where the type alone cannot tell. */
function isIntegerByType(type: StructType): boolean | undefined {
  const { members, size, alignment } = type;
  const isAccumulator = size === 6 && members.length === 1 && members[0].type.kind === 'integer';
  if (!isAccumulator && !hasIntegerSize(type)) return false;
  if (alignment !== undefined) return alignment === 2;
  if (
    members.some(
      ({ offset, type: part, bits }) =>
        !bits && offset % 2 === 1 && part.size > 1 && !('members' in part) && part.kind !== 'array',
    )
  )
    return false;
  // Only alignment explains a byte of padding, unless it is a bit field without a name.
  if (members.some(({ bits }) => bits !== undefined)) return undefined;
  const isCovered = (byte: number): boolean =>
    members.some(({ offset, type: part }) => byte >= offset && byte < offset + part.size);
  return Array.from({ length: size }, (_, byte) => byte).every(isCovered) ? undefined : true;
}

function doubtsOf({ parameters }: FunctionType): string[] {
  const doubtful = parameters.filter(
    ({ type }) => 'members' in type && type.size > 2 && isIntegerByType(type) === undefined,
  );
  return [...new Set(doubtful.map(({ type }) => identityOf(type as StructType)))];
}

/** Each source file has its own copy of a type. */
function identityOf({ name, size, members }: StructType): string {
  return [name, size, ...members.map((member) => member.name)].join();
}

interface Candidate {
  /** The doubtful structs that it takes for integers. */
  readonly integers: readonly string[];
  readonly layout: Layout;
}

function candidatesFor(type: FunctionType): Candidate[] {
  const doubts = doubtsOf(type).slice(0, MOST_DOUBTS);
  return Array.from({ length: 1 << doubts.length }, (_, choice) => {
    const integers = doubts.filter((_, index) => (choice >> index) & 1);
    return {
      integers,
      layout: layOutFunction(type, (each) => isIntegerByType(each) ?? integers.includes(identityOf(each))),
    };
  });
}

function areAlike(candidates: readonly Candidate[]): boolean {
  return (
    new Set(candidates.map(({ layout }) => layout.slots.map(({ register }) => register).join())).size === 1
  );
}

/** Those that agree with the function's code and with where it keeps its parameters. */
function fittingCode(
  image: Image,
  { type, address }: Pick<CFunction, 'type' | 'address'>,
  candidates: readonly Candidate[],
): readonly Candidate[] {
  if (address === undefined) return candidates;
  const used = usedRegisters(image, address);
  const arrivalOf = arrivalsAt(image, address);
  const doubts = doubtsOf(type);
  return candidates.filter(
    ({ layout, integers }) =>
      (used & ~registersOf(layout)) === 0 &&
      type.parameters.every(({ type: parameter, home }, index) => {
        if (home === undefined) return true;
        // The compiler keeps any other struct in memory.
        const identity = 'members' in parameter && 'register' in home ? identityOf(parameter) : '';
        if (doubts.includes(identity) && !integers.includes(identity)) return false;
        const { register } = layout.slots[index];
        return register === undefined || (arrivalOf(home) ?? register) === register;
      }),
  );
}

/** What some other function that takes the struct shows of it. */
function isIntegerElsewhere(image: Image, identity: string): boolean | undefined {
  for (const other of image.debug?.functions ?? []) {
    if (!doubtsOf(other.type).includes(identity)) continue;
    const verdicts = new Set(
      fittingCode(image, other, candidatesFor(other.type)).map(({ integers }) => integers.includes(identity)),
    );
    if (verdicts.size === 1) return verdicts.has(true);
  }
  return undefined;
}

/** `isDeclared`: the test wrote the prototype, so a struct with no attribute has none unless the code says otherwise. */
export function settledLayout(
  image: Image,
  callee: Pick<CFunction, 'name' | 'type' | 'address'>,
  isDeclared: boolean,
): Layout {
  const { name, type } = callee;
  const all = candidatesFor(type);
  let candidates = areAlike(all) ? all : fittingCode(image, callee, all);
  const structs = type.parameters.flatMap(({ type: each }) => ('members' in each ? each : []));
  for (const identity of doubtsOf(type)) {
    if (areAlike(candidates)) break;
    const struct = structs.find((each) => identityOf(each) === identity)!;
    const isInteger = isIntegerElsewhere(image, identity) ?? (isDeclared ? hasWords(struct) : undefined);
    candidates = candidates.filter(
      ({ integers }) => integers.includes(identity) === (isInteger ?? integers.includes(identity)),
    );
  }
  if (areAlike(candidates)) return candidates[0].layout;
  const { name: doubt } = structs.find((each) => isIntegerByType(each) === undefined && each.size > 2)!;
  throw new UsageError(
    `The image does not show whether ${doubt} is packed, and that decides in which registers ${name} takes its ` +
      `arguments. Give the prototype to mcu.declare, with __attribute__((packed)) or __attribute__((aligned(2))) before ${doubt}.`,
  );
}
