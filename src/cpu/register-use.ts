// Which W registers an instruction reads, reads through and writes: the facts behind stalls (DS70359B 2.10) and the
// reset for an uninitialised pointer (DS70359B 2.2.3).
import type { FormId } from '../isa/forms.js';
import { BEHAVIOURS, type Behaviour } from './behaviours.js';
import { Reg } from './bits.js';
import { Mode, type Instruction, type Prefetch } from './instruction.js';

const INDEX_REGISTER = 1 << 12;

function pointersOf(mode: Mode, register: number, index: number): number {
  if (mode === Mode.Direct || mode > Mode.Offset) return 0;
  return (1 << register) | (mode === Mode.Indexed ? 1 << index : 0);
}

export function modifiesPointer(mode: Mode): boolean {
  return mode >= Mode.PostDecrement && mode <= Mode.PreIncrement;
}

function noteWrite(instruction: Instruction, mode: Mode, register: number, size: number): void {
  if (modifiesPointer(mode)) instruction.writes |= 1 << register;
  if (mode !== Mode.Direct) return;
  const registers = ((size === 4 ? 3 : 1) << register) & 0xffff;
  instruction.writes |= registers;
  if (size > 1) instruction.initialises |= registers;
}

function notePrefetch(instruction: Instruction, prefetch: Prefetch): void {
  instruction.sourcePointers |= (1 << prefetch.pointer) | (prefetch.indexed ? INDEX_REGISTER : 0);
  const fetchesDifference = instruction.decoded?.form.mnemonic.startsWith('ED');
  if (!fetchesDifference) noteWrite(instruction, Mode.Direct, prefetch.destination, 2);
}

export function noteRegisterUse(instruction: Instruction, behaviour: Behaviour): void {
  const { sourceMode, source, destinationMode, destination, base, xPrefetch, yPrefetch } = instruction;
  const { alsoWrites } = behaviour;
  instruction.sourcePointers = pointersOf(sourceMode, source, base) | behaviour.alsoReadsThrough;
  instruction.writes = instruction.initialises = alsoWrites;
  noteWrite(instruction, destinationMode, destination, instruction.destinationSize);
  if (behaviour.roles.includes('m')) noteWrite(instruction, sourceMode, source, instruction.sourceSize);

  if (xPrefetch !== undefined) notePrefetch(instruction, xPrefetch);
  if (yPrefetch !== undefined) notePrefetch(instruction, yPrefetch);
  instruction.pointers = instruction.sourcePointers | pointersOf(destinationMode, destination, base);
  if ((instruction.writes | instruction.pointers) >> Reg.StackPointer === 0) return;
  instruction.movesStack = true;
  instruction.loadsStack =
    (instruction.initialises & ~alsoWrites) >> Reg.StackPointer !== 0 &&
    (instruction.decoded?.form.id === 'exch' || dataRegisters(instruction) >> Reg.StackPointer === 0);
}

const USES_WREG = /^(add|addc|sub|subb|subr|subbr|and|xor|ior|cp|cpb|mul)_f$/;
const REGISTER_BYTES = 0x20;

/** The W registers that an operand is, one bit each. */
export function registersIn(mode: Mode, operand: number, size: number): number {
  if (mode === Mode.Direct) return ((size === 4 ? 3 : 1) << operand) & 0xffff;
  return mode === Mode.File && operand < REGISTER_BYTES ? 1 << (operand >> 1) : 0;
}

/** Whether `base` names a register that the instruction reads. The file forms read WREG without naming it. */
export function readsBase({ decoded, base }: Instruction): boolean {
  const id = decoded?.form.id ?? '';
  return base !== 0 || USES_WREG.test(id) || /[bx]/.test(BEHAVIOURS[id as FormId]?.roles ?? '');
}

/** The W registers whose values an instruction uses as data, not as addresses. */
export function dataRegisters(instruction: Instruction): number {
  const { decoded, sourceMode, source, sourceSize, base, isDivide } = instruction;
  const isPair = isDivide && decoded?.form.id.endsWith('d');
  const baseRegisters = readsBase(instruction) ? (isPair ? 3 : 1) << (base & 15) : 0;
  return registersIn(sourceMode, source, sourceSize) | baseRegisters;
}

export function isMemory(mode: Mode): boolean {
  return mode !== Mode.Direct && mode <= Mode.File;
}

/** MOV, MOV.D, PUSH or POP: the value is carried and not looked at. */
export function onlyCopies({ decoded }: Instruction): boolean {
  return /^(mov_(wreg_f|f_w|w_f|ofs_w|w_ofs|w|f)|movd_\w+|push_f|pop_f)$/.test(decoded?.form.id ?? '');
}
