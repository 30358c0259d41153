import { Paged, Reg } from '../../cpu/bits.js';
import type { CoreModel } from '../../cpu/core-model.js';
import { Flow, Seen, type Instruction } from '../../cpu/instruction.js';
import { doProblem, isRepeat, repeatProblem } from '../../cpu/loops.js';
import type { Program } from '../../cpu/program.js';
import { Op, type Expression } from '../../lowering/expressions.js';
import { lower } from '../../lowering/lower.js';
import { ControlKind, EffectKind, Space, type Access, type Lowered } from '../../lowering/lowered.js';
import { workOf, type Work } from './work.js';

/** One instruction, or a REPEAT with all the passes of its divide. */
export interface Step {
  readonly first: Instruction;
  /** The divide, or else the same. */
  readonly last: Instruction;
  readonly work: Work;
  /** How often the divide runs; 0 for any other step. */
  readonly passes: number;
  /** Whether it follows a REPEAT. */
  readonly isRepeated: boolean;
  /** Where the DO body starts that it has ended before, if any. */
  readonly loopStart: number | undefined;
}

/** The start of each DO loop that has been seen, by the address of its last instruction. */
export type LoopStarts = ReadonlyMap<number, number>;

/** What the steps of one program are made from. */
export interface Source {
  readonly program: Program;
  readonly loops: LoopStarts;
  /** Whether stores look out for RAM that a predicate waits on. */
  readonly awaitsRam: boolean;
  /** The work that depends on no address, by its word and its `Seen` bits. */
  readonly works: Map<number, Work>;
}

export function isRepeatTarget(program: Program, { address, isRepeatable }: Instruction): boolean {
  return isRepeatable && address >= 2 && isRepeat(program.at(address - 2));
}

/** Compiled code keeps its own account of the W registers and of DO loops. */
function isReachable(sfr: number): boolean {
  return sfr >> 1 > Reg.StackPointer && (sfr >> 1 < Reg.DCOUNT || sfr >> 1 > Reg.DOENDH);
}

/** Whatever faults at a file address is known to do so. */
function isCompilableFile(model: CoreModel, { pointer: { value: address }, size }: Access): boolean {
  if (address % size !== 0) return false;
  return address < model.ramStart ? isReachable(address) : address < model.ramEnd || address >= Paged.Window;
}

/** Once an SFR has been read there is no giving up, and a budget that JavaScript has cut must be seen at once. */
function mayCallOut({ accesses, effects }: Lowered): boolean {
  return (
    accesses.every(({ size, space }) => size < 4 && space !== Space.X && space !== Space.Y) &&
    effects.every((effect) =>
      effect.kind === EffectKind.Request
        ? effect.what === 'clear-watchdog' || effect.what === 'disable-interrupts'
        : effect.kind !== EffectKind.Accumulate && !(effect.kind === EffectKind.Store && effect.onlyIf),
    )
  );
}

function isCompilableControl(
  program: Program,
  { instruction, control }: Lowered,
  loops: LoopStarts,
): boolean {
  switch (control.kind) {
    case ControlKind.Jump:
      return !control.isSkip || !loops.has(instruction.next);
    case ControlKind.Return:
      return !control.fromException;
    case ControlKind.Do:
      return loops.has(control.end) && doProblem(program, instruction) === undefined;
    default:
      return control.kind !== ControlKind.Stop;
  }
}

function workAt(source: Source, instruction: Instruction, isInLoop: boolean): Work | undefined {
  const { program, loops, awaitsRam } = source;
  const lowered = lower(program, instruction, true);
  const { accesses, effects } = lowered;
  let mustCallOut = effects.length > 0 && effects[effects.length - 1].kind === EffectKind.Request;
  for (let index = 0; index < accesses.length; index++) {
    const access = accesses[index];
    if (access.register >= 0) continue;
    if (!isCompilableFile(program.model, access)) return undefined;
    mustCallOut ||= access.pointer.value < program.model.ramStart;
  }
  const callsOut = (mustCallOut || (instruction.seen & Seen.Sfr) !== 0) && !isInLoop && mayCallOut(lowered);
  if ((mustCallOut && !callsOut) || !isCompilableControl(program, lowered, loops)) return undefined;
  return workOf(lowered, callsOut, awaitsRam);
}

function sharedWorkAt(source: Source, instruction: Instruction): Work | undefined {
  const key = instruction.decoded!.first * Seen.Count + instruction.seen;
  let work = source.works.get(key);
  if (work === undefined && (work = workAt(source, instruction, false)) !== undefined)
    source.works.set(key, work);
  return work;
}

/** A REPEAT and its divide are one step. */
function divideStep(
  { program, loops, awaitsRam }: Source,
  first: Instruction,
  count: Expression,
): Step | undefined {
  const last = program.at(first.next);
  const isSound = count.op === Op.Constant && repeatProblem(program, last, count.value) === undefined;
  if (!isSound || last.isMarked || last.loadsStack || loops.has(last.address)) return undefined;
  const work = workOf(lower(program, last), false, awaitsRam);
  return { first, last, work, passes: count.value + 1, isRepeated: false, loopStart: undefined };
}

/** Undefined for what the interpreter must run, between two visits to compiled code. */
export function stepAt(source: Source, first: Instruction): Step | undefined {
  if (first.isMarked || first.loadsStack || first.isDivide || first.decoded === null) return undefined;
  const { program } = source;
  const { address, next, flow } = first;
  const loopStart = source.loops.get(address);
  const isRepeated = isRepeatTarget(program, first);
  if (loopStart !== undefined && (flow !== Flow.Straight || isRepeated)) return undefined;
  const isInLoop = isRepeated || loopStart !== undefined;
  const isShared = flow === Flow.Straight && !isInLoop && next === address + 2;
  const work = isShared ? sharedWorkAt(source, first) : workAt(source, first, isInLoop);
  if (work === undefined) return undefined;
  const step = { first, last: first, work, passes: 0, isRepeated, loopStart };
  const { control } = work.lowered;
  if (control.kind !== ControlKind.Repeat) return step;
  const target = program.at(next);
  if (target.isDivide) return divideStep(source, first, control.count);
  return target.isRepeatable ? step : undefined;
}
