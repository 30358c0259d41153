import { expect, test } from 'vitest';
import { decode, operandAccepts } from '#src/isa/decode.js';
import { formatInstruction } from '#src/isa/disassemble.js';
import { FAMILY_NAMES } from '#src/isa/families.js';
import { FORMS } from '#src/isa/forms.js';

// A family bears on decoding only through its list of forms. So under each top byte, all 65,536 words are tried
// once for each distinct list, and a sample on the other families with that list. FWSPEC_EXHAUSTIVE=1 tries all.
const SAMPLE_STRIDE = process.env.FWSPEC_EXHAUSTIVE ? 1 : 61;
const FORMAT_STRIDE = 127;

const fits = (pattern, bits) =>
  [...bits].every((bit, at) => !'01'.includes(pattern[at]) || pattern[at] === bit);
const binary = (value, width) => value.toString(2).padStart(width, '0');

/** Read bit by bit from the patterns, with a second word of 0, and not through the decoder's own layout. */
function fieldsOf(form, word) {
  const fields = {};
  [...form.patterns.join('')].forEach((letter, at) => {
    if (/[a-z]/i.test(letter))
      fields[letter] = 2 * (fields[letter] ?? 0) + (at < 24 ? (word >> (23 - at)) & 1 : 0);
  });
  return fields;
}

/** Whether the form takes a word with its fixed bits. Only some fields matter, so the answers are kept by those. */
function acceptor(form) {
  const pattern = form.patterns[0];
  const maskOf = (letters) =>
    parseInt([...pattern].map((letter) => Number(letters.includes(letter))).join(''), 2);
  const modes = form.operands.flatMap(({ kind, fields }) => {
    if (kind === 'EAD') return fields;
    return /^(W.?|U2?|S\??|F2?|REL4?|ABS|OFS|=)$/.test(kind) ? [] : fields[0];
  });
  const mask = maskOf(form.unless ? [...modes, 'd', 'n'] : modes);
  const answers = new Map();
  return (word) => {
    if (!answers.has(word & mask)) {
      const fields = fieldsOf(form, word);
      const accepted =
        form.operands.every(({ kind, fields: names }) =>
          operandAccepts(kind, fields[names[0]], fields[names[1]]),
        ) && !form.unless?.(fields);
      answers.set(word & mask, accepted);
    }
    return answers.get(word & mask);
  };
}

/** The form of each word under a top byte. Two forms for one word go to `problems`. */
function ownersOf(forms, topByte, problems) {
  const owners = new Array(0x10000).fill(undefined);
  for (const form of forms) {
    const low = form.patterns[0].slice(8);
    const fixed = parseInt(low.replace(/[^1]/g, '0'), 2);
    const free = parseInt([...low].map((bit) => Number(!'01'.includes(bit))).join(''), 2);
    const accepts = acceptor(form);
    for (let bits = free; bits >= 0; bits = bits === 0 ? -1 : (bits - 1) & free) {
      const word = (topByte << 16) | fixed | bits;
      if (!accepts(word)) continue;
      if (owners[word & 0xffff])
        problems.push(`${word.toString(16)}: ${owners[word & 0xffff].id} and ${form.id}`);
      owners[word & 0xffff] = form;
    }
  }
  return owners;
}

test('each of the 2^24 first words has one form or none on every family, and decodes to it', () => {
  const problems = [];
  const seen = new Set();
  const real = FORMS.filter(({ aliasOf }) => aliasOf === undefined);
  for (let topByte = 0; topByte < 256 && problems.length === 0; topByte++) {
    const underTopByte = real.filter(({ patterns }) => fits(patterns[0], binary(topByte, 8)));
    const ownersByList = new Map();
    for (const family of FAMILY_NAMES) {
      const forms = underTopByte.filter(({ families }) => families.includes(family));
      const list = forms.map(({ id }) => id).join();
      const stride = ownersByList.has(list) ? SAMPLE_STRIDE : 1;
      const owners = ownersByList.get(list) ?? ownersOf(forms, topByte, problems);
      ownersByList.set(list, owners);
      for (let low = 0; low < 0x10000; low += stride) {
        const word = (topByte << 16) | low;
        const decoded = decode(family, word);
        if (decoded?.form !== owners[low])
          problems.push(`${family} ${word.toString(16)}: ${decoded?.form.id}`);
        if (decoded === null || (low % FORMAT_STRIDE !== 0 && seen.has(decoded.form))) continue;
        seen.add(decoded.form);
        const text = formatInstruction(decoded, 0x200);
        if (/undefined|NaN/.test(text)) problems.push(`${family} ${word.toString(16)}: ${text}`);
      }
    }
  }
  expect(problems.slice(0, 10)).toEqual([]);
  expect(real.filter((form) => !seen.has(form))).toEqual([]);
});
