// Bit fields for the registers that have none stated.
import { familyFields, PER_PIN } from '#src/devices/complete-fields.js';

const isEmpty = (fields) => Object.keys(fields).length === 0;

/** Registers whose bits go by a part's pins or vectors, so that a relative's layout would mislead. */
const PART_SPECIFIC = /^(IFS|IEC|IPC|RPOR)\d+$/;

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
  const layout = { ...family, ...(/^(PMD|RPINR)/.test(sfr.name) ? {} : statedOn33C.get(sfr.name)) };
  return isEmpty(layout) ? (sfr.relativesFields ?? {}) : layout;
}

export function addFields(parts) {
  const statedOn33C = statedLayouts(parts);
  for (const part of parts) {
    // A relative's pins and vectors are not this part's.
    const isOwn = ({ name }) =>
      part.relative === undefined ||
      part.relative.hasHeader ||
      !(PER_PIN.test(name) || PART_SPECIFIC.test(name));
    const sfrs = part.sfrs.map((sfr) => (isOwn(sfr) ? sfr : { ...sfr, fields: {} }));
    const layoutOf = familyFields({ ...part, sfrs });
    part.sfrs = sfrs.map((sfr) => {
      if (!isEmpty(sfr.fields)) return { ...sfr, isBorrowed: part.relative !== undefined };
      // In a header, a port register without fields has no bits.
      if ((part.relative ?? part).hasHeader && PER_PIN.test(sfr.name)) return sfr;
      return { ...sfr, fields: borrowedLayout(part, sfr, layoutOf(sfr.name), statedOn33C), isBorrowed: true };
    });
  }
}
