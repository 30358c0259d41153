import type { Image } from '../image/image.js';
import { ERASED_WORD, type ProgramWords } from '../image/program-words.js';
import type { CoreModel } from './core-model.js';
import type { Instruction } from './instruction.js';
import { startDo } from './instructions/flow.js';
import { predecode } from './predecode.js';

export const DEVICE_ID_ADDRESS = 0xff0000;
/** Flash above this address is sparse: auxiliary flash, EEPROM and configuration space. */
const DENSE_LIMIT = 0x100000;

/**
 * Program memory, with each instruction decoded when it is first reached. All chips of an image share one
 * until they write to flash.
 */
export class Program {
  private instructions: (Instruction | undefined)[];
  private readonly farInstructions = new Map<number, Instruction>();
  private readonly marks = new Set<number>();
  /** Those decoded since the compiler last took them. */
  readonly doInstructions: Instruction[] = [];
  private isShared = false;
  /** What the engine has compiled from it. */
  compiled: object | undefined = undefined;
  /** Called when code changes or gains a mark, so that whatever was compiled from it can be dropped. */
  onInvalidate: (address: number) => void = () => {};

  private constructor(
    readonly image: Image,
    readonly model: CoreModel,
    /** The words from address 0 up to the last one programmed, but for the configuration words. */
    readonly near: Int32Array,
    private readonly far: ProgramWords,
  ) {
    this.instructions = new Array(near.length);
  }

  static of(image: Image, model: CoreModel): Program {
    const { flash, config } = image.device;
    // Configuration words at the end of flash would stretch it over all that is erased.
    const near = image.words.below(Math.min(flash[1], DENSE_LIMIT, ...Object.values(config)));
    return new Program(image, model, near, image.words).share();
  }

  /** From now on, a write makes a copy. */
  share(): this {
    this.isShared = true;
    return this;
  }

  canFetch(address: number): boolean {
    const { flash, auxFlash } = this.model.device;
    // The vectors of auxiliary flash lie just above its linker region.
    return address < flash[1] || (auxFlash !== null && address >= auxFlash[0] && address < 0x800000);
  }

  /** Unprogrammed memory reads as erased, and unimplemented memory as 0. */
  read(address: number): number {
    const index = address >>> 1;
    if (index < this.near.length) return this.near[index];
    const word = this.far.get(address & ~1);
    if (word === undefined && (address & ~1) === DEVICE_ID_ADDRESS) return this.model.device.deviceId ?? 0;
    return word ?? (this.isImplemented(address & ~1) ? ERASED_WORD : 0);
  }

  isImplemented(address: number): boolean {
    const { eeprom, config } = this.model.device;
    if (this.canFetch(address) || Object.values(config).includes(address)) return true;
    return eeprom !== null && address >= eeprom[0] && address < eeprom[1];
  }

  at(address: number): Instruction {
    const index = address >>> 1;
    if (index < this.instructions.length) return (this.instructions[index] ??= this.decode(address));
    let instruction = this.farInstructions.get(address);
    if (instruction === undefined) {
      instruction = this.decode(address);
      // Firmware that runs off into erased flash must not fill our memory with it.
      if (instruction.isMarked || this.far.get(address) !== undefined) {
        this.farInstructions.set(address, instruction);
      }
    }
    return instruction;
  }

  /** The same as `at`, but usually by a guess that the host's processor can follow before it knows `address`. */
  after(previous: Instruction, address: number): Instruction {
    if (previous.following.validAt === address) return previous.following;
    return previous.jumpedTo.validAt === address ? previous.jumpedTo : this.link(previous, address);
  }

  private link(previous: Instruction, address: number): Instruction {
    const next = this.at(address);
    if (address >>> 1 >= this.instructions.length) return next;
    return address === previous.next ? (previous.following = next) : (previous.jumpedTo = next);
  }

  /** Makes the engine look up from its work whenever it gets here. */
  mark(address: number): void {
    if (this.marks.has(address)) return;
    this.marks.add(address);
    this.at(address).isMarked = true;
    this.onInvalidate(address);
  }

  withWord(address: number, word: number): Program {
    if (this.isShared) {
      return new Program(this.image, this.model, this.near.slice(), this.far.clone()).withWord(address, word);
    }
    if (address >>> 1 < this.near.length) this.near[address >>> 1] = word;
    else this.far.set(address, word);
    // It may be the second word of the instruction before.
    for (const stale of [address - 2, address].filter((start) => start >= 0)) {
      const decoded = this.instructions[stale >>> 1] ?? this.farInstructions.get(stale);
      if (decoded !== undefined) decoded.validAt = -1;
      if (stale >>> 1 < this.instructions.length) this.instructions[stale >>> 1] = undefined;
      this.farInstructions.delete(stale);
      this.onInvalidate(stale);
    }
    return this;
  }

  private decode(address: number): Instruction {
    const instruction = predecode(this, address);
    if (instruction.operation === startDo) this.doInstructions.push(instruction);
    instruction.isMarked = this.marks.has(address);
    return instruction;
  }
}
