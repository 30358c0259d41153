// The patterns of a form as numbers.
import type { Form, OperandKind } from './form.js';

/** A run of neighbouring bits that belongs to one field. */
export interface FieldSlice {
  readonly field: string;
  readonly word: number;
  readonly shift: number;
  readonly width: number;
  /** The slice that holds the field's next higher bits. */
  readonly above: FieldSlice | undefined;
  /** Its own width and that of all above it. */
  readonly fieldWidth: number;
}

/** An operand with the lowest slice of each of its fields. */
export interface OperandLayout {
  readonly kind: OperandKind;
  readonly first: FieldSlice | undefined;
  readonly second: FieldSlice | undefined;
  readonly third: FieldSlice | undefined;
}

export interface Layout {
  readonly masks: readonly number[];
  readonly matches: readonly number[];
  /** Most significant first. */
  readonly slices: readonly FieldSlice[];
  /** The lowest slice of each field. */
  readonly fields: ReadonlyMap<string, FieldSlice>;
  readonly widths: Readonly<Record<string, number>>;
  readonly operands: readonly OperandLayout[];
}

const layouts = new Map<Form, Layout>();

/** The bits that a pattern fixes, and the values that it fixes them to. */
export const maskOf = (pattern: string): number => matchOf(pattern.replaceAll('0', '1'));
export const matchOf = (pattern: string): number => parseInt(pattern.replace(/[^1]/g, '0'), 2);

function layOut({ patterns, operands }: Form): Layout {
  const slices: FieldSlice[] = [];
  const fields = new Map<string, FieldSlice>();
  const widths: Record<string, number> = {};
  patterns.forEach((pattern, word) => {
    for (let start = 0, end = 1; start < pattern.length; start = end++) {
      const field = pattern[start];
      while (end < pattern.length && pattern[end] === field) end++;
      if (field < 'A') continue;
      const width = end - start;
      const fieldWidth = (widths[field] = (widths[field] ?? 0) + width);
      const slice = { field, word, shift: 24 - end, width, above: fields.get(field), fieldWidth };
      slices.push(slice);
      fields.set(field, slice);
    }
  });
  return {
    masks: patterns.map(maskOf),
    matches: patterns.map(matchOf),
    slices,
    fields,
    widths,
    operands: operands.map(({ kind, fields: names }) => ({
      kind,
      first: fields.get(names[0]),
      second: fields.get(names[1]),
      third: fields.get(names[2]),
    })),
  };
}

export function layoutOf(form: Form): Layout {
  let layout = layouts.get(form);
  if (layout === undefined) layouts.set(form, (layout = layOut(form)));
  return layout;
}

/** The unsigned value of a field, given its lowest slice and the words of the instruction. 0 if there is none. */
export function fieldValue(field: FieldSlice | undefined, first: number, second: number): number {
  if (field === undefined) return 0;
  const { word, shift, width, above } = field;
  const bits = ((word === 0 ? first : second) >>> shift) & ((1 << width) - 1);
  return above === undefined ? bits : bits | (fieldValue(above, first, second) << width);
}
