import { channelName } from '../../cpu/access-origin.js';
import type { DmaTransfer } from '../../cpu/cpu.js';
import type { Machine } from '../../engine/machine.js';
import type { StateCell } from '../../engine/state-cell.js';
import { hex } from '../../support/format.js';
import { purposeOf } from './read-purpose.js';

/** Counts the accesses of one kind within an instruction: MOV.D makes two. */
class WordCounter {
  private instruction = -1;
  private word = 0;

  next(instruction: number): number {
    this.word = instruction === this.instruction ? 1 - this.word : 0;
    this.instruction = instruction;
    return this.word;
  }
}

/** Stops the firmware when it uses a value from RAM that nothing has written since power-on. */
export class UnwrittenRam {
  private readonly written: StateCell<Uint8Array>;
  /** The stores, as address plus word, that are about to pass on an unwritten value. */
  private readonly carriers: StateCell<number[]>;
  private readonly reads = new WordCounter();
  private readonly writes = new WordCounter();

  constructor(private readonly machine: Machine) {
    this.written = machine.state(() => new Uint8Array(machine.cpu.model.ramEnd));
    this.carriers = machine.state(() => []);
  }

  mark(start: number, length: number, isWritten: boolean): void {
    this.written.value.fill(Number(isWritten), start, start + length);
  }

  /** A copy within RAM passes an unwritten value on, and a peripheral uses it. */
  transfer({ channel, source, destination, size, isPadded }: DmaTransfer): void {
    const written = this.written.value;
    const isWritten = source === undefined || (written[source] | written[source + size - 1]) === 1;
    if (destination !== undefined) return this.mark(destination, size, isWritten);
    if (isWritten || isPadded) return;
    const cause = `${channelName(channel)} sent the RAM at ${hex(source)}, which nothing has written`;
    this.machine.cpu.stop('uninitialised-read', cause, source);
  }

  read(address: number, size: number): void {
    const { cpu } = this.machine;
    const instruction = cpu.program.at(cpu.instructionAddress);
    const word = instruction.sourceSize === 4 ? this.reads.next(cpu.instructions) : 0;
    const written = this.written.value;
    // The other byte of a word is often padding.
    if (written[address] || written[address + size - 1]) return;
    const purpose = purposeOf(cpu.program, instruction, word);
    if (typeof purpose === 'object') this.carriers.value.push(purpose.store + purpose.word);
    else if (purpose === 'use')
      cpu.stop('uninitialised-read', `nothing has written the RAM at ${hex(address)}`, address);
  }

  write(address: number, size: number): void {
    const { cpu } = this.machine;
    const carriers = this.carriers.value;
    const isDouble = cpu.program.at(cpu.instructionAddress).destinationSize === 4;
    const carrier = carriers.indexOf(
      cpu.instructionAddress + (isDouble ? this.writes.next(cpu.instructions) : 0),
    );
    if (carrier >= 0) carriers.splice(carrier, 1);
    const written = this.written.value;
    written[address] = written[address + size - 1] = Number(carrier < 0);
  }
}
