import { coreSfrs } from './core.js';
import type { BitField, Device } from './device.js';
import { fieldMask, parseFields, type Fields } from './field-notation.js';
import { ADC } from './layouts/adc.js';
import { CAN_FD } from './layouts/can-fd.js';
import { CONTROL_33C } from './layouts/control-dspic33c.js';
import type { Part } from './layouts/layout.js';
import { PORTS } from './layouts/ports.js';
import { REMAPPING_33C } from './layouts/remapping-dspic33c.js';
import { SERIAL } from './layouts/serial.js';
import { SUPPORT_33C } from './layouts/support-dspic33c.js';
import { SYSTEM } from './layouts/system.js';
import { TIMERS } from './layouts/timers.js';
import { lacksFields, refielded } from './lazy-fields.js';
import { findSfr } from './sfr-lookup.js';
import { interruptFields } from './vectors.js';

/** The registers with a bit for each pin of a port. */
export const PER_PIN =
  /^(?:TRIS|PORT|LAT|ODC|ANS|ANSEL|CN(?:P[UD]|EN[01]?|STAT|F)|IOC(?:[PNF]|P[UD]))([A-K])$/;

export function partOf({ name, family, sfrs }: Pick<Device, 'name' | 'family' | 'sfrs'>): Part {
  const registers = new Set(sfrs.map((sfr) => sfr.name));
  return { name, family, has: (register) => registers.has(register) };
}

function familyLayouts(part: Part): (register: string) => Fields {
  const rows = [SYSTEM, TIMERS, SERIAL, ADC, PORTS, CONTROL_33C, SUPPORT_33C, REMAPPING_33C, CAN_FD]
    .flat()
    .filter(([, applies]) => applies(part))
    .map(([registers, , fields]) => ({
      pattern: new RegExp(`^${registers.replace('x', '(\\d+)').replace('y', '([A-K])')}$`),
      fields,
    }));
  return (register) => {
    const texts = rows.map(({ pattern, fields }) => {
      const found = pattern.exec(register);
      if (found === null) return '';
      return typeof fields === 'string' ? fields : fields(found[1]);
    });
    return parseFields(texts.filter(Boolean).join(' '));
  };
}

/** The bits of a port register that have a pin, as far as the port's other registers tell. */
function isPin(register: string, device: Device): (field: BitField) => boolean {
  const port = PER_PIN.exec(register)?.[1];
  const described = (port === undefined ? [] : ['TRIS', 'LAT', 'PORT'])
    .map((kind) => findSfr(device, kind + port))
    .find((sfr) => sfr !== undefined && !lacksFields(sfr));
  const pins = described === undefined ? 0xffff : fieldMask(described.fields);
  return ([bit]) => ((pins >> bit) & 1) === 1;
}

/** The layout that its family gives each register of a device. */
export function familyFields(device: Device): (register: string) => Fields {
  const part = partOf(device);
  const layoutOf = familyLayouts(part);
  const core = new Map(coreSfrs(device).map(({ name, fields }) => [name, fields]));
  const interrupts = interruptFields(device.vectors, part);
  return (name) => {
    const keeps = isPin(name, device);
    const fields = Object.entries({ ...core.get(name), ...layoutOf(name), ...interrupts.get(name) });
    return Object.fromEntries(fields.filter(([, field]) => keeps(field)).sort(([, a], [, b]) => a[0] - b[0]));
  };
}

/** Gives each register whose layout is not stated the one that its family has. A stated layout stays as it is. */
export function completeFields(device: Device): Device {
  let layoutOf: ((register: string) => Fields) | undefined;
  const sfrs = device.sfrs.map((sfr) =>
    lacksFields(sfr) && sfr.unimplemented !== 0xffff
      ? refielded(sfr, () => (layoutOf ??= familyFields(device))(sfr.name), true)
      : sfr,
  );
  return { ...device, sfrs };
}
