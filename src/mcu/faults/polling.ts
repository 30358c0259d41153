// Says what a loop is waiting for, and why that has not come. A mock is offered only for what no model and no
// handler is in charge of, as it would otherwise hide a fault of the firmware.
import { handlerCycles } from '../../analysis/build-profile.js';
import { Mode, type Instruction } from '../../cpu/instruction.js';
import type { SfrDefinition } from '../../devices/device.js';
import { findSfr, sfrAt } from '../../devices/sfr-lookup.js';
import { lowestSetBit } from '../../support/bits.js';
import { shown } from '../../support/checks.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { describeCode } from '../names.js';
import { membersOf } from '../values/members.js';
import { elementPlace, memberPlace, type Place } from '../values/place.js';
import { decode } from '../values/codec.js';
import { spanOf } from '../values/scalars.js';
import { variablesOf } from '../values/variables.js';
import {
  blockedHandlers,
  handlerName,
  interruptsOf,
  interruptsThatReach,
  timesServed,
  whyNotRaised,
} from './interrupt-causes.js';
import type { Input, Loop } from './loop-probe.js';
import type { Diagnosis, RunSoFar } from './report.js';
import { enabledButSilent, suspects } from './suspects.js';

export const RAISE_LIMIT = 'If it only needs longer, raise maxCycles.';
const WIDEST_FIELD_TRIED = 5;
const INPUTS_TRIED = 8;
const MOST_CONDITIONS = 2;
const NO_HANDLER_RAN = 'No interrupt handler ran that could have changed it.';

interface Poll {
  readonly name: string;
  /** Completes "waiting for". */
  readonly condition: string;
  /** Why that has not come about. Empty if nothing is known. */
  readonly causes: readonly string[];
  /** A statement with which the test can stand in for what is missing. */
  readonly remedy?: string;
}

export interface PollDiagnosis extends Diagnosis {
  /** Whether it waits for a register, and the cause of that is known. */
  readonly isOnHardware: boolean;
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

/** For a wait for a bit of IFSx to be set. */
function flagCauses(emulator: Emulator, { address, value }: Input, bit: number, run?: RunSoFar): string[] {
  const { machine, image } = emulator;
  const irq = (address - (findSfr(image.device, 'IFS0')?.address ?? Infinity)) * 8 + bit;
  const interrupt = interruptsOf(machine).find((candidate) => candidate.irq === irq);
  if (interrupt === undefined) return [];
  if ((value >> bit) & 1) return ['Only the firmware can clear an interrupt flag.'];
  if (timesServed(interrupt, run?.calls) === 0) return whyNotRaised(emulator, interrupt);
  return [
    `The interrupt is enabled, so ${handlerName(machine, interrupt.handler)} clears the flag before the loop can see it.`,
  ];
}

function sfrPoll(emulator: Emulator, input: Input, release: number | undefined, run?: RunSoFar): Poll {
  const { machine, chip } = emulator;
  const changed = input.value ^ (release ?? input.value);
  const lowest = lowestSetBit(changed);
  const sfr = sfrAt(machine.image.device, input.address + (lowest >= 8 ? 1 : 0));
  const shift = ((sfr?.address ?? 0) & 1) * 8;
  const name = sfr?.name ?? hex(input.address);
  const handle = `mcu.sfr(${sfr === undefined ? name : `'${name}'`})`;
  const { behaviour, mock } = machine.cpu.bus.port(input.address >> 1);
  const poll = (condition: string, value: string): Poll => {
    const remedy = `${handle}.mockRead(${value})`;
    if (mock !== undefined)
      return {
        name,
        condition,
        remedy,
        causes: [`A mock is set on ${name}, which reads ${hex(input.value)}.`],
      };
    if (behaviour === undefined)
      return {
        name,
        condition,
        remedy,
        causes: [`fwspec has no model of ${name}, so nothing will change it.`],
      };
    const ofFlag = changed === 0 ? [] : flagCauses(emulator, input, lowest, run);
    return {
      name,
      condition,
      causes: [...new Set([...chip.explain(input.address, changed || 0xffff), ...ofFlag])],
    };
  };
  if (release === undefined) return poll(`${name} to change`, 'value');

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
  return poll(condition, value);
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

/** Compiled code names a variable by its address, or loads the address of its start into a register. */
function mayWrite(address: number, start: number): (instruction: Instruction) => boolean {
  return ({ sourceMode, source, destinationMode, destination }) =>
    (destinationMode === Mode.File && destination >> 1 === address >> 1) ||
    (sourceMode === Mode.Literal && (source === address || source === start));
}

function ramPoll(
  emulator: Emulator,
  input: Input,
  release: number | undefined,
  run?: RunSoFar,
): Poll | undefined {
  const { image, cpu } = emulator.machine;
  const { address, size, value } = input;
  const [key, variable] =
    [...variablesOf(image).all].find(
      ([, { paged, type }]) => address >= paged && address < paged + type.size,
    ) ?? [];
  const poll = (name: string, now: string | number, remedy: string): Poll => {
    const condition = `${name} to change from ${now}`;
    const writers = interruptsThatReach(emulator.machine, mayWrite(address, variable?.paged ?? address));
    // The address of a whole struct is weak evidence, so a handler that is in use goes first.
    const inUse = writers.filter(({ irq }) => cpu.interrupts.isEnabled(irq));
    const blocked = blockedHandlers(
      emulator,
      inUse.length > 0 ? inUse : writers,
      `, which can change ${name},`,
      run?.calls,
    );
    const causes = [
      ...blocked,
      ...suspects(emulator, run).filter((line) => !blocked.some((cause) => line.endsWith(cause))),
    ];
    if (causes.length > 0 || writers.length > 0) return { name, condition, causes };
    if (run !== undefined && handlerCycles(run.calls) > 0)
      return {
        name,
        condition,
        causes: ['Interrupts are being served, so a handler may change it now and then.'],
      };
    if (interruptsOf(emulator.machine).some(({ irq }) => cpu.interrupts.isEnabled(irq)))
      return { name, condition, causes: [NO_HANDLER_RAN, ...enabledButSilent(emulator)] };
    return { name, condition, causes: [NO_HANDLER_RAN], remedy };
  };
  if (variable === undefined) {
    if (release === undefined) return undefined;
    return poll(
      `the RAM at ${hex(address)}`,
      value,
      `mcu.memory.write${size * 8}(${hex(address)}, ${release})`,
    );
  }
  const changed = value ^ (release ?? value ^ 1);
  const { name, type, paged, bits } = scalarAt(variable, address * 8 + lowestSetBit(changed));
  const bytes = cpu.bytes.slice(0, Math.max(paged + spanOf(type, bits), address + size));
  const now = shown(decode(type, bytes, paged, bits));
  if (release !== undefined) bytes.set([release & 0xff, release >> 8].slice(0, size), address);
  const path = (key!.includes(':') ? `['${key}']` : `.${key}`) + name.slice(variable.name.length);
  const wanted = release === undefined ? 'value' : shown(decode(type, bytes, paged, bits));
  return poll(name, now, `mcu.globals${path} = ${wanted}`);
}

export function explainPoll(emulator: Emulator, loop: Loop, run?: RunSoFar): PollDiagnosis | undefined {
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
      ? sfrPoll(emulator, input, release, run)
      : ramPoll(emulator, input, release, run);
    return poll === undefined ? [] : [{ ...poll, address: input.pc, isSfr: isSfr(input) }];
  });
  if (polls.length === 0) return undefined;
  const names = [...new Set(polls.map(({ name }) => name))];
  const [first] = polls;
  const isKnown = ({ causes }: Poll): boolean => causes.length > 0;
  const orSuspects = (causes: readonly string[]): string[] =>
    causes.length > 0 ? [...new Set(causes)] : suspects(emulator, run);
  if (names.length > MOST_CONDITIONS) {
    return {
      isOnHardware: false,
      advice: [
        `The firmware goes round a loop that checks ${names.join(', ')}.`,
        ...orSuspects(polls.flatMap(({ causes, remedy }) => (remedy === undefined ? causes : []))),
        'Give it the input that it waits for, or raise maxCycles.',
      ],
    };
  }
  const other = polls.find(({ name }) => name !== first.name);
  const causes = orSuspects([...first.causes, ...(other?.remedy === undefined ? (other?.causes ?? []) : [])]);
  // One stand-in would also get the firmware past a wait that it should have ended itself.
  const offersRemedy = polls.every(({ remedy }) => remedy !== undefined);
  const also = other && `It also checks ${other.name}, in ${describeCode(image, other.address)}`;
  return {
    address: first.address,
    isOnHardware: first.isSfr && isKnown(first),
    advice: [
      `The firmware is waiting for ${first.condition}.`,
      ...(causes.length > 0 ? causes : [`fwspec knows of nothing that is in the way. ${RAISE_LIMIT}`]),
      ...(offersRemedy ? [`To release it: ${first.remedy}`] : []),
      ...(also ? [offersRemedy ? `${also}: ${other.remedy}` : `${also}.`] : []),
    ],
  };
}
