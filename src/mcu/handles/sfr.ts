import { LOG_LIMIT, type AccessLog } from '../../cpu/access-log.js';
import { attributed } from '../../cpu/access-origin.js';
import { Reg } from '../../cpu/bits.js';
import type { Port } from '../../cpu/port.js';
import type { BitField, Device, SfrDefinition } from '../../devices/device.js';
import { familyField } from '../../devices/other-names.js';
import { findSfr, nameableFields, sfrAt } from '../../devices/sfr-lookup.js';
import { Observed } from '../../engine/machine.js';
import type { Image } from '../../image/image.js';
import { checkBits, checkFunction, checkInteger } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { grouped, hex } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import { strictRecords } from '../../support/strict-data.js';
import type { Emulator } from '../emulator.js';
import type { ReadMock, RegisterMock } from '../mocks/sfr-mocks.js';
import { liveObject, type Accessor } from './strict-object.js';

const strictAccess = strictRecords('An access to an SFR', 'dmaChannel');

/** One read or write by firmware or by DMA. After a byte or bit access, `value` is still the whole register. */
export interface SfrAccess {
  /** What was read or written. */
  readonly value: number;
  /** When, counted from power-on. */
  readonly cycle: number;
  /** The address of the instruction, or -1 for DMA. */
  readonly pc: number;
  /** The channel, if DMA made the access. */
  readonly dmaChannel?: number;
}

export function sfrDefinition(device: Device, where: string | number): SfrDefinition {
  if (typeof where !== 'string') {
    const address = checkInteger('An SFR address', where, 0, device.ram[0] - 1) & ~1;
    return sfrAt(device, address) ?? { name: hex(address), address, bytes: 2, fields: {} };
  }
  const definition = findSfr(device, where) ?? findSfr(device, where.replace(/^_|bits$/g, ''));
  if (definition !== undefined && definition.address < device.ram[0]) return definition;
  const field = where.replace(/^_/, '');
  const owner = device.sfrs.find(({ fields }) => Object.hasOwn(fields, field));
  if (owner !== undefined && definition === undefined)
    throw new UsageError(`${field} is a bit field, as in mcu.sfr('${owner.name}').fields.${field}.`);
  const hint = device.generic
    ? ' A family has no peripherals: name a part as the device.'
    : didYouMean(
        where,
        device.sfrs.map((sfr) => sfr.name),
      );
  throw new UsageError(`The ${device.name} has no SFR named ${where}.${hint}`);
}

/** A special function register as a test sees it. Its logs run from the start of the test. */
export class Sfr<Field extends string = string> {
  readonly name: string;
  /** Its data address. */
  readonly address: number;
  readonly #emulator: Emulator;
  readonly #definition: SfrDefinition;
  readonly #port: Port;
  readonly #shift: number;
  readonly #mask: number;
  #fields: Record<string, number> | undefined;

  /** @internal */
  constructor(emulator: Emulator, definition: SfrDefinition) {
    this.name = definition.name;
    this.address = definition.address;
    this.#emulator = emulator;
    this.#definition = definition;
    this.#port = emulator.machine.cpu.bus.port(definition.address >> 1);
    this.#shift = (definition.address & 1) * 8;
    this.#mask = definition.bytes === 1 ? 0xff << this.#shift : 0xffff;
  }

  /** @internal */
  static partsOf(sfr: Sfr): { definition: SfrDefinition; image: Image } {
    return { definition: sfr.#definition, image: sfr.#emulator.image };
  }

  /** Reading has no side effect. Writing acts on the peripheral, sets read-only bits too, and is not logged. */
  get value(): number {
    const { machine } = this.#emulator;
    if (this.#port.register < Reg.FirstPeripheral) machine.observed |= Observed.Core;
    const word = this.#outOfView?.value ?? machine.cpu.bus.peek(this.#port.register);
    return (word & this.#mask) >> this.#shift;
  }

  set value(value: number) {
    this.#force(checkBits(this.name, value, this.#definition.bytes * 8) << this.#shift, this.#mask);
  }

  get #outOfView(): { value: number } | undefined {
    return this.#port.behaviour?.outOfView?.(this.name);
  }

  #force(bits: number, mask: number): void {
    const { machine, suspension, doubts } = this.#emulator;
    doubts.noteSetByTest(this.#port);
    const { register } = this.#port;
    const write = (): void => machine.cpu.bus.force(register, bits, mask);
    const hidden = this.#outOfView;
    if (hidden !== undefined) hidden.value = (hidden.value & ~mask) | (bits & mask);
    else if (register < Reg.FirstPeripheral) suspension.edit(write);
    else {
      if (/^IFS\d+$/.test(this.name)) this.#noteRequests(bits & mask, mask);
      write();
    }
  }

  /** A write of the whole register may only carry over the flags that were set already. */
  #noteRequests(flags: number, mask: number): void {
    const raised = flags === mask ? flags : flags & ~this.value;
    const first = 16 * Number(this.name.slice('IFS'.length));
    for (let bit = 0; bit < 16; bit++)
      if ((raised >> bit) & 1)
        this.#emulator.chip.standIns.noteRaised(first + bit, `a write to ${this.name}`);
  }

  /** The bit fields by the data sheet's names, readable and writable like `value`. */
  get fields(): Record<Field, number> {
    if (this.#fields === undefined) {
      const own = new Map(Object.entries(nameableFields(this.#definition)));
      this.#fields = liveObject({
        names: () => own.keys(),
        find: (name) => {
          const field = own.get(name) ?? familyField(this.#emulator.image.device, this.#definition, name);
          return field && this.#accessorOf(name, field);
        },
        unknown: (name) =>
          new UsageError(`${this.name} has no field ${name}.${didYouMean(name, own.keys())}`),
      });
    }
    return this.#fields;
  }

  #accessorOf(name: string, [lowest, width]: BitField): Accessor<number> {
    const most = (1 << width) - 1;
    const shift = lowest + this.#shift;
    return {
      get: () => (this.value >> lowest) & most,
      set: (value) =>
        this.#force(checkInteger(`${this.name}.${name}`, value, 0, most) << shift, most << shift),
    };
  }

  get #mock(): RegisterMock {
    return this.#emulator.sfrMocks.on(this.#port, this.name, this.#mask);
  }

  /** Makes firmware read this value, or what the function returns, whatever the model says. */
  mockRead(value: number | ReadMock): this {
    const mock = this.#mock;
    if (typeof value === 'function') {
      const read = this.#emulator.callbackErrors.guard((access: SfrAccess) => mock.check(value(access)));
      mock.always = (access) => read(access) ?? access.value;
    } else {
      mock.always = mock.check(value);
    }
    return this;
  }

  /** Queues a value for one read, ahead of `mockRead`. */
  mockReadOnce(value: number): this {
    this.#mock.once.push(this.#mock.check(value));
    return this;
  }

  /** Calls `listener` after each write by firmware or by DMA. */
  onWrite(listener: (value: number, access: SfrAccess) => void): this {
    this.#mock.writeListeners.push(this.#emulator.callbackErrors.guard(checkFunction('onWrite', listener)));
    return this;
  }

  /** Empties both logs. */
  mockClear(): this {
    this.#port.reads.clear();
    this.#port.writes.clear();
    return this;
  }

  /** Empties both logs and removes the mocks. */
  mockReset(): this {
    this.#emulator.sfrMocks.remove(this.#port);
    return this.mockClear();
  }

  /** Each read by firmware or by DMA, oldest first. */
  get reads(): readonly SfrAccess[] {
    this.#emulator.machine.observed |= Observed.Core;
    return this.#entries(this.#port.reads, 'read');
  }

  /** Each write by firmware or by DMA, oldest first. */
  get writes(): readonly SfrAccess[] {
    return this.#entries(this.#port.writes, 'written');
  }

  #entries(log: AccessLog, verb: string): SfrAccess[] {
    if (log.overflowed) {
      throw new UsageError(
        `${this.name} was ${verb} ${grouped(log.count)} times, but a log keeps only ${grouped(LOG_LIMIT)} entries. ` +
          `Call mcu.sfr('${this.name}').mockClear() just before the part that you want to check.`,
      );
    }
    return log
      .entries()
      .filter(({ mask }) => mask & this.#mask)
      .map((entry) =>
        strictAccess({ value: (entry.value & this.#mask) >> this.#shift, ...attributed(entry) }),
      );
  }
}

function adviceOnField(sfr: Sfr, name: string): string | undefined {
  if (!Object.hasOwn(Sfr.partsOf(sfr).definition.fields, name)) return undefined;
  return `${name} is a bit field. Use mcu.sfr('${sfr.name}').fields.${name}.`;
}

handleClass(Sfr, { noun: 'an SFR', value: 'value', explain: adviceOnField });
