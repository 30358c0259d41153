// Turns the word at an address into an Instruction, so that nothing is decoded while it runs.
import { decode, type Decoded } from '../isa/decode.js';
import { signExtend, type Form } from '../isa/form.js';
import type { FormId } from '../isa/forms.js';
import { fieldValue, type FieldSlice, type OperandLayout } from '../isa/layout.js';
import { BEHAVIOURS, type Behaviour } from './behaviours.js';
import { PC_MASK, Reg } from './bits.js';
import { Flow, Mode, newInstruction, type Instruction, type Prefetch } from './instruction.js';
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

/** What holds for every instruction of a form. */
interface FormFacts {
  readonly behaviour: Behaviour;
  readonly byteField: FieldSlice | undefined;
  readonly isMove: boolean;
  readonly isDivide: boolean;
  readonly isRepeatable: boolean;
  /** Whether it has operands that the syntax does not show. */
  readonly impliesOperands: boolean;
}

const factsByForm = new Map<Form, FormFacts>();
const FORMS_WITH_HIDDEN_REGISTERS: readonly FormId[] = ['call_l', 'goto_l', 'divf2', 'mul_f'];

function factsOf({ form, layout }: Decoded): FormFacts {
  const behaviour = BEHAVIOURS[form.id]!;
  const facts = {
    behaviour,
    byteField: layout.fields.get('B'),
    isMove: form.mnemonic === 'MOV',
    isDivide: form.mnemonic.startsWith('DIV'),
    isRepeatable:
      behaviour.flow === Flow.Straight && form.patterns.length === 1 && !UNREPEATABLE.has(form.mnemonic),
    impliesOperands:
      (behaviour.constant ?? behaviour.result ?? behaviour.stack) !== undefined ||
      FORMS_WITH_HIDDEN_REGISTERS.includes(form.id),
  };
  factsByForm.set(form, facts);
  return facts;
}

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

/** Gives an operand the role that a letter of `Behaviour.roles` names. */
function bind(instruction: Instruction, role: string, mode: Mode, value: number): void {
  if (role === 's' || role === 'y' || role === 'm') {
    instruction.sourceMode = mode;
    instruction.source = mode === Mode.Literal && instruction.sourceSize === 1 ? value & 0xff : value;
  }
  if (role === 'd' || role === 'x' || role === 'y') {
    instruction.destinationMode = mode;
    instruction.destination = value;
  }
  if (role === 'b' || role === 'x') instruction.base = value;
  else if (role === 'k') instruction.literal = value;
}

/** The address of a W register is that register, with the same stalls. */
function bindFile(instruction: Instruction, role: string, address: number): void {
  if (address < 0x20 && address % 2 === 0) bind(instruction, role, Mode.Direct, address >> 1);
  else bind(instruction, role, Mode.File, address);
}

/** Kinds that have only one possible role are stored without a look at it. */
function bindOperand(instruction: Instruction, words: Decoded, operand: OperandLayout, role: string): void {
  const first = fieldValue(operand.first, words.first, words.second);
  const second = fieldValue(operand.second, words.first, words.second);
  switch (operand.kind) {
    case 'W':
      return bind(instruction, role, Mode.Direct, first);
    case '=':
      return bind(instruction, role, Mode.Direct, 0);
    case 'EA':
    case 'EAI':
    case 'EAD':
      return bind(instruction, role, first, second);
    case 'EAO':
      if (first >= Mode.Indexed) instruction.base = fieldValue(operand.third, words.first, words.second);
      return bind(instruction, role, Math.min(first, Mode.Indexed), second);
    case 'U':
    case 'PAG':
      return bind(instruction, role, Mode.Literal, first);
    case 'OFS':
      instruction.literal = signExtend(second, operand.second!.fieldWidth) * instruction.sourceSize;
      return bind(instruction, role, Mode.Offset, first);
    case 'REL':
    case 'REL4':
      instruction.target = (instruction.next + 2 * signExtend(first, operand.first!.fieldWidth)) & PC_MASK;
      return;
    case 'F':
      return bindFile(instruction, role, first);
    case 'F2':
      return bindFile(instruction, role, first * 2);
    case 'W2':
      return bind(instruction, role, Mode.Direct, first * 2);
    case 'W4':
      return bind(instruction, role, Mode.Direct, first + 4);
    case 'U2':
      return bind(instruction, role, Mode.Literal, first * 2);
    case 'S':
    case 'S?':
      return bind(instruction, role, Mode.Literal, signExtend(first, operand.first!.fieldWidth));
    case 'WREG?':
      if (first === 0) bind(instruction, 'd', Mode.Direct, 0);
      return;
    case 'ACC':
      instruction.accumulator = first;
      return;
    case 'ABS':
      instruction.target = (second << 16) | (first << 1);
      return;
    case 'WID':
      instruction.width = first - second + 1;
      return;
    case 'MM2':
      instruction.base = instruction.source = 4 + first;
      return;
    case 'MM3':
      [instruction.base, instruction.source] = FACTOR_PAIRS[first];
      return;
    case 'XPF':
    case 'XEA':
      instruction.xPrefetch = prefetch(8, first, second);
      return;
    case 'YPF':
    case 'YEA':
      instruction.yPrefetch = prefetch(10, first, second);
      return;
    case 'AWB':
      return bind(instruction, 'd', WRITE_BACK_MODES[first], 13);
  }
}

function bindImpliedOperands(instruction: Instruction, decoded: Decoded, behaviour: Behaviour): void {
  const { id } = decoded.form;
  if (behaviour.constant !== undefined) bind(instruction, 's', Mode.Literal, behaviour.constant);
  if (behaviour.result !== undefined) bind(instruction, 'd', Mode.Direct, behaviour.result);
  if (behaviour.stack === 'push') bind(instruction, 'd', Mode.PostIncrement, Reg.StackPointer);
  if (behaviour.stack === 'pop') bind(instruction, 's', Mode.PreDecrement, Reg.StackPointer);
  if (id === 'call_l' || id === 'goto_l') instruction.base = decoded.fields.w;
  if (id === 'divf2') instruction.destination = decoded.fields.v;
  if (id === 'mul_f') instruction.destinationSize = instruction.sourceSize * 2;
}

function bindOperands(instruction: Instruction, decoded: Decoded, facts: FormFacts): void {
  const { behaviour } = facts;
  const { sizes, roles } = behaviour;
  const { operands } = decoded.layout;
  if (sizes !== undefined) {
    instruction.sourceSize = sizes[0];
    instruction.destinationSize = sizes[1];
  } else if (fieldValue(facts.byteField, decoded.first, decoded.second) === 1) {
    instruction.sourceSize = instruction.destinationSize = 1;
  }
  instruction.literal = behaviour.literal;
  if (facts.impliesOperands) bindImpliedOperands(instruction, decoded, behaviour);
  for (let index = 0; index < operands.length; index++)
    bindOperand(instruction, decoded, operands[index], roles.charAt(index));
}

export function predecode(program: Program, address: number): Instruction {
  const { device, timingClass } = program.model;
  const isVector = address < VECTOR_TABLES_30F[1] && address >= VECTOR_TABLES_30F[0];
  if (!program.canFetch(address) || (isVector && device.family === 'dsPIC30F' && !device.generic)) {
    return newInstruction(address, null, fetchFromNowhere);
  }
  const decoded = decode(device.family, program.read(address), program.read(address + 2));
  if (decoded === null) return newInstruction(address, null, illegalOpcode);

  const { patterns, cycles, taken } = decoded.form;
  const facts = factsByForm.get(decoded.form) ?? factsOf(decoded);
  const { behaviour } = facts;
  const instruction = newInstruction(address, decoded, behaviour.operation);
  instruction.next = (address + patterns.length * 2) & PC_MASK;
  if (cycles !== undefined) instruction.cycles = cycles[timingClass];
  if (taken !== undefined) instruction.takenCycles = taken[timingClass] - instruction.cycles;
  instruction.flow = behaviour.flow;
  instruction.isMove = facts.isMove;
  instruction.isDivide = facts.isDivide;
  instruction.isRepeatable = facts.isRepeatable;
  bindOperands(instruction, decoded, facts);
  noteRegisterUse(instruction, behaviour);
  if (behaviour.flow === Flow.Jump && instruction.target !== 0)
    instruction.isTailCall = isTailCall(program, address, instruction.target);
  return instruction;
}
