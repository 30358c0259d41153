/** The section in which each object states the options that it was compiled with. */
export const SIGNATURE_SECTION = '__c30_signature';

/** Three words, with a pad byte after each byte: a version, the options that it states, and those that are on. */
const RECORD_BYTES = 12;
const OPTIONS_ON = 8;
const NO_SHORT_DOUBLE = 1 << 2;

export function statesLongDoubles(signature: Uint8Array): boolean {
  for (let at = 0; at + RECORD_BYTES <= signature.length; at += RECORD_BYTES) {
    if (signature[at] === 1 && signature[at + OPTIONS_ON] & NO_SHORT_DOUBLE) return true;
  }
  return false;
}
