// The settings that decide whether the two switches of a leg can be on together, on each kind of PWM and on a port.
import type { MachineChip } from '../../chip/machine-chip.js';
import type { SfrDefinition } from '../../devices/device.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { Pad } from '../../wires/pins/pad.js';
import { functionName } from '../../wires/pins/pinout.js';

export interface GateSetting {
  /** What it sets: `the dead time`. */
  readonly role: string;
  readonly register: SfrDefinition;
  /** None for the whole register. */
  readonly fields: readonly string[];
}

export interface GateSettings {
  /** Those that stand in a way that can turn both switches on. */
  readonly suspects: readonly GateSetting[];
  /** What is left to blame where there are none. */
  readonly otherwise: readonly GateSetting[];
}

export function maskOf({ register, fields }: Omit<GateSetting, 'role'>): number {
  const masks = fields.map((name) => ((1 << register.fields[name][1]) - 1) << register.fields[name][0]);
  return masks.reduce((all, mask) => all | mask, 0) || 0xffff;
}

/** `isTiming` says that the gap between the switches was too short, and not that their pins overlapped. */
export function gateSettings(chip: MachineChip, pin: string, isTiming: boolean): GateSettings {
  const find = (role: string, registers: string[], ...names: string[]): GateSetting[] =>
    registers.flatMap((name) => {
      const register = findSfr(chip.device, name);
      const fields = names.filter((field) => register !== undefined && field in register.fields);
      return register === undefined || (names.length > 0 && fields.length === 0)
        ? []
        : { role, register, fields };
    });
  const read = (registers: string[], field: string): number | undefined => {
    const [setting] = find('', registers, field);
    const word = setting && chip.machine.cpu.words[setting.register.address >> 1];
    return setting && (word & maskOf(setting)) >> setting.register.fields[field][0];
  };

  const wire = chip.pins.boardWire(functionName(pin));
  if (wire === undefined) return { suspects: [], otherwise: [] };
  const output = wire instanceof Pad ? chip.pins.outputOn(wire)?.name : wire.name;
  if (output === undefined) {
    const [port, bit] = [wire.name[1], wire.name.slice(2)];
    const suspects = [`LAT${port}`, `TRIS${port}`].flatMap((name) =>
      find(`the pin ${wire.name}`, [name], name + bit),
    );
    return { suspects, otherwise: [] };
  }
  const [, first, side, second] = /^PWM(\d+)([HL])(\d?)$/.exec(output) ?? [];
  if (first === undefined) {
    const names = chip.device.sfrs.map(({ name }) => name).filter((name) => name.startsWith(output));
    return { suspects: [], otherwise: find(output, names) };
  }

  const [unit, n] = second === '' ? ['1', first] : [first, second];
  const io = [`IOCON${n}`, `PG${n}IOCONL`, `PG${n}IOCONH`];
  const isHighSpeed = find('', io).length > 0;
  const modes = isHighSpeed ? io : [`PWM${unit}CON1`, 'PWMCON1'];
  const modeField = isHighSpeed ? 'PMOD' : `PMOD${n}`;
  const overrides = [`P${unit}OVDCON`, 'OVDCON'];
  const control = isHighSpeed ? [`PWMCON${n}`] : [];
  const isForcedOn = isHighSpeed
    ? read(io, `OVREN${side}`) === 1 && (read(io, 'OVRDAT')! & (side === 'H' ? 2 : 1)) !== 0
    : read(overrides, `POVD${n}${side}`) === 0 && read(overrides, `POUT${n}${side}`) === 1;
  const polarity = find('the polarity', io, 'POLH', 'POLL');
  // In a centre-aligned mode, ALTDTRx has both dead times (DS70645C 14.7.7).
  const usesAlternate = side === 'L' || read(control, 'CAM') === 1;
  const deadTime = isHighSpeed
    ? [`${usesAlternate ? 'ALT' : ''}DTR${n}`, `PG${n}DT${side}`]
    : [`P${unit}DTCON1`, 'DTCON1'];
  const when = (condition: unknown, settings: GateSetting[]): GateSetting[] => (condition ? settings : []);
  return {
    suspects: [
      ...when(read(modes, modeField), find('the output mode', modes, modeField)),
      ...when([1, 2].includes(read(control, 'DTC')!), find('the kind of dead time', control, 'DTC')),
      ...when(!isTiming && read(io, `POL${side}`), polarity),
      ...when(isForcedOn, find('the override', io, 'OVRENH', 'OVRENL', 'OVRDAT')),
      ...when(
        isForcedOn && !isHighSpeed,
        find('the override', overrides, `POVD${n}H`, `POVD${n}L`, `POUT${n}H`, `POUT${n}L`),
      ),
      ...['FLTDAT', 'CLDAT', 'FFDAT'].flatMap((field) =>
        when(!isTiming && read(io, field) === 3, find('the levels in a fault', io, field)),
      ),
    ],
    otherwise: isTiming ? find('the dead time', deadTime).slice(0, 1) : polarity,
  };
}
