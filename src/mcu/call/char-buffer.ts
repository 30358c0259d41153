import { checkInteger } from '../../support/checks.js';
import { decodeCString, encodeText } from '../values/scalars.js';
import { explained, mismatch } from '../values/mismatch.js';

/** Bytes that can be read as a C string. */
export interface CharBuffer extends Uint8Array {
  /** What it holds, up to the first NUL. */
  readonly text: string;
}

/** `char out[size] = "text"`, to give for a pointer. After the call, its `text` is what the function left there. */
export function charBuffer(size: number, text = ''): CharBuffer {
  const bytes = new Uint8Array(checkInteger('The size of a charBuffer', size, 1, 0x8000));
  try {
    if (typeof text !== 'string' || text.length > size)
      throw mismatch(`a string of at most ${size} characters`, text);
    encodeText(text, bytes, 0);
  } catch (error) {
    throw explained(error, 'The text of a charBuffer');
  }
  return Object.defineProperty(bytes, 'text', { get: () => decodeCString(bytes, 0, size) }) as CharBuffer;
}
