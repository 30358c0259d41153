import type { Family } from './families.js';
import type { Fields, Form, OperandKind } from './form.js';
import { FORMS, type FormId } from './forms.js';
import { layoutOf, maskOf, matchOf, fieldValue, type Layout } from './layout.js';

/** The words of an instruction, and the form that they have. */
export class Decoded {
  constructor(
    readonly form: Form<FormId>,
    readonly layout: Layout,
    readonly first: number,
    readonly second: number,
  ) {}

  /** Made when asked for, as the core reads them through the layout, which is much the quicker. */
  get fields(): Fields {
    const fields: Record<string, number> = {};
    this.layout.fields.forEach((slice, name) => (fields[name] = fieldValue(slice, this.first, this.second)));
    return fields;
  }
}

/** Whether an operand has a meaning for the values of its first two fields. */
export function operandAccepts(kind: OperandKind, value: number, second: number): boolean {
  switch (kind) {
    case 'EA':
      return value < 6;
    case 'EAI':
      return value > 0 && value < 6;
    case 'EAD':
      return value < 6 && (value > 0 || second % 2 === 0);
    case 'PAG':
    case 'AWB':
      return value !== 3;
    case 'MM3':
      return (value & 3) !== 3;
    case 'XEA':
    case 'YEA':
      return value !== 4;
    default:
      return true;
  }
}

/** A form, with the bits that its first word must have. */
interface Candidate {
  readonly form: Form<FormId>;
  readonly mask: number;
  readonly match: number;
}

const candidatesByFamily = new Map<Family, Candidate[][]>();

function sortByTopByte(family: Family): Candidate[][] {
  const sorted = Array.from({ length: 256 }, (): Candidate[] => []);
  for (const form of FORMS) {
    if (form.aliasOf !== undefined || !form.families.includes(family)) continue;
    const candidate = { form, mask: maskOf(form.patterns[0]), match: matchOf(form.patterns[0]) };
    const free = (~candidate.mask >> 16) & 0xff;
    // Every subset of the free bits, from all of them down to none.
    for (let bits = free; bits >= 0; bits = bits === 0 ? -1 : (bits - 1) & free)
      sorted[(candidate.match >> 16) | bits].push(candidate);
  }
  candidatesByFamily.set(family, sorted);
  return sorted;
}

function hasMeaning({ masks, matches, operands }: Layout, first: number, second: number): boolean {
  if (masks.length > 1 && (second & masks[1]) !== matches[1]) return false;
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    const value = fieldValue(operand.first, first, second);
    if (!operandAccepts(operand.kind, value, fieldValue(operand.second, first, second))) return false;
  }
  return true;
}

/** The instruction that starts with `first`, or null if the family has none. */
export function decode(family: Family, first: number, second = 0): Decoded | null {
  const candidates = (candidatesByFamily.get(family) ?? sortByTopByte(family))[first >>> 16];
  // This runs before V8 has optimised anything, when iterators and closures are slow.
  for (let index = 0; index < candidates.length; index++) {
    const { form, mask, match } = candidates[index];
    if ((first & mask) !== match) continue;
    const layout = layoutOf(form);
    if (!hasMeaning(layout, first, second)) continue;
    const decoded = new Decoded(form, layout, first, second);
    if (!form.unless?.(decoded.fields)) return decoded;
  }
  return null;
}
