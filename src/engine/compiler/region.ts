// Which instructions make up a region, and how they fall into blocks.
import { Flow, type Instruction } from '../../cpu/instruction.js';
import { branch, isComputedGoto, jumpComputed, returnWithLiteral } from '../../cpu/instructions/flow.js';
import { Op } from '../../lowering/expressions.js';
import { ControlKind } from '../../lowering/lowered.js';
import { stepAt, type Source, type Step } from './compilable.js';

/** V8 optimises a function at a time, so small ones spare it the code that is only warm. */
const MOST_STEPS = 200;
/** The interpreter has to run the last block before each deadline. */
const LONGEST_BLOCK = 24;
const LONGEST_JUMP_TABLE = 256;

function isPlain({ work, isRepeated, loopStart }: Step): boolean {
  return (
    work.lowered.control.kind === ControlKind.Next && !work.callsOut && !isRepeated && loopStart === undefined
  );
}

/** The instructions that have run and can be reached from one without a call. They become one function. */
export class Region {
  /** These two are emptied once it is written. */
  readonly steps = new Map<number, Step>();
  /** Each is entered at its first step only, but can be left by a branch at any. In the order of their addresses. */
  readonly blocks: Step[][] = [];
  readonly entries: readonly Instruction[];
  private readonly members: Instruction[] = [];
  /** The sum of their `Seen` bits when it was made. */
  private seen = 0;
  /** The bits of `Cell.Unusable` that keep it from running at all. */
  needs = 0;
  /** Where it stands in the table. */
  slot = 0;
  /** How often compiled code has stopped in it, and at what count to ask whether it should be compiled again. */
  stops = 0;
  reviewAt = 0;
  /** Of its DO instructions. */
  private readonly loopEnds: number[] = [];
  private readonly heads = new Set<number>();
  private readonly pending: number[] = [];

  constructor(
    private readonly source: Source,
    start: Instruction,
  ) {
    this.addHead(start.address);
    for (let index = 0; index < this.pending.length; index++) this.follow(this.pending[index]);
    for (const head of Int32Array.from(this.heads).sort()) this.addBlocks(head);
    this.entries = this.blocks.map((block) => block[0].first);
  }

  /** Whether the interpreter has since seen one of them go where its compiled code gives up. */
  get isOutdated(): boolean {
    return this.members.reduce((sum, { seen }) => sum + seen, 0) !== this.seen;
  }

  private addHead(address: number): void {
    if (this.heads.has(address)) return;
    this.heads.add(address);
    this.pending.push(address);
  }

  /** Takes in the straight line from `start`. */
  private follow(start: number): void {
    const { source, steps, members } = this;
    const { program } = source;
    const end = program.near.length * 2;
    for (let address = start; address < end && members.length < MOST_STEPS;) {
      if (steps.has(address)) return this.addHead(address);
      const instruction = program.at(address);
      if (instruction.visits === 0 || instruction.entryCycles !== 0) return;
      const step = stepAt(source, instruction);
      if (step === undefined) return this.passOver(instruction);
      steps.set(address, step);
      members.push(instruction);
      this.seen += instruction.seen;
      instruction.isCompiled = true;
      if (!isPlain(step) && !this.addSuccessors(step)) return;
      address = step.last.next;
    }
  }

  /** The interpreter runs it, and then looks for compiled code again. */
  private passOver(instruction: Instruction): void {
    const { flow, next } = instruction;
    instruction.isCompiled = true;
    if (flow === Flow.Skip) this.addHead(this.source.program.at(next).next);
    if (flow !== Flow.Return && flow !== Flow.Jump) this.addHead(next);
  }

  /** Returns whether the next instruction can be in the same block. */
  private addSuccessors({ last: instruction, work, isRepeated, loopStart }: Step): boolean {
    const { address, next } = instruction;
    const { control } = work.lowered;
    if (isRepeated) this.addHead(address);
    if (loopStart !== undefined) this.addHead(loopStart);
    if (control.kind === ControlKind.Do) this.loopEnds.push(control.end);
    if (control.kind === ControlKind.Return) return false;
    if (control.kind === ControlKind.Jump) {
      if (instruction.operation === jumpComputed && !isComputedGoto(instruction)) this.addJumpTable(next);
      else if (control.target.op === Op.Constant && !instruction.isTailCall)
        this.addHead(control.target.value);
      if (control.condition === undefined) return false;
    }
    if (control.kind > ControlKind.Jump || work.callsOut || isRepeated) {
      this.addHead(next);
      return false;
    }
    return true;
  }

  /** The row of branches or RETLWs that follows a computed branch. */
  private addJumpTable(start: number): void {
    const { program } = this.source;
    let entry = program.at(start);
    for (let count = 0; count < LONGEST_JUMP_TABLE; count++, entry = program.at(entry.next)) {
      this.addHead(entry.address);
      if (entry.operation !== branch && entry.operation !== returnWithLiteral) return;
    }
  }

  private addBlocks(head: number): void {
    let block: Step[] = [];
    let length = 0;
    for (let step = this.steps.get(head); step !== undefined;) {
      if (length === 0) this.blocks.push((block = []));
      block.push(step);
      length = length + step.passes + 1 < LONGEST_BLOCK ? length + step.passes + 1 : 0;
      const { next } = step.last;
      const { control } = step.work.lowered;
      const goesOn =
        control.kind === ControlKind.Next || (control.kind === ControlKind.Jump && control.condition);
      step = goesOn && !this.heads.has(next) ? this.steps.get(next) : undefined;
    }
  }

  /** Gives its instructions back to the interpreter, with whom they must get hot again. */
  release(): void {
    for (const entry of this.entries) entry.entryCycles = 0;
    for (const member of this.members) {
      member.isCompiled = false;
      member.visits = 0;
    }
  }

  /** Whether a change to the word at `address` could change its code, which has looked at the words nearby. */
  dependsOn(address: number): boolean {
    if (this.members.some((member) => Math.abs(member.address - address) <= 4)) return true;
    return this.loopEnds.some((end) => address <= end && address >= end - 6);
  }
}
