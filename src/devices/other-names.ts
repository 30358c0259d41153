// A part's header may spell a bit or an interrupt otherwise than its family does, and a test may use either name.
import { familyFields } from './complete-fields.js';
import type { BitField, Device, SfrDefinition, VectorDefinition } from './device.js';
import { fieldMask } from './field-notation.js';
import { perDevice } from './per-device.js';
import { FIRST_INTERRUPT } from './vectors.js';

const layoutsOf = perDevice(familyFields);

/** A field of the family's layout, if the register has all of its bits. */
export function familyField(device: Device, sfr: SfrDefinition, name: string): BitField | undefined {
  const layout = layoutsOf(device)(sfr.name);
  if (!Object.hasOwn(layout, name)) return undefined;
  return (fieldMask({ [name]: layout[name] }) & ~fieldMask(sfr.fields)) === 0 ? layout[name] : undefined;
}

/** The vector whose flag has that name, as `CM` for CMIF where the handler is `_CM1Interrupt`. */
export function vectorByFlag(device: Device, name: string): VectorDefinition | undefined {
  const flag = `${name.replace(/^_+|(Interrupt|IF)$/g, '')}IF`;
  const row = device.sfrs.find((sfr) => /^IFS\d+$/.test(sfr.name) && Object.hasOwn(sfr.fields, flag));
  const vector = row && FIRST_INTERRUPT + 16 * Number(row.name.slice('IFS'.length)) + row.fields[flag][0];
  return device.vectors.find((entry) => entry.vector === vector);
}
