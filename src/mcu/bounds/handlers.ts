import type { Cpu } from '../../cpu/cpu.js';
import { handlerAddress, isUnhandled, vectorTable } from '../../cpu/exception-entry.js';
import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import type { Program } from '../../cpu/program.js';
import { vectorName } from '../runs/handlers.js';

export interface Handler {
  /** As in `run.handlers`. */
  readonly name: string;
  readonly vector: number;
  readonly address: number;
  /** Undefined for a trap. */
  readonly irq: number | undefined;
  /** The vector leads to a handler that several share, such as `_DefaultInterrupt`. */
  readonly isShared: boolean;
}

/** A vector or a pointer may lead to its function by way of a GOTO. */
export function pastGoto(program: Program, address: number): number {
  const { isTailCall, target } = program.at(address);
  return isTailCall && program.image.symbols.functionAt(address)?.address !== address ? target : address;
}

/** The vectors of the table in use that lead to a handler. */
export function handlersOf(cpu: Cpu): Handler[] {
  const { device } = cpu.model;
  const { words } = cpu.program.image;
  const table = vectorTable(cpu);
  // Assembled code can lie where the table would be.
  const isCode = (vector: number): boolean => ((words.get(table + vector * 2) ?? 0) & 0x800001) !== 0;
  const vectors = device.vectors
    .map(({ vector }) => vector)
    .filter((vector) => !isCode(vector) && !isUnhandled(cpu, cpu.program.read(table + vector * 2)))
    .filter((vector) => handlerAddress(cpu, vector) !== 0);
  const addresses = vectors.map((vector) => handlerAddress(cpu, vector));
  return vectors.map((vector, index) => ({
    name: vectorName(device, vector),
    vector,
    address: addresses[index],
    irq: vector < FIRST_INTERRUPT_VECTOR ? undefined : vector - FIRST_INTERRUPT_VECTOR,
    isShared: addresses.indexOf(addresses[index]) !== addresses.lastIndexOf(addresses[index]),
  }));
}
