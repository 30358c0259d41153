// A part has up to 1,700 registers, and a run looks at the fields of few.
import type { SfrDefinition } from './device.js';
import type { Fields } from './field-notation.js';

type Place = Pick<SfrDefinition, 'name' | 'address' | 'bytes'>;

/** `fields` is an own property, so that a copy has it. All share one getter, as objects with their own are slow to make. */
class LazySfr implements SfrDefinition {
  static readonly #accessor: PropertyDescriptor = {
    enumerable: true,
    get(this: LazySfr): Fields {
      return (this.#fields ??= this.#findFields());
    },
  };

  readonly name: string;
  readonly address: number;
  readonly bytes: 1 | 2;
  declare readonly fields: Fields;
  readonly #findFields: () => Fields;
  readonly #isBorrowed: boolean;
  #fields: Fields | undefined;

  constructor(place: Place, findFields: () => Fields, isBorrowed: boolean) {
    this.name = place.name;
    this.address = place.address;
    this.bytes = place.bytes;
    this.#findFields = findFields;
    this.#isBorrowed = isBorrowed;
    Object.defineProperty(this, 'fields', LazySfr.#accessor);
  }

  static isBorrowed(sfr: SfrDefinition): boolean {
    return #isBorrowed in sfr && sfr.#isBorrowed;
  }
}

/** The register with fields that are worked out when first asked for. `isBorrowed`: they are not stated for this part. */
export function withLazyFields(place: Place, findFields: () => Fields, isBorrowed: boolean): SfrDefinition {
  return new LazySfr(place, findFields, isBorrowed);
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
  return !(sfr instanceof LazySfr) && Object.keys(sfr.fields).length === 0;
}

/** Whether its fields are those of a relative or of its family, so that the firmware's own description is better. */
export function hasBorrowedFields(sfr: SfrDefinition): boolean {
  return LazySfr.isBorrowed(sfr);
}
