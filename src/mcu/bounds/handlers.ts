import { Intcon2, PC_MASK } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { isUnhandled, vectorTable } from '../../cpu/exception-entry.js';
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
  /** It runs only once the firmware has switched to the other vector table. */
  readonly needsSwitch: boolean;
}

/** A vector or a pointer may lead to its function by way of a GOTO. */
export function pastGoto(program: Program, address: number): number {
  const { isTailCall, target } = program.at(address);
  return isTailCall && program.image.symbols.functionAt(address)?.address !== address ? target : address;
}

/** The vectors of a table that lead to a handler. */
export function handlersOf(cpu: Cpu, table = vectorTable(cpu)): Handler[] {
  const { device } = cpu.model;
  const { words } = cpu.program.image;
  const addressOf = (vector: number): number => cpu.program.read(table + vector * 2) & PC_MASK;
  // Assembled code can lie where the table would be.
  const isCode = (vector: number): boolean => ((words.get(table + vector * 2) ?? 0) & 0x800001) !== 0;
  const vectors = device.vectors
    .map(({ vector }) => vector)
    .filter((vector) => !isCode(vector) && !isUnhandled(cpu, cpu.program.read(table + vector * 2)))
    .filter((vector) => addressOf(vector) !== 0);
  const addresses = vectors.map(addressOf);
  return vectors.map((vector, index) => ({
    name: vectorName(device, vector),
    vector,
    address: addresses[index],
    irq: vector < FIRST_INTERRUPT_VECTOR ? undefined : vector - FIRST_INTERRUPT_VECTOR,
    isShared: addresses.indexOf(addresses[index]) !== addresses.lastIndexOf(addresses[index]),
    needsSwitch: table !== vectorTable(cpu),
  }));
}

/** The bit of INTCON2 that chooses the vector table. */
export function tableSwitchOf({ model }: Cpu): number {
  return model.device.trapLayout === 'classic' ? Intcon2.ALTIVT : Intcon2.AIVTEN;
}

/** Those of the table in use, and then those that only the other table has. */
export function handlersOfBothTables(cpu: Cpu): Handler[] {
  const present = handlersOf(cpu);
  const other = handlersOf(cpu, vectorTable(cpu, cpu.words[cpu.interrupts.intcon2] ^ tableSwitchOf(cpu)));
  const isNew = ({ vector, address }: Handler): boolean =>
    !present.some((each) => each.vector === vector && each.address === address);
  return [...present, ...other.filter(isNew)];
}
