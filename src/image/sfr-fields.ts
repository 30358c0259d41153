import type { BitField, Device, SfrDefinition } from '../devices/device.js';
import { fieldMask, type Fields } from '../devices/field-notation.js';
import { hasBorrowedFields, lacksFields, refielded } from '../devices/lazy-fields.js';
import type { DebugInfo, StructType } from './debug-info.js';
import type { Linkage } from './linkage.js';

const REGISTER_BITS = 16;

/** The vendor's headers wrap alternative layouts of a register in anonymous structs and unions. */
function collectFields(layout: StructType, fields: Map<string, BitField>): void {
  const seen = new Set<unknown>();
  const pending = [{ members: layout.members, start: 0 }];
  for (const { members, start } of pending) {
    if (seen.has(members)) continue;
    seen.add(members);
    for (const { name, type, offset, bits } of members) {
      const lowest = 8 * (start + offset) + (bits?.lowest ?? 0);
      const width = bits?.width ?? 8 * type.size;
      if ('members' in type) pending.push({ members: type.members, start: start + offset });
      else if (name !== '' && width > 0 && lowest + width <= REGISTER_BITS) fields.set(name, [lowest, width]);
    }
  }
}

/** The fields of a register from the type of `<register>bits`, which DWARF has if the firmware uses it. */
export function sfrFieldsIn(
  debug: DebugInfo | undefined,
  register: string,
): Record<string, BitField> | undefined {
  const fields = new Map<string, BitField>();
  // COFF describes no variable that is only declared, but has every typedef of the header.
  const variables = debug?.typeNamed === undefined ? (debug?.variablesNamed(`${register}bits`) ?? []) : [];
  for (const type of [...variables.map((each) => each.type), debug?.typeNamed?.(`${register}BITS`)]) {
    if (type !== undefined && 'members' in type) collectFields(type, fields);
  }
  return fields.size > 0 ? Object.fromEntries(fields) : undefined;
}

/** A borrowed name stays as another name for bits that the stated layout has. */
function statedOverBorrowed(stated: Fields | undefined, borrowed: Fields): Fields {
  if (stated === undefined) return borrowed;
  const bits = fieldMask(stated);
  const kept = Object.entries(borrowed).filter(
    ([name, field]) => (fieldMask({ [name]: field }) & bits) !== 0,
  );
  return { ...Object.fromEntries(kept), ...stated };
}

/** Gives the registers whose layout is borrowed or unknown their fields from DWARF, when they are first asked for. */
export function withFieldsFromDwarf(device: Device, { debug, symbols }: Linkage): Device {
  const isGap = (sfr: SfrDefinition): boolean =>
    (hasBorrowedFields(sfr) || lacksFields(sfr)) && symbols.linked(`_${sfr.name}bits`).length > 0;
  if (debug === undefined || !device.sfrs.some(isGap)) return device;
  const filled = (sfr: SfrDefinition): SfrDefinition =>
    refielded(sfr, () => statedOverBorrowed(sfrFieldsIn(debug, sfr.name), sfr.fields), true);
  return { ...device, sfrs: device.sfrs.map((sfr) => (isGap(sfr) ? filled(sfr) : sfr)) };
}
