// Turns the word at an address into an Instruction, so that nothing is decoded while it runs.
import { decode, layoutOf, type Decoded } from '../isa/decode.js';
import { signExtend, type Operand } from '../isa/form.js';
import { BEHAVIOURS, type Behaviour } from './behaviours.js';
import { PC_MASK, Reg } from './bits.js';
import { Flow, Instruction, Mode, type Prefetch } from './instruction.js';
import { fetchFromNowhere, illegalOpcode } from './instructions/control.js';
import { isTailCall } from './instructions/flow.js';
import type { Program } from './program.js';
import { noteRegisterUse } from './register-use.js';

const FACTOR_PAIRS = [[4, 5], [4, 6], [4, 7], [], [5, 6], [5, 7], [6, 7]];
const PREFETCH_STEPS = [0, 2, 4, 6, 0, -6, -4, -2];
const NO_PREFETCH = 4;
const WRITE_BACK_MODES = [Mode.Direct, Mode.PostIncrement, Mode.None];
const UNREPEATABLE = new Set(['LNK', 'ULNK', 'PWRSAV', 'RESET', 'MOV.D', 'LAC.D', 'SAC.D']);
/** The dsPIC30F also refuses to execute its vector tables (DS70000178D p. 50). */
const VECTOR_TABLES_30F = [4, 0x100];

interface Place {
  readonly mode: Mode;
  readonly value: number;
}

const place = (mode: Mode, value: number): Place => ({ mode, value });

function prefetch(firstPointer: number, field: number, destination = 0): Prefetch | undefined {
  if (field === NO_PREFETCH) return undefined;
  const step = PREFETCH_STEPS[field & 7];
  return {
    pointer: firstPointer + (field >> 3),
    step,
    indexed: (field & 7) === 4,
    destination: 4 + destination,
  };
}

function setSource(instruction: Instruction, { mode, value }: Place): void {
  instruction.sourceMode = mode;
  instruction.source = value;
}

function setDestination(instruction: Instruction, { mode, value }: Place): void {
  instruction.destinationMode = mode;
  instruction.destination = value;
}

/** The address of a W register is that register, with the same stalls. */
function filePlace(address: number): Place {
  return address < 0x20 && address % 2 === 0 ? place(Mode.Direct, address / 2) : place(Mode.File, address);
}

function signedField({ form, fields }: Decoded, name: string): number {
  return signExtend(fields[name], layoutOf(form).widths[name]);
}

/** Where an operand is. Kinds that have only one possible role are stored in the instruction instead. */
function placeOf(instruction: Instruction, decoded: Decoded, operand: Operand): Place | undefined {
  const { fields } = decoded;
  const names = operand.fields;
  const first = fields[names[0]];
  const second = names.length > 1 ? fields[names[1]] : 0;
  switch (operand.kind) {
    case 'W':
      return place(Mode.Direct, first);
    case 'W2':
      return place(Mode.Direct, first * 2);
    case 'W4':
      return place(Mode.Direct, first + 4);
    case '=':
      return place(Mode.Direct, 0);
    case 'U':
    case 'PAG':
      return place(Mode.Literal, first);
    case 'U2':
      return place(Mode.Literal, first * 2);
    case 'S':
    case 'S?':
      return place(Mode.Literal, signedField(decoded, names[0]));
    case 'F':
      return filePlace(first);
    case 'F2':
      return filePlace(first * 2);
    case 'EA':
    case 'EAI':
    case 'EAD':
      return place(first, second);
    case 'EAO':
      if (first >= Mode.Indexed) instruction.base = fields[names[2]];
      return place(Math.min(first, Mode.Indexed), second);
    case 'OFS':
      instruction.literal = signedField(decoded, names[1]) * instruction.sourceSize;
      return place(Mode.Offset, first);
    case 'WREG?':
      if (first === 0) setDestination(instruction, place(Mode.Direct, 0));
      break;
    case 'ACC':
      instruction.accumulator = first;
      break;
    case 'REL':
    case 'REL4':
      instruction.target = (instruction.next + 2 * signedField(decoded, names[0])) & PC_MASK;
      break;
    case 'ABS':
      instruction.target = (second << 16) | (first << 1);
      break;
    case 'WID':
      instruction.width = first - second + 1;
      break;
    case 'MM2':
      instruction.base = instruction.source = 4 + first;
      break;
    case 'MM3':
      [instruction.base, instruction.source] = FACTOR_PAIRS[first];
      break;
    case 'XPF':
    case 'XEA':
      instruction.xPrefetch = prefetch(8, first, second);
      break;
    case 'YPF':
    case 'YEA':
      instruction.yPrefetch = prefetch(10, first, second);
      break;
    case 'AWB':
      setDestination(instruction, place(WRITE_BACK_MODES[first], 13));
      break;
  }
  return undefined;
}

function bindOperands(instruction: Instruction, decoded: Decoded, behaviour: Behaviour): void {
  const { form, fields } = decoded;
  const size = fields.B === 1 ? 1 : 2;
  instruction.sourceSize = behaviour.sizes?.[0] ?? size;
  instruction.destinationSize = behaviour.sizes?.[1] ?? size;
  instruction.literal = behaviour.literal ?? 0;
  if (behaviour.constant !== undefined) setSource(instruction, place(Mode.Literal, behaviour.constant));
  if (behaviour.result !== undefined) setDestination(instruction, place(Mode.Direct, behaviour.result));
  if (behaviour.stack === 'push') setDestination(instruction, place(Mode.PostIncrement, Reg.StackPointer));
  if (behaviour.stack === 'pop') setSource(instruction, place(Mode.PreDecrement, Reg.StackPointer));

  for (let index = 0; index < form.operands.length; index++) {
    const operand = placeOf(instruction, decoded, form.operands[index]);
    const role = behaviour.roles[index];
    if (operand === undefined) continue;
    if (role === 's' || role === 'y' || role === 'm') setSource(instruction, operand);
    if (role === 'd' || role === 'x' || role === 'y') setDestination(instruction, operand);
    if (role === 'b' || role === 'x') instruction.base = operand.value;
    if (role === 'k') instruction.literal = operand.value;
  }
  if (instruction.sourceMode === Mode.Literal && instruction.sourceSize === 1) instruction.source &= 0xff;

  // Registers that are in the encoding, or implied, but not in the syntax.
  if (form.id === 'call_l' || form.id === 'goto_l') instruction.base = fields.w;
  if (form.id === 'divf2') instruction.destination = fields.v;
  if (form.id === 'mul_f') instruction.destinationSize = size * 2;
}

export function predecode(program: Program, address: number): Instruction {
  const { device, timingClass } = program.model;
  const isVector = address >= VECTOR_TABLES_30F[0] && address < VECTOR_TABLES_30F[1];
  if (!program.canFetch(address) || (isVector && device.family === 'dsPIC30F' && !device.generic)) {
    return new Instruction(address, null, fetchFromNowhere);
  }
  const decoded = decode(device.family, program.read(address), program.read(address + 2));
  if (decoded === null) return new Instruction(address, null, illegalOpcode);

  const { form } = decoded;
  const behaviour = BEHAVIOURS[form.id]!;
  const instruction = new Instruction(address, decoded, behaviour.operation);
  instruction.next = (address + form.patterns.length * 2) & PC_MASK;
  instruction.cycles = form.cycles?.[timingClass] ?? 1;
  instruction.takenCycles = form.taken === undefined ? 0 : form.taken[timingClass] - instruction.cycles;
  instruction.flow = behaviour.flow ?? Flow.Straight;
  instruction.isMove = form.mnemonic === 'MOV';
  instruction.isDivide = form.mnemonic.startsWith('DIV');
  instruction.isRepeatable =
    instruction.flow === Flow.Straight && form.patterns.length === 1 && !UNREPEATABLE.has(form.mnemonic);
  bindOperands(instruction, decoded, behaviour);
  noteRegisterUse(instruction, behaviour);
  instruction.isTailCall =
    instruction.flow === Flow.Jump &&
    instruction.target !== 0 &&
    isTailCall(program, address, instruction.target);
  return instruction;
}
