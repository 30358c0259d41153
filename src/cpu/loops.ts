// REPEAT and DO (DS70000157G pp. 242-249, 375-378; DS70359B 2.9).
import { programAddress } from '../support/format.js';
import { Corcon, Handover, Reg, Sr } from './bits.js';
import type { Cpu } from './cpu.js';
import { Flow, type Instruction } from './instruction.js';
import type { Program } from './program.js';
import { raiseLoopOverflow } from './traps.js';

export const DEEPEST_DO = 4;
export const DL_SHIFT = 8;

function mnemonicOf(instruction: Instruction): string {
  return instruction.decoded?.form.mnemonic ?? 'an illegal opcode';
}

export function isRepeat(instruction: Instruction): boolean {
  return instruction.flow === Flow.Prefix && mnemonicOf(instruction) === 'REPEAT';
}

/** Why the manuals leave the result of this REPEAT undefined, if they do. */
export function repeatProblem(program: Program, target: Instruction, count: number): string | undefined {
  if (count > 0 && !target.isRepeatable) return `REPEAT cannot repeat ${mnemonicOf(target)}`;
  if (!target.isDivide) return undefined;
  const { timing, device } = program.model;
  // Code built for older cores repeats 18 times, which the six-pass divider accepts.
  if (count === timing.dividePasses - 1 || (count >= timing.dividePasses && count <= 17)) return undefined;
  return `${mnemonicOf(target)} needs REPEAT #${timing.dividePasses - 1} on the ${device.family}, not #${count}`;
}

/** Why the manuals leave the result of this DO undefined, if they do. */
export function doProblem(program: Program, { next: start, target: end }: Instruction): string | undefined {
  if (end <= start && end >= start - 4) return 'a DO loop needs at least two instructions';
  const { enhanced } = program.model;
  const first = program.at(start);
  const last = program.at(end);
  const twoBack = program.at(Math.max(end - 4, 0));
  const beforeLast = end - 4 >= start && twoBack.next === end ? twoBack : program.at(Math.max(end - 2, 0));
  const ending = enhanced && beforeLast.flow !== Flow.Return ? [beforeLast, last] : [last];
  const place = enhanced ? 'one of the last two instructions' : 'the last instruction';
  for (const instruction of ending) {
    if (instruction.flow !== Flow.Straight || instruction.next - instruction.address > 2) {
      return `${mnemonicOf(instruction)} at ${programAddress(instruction.address)} cannot be ${place} of a DO loop`;
    }
    if (instruction.address > start && isRepeat(program.at(instruction.address - 2))) {
      return `the target of a REPEAT, at ${programAddress(instruction.address)}, cannot be ${place} of a DO loop`;
    }
  }
  const tableRead = [first, last].find((instruction) => mnemonicOf(instruction).startsWith('TBL'));
  if (enhanced && tableRead !== undefined) {
    return `${mnemonicOf(tableRead)} cannot be the first or last instruction of a DO loop`;
  }
  return undefined;
}

function doLevel(cpu: Cpu): number {
  return (cpu.corcon & Corcon.DL) >> DL_SHIFT;
}

function setDoLevel(cpu: Cpu, level: number): void {
  cpu.corcon = (cpu.corcon & ~Corcon.DL) | (level << DL_SHIFT);
  cpu.sr = level > 0 ? cpu.sr | Sr.DA : cpu.sr & ~Sr.DA;
}

export function enterDo(cpu: Cpu, start: number, end: number, count: number): void {
  const level = doLevel(cpu);
  if (cpu.model.enhanced && level >= DEEPEST_DO) return raiseLoopOverflow(cpu);
  if (level === 7) return cpu.stop('undefined-loop', 'DO loops are nested deeper than CORCON.DL can count');
  if (level > 0 && end === cpu.doEnd && start !== cpu.doStart) {
    return cpu.stop('undefined-loop', 'nested DO loops cannot end at the same instruction');
  }
  // Classic cores bring back only the outermost loop, so software must save the others (DS70204C 2.9.2.2).
  const slot = Math.min(level, DEEPEST_DO - 1) * 3;
  cpu.doStack[slot] = cpu.doStart;
  cpu.doStack[slot + 1] = cpu.doEnd;
  cpu.doStack[slot + 2] = cpu.words[Reg.DCOUNT];
  cpu.doStart = start;
  cpu.doEnd = end;
  cpu.words[Reg.DCOUNT] = count;
  setDoLevel(cpu, level + 1);
}

export function leaveDo(cpu: Cpu): void {
  const level = Math.max(doLevel(cpu) - 1, 0);
  if (cpu.model.enhanced ? level > 0 : level === 1) {
    const slot = Math.min(level, DEEPEST_DO - 1) * 3;
    cpu.doStart = cpu.doStack[slot];
    cpu.doEnd = cpu.doStack[slot + 1];
    cpu.words[Reg.DCOUNT] = cpu.doStack[slot + 2];
  }
  setDoLevel(cpu, level);
}

/** A write of 1 to CORCON.EDT. */
export function terminateDo(cpu: Cpu): void {
  if ((cpu.sr & Sr.DA) === 0) return;
  const distance = cpu.doEnd - cpu.instructionAddress;
  // In the last two instructions, the next pass has already been decided.
  if (distance === 0 || distance === 2) cpu.words[Reg.DCOUNT] = Math.min(cpu.words[Reg.DCOUNT], 1);
  else leaveDo(cpu);
}

/** The last instruction of a DO body is over. */
export function endDoPass(cpu: Cpu): void {
  if (cpu.words[Reg.DCOUNT] === 0) return leaveDo(cpu);
  cpu.words[Reg.DCOUNT]--;
  cpu.jump(cpu.doStart);
}

/** Goes round again if the instruction just run was the target of a REPEAT or the end of a DO body. */
export function advanceLoops(cpu: Cpu, instruction: Instruction): void {
  // REPEAT and RETFIE set RA for the instruction after them, and are not repeatable themselves.
  if ((cpu.sr & Sr.RA) !== 0 && instruction.isRepeatable) {
    const remaining = cpu.words[Reg.RCOUNT];
    if (remaining <= 1) cpu.sr &= ~Sr.RA;
    if (remaining > 0) {
      cpu.words[Reg.RCOUNT] = remaining - 1;
      cpu.pc = instruction.address;
      cpu.handover |= Handover.Repeating;
      return;
    }
  }
  if ((cpu.sr & Sr.DA) !== 0 && instruction.address === cpu.doEnd) endDoPass(cpu);
}
