import { didYouMean } from '../../support/suggest.js';
import { layoutOf } from '../layout.js';
import { FAMILY_NAMES } from '../families.js';
import type { Form } from '../form.js';
import type { Argument } from './arguments.js';
import { AssemblyError } from './error.js';
import type { Token } from './lexer.js';
import { OPERAND_SYNTAX, RESERVED_WORDS, type Encoder, type Encoding } from './operands.js';
import { allSpellings, type Spelling } from './spellings.js';
import type { Target } from './target.js';

/** An instruction whose form, and so its size, is settled before its operands have values. */
interface Instruction {
  readonly form: Form;
  encode(address: number): number[];
}

/** An encoder for each operand of the form, if the arguments fit it. */
function matchOperands(form: Form, args: readonly Argument[]): Encoder[] | undefined {
  const encoders: Encoder[] = [];
  let next = 0;
  for (const { kind, fields } of form.operands) {
    const { match, absent, count = 1 } = OPERAND_SYNTAX[kind];
    const encoder = next < args.length ? match(args[next], fields, args[next + 1]) : undefined;
    if (encoder !== undefined) {
      encoders.push(encoder);
      next += count;
    } else if (absent !== undefined) encoders.push(() => absent);
    else return undefined;
  }
  return next === args.length ? encoders : undefined;
}

/** Applies the form's constraints. They also give a field that no operand does, such as the upper half of a pair. */
function settle(form: Form, fields: Record<string, number>, at: Token): void {
  const { widths } = layoutOf(form);
  const implied = Object.keys(widths).find((letter) => !(letter in fields));
  let choices =
    implied === undefined
      ? [fields]
      : Array.from({ length: 2 ** widths[implied] }, (_, value) => ({ ...fields, [implied]: value }));
  for (const { holds, demand } of form.constraints ?? []) {
    choices = choices.filter(holds);
    if (choices.length === 0) throw new AssemblyError(at, `${demand[0].toUpperCase()}${demand.slice(1)}.`);
  }
  Object.assign(fields, choices[0]);
  // A compare-and-branch over one word is the compare-and-skip, and does the same. The other overlap is a product's W14.
  if (form.unless?.(fields) && form.operands.at(-1)?.kind === 'W2') {
    throw new AssemblyError(at, 'The product must go to an even register from W0 to W12.');
  }
}

function encode(
  { form, byteMode, wordBit }: Spelling,
  encoders: Encoder[],
  address: number,
  at: Token,
): number[] {
  const { matches, slices, widths } = layoutOf(form);
  const fields: Record<string, number> = form.hasByteMode ? { B: Number(byteMode) } : {};
  const encoding: Encoding = { address, byteMode, wordBit, widths, fields };
  form.operands.forEach(({ fields: letters }, index) => {
    encoders[index](encoding, letters).forEach((value, place) => (fields[letters[place]] = value));
  });
  settle(form, fields, at);
  const words = [...matches];
  for (const { field, word, shift, width } of slices.toReversed()) {
    words[word] |= (fields[field] & ((1 << width) - 1)) << shift;
    fields[field] >>= width;
  }
  return words;
}

function usage(mnemonic: string, form: Form): string {
  const operands = form.operands.map(({ kind, fields }, index) => {
    const { shown, absent } = OPERAND_SYNTAX[kind];
    const text = `${index === 0 ? ' ' : ', '}${kind === '=' ? fields[0] : shown}`;
    return absent === undefined ? text : `{${text}}`;
  });
  return mnemonic + operands.join('');
}

function notOnFamily(at: Token, what: string, spellings: readonly Spelling[], target: Target): AssemblyError {
  const families = FAMILY_NAMES.filter((family) =>
    spellings.some(({ form }) => form.families.includes(family)),
  );
  const part = target.name === target.family ? target.name : `${target.name}, a ${target.family}`;
  return new AssemblyError(
    at,
    `${what} does not exist on the ${part}. It needs one of: ${families.join(', ')}.`,
  );
}

/** The forms that a mnemonic can stand for. At least one of them exists on the target. */
export function spellingsOf(at: Token, following: Token, target: Target): readonly Spelling[] {
  const mnemonic = at.text.toLowerCase();
  const spellings = allSpellings().get(mnemonic);
  const exists = ({ form }: Spelling): boolean => form.families.includes(target.family);
  if (spellings?.some(exists)) return spellings;
  if (spellings !== undefined) throw notOnFamily(at, `'${mnemonic}'`, spellings, target);

  if (allSpellings().has(following.text.toLowerCase())) {
    throw new AssemblyError(at, `'${at.text}' is not an instruction. A label needs a colon after it.`);
  }
  const known = [...allSpellings()].filter(([, forms]) => forms.some(exists)).map(([name]) => name);
  const stem = mnemonic.split('.')[0];
  const siblings = known.filter((name) => name.split('.')[0] === stem);
  const plain = known.filter((name) => mnemonic.includes('.') || !/\.[bw]$/.test(name));
  const near = siblings.length > 0 ? ` Write one of: ${siblings.join(', ')}.` : didYouMean(mnemonic, plain);
  throw new AssemblyError(at, `'${at.text}' is not an instruction.${near}`);
}

export function selectInstruction(
  at: Token,
  spellings: readonly Spelling[],
  args: readonly Argument[],
  target: Target,
): Instruction {
  const own = spellings.filter(({ form }) => form.families.includes(target.family));
  for (const spelling of own) {
    const encoders = matchOperands(spelling.form, args);
    if (encoders)
      return { form: spelling.form, encode: (address) => encode(spelling, encoders, address, at) };
  }

  const mnemonic = at.text.toLowerCase();
  const elsewhere = spellings.filter(({ form }) => matchOperands(form, args));
  if (elsewhere.length > 0) throw notOnFamily(at, `This form of '${mnemonic}'`, elsewhere, target);
  const forms = [...new Set(own.map(({ form }) => `\n    ${usage(mnemonic, form)}`))].join('');
  const [first] = args;
  const reserved = first?.shape === 'address' && RESERVED_WORDS.includes(first.word ?? '');
  const note = reserved ? ` ('${first.at.text}' names a register, never a variable)` : '';
  throw new AssemblyError(
    first?.at ?? at,
    `The operands fit no form of '${mnemonic}'${note}. It has:${forms}`,
  );
}
