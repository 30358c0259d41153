// A part has up to 1,700 registers, and a run looks at the fields of few.
import type { SfrDefinition } from './device.js';
import type { Fields } from './field-notation.js';

/** For each lazy register, whether its fields are borrowed. */
const lazy = new WeakMap<SfrDefinition, boolean>();

/** The register with fields that are worked out when first asked for. `isBorrowed`: they are not stated for this part. */
export function withLazyFields(
  { name, address, bytes }: Pick<SfrDefinition, 'name' | 'address' | 'bytes'>,
  findFields: () => Fields,
  isBorrowed = false,
): SfrDefinition {
  let fields: Fields | undefined;
  const sfr = {
    name,
    address,
    bytes,
    get fields(): Fields {
      return (fields ??= findFields());
    },
  };
  lazy.set(sfr, isBorrowed);
  return sfr;
}

const OTHER_FACTS = ['reset', 'unimplemented', 'readOnly', 'clearOnly', 'formerFields'] as const;

/** The register with other fields, which are worked out when first asked for, and with the rest of its facts. */
export function refielded(sfr: SfrDefinition, findFields: () => Fields, isBorrowed: boolean): SfrDefinition {
  return withFactsOf(withLazyFields(sfr, findFields, isBorrowed), sfr);
}

/** Gives `target` the reset value and the masks of `source` that it lacks. */
export function withFactsOf(target: SfrDefinition, source: SfrDefinition): SfrDefinition {
  for (const fact of OTHER_FACTS) {
    if (source[fact] !== undefined && target[fact] === undefined)
      Object.assign(target, { [fact]: source[fact] });
  }
  return target;
}

/** Whether the register has no fields, and none to be worked out. */
export function lacksFields(sfr: SfrDefinition): boolean {
  return !lazy.has(sfr) && Object.keys(sfr.fields).length === 0;
}

/** Whether its fields are those of a relative or of its family, so that the firmware's own description is better. */
export function hasBorrowedFields(sfr: SfrDefinition): boolean {
  return lazy.get(sfr) === true;
}
