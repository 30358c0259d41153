import { arrayType } from '../../image/c-types.js';
import type { ArrayType, CType, Member, StructType } from '../../image/debug-info.js';
import { didYouMean } from '../../support/suggest.js';
import { isOpenArray } from './basic-types.js';

export interface Members {
  /** With those of anonymous structs and unions, at their offsets in the whole. */
  readonly byName: ReadonlyMap<string, Member>;
  /** Whether some share their bytes. */
  readonly overlap: boolean;
}

const known = new WeakMap<StructType, Members>();

export function membersOf(type: StructType): Members {
  let members = known.get(type);
  if (members === undefined) {
    const byName = new Map<string, Member>();
    let overlap = type.kind === 'union';
    for (const member of type.members) {
      if (member.name !== '') byName.set(member.name, member);
      else if ('members' in member.type) {
        const inner = membersOf(member.type);
        overlap ||= inner.overlap;
        for (const [name, each] of inner.byName)
          byName.set(name, { ...each, offset: member.offset + each.offset });
      }
    }
    known.set(type, (members = { byName, overlap }));
  }
  return members;
}

/** The end of a sentence about a struct: "has no member kq. Did you mean kp?" */
export function lacksMember(type: StructType, name: string): string {
  const names = [...membersOf(type).byName.keys()];
  if (names.includes(name))
    return `ends in the flexible array ${name}, whose length is unknown, so a copy lacks it. Read its elements by index through a pointer.`;
  const list =
    names.length === 0 ? ' The image does not describe its members.' : ` It has ${names.join(', ')}.`;
  return `has no member ${name}.${didYouMean(name, names) || list}`;
}

/** The array without a length that a struct ends in. */
export function flexibleMemberOf(type: CType): (Member & { type: ArrayType }) | undefined {
  const last = type.kind === 'struct' ? type.members.at(-1) : undefined;
  return last !== undefined && isOpenArray(last.type) ? (last as Member & { type: ArrayType }) : undefined;
}

/** An open array, or a struct that ends in one, with as many elements as fit in so many bytes. Other types stay. */
export function filling(type: CType, bytes: number): CType {
  if (type.kind === 'array' && type.isOpen && type.element.size > 0)
    return arrayType(type.element, Math.floor(Math.max(bytes, 0) / type.element.size));
  const flexible = flexibleMemberOf(type);
  if (flexible === undefined || !('members' in type)) return type;
  const last = { ...flexible, type: filling(flexible.type, bytes - flexible.offset) };
  return {
    ...type,
    size: Math.max(type.size, last.offset + last.type.size),
    members: [...type.members.slice(0, -1), last],
  };
}
