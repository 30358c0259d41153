import { Paged } from '../../cpu/bits.js';
import { Observed } from '../../engine/machine.js';
import { checkBits, checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { hex, programAddress } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { notedOrigin, noteOrigin, pointedAt } from '../values/address-spaces.js';
import { checkExtent, readPaged, readText, writeData } from '../values/data-access.js';
import type { Emulator } from '../emulator.js';
import type { Unknown } from '../typings/firmware-types.js';
import { pointerOf, type Pointer } from '../mocks/pointer.js';
import { codeAddress, dataPlace, type Location } from '../names.js';
import { WORD } from '../values/basic-types.js';
import { parseDeclaration } from '../values/parse-declaration.js';
import { placeAt } from '../values/paths.js';
import { copyOfPlace, writePlace, type Place } from '../values/place.js';
import { variablesOf } from '../values/variables.js';

/**
 * Data space by address or symbol, without side effects. An address from 0x8000 up means RAM where the device has
 * RAM there, and otherwise the flash that the PSV window shows.
 */
export class Memory {
  readonly #emulator: Emulator;

  /** @internal */
  constructor(emulator: Emulator) {
    this.#emulator = emulator;
  }

  /** The paged address of the first of so many bytes. */
  #locate(where: Location, length: number): number {
    const { cpu, image } = this.#emulator.machine;
    const variable = typeof where === 'string' ? variablesOf(image).find(where) : undefined;
    if (variable !== undefined && variable.paged >= Paged.ProgramLow) return variable.paged;
    const { address, flashAddress } = dataPlace(image, where);
    if (flashAddress !== undefined) return Paged.ProgramLow + flashAddress;
    if (address + length <= cpu.model.ramEnd) return address;
    const paged = address + length <= 0x10000 ? pointedAt(this.#emulator, address) : 0;
    return paged >= Paged.ProgramLow && paged < Paged.Nowhere
      ? paged
      : checkExtent(this.#emulator, address, length);
  }

  #place(where: Location, typeName?: string): Place {
    const { image } = this.#emulator;
    const { type, space } = typeName === undefined ? {} : parseDeclaration(image, typeName);
    if (type?.size === 0) throw new UsageError(`The type ${typeName} has no size.`);
    if (typeof where === 'string')
      return { ...placeAt(this.#emulator, where), ...(type && { type, bits: undefined }) };
    const address = checkInteger('A pointer', where, 0, 2 ** 32 - 1);
    if (address === 0) throw new UsageError('The pointer is NULL.');
    const noted = space === undefined ? notedOrigin(this.#emulator, address) : undefined;
    const paged = noted ?? pointedAt(this.#emulator, address, space);
    if (paged === Paged.Nowhere && address > 0xffff && space === undefined) {
      throw new UsageError(
        `The pointer ${hex(address)} does not say which memory it leads into. Name that in its type, ` +
          "as in readValue(pointer, '__prog__ char[16]').",
      );
    }
    return { name: hex(address), type: type ?? WORD, address, paged };
  }

  /** What `&` gives in C for a variable or a part of one, such as `'pid.history[2]'` or `'queue->length'`. */
  addressOf(variable: string): number {
    const { address, paged } = this.#place(variable);
    noteOrigin(this.#emulator, address, paged);
    return address;
  }

  /**
   * `&variable`, or a pointer with the type of what it leads to. It reads and writes the chip, and can be given for a
   * pointer of any address space. An array gives a pointer to its first element.
   */
  pointerTo(where: Location, type?: string): Pointer<Unknown> & Record<string, Unknown> {
    const place = this.#place(where, type);
    if (place.bits !== undefined) throw new UsageError(`${place.name} is a bit field, which has no address.`);
    const first = place.type.kind === 'array' ? { ...place, type: place.type.element } : place;
    return pointerOf(this.#emulator, first) as Unknown;
  }

  /** The C string in a variable, or where a pointer leads. */
  readString(where: Location): string {
    const place = this.#place(where);
    if (place.type.kind !== 'pointer') return readText(this.#emulator, place.paged);
    return this.readString(copyOfPlace(this.#emulator, place) as number);
  }

  /** A copy of a variable, or of what a pointer leads to, given its C type: `'Pid'`, `'int16_t[4]'`. */
  readValue(where: Location, type?: string): Unknown {
    return copyOfPlace(this.#emulator, this.#place(where, type));
  }

  /** Stores a C value: the reverse of `readValue`. */
  writeValue(where: Location, value: unknown, type?: string): void {
    writePlace(this.#emulator, this.#place(where, type), value);
  }

  /** A copy of so many bytes. */
  readBytes(where: Location, length: number): Uint8Array {
    return readPaged(this.#emulator, this.#locate(where, checkInteger('A length', length, 0)), length);
  }

  #read(where: Location, length: number): number {
    return this.readBytes(where, length).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** One byte, unsigned. */
  read8(where: Location): number {
    return this.#read(where, 1);
  }

  /** One word, unsigned. */
  read16(where: Location): number {
    return this.#read(where, 2);
  }

  /** Two words, the low one first, unsigned. */
  read32(where: Location): number {
    return this.#read(where, 4);
  }

  /** Stores bytes from there up. */
  writeBytes(where: Location, bytes: ArrayLike<number>): void {
    if (typeof bytes !== 'object' || bytes?.length === undefined) {
      const hint = typeof bytes === 'string' ? ' For text, use Buffer.from(text).' : '';
      throw new UsageError(`writeBytes takes a list of bytes, not ${shown(bytes)}.${hint}`);
    }
    const checked =
      bytes instanceof Uint8Array ? bytes : Uint8Array.from(bytes, (byte) => checkBits('A byte', byte, 8));
    const start = this.#locate(where, checked.length);
    const name = typeof where === 'string' ? where : hex(where);
    writeData(this.#emulator, start, checked, name);
  }

  #write(where: Location, value: number, length: number): void {
    const bits = checkBits(`A ${length * 8}-bit value`, value, length * 8);
    this.writeBytes(
      where,
      Uint8Array.from({ length }, (_, index) => bits >>> (index * 8)),
    );
  }

  /** Stores one byte. */
  write8(where: Location, value: number): void {
    this.#write(where, value, 1);
  }

  /** Stores one word. */
  write16(where: Location, value: number): void {
    this.#write(where, value, 2);
  }

  /** Stores two words, the low one first. */
  write32(where: Location, value: number): void {
    this.#write(where, value, 4);
  }
}

handleClass(Memory, { noun: 'mcu.memory' });

/** Program space as 24-bit words. A write changes this chip only, and a restore undoes it. */
export class Flash {
  readonly #emulator: Emulator;

  /** @internal */
  constructor(emulator: Emulator) {
    this.#emulator = emulator;
  }

  /** The word at a program address or symbol. */
  readWord(where: Location): number {
    this.#emulator.machine.observed |= Observed.Core;
    return this.#emulator.machine.cpu.program.read(this.#locate(where));
  }

  /** Replaces the word at a program address or symbol. */
  writeWord(where: Location, word: number): void {
    const { cpu, image } = this.#emulator.machine;
    const address = this.#locate(where);
    if (address < 0x800000 && !cpu.program.isImplemented(address)) {
      throw new UsageError(`The ${image.device.name} has no program memory at ${programAddress(address)}.`);
    }
    cpu.writeProgramWord(address, checkInteger('A program word', word, 0, 0xffffff));
  }

  #locate(where: Location): number {
    const { image } = this.#emulator.machine;
    const constant = typeof where === 'string' ? image.symbols.named(where)[0]?.flashAddress : undefined;
    return constant === undefined ? codeAddress(image, where) : constant & ~1;
  }
}

handleClass(Flash, { noun: 'mcu.flash' });
