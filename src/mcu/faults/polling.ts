// Says what a loop is waiting for, and what a test can do to release it.
import type { SfrDefinition } from '../../devices/device.js';
import { sfrAt } from '../../devices/sfr-lookup.js';
import { shown } from '../../support/checks.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { describeCode } from '../names.js';
import { membersOf } from '../values/members.js';
import { elementPlace, memberPlace, type Place } from '../values/place.js';
import { decode } from '../values/codec.js';
import { spanOf } from '../values/scalars.js';
import { variablesOf } from '../values/variables.js';
import type { Input, Loop } from './loop-probe.js';
import type { Diagnosis } from './report.js';

const WIDEST_FIELD_TRIED = 5;
const INPUTS_TRIED = 8;
const MOST_CONDITIONS = 2;

interface Poll {
  readonly name: string;
  /** Completes "waiting for". */
  readonly condition: string;
  /** Why that has not come about. */
  readonly why: string;
  /** A statement for the test. */
  readonly remedy: string;
}

/** Each bit flipped, each value of each small field, then the extremes. */
function valuesToTry({ value, size }: Input, sfr: SfrDefinition | undefined): number[] {
  const all = 2 ** (size * 8) - 1;
  const flips = Array.from({ length: size * 8 }, (_, bit) => value ^ (1 << bit));
  const fields = Object.values(sfr?.fields ?? {}).filter(
    ([, width]) => width > 1 && width <= WIDEST_FIELD_TRIED,
  );
  const settings = fields.flatMap(([lowest, width]) =>
    Array.from(
      { length: 1 << width },
      (_, setting) => (value & ~(((1 << width) - 1) << lowest)) | (setting << lowest),
    ),
  );
  const others = sfr === undefined && size === 1 ? Array.from({ length: 256 }, (_, byte) => byte) : [];
  return [...flips, ...settings, 0, all >> 1, all, ...others];
}

function sfrPoll({ machine, chip }: Emulator, input: Input, release: number | undefined): Poll {
  const changed = input.value ^ (release ?? input.value);
  const lowest = 31 - Math.clz32(changed & -changed);
  const sfr = sfrAt(machine.image.device, input.address + (lowest >= 8 ? 1 : 0));
  const shift = ((sfr?.address ?? 0) & 1) * 8;
  const name = sfr?.name ?? hex(input.address);
  const handle = `mcu.sfr(${sfr === undefined ? name : `'${name}'`})`;
  const { behaviour, mock } = machine.cpu.bus.port(input.address >> 1);
  let why = `fwspec has no model of ${name}, so nothing will change it.`;
  if (mock !== undefined) why = `A mock is set on ${name}, which reads ${hex(input.value)}.`;
  else if (behaviour !== undefined)
    why =
      chip.explain(input.address, changed || 0xffff).join(' ') ||
      `fwspec models ${name}, so the peripheral may be off, slow, or waiting for input from the test.`;
  if (release === undefined)
    return { name, condition: `${name} to change`, why, remedy: `${handle}.mockRead(value)` };

  const [field, [from, width]] = Object.entries(sfr?.fields ?? {})
    .filter(([, [low, bits]]) => ((changed >> shift) & ~(((1 << bits) - 1) << low)) === 0)
    .sort(([, a], [, b]) => b[1] - a[1])
    .at(-1) ?? [undefined, [lowest - shift, 1]];
  const setting = (release >> (shift + from)) & ((1 << width) - 1);
  const isOneBit = (changed & (changed - 1)) === 0;
  const bits = width === 1 ? `bit ${from}` : `bits ${from + width - 1}:${from}`;
  const subject = field === undefined ? `${bits} of ${name}` : `${name}.${field} (${bits})`;
  const isNumber = field === undefined ? !isOneBit || behaviour?.followsTime : width > 8;
  const condition = isNumber ? `${name} to change` : `${subject} to become ${setting}`;
  const value = sfr?.bytes === 1 ? hex((release >> shift) & 0xff, 2) : hex(release);
  return { name, condition, why, remedy: `${handle}.mockRead(${value})` };
}

/** The scalar that holds the lowest of these bits of the word or byte at `address`. */
function scalarAt(place: Place, bit: number): Place {
  const { type, paged } = place;
  if (type.kind === 'array' && type.element.size > 0)
    return scalarAt(elementPlace(place, Math.floor(((bit >> 3) - paged) / type.element.size)), bit);
  const members =
    'members' in type ? [...membersOf(type).byName.keys()].map((name) => memberPlace(place, name)!) : [];
  const holder = members.find((member) => {
    const first = member.paged * 8 + (member.bits?.lowest ?? 0);
    return bit >= first && bit < first + (member.bits?.width ?? member.type.size * 8);
  });
  return holder === undefined ? place : scalarAt(holder, bit);
}

function ramPoll(
  { machine }: Emulator,
  input: Input,
  release: number | undefined,
  hasHandlers: boolean,
): Poll | undefined {
  const { image, cpu } = machine;
  const { address, size, value } = input;
  const [key, variable] =
    [...variablesOf(image).all].find(
      ([, { paged, type }]) => address >= paged && address < paged + type.size,
    ) ?? [];
  const why = hasHandlers
    ? 'Interrupts are being served, so a handler may change it now and then.'
    : 'No interrupt handler ran that could have changed it.';
  if (variable === undefined) {
    if (release === undefined) return undefined;
    const name = `the RAM at ${hex(address)}`;
    const remedy = `mcu.memory.write${size * 8}(${hex(address)}, ${release})`;
    return { name, condition: `${name} to change from ${value}`, why, remedy };
  }
  const changed = value ^ (release ?? value ^ 1);
  const { name, type, paged, bits } = scalarAt(variable, address * 8 + 31 - Math.clz32(changed & -changed));
  const bytes = cpu.bytes.slice(0, Math.max(paged + spanOf(type, bits), address + size));
  const now = shown(decode(type, bytes, paged, bits));
  if (release !== undefined) bytes.set([release & 0xff, release >> 8].slice(0, size), address);
  const path = (key!.includes(':') ? `['${key}']` : `.${key}`) + name.slice(variable.name.length);
  const wanted = release === undefined ? 'value' : shown(decode(type, bytes, paged, bits));
  return { name, condition: `${name} to change from ${now}`, why, remedy: `mcu.globals${path} = ${wanted}` };
}

export function explainPoll(emulator: Emulator, loop: Loop, hasHandlers: boolean): Diagnosis | undefined {
  const { cpu, image } = emulator.machine;
  const isSfr = ({ address }: Input): boolean => address < cpu.ramStart;
  // A loop that counts is not waiting for a variable, such as its own limit; and none waits for a local.
  const isAwaited = (input: Input): boolean =>
    loop.isStuck && !isSfr(input) && input.address < (emulator.stackBase ?? Infinity);
  const inputs = [...loop.inputs.filter(isSfr), ...loop.inputs.filter(isAwaited)];
  const tried = inputs.slice(0, INPUTS_TRIED).map((input) => {
    const values = valuesToTry(input, isSfr(input) ? sfrAt(image.device, input.address) : undefined);
    return { input, release: values.find((value) => loop.endsWith(input, value)) };
  });
  const releasing = tried.filter(({ release }) => release !== undefined);
  const polls = (releasing.length > 0 || !loop.isStuck ? releasing : tried).flatMap(({ input, release }) => {
    const poll = isSfr(input)
      ? sfrPoll(emulator, input, release)
      : ramPoll(emulator, input, release, hasHandlers);
    return poll === undefined ? [] : [{ ...poll, address: input.pc }];
  });
  if (polls.length === 0) return undefined;
  const names = [...new Set(polls.map(({ name }) => name))];
  if (names.length > MOST_CONDITIONS) {
    return {
      advice: [
        `The firmware goes round a loop that checks ${names.join(', ')}.`,
        'Give it the input that it waits for, or raise maxCycles.',
      ],
    };
  }
  const [{ address, name, condition, why, remedy }] = polls;
  const other = polls.find((poll) => poll.name !== name);
  const alternative =
    other === undefined
      ? []
      : [`It also checks ${other.name}, in ${describeCode(image, other.address)}: ${other.remedy}`];
  return {
    address,
    advice: [`The firmware is waiting for ${condition}.`, why, `To release it: ${remedy}`, ...alternative],
  };
}
