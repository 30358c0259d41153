import type { Family } from './families.js';
import type { Fields, Form, Operand } from './form.js';
import { FORMS, type FormId } from './forms.js';

export interface Decoded {
  readonly form: Form<FormId>;
  readonly fields: Fields;
}

/** A run of neighbouring bits that belongs to one field. */
interface FieldSlice {
  readonly field: string;
  readonly word: number;
  readonly shift: number;
  readonly width: number;
}

/** The patterns of a form as numbers. */
interface Layout {
  readonly masks: readonly number[];
  readonly matches: readonly number[];
  /** Most significant first. */
  readonly slices: readonly FieldSlice[];
  readonly widths: Readonly<Record<string, number>>;
}

const layouts = new Map<Form, Layout>();

const setBits = (pattern: string): string => pattern.replace(/[^1]/g, '0');
const fixedBits = (pattern: string): string => setBits(pattern.replaceAll('0', '1'));

export function layoutOf(form: Form): Layout {
  let layout = layouts.get(form);
  if (layout === undefined) {
    const slices: FieldSlice[] = [];
    const widths: Record<string, number> = {};
    form.patterns.forEach((pattern, word) => {
      for (const { 0: run, 1: field, index } of pattern.matchAll(/([a-zA-Z])\1*/g)) {
        slices.push({ field, word, shift: 24 - index - run.length, width: run.length });
        widths[field] = (widths[field] ?? 0) + run.length;
      }
    });
    const masks = form.patterns.map((bits) => parseInt(fixedBits(bits), 2));
    const matches = form.patterns.map((bits) => parseInt(setBits(bits), 2));
    layout = { masks, matches, slices, widths };
    layouts.set(form, layout);
  }
  return layout;
}

/** Whether the operand has a meaning for these field values. */
export function operandAccepts({ kind, fields: names }: Operand, fields: Fields): boolean {
  const value = fields[names[0]];
  switch (kind) {
    case 'EA':
      return value < 6;
    case 'EAI':
      return value > 0 && value < 6;
    case 'EAD':
      return value < 6 && (value > 0 || fields[names[1]] % 2 === 0);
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

let formsByTopByte: Form<FormId>[][] | undefined;

function sortByTopByte(): Form<FormId>[][] {
  const sorted = Array.from({ length: 256 }, (): Form<FormId>[] => []);
  for (const form of FORMS.filter(({ aliasOf }) => aliasOf === undefined)) {
    const top = form.patterns[0].slice(0, 8);
    const [free, match] = [~parseInt(fixedBits(top), 2) & 0xff, parseInt(setBits(top), 2)];
    // Every subset of the free bits, from all of them down to none.
    for (let bits = free; bits >= 0; bits = bits === 0 ? -1 : (bits - 1) & free)
      sorted[match | bits].push(form);
  }
  return sorted;
}

/** The form and fields of the instruction that starts with `first`, or null if the family has none. */
export function decode(family: Family, first: number, second = 0): Decoded | null {
  const candidates = (formsByTopByte ??= sortByTopByte())[first >>> 16];
  // This runs before V8 has optimised anything, when iterators and closures are slow.
  next: for (let index = 0; index < candidates.length; index++) {
    const form = candidates[index];
    const { masks, matches, slices } = layoutOf(form);
    if ((first & masks[0]) !== matches[0] || !form.families.includes(family)) continue;
    if (masks.length > 1 && (second & masks[1]) !== matches[1]) continue;
    const fields: Record<string, number> = {};
    for (let slice = 0; slice < slices.length; slice++) {
      const { field, word, shift, width } = slices[slice];
      fields[field] =
        ((fields[field] ?? 0) << width) | (((word === 0 ? first : second) >>> shift) & ((1 << width) - 1));
    }
    for (let operand = 0; operand < form.operands.length; operand++) {
      if (!operandAccepts(form.operands[operand], fields)) continue next;
    }
    if (!form.unless?.(fields)) return { form, fields };
  }
  return null;
}
