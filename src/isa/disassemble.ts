import type { Decoded } from './decode.js';
import { signExtend, type Operand } from './form.js';
import {
  ACCUMULATORS,
  INDEXED_MODE,
  INDEXED_PREFETCH,
  INDIRECT_MODES,
  NO_PREFETCH,
  PAGE_REGISTERS,
  PC_BITS,
  PREFETCH_STEPS,
  PRODUCTS,
  SQUARES,
  X_POINTER,
  Y_POINTER,
} from './operand-codes.js';

/** Names for exact addresses, such as `main+0x12` or `T1CON`. Without one, the number is shown. */
export interface AddressNames {
  program(address: number): string | undefined;
  data(address: number): string | undefined;
}

const number = (value: number): string => `0x${value.toString(16)}`;

function addressing(mode: number, register: number, index = 0): string {
  if (mode === 0) return `w${register}`;
  if (mode >= INDEXED_MODE) return `[w${register}+w${index}]`;
  const [before, after] = INDIRECT_MODES[mode];
  return `[${before}w${register}${after}]`;
}

function prefetch(code: number, firstPointer: number): string {
  const pointer = `w${firstPointer + (code >> 3)}`;
  if (code === INDEXED_PREFETCH) return `[${pointer}+w12]`;
  const step = PREFETCH_STEPS[code & 7] ?? 0;
  return step === 0 ? `[${pointer}]` : `[${pointer}]${step > 0 ? '+' : '-'}=${Math.abs(step)}`;
}

/** Undefined for an optional operand that is left out. */
function formatOperand(
  { kind, fields: letters }: Operand,
  { layout, fields }: Decoded,
  address: number,
  names: AddressNames | undefined,
): string | undefined {
  const [x, y, z] = letters.map((letter) => fields[letter]);
  const signed = (letter: string): number => signExtend(fields[letter], layout.widths[letter]);
  const data = (at: number): string => names?.data(at) ?? number(at);
  const program = (at: number): string => {
    const target = at & (2 ** PC_BITS - 1);
    return names?.program(target) ?? number(target);
  };
  switch (kind) {
    case 'W':
      return `w${x}`;
    case 'W2':
      return `w${2 * x}`;
    case 'W4':
      return `w${4 + x}`;
    case 'U':
      return `#${number(x)}`;
    case 'U2':
      return `#${number(2 * x)}`;
    case 'S':
    case 'S?':
      return kind === 'S?' && x === 0 ? undefined : `#${signed(letters[0])}`;
    case 'WID':
      return `#${x - y + 1}`;
    case 'F':
      return data(x);
    case 'F2':
      return data(2 * x);
    case 'WREG?':
      return x === 0 ? 'wreg' : undefined;
    case 'ACC':
      return ACCUMULATORS[x].toLowerCase();
    case 'PAG':
      return PAGE_REGISTERS[x];
    case '=':
      return letters[0].toLowerCase();
    case 'EA':
    case 'EAI':
    case 'EAD':
    case 'EAO':
      return addressing(x, y, z);
    case 'OFS': {
      const offset = signed(letters[1]) * (fields.B === 1 ? 1 : 2);
      return `[w${x}${offset < 0 ? '' : '+'}${offset}]`;
    }
    case 'INDP':
      return x === 1 ? `[w${y}++]` : `[w${y}]`;
    case 'POSTINC':
      return `[w${x}++]`;
    case 'REL':
    case 'REL4':
      return program(address + (kind === 'REL' ? 2 : 4) + 2 * signed(letters[0]));
    case 'ABS':
      return program((y << 16) | (x << 1));
    case 'MM2':
      return SQUARES[x];
    case 'MM3':
      return PRODUCTS[x];
    case 'XEA':
    case 'YEA':
      return prefetch(x, kind === 'XEA' ? X_POINTER : Y_POINTER);
    case 'XPF':
    case 'YPF':
      if (x === NO_PREFETCH) return undefined;
      return `${prefetch(x, kind === 'XPF' ? X_POINTER : Y_POINTER)}, w${4 + y}`;
    case 'AWB':
      return ['w13', '[w13]+=2'][x];
  }
}

/** A bit of a named word reads better by its number in the word: `bset T1CON, #15`, not a bit of its high byte. */
function formatNamedBit({ form, fields }: Decoded, names: AddressNames): string | undefined {
  if (form.operands[0]?.kind !== 'F' || form.operands[1]?.kind !== 'U') return undefined;
  const word = names.data(fields.f & ~1);
  const byte = names.data(fields.f);
  if (word === undefined || (byte !== undefined && byte !== word && !byte.includes('+'))) return undefined;
  return `${form.mnemonic.replace('.B', '').toLowerCase()} ${word}, #${8 * (fields.f & 1) + fields.b}`;
}

/** The instruction at `address` as text that assembles to the same operation. */
export function formatInstruction(decoded: Decoded, address: number, names?: AddressNames): string {
  const namedBit = names && formatNamedBit(decoded, names);
  if (namedBit !== undefined) return namedBit;
  const { form, fields } = decoded;
  const mnemonic = form.mnemonic.toLowerCase() + (form.hasByteMode && fields.B === 1 ? '.b' : '');
  const operands = form.operands.flatMap((operand) => formatOperand(operand, decoded, address, names) ?? []);
  return operands.length === 0 ? mnemonic : `${mnemonic} ${operands.join(', ')}`;
}
