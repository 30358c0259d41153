import type { Field, Register } from '../../../chip/chip.js';
import { optionalField } from '../../../chip/register-helpers.js';

type Words<Text extends string> = Text extends `${infer First} ${infer Rest}` ? First | Words<Rest> : Text;

export type Fields<Names extends string> = Readonly<Record<Words<Names>, Field>>;

/** The fields with these names, which have a space between them. One that the register lacks reads 0. */
export function fieldsOf<Names extends string>(register: Register | undefined, names: Names): Fields<Names> {
  return Object.fromEntries(
    names.split(' ').map((name) => [name, optionalField(register, name)]),
  ) as Fields<Names>;
}
