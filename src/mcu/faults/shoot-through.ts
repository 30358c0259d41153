// The switches meet long after the write that made them, so the instruction at which the run stops says nothing.
import type { LoggedAccess } from '../../cpu/access-log.js';
import type { FaultDetails } from '../../cpu/halt.js';
import { capitalised, hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { describeCode } from '../names.js';
import { gateSettings, maskOf, type GateSetting } from './gate-settings.js';
import type { Diagnosis } from './report.js';

interface Finding {
  readonly text: string;
  /** The write by which the firmware made it so. */
  readonly write?: LoggedAccess;
}

function describeSetting({ register, fields }: GateSetting, word: number): string {
  if (fields.length === 0) return `${register.name} = ${word}`;
  const values = fields.map(
    (field) => `${field} = ${(word & maskOf({ register, fields: [field] })) >> register.fields[field][0]}`,
  );
  return `${register.name} = ${hex(word)} (${values.join(', ')})`;
}

function findingOf({ machine: { cpu }, image }: Emulator, setting: GateSetting): Finding {
  const { address, reset = 0 } = setting.register;
  const mask = maskOf(setting);
  const word = cpu.words[address >> 1];
  const log = cpu.bus.port(address >> 1).writes;
  const writes = [...log.entries(), ...(log.last ? [log.last] : [])].filter(
    (write) => write.cycle <= cpu.cycles && (write.mask & mask) !== 0,
  );
  // Of the latest writes that all gave these bits their present value, the first.
  const write = writes.at(writes.findLastIndex(({ value }) => ((value ^ word) & mask) !== 0) + 1);
  const origin = write
    ? `written in ${describeCode(image, write.pc)}`
    : writes.length === 0 && ((word ^ reset) & mask) === 0
      ? 'as a reset leaves it: the firmware never wrote it'
      : 'which the test set';
  const role = capitalised(setting.role);
  return { text: `${role} is set by ${describeSetting(setting, word)}, ${origin}.`, write };
}

/** Blames the latest of the writes that can have caused it. */
export function diagnoseShootThrough(emulator: Emulator, details: FaultDetails): Diagnosis {
  const { pins = [], isTiming = false } = details;
  const settings = pins.map((pin) => gateSettings(emulator.chip, pin, isTiming));
  const suspects = settings.flatMap((each) => each.suspects);
  const blamed = suspects.length > 0 ? suspects : (settings[0]?.otherwise ?? []);
  const findings = blamed
    .map((setting) => findingOf(emulator, setting))
    .sort((one, other) => (other.write?.cycle ?? -1) - (one.write?.cycle ?? -1));
  const cure = isTiming
    ? 'The dead time must be longer than a switch takes to turn off.'
    : "If the firmware is right because the board's gate driver inverts its inputs, give the plant the option activeLow.";
  return {
    address: findings[0]?.write?.pc,
    isEarlier: findings[0]?.write !== undefined,
    advice: [
      ...new Set(findings.map(({ text }) => text)),
      `On a real board this shorts the supply through both switches. ${cure}`,
    ],
  };
}
