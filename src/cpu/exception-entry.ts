// Entering and leaving a handler (DS39707A 8.2.4; DS70000600D 2.4).
import { ERASED_WORD } from '../image/program-words.js';
import { pop } from './addressing.js';
import { Corcon, Handover, Intcon2, PC_MASK, Sr } from './bits.js';
import { contextForLevel, currentContext, switchContext } from './contexts.js';
import type { Cpu } from './cpu.js';
import { breakpoint, reset } from './instructions/control.js';
import { popReturnAddress, pushReturnAddress } from './instructions/flow.js';
import { cpuLevel } from './interrupts.js';
import { isRepeat } from './loops.js';
import { later } from './timing.js';

const MAIN_TABLE = 4;
const AIVTDIS = 0x8000;

export function vectorTable(cpu: Cpu, intcon2 = cpu.words[cpu.interrupts.intcon2]): number {
  const { device } = cpu.model;
  if (device.trapLayout === 'classic')
    return intcon2 & Intcon2.ALTIVT ? (device.aivt ?? MAIN_TABLE) : MAIN_TABLE;
  const { FSEC, FBSLIM } = device.config;
  if ((intcon2 & Intcon2.AIVTEN) === 0 || FSEC === undefined || FBSLIM === undefined) return MAIN_TABLE;
  if (cpu.program.read(FSEC) & AIVTDIS) return MAIN_TABLE;
  // The table is in the last page of the boot segment, whose page count is stored inverted.
  const pages = ~cpu.program.read(FBSLIM) & 0x1fff;
  return Math.max(pages - 1, 0) * (device.family === 'dsPIC33E' ? 0x400 : 0x800) + MAIN_TABLE;
}

export function handlerAddress(cpu: Cpu, vector: number): number {
  return cpu.program.read(vectorTable(cpu) + vector * 2) & PC_MASK;
}

/** Whether the vector is empty, or leads to the linker's default handler, which only resets the chip. */
export function isUnhandled(cpu: Cpu, vectorWord: number): boolean {
  if (vectorWord === ERASED_WORD) return true;
  const first = cpu.program.at(vectorWord & PC_MASK);
  return (first.operation === breakpoint ? cpu.program.at(first.next) : first).operation === reset;
}

function refuseUnhandled(cpu: Cpu, vector: number): void {
  const name = cpu.model.device.vectors.find((entry) => entry.vector === vector)?.name;
  const handler = name === undefined ? `vector ${vector} has no handler` : `there is no _${name} handler`;
  cpu.stop('unhandled-interrupt', `${name ?? 'an exception'} was raised, but ${handler}`);
}

function setLevel(cpu: Cpu, level: number): void {
  cpu.sr = (cpu.sr & ~Sr.IPL) | ((level & 7) << 5);
  cpu.corcon = (cpu.corcon & ~Corcon.IPL3) | (level & Corcon.IPL3);
}

/** The handler starts at `earliest`, or `fetchCycles` from now if that is later. Its request came in `requestCycle`. */
export function enterException(
  cpu: Cpu,
  vector: number,
  level: number,
  earliest: number,
  fetchCycles: number,
  requestCycle: number,
): void {
  const { model, interrupts } = cpu;
  const vectorWord = cpu.program.read(vectorTable(cpu) + vector * 2);
  if (!cpu.allowsResets && isUnhandled(cpu, vectorWord)) return refuseUnhandled(cpu, vector);
  // A pass that streamed from PSV has to drain the pipeline first.
  if (cpu.handover & Handover.StreamedPsv) cpu.cycles += model.timing.psv.other - 1;

  const interruptedLevel = cpuLevel(cpu);
  const handler = vectorWord & PC_MASK;
  const start = later(earliest, cpu.cycles + fetchCycles);
  cpu.calls.enterHandler(vector, handler, start, start - requestCycle);
  pushReturnAddress(cpu, cpu.pc, ((cpu.sr & 0xff) << 8) | (cpu.corcon & Corcon.IPL3 ? 0x80 : 0));
  cpu.stackPointerMoved();
  cpu.sr &= ~Sr.RA;
  setLevel(cpu, level < 8 && interrupts.nestingDisabled ? 7 : level);
  if (model.device.alternateContexts > 0) {
    cpu.interruptedContexts[interruptedLevel] = currentContext(cpu);
    switchContext(cpu, contextForLevel(cpu, level) ?? currentContext(cpu));
  }
  if (interrupts.inttreg !== undefined) {
    // Classic parts number the interrupts from 0; the others count the traps too.
    const number = model.device.trapLayout === 'classic' && vector >= 8 ? vector - 8 : vector;
    cpu.words[interrupts.inttreg] = (cpu.words[interrupts.inttreg] & 0x6000) | (level << 8) | number;
  }
  cpu.jump(handler);
  cpu.handover = Handover.Entered;
  cpu.cycles = start;
  cpu.exceptionsTaken = (cpu.exceptionsTaken + 1) & 0x3fffffff;
  interrupts.onEntry(vector);
}

/** Pops what `enterException` pushed, and returns the address to go on at. */
export function leaveException(cpu: Cpu): number {
  const high = pop(cpu);
  const target = popReturnAddress(cpu, high);
  cpu.calls.noteDepth();
  cpu.sr = (cpu.sr & 0xff00) | (high >> 8);
  cpu.corcon = (cpu.corcon & ~Corcon.IPL3) | (high & 0x80 ? Corcon.IPL3 : 0);
  if (cpu.model.device.alternateContexts > 0) switchContext(cpu, cpu.interruptedContexts[cpuLevel(cpu)]);
  if (target >= 2 && isRepeat(cpu.program.at(target - 2))) cpu.handover |= Handover.Resumed;
  // A request that was waiting has its full latency from the start of the RETFIE, as measured on a dsPIC33E.
  cpu.interrupts.reconsider();
  return target;
}
