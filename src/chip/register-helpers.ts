// What the models of the serial ports and converters share in binding themselves to a device.
import type { Device } from '../devices/device.js';
import { hasSfr } from '../devices/sfr-lookup.js';
import { BoundField } from './bound-register.js';
import type { Chip, Field, Register } from './chip.js';

/** Stands for a field that this variant lacks: it reads 0, and writes have no effect. */
const ABSENT: Field = new BoundField({ home: { words: new Uint16Array(1) }, index: 0 }, 0, 0);

export function optionalField(register: Register | undefined, ...names: string[]): Field {
  return register?.findField(...names) ?? ABSENT;
}

/** For destructuring: each name gives that field of the register, or the stand-in. */
export function optionalFields(register: Register | undefined): Readonly<Record<string, Field>> {
  return new Proxy({}, { get: (_, name: string) => optionalField(register, name) });
}

class Bits implements Field {
  constructor(
    private readonly word: { value: number },
    private readonly lowest: number,
    readonly mask: number,
  ) {}

  get value(): number {
    return this.of(this.word.value);
  }

  set value(value: number) {
    this.word.value = (this.word.value & ~this.mask) | ((value << this.lowest) & this.mask);
  }

  of(wordValue: number): number {
    return (wordValue & this.mask) >> this.lowest;
  }
}

/** Bits by their place, where the headers of the parts do not agree on a name or give none. */
export function bitsOf(word: { value: number }, lowest: number, width = 1): Field {
  return new Bits(word, lowest, ((1 << width) - 1) << lowest);
}

export function maskOf(...fields: Field[]): number {
  return fields.reduce((mask, field) => mask | field.mask, 0);
}

/** Whether the device has each register, with the fields listed for it. Asking marks nothing as modelled. */
export function deviceHas(
  { device }: { readonly device: Device },
  needs: Readonly<Record<string, readonly string[]>>,
): boolean {
  return Object.keys(needs).every((name) => hasSfr(device, name, needs[name]));
}

/** Calls `follow` after each write to one of these registers. A single field that a test has set keeps that value. */
export function followWrites(registers: readonly Register[], follow: () => void): void {
  for (const register of registers) {
    register.afterWrite((value, _, mask) => {
      follow();
      const isByFirmware = mask === 0xffff || mask === 0x00ff || mask === 0xff00;
      if (!isByFirmware) register.value = (register.value & ~mask) | (value & mask);
    });
  }
}

/** Whether a module has no clock: in Sleep, or in Idle if its stop-in-Idle bit is set. */
export function isUnclocked(chip: Chip, stopsInIdle: Field): boolean {
  return chip.power === 'sleep' || (chip.power === 'idle' && stopsInIdle.value === 1);
}

/** The cycle at which so many ticks of the peripheral clock will have passed. */
export function afterTicks(chip: Chip, ticks: number): number {
  return chip.now + ticks / chip.clock.doze;
}
