// Reset values and access masks. A register with none stated borrows those on which its namesakes of the same layout
// agree, among the parts of its own generation.
import { PER_PIN } from '#src/devices/complete-fields.js';
import { fieldMask, formatFields } from '#src/devices/field-notation.js';
import { ACCESS, WRITABLE } from './supplements/access.mjs';

const MASKS = ['unimplemented', 'readOnly', 'clearOnly'];
const FIRST_PERIPHERAL = 0x80;
/** What these hold after power-on goes by the configuration words, the pins or the cause of the reset. */
const NO_FIXED_RESET = /^(OSCCON[LH]?|RCON|(PORT|LAT)[A-K])$/;
const PRIORITY_AT_RESET = 4;

function generation({ family }) {
  return { PIC24H: 'dsPIC33F', PIC24E: 'dsPIC33E' }[family] ?? family;
}

/** The same for each unit of a module: `U1STA` and `U2STA`, but not `PMD1` and `PMD2`. */
function kindOf(part, { name, fields, bytes }) {
  const layout = part.family === 'dsPIC33C' ? '' : formatFields(fields).split(' ').sort().join();
  const unitless =
    layout === '' && /^(PMD|IPC|RP|INTCON|AD(CON|MOD))/.test(name) ? name : name.replace(/\d+/, '#');
  return `${generation(part)} ${unitless} ${bytes} ${layout}`;
}

function statedAccess({ stated, fields }) {
  const { reset, resetUnknown = 0, writable, readOnly = 0, clearOnly = 0, unimplemented } = stated;
  return {
    reset: resetUnknown === 0 ? reset : undefined,
    // A data sheet can lack a bit that the header has.
    unimplemented: unimplemented === undefined ? undefined : unimplemented & ~fieldMask(fields),
    ...(writable !== undefined && { readOnly, clearOnly }),
  };
}

function agreedValues(parts) {
  const values = new Map();
  for (const part of parts) {
    for (const sfr of part.sfrs.filter(({ stated }) => Object.keys(stated).length > 0)) {
      for (const [fact, value] of Object.entries(statedAccess(sfr))) {
        const key = `${kindOf(part, sfr)} ${fact}`;
        if (value !== undefined) values.set(key, values.has(key) && values.get(key) !== value ? null : value);
      }
    }
  }
  return (kind, fact) => values.get(`${kind} ${fact}`) ?? undefined;
}

/** What follows from the layout alone. A data sheet gives these for the largest part of its family. */
function accessByLayout({ name, fields, isBorrowed }) {
  if (/^IPC\d+$/.test(name)) {
    const priorities = Object.values(fields).filter(([, width]) => width === 3);
    if (priorities.length === 0) return {};
    return { reset: priorities.reduce((value, [lowest]) => value | (PRIORITY_AT_RESET << lowest), 0) };
  }
  if (/^(IFS|IEC|RPOR|PMD)\d+$/.test(name)) return { reset: 0 };
  if (!PER_PIN.test(name)) return undefined;
  const bits = fieldMask(fields);
  // The firmware's debug information may yet correct a borrowed layout.
  if (isBorrowed && bits !== 0) return {};
  return { unimplemented: 0xffff & ~bits, ...(/^(TRIS|ANS)/.test(name) && { reset: bits }) };
}

function accessOf(part, sfr, agreed) {
  const byLayout = accessByLayout(sfr);
  if (byLayout !== undefined || sfr.address < FIRST_PERIPHERAL) return byLayout ?? {};
  const own = statedAccess(sfr);
  const kind = kindOf(part, sfr);
  // On the PIC24F, one layout of CLKDIV comes with several reset values.
  const mayBorrow = part.family !== 'PIC24F' || sfr.name !== 'CLKDIV';
  const access = { reset: own.reset ?? (mayBorrow ? agreed(kind, 'reset') : undefined) ?? sfr.stated.reset };
  const hasLayout = Object.keys(sfr.fields).length > 0;
  for (const mask of MASKS) access[mask] = own[mask] ?? (hasLayout ? agreed(kind, mask) : undefined);
  access.unimplemented &&= access.unimplemented & ~fieldMask(sfr.fields);
  // The one dsPIC33C data sheet is of the smallest part. A larger one has bits in its gaps.
  if (part.family === 'dsPIC33C' && own.unimplemented === undefined) access.unimplemented = undefined;
  const misread = Object.entries(sfr.fields).filter(([field]) => WRITABLE.test(`${sfr.name}.${field}`));
  const restricted = (sfr.bytes === 1 ? 0xff : 0xffff) & ~fieldMask(Object.fromEntries(misread));
  for (const mask of ['readOnly', 'clearOnly']) access[mask] &= restricted;
  if (NO_FIXED_RESET.test(sfr.name)) access.reset = undefined;
  return access;
}

export function addAccess(parts) {
  const agreed = agreedValues(parts);
  for (const part of parts) {
    const corrections = ACCESS.filter((row) => row.parts.test(part.name));
    for (const sfr of part.sfrs) {
      const corrected = corrections
        .filter(({ registers }) => registers.test(sfr.name))
        .map(({ access }) => access);
      const access = Object.assign(accessOf(part, sfr, agreed), ...corrected);
      // An empty mask says nothing.
      const facts = Object.entries(access).filter(([fact, value]) =>
        fact === 'reset' ? value >= 0 : value > 0,
      );
      sfr.access = Object.fromEntries(facts);
    }
  }
}
