// Bit fields for the registers that have none stated, or wrong ones.
import { familyFields, PER_PIN } from '#src/devices/complete-fields.js';
import { fieldMask } from '#src/devices/field-notation.js';
import { FIELDS } from './supplements/fields.mjs';

const isEmpty = (fields) => Object.keys(fields).length === 0;

/** Registers whose bits go by a part's pins or vectors, so that a relative's layout would mislead. */
const PART_SPECIFIC = /^(IFS|IEC|IPC)\d+$/;

const isLeftToImage = ({ family }, { name }) =>
  PART_SPECIFIC.test(name) || (family === 'dsPIC33C' && /^(RPOR|RPINR|PMD)\d/.test(name));

function pinMask(part, register) {
  const [, port] = PER_PIN.exec(register);
  const isAnalog = register.startsWith('ANS');
  const canBeAnalog = (pin) =>
    part.analogPins?.includes(pin) ?? part.pins[pin].some((name) => ANALOG.test(name));
  return (bit) => `R${port}${bit}` in part.pins && (!isAnalog || canBeAnalog(`R${port}${bit}`));
}

const ANALOG = /^(AN[AN]?\d|OA\d(IN|OUT)|CMP\d|C\dIN|DACOUT)/;

/** Every layout that a dsPIC33C image states, by register. The CH's two cores differ from the CK, and lend nothing to it. */
function statedLayouts(parts) {
  const layouts = new Map();
  for (const part of parts.filter(
    ({ name, relative }) => /^dsPIC33CK/.test(name) && relative === undefined,
  )) {
    for (const { name, fields } of part.sfrs) layouts.set(name, { ...layouts.get(name), ...fields });
  }
  return layouts;
}

function borrowedLayout(part, sfr, family, statedOn33C) {
  if (PER_PIN.test(sfr.name)) {
    if (part.pins === undefined) return family;
    const isPin = pinMask(part, sfr.name);
    return Object.fromEntries(Object.entries(family).filter(([, [bit]]) => isPin(bit)));
  }
  if (PART_SPECIFIC.test(sfr.name)) return family;
  if (part.family !== 'dsPIC33C') return sfr.relativesFields ?? family;
  const stated = (!/^(RPOR|RPINR|PMD)\d/.test(sfr.name) && statedOn33C.get(sfr.name)) || {};
  if (isEmpty(family)) return isEmpty(stated) ? (sfr.relativesFields ?? {}) : stated;
  // The layout knows which bits this part has, and the compiler's header has further names for them.
  const bits = fieldMask(family);
  const aliases = Object.entries(stated).filter(
    ([name, field]) => (fieldMask({ [name]: field }) & ~bits) === 0,
  );
  return { ...Object.fromEntries(aliases), ...family };
}

export function addFields(parts) {
  const statedOn33C = statedLayouts(parts);
  for (const part of parts) {
    // A relative's pins and vectors are not this part's.
    const isOwn = ({ name }) =>
      part.relative === undefined ||
      part.relative.hasHeader ||
      !(PER_PIN.test(name) || PART_SPECIFIC.test(name));
    const hasPort = ({ name }) => {
      const port = /^CNCON([A-K])$/.exec(name)?.[1] ?? PER_PIN.exec(name)?.[1];
      return !port || !part.relative || !part.pins || Object.keys(part.pins).some((pin) => pin[1] === port);
    };
    const sfrs = part.sfrs.filter(hasPort).map((sfr) => (isOwn(sfr) ? sfr : { ...sfr, fields: {} }));
    const layoutOf = familyFields({ ...part, sfrs });
    part.sfrs = sfrs.map((sfr) => {
      // Such a part runs only from an ELF, whose own vectors and modules decide these.
      if (part.lacks.length > 0 && isLeftToImage(part, sfr)) return { ...sfr, fields: {} };
      const mended = FIELDS.find((row) => row.registers.test(sfr.name) && row.parts.test(part.name));
      if (mended !== undefined) return { ...sfr, fields: mended.fields, isBorrowed: false };
      if (!isEmpty(sfr.fields)) return { ...sfr, isBorrowed: part.relative !== undefined };
      // In a header, a port register without fields has no bits.
      if ((part.relative ?? part).hasHeader && PER_PIN.test(sfr.name)) return sfr;
      return { ...sfr, fields: borrowedLayout(part, sfr, layoutOf(sfr.name), statedOn33C), isBorrowed: true };
    });
  }
}
