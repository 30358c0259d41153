import { integerType } from '../../image/c-types.js';
import type { CType } from '../../image/debug-info.js';

export const CHAR = integerType('char', 1, true);
export const BYTE = integerType('uint8_t', 1, false);
/** A word of unknown type. It can be given signed or unsigned, and reads as unsigned. */
export const WORD = integerType('16-bit word', 2, false);
export const FLOAT: CType = { kind: 'float', name: 'float', size: 4 };
export const LONG_DOUBLE: CType = { kind: 'float', name: 'long double', size: 8 };

export function isChar(type: CType): boolean {
  return type.kind === 'integer' && type.role === 'char';
}

export function isOpenArray(type: CType): boolean {
  return type.kind === 'array' && type.isOpen === true;
}
