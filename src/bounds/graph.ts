// The code that a call can run without a further call, as blocks in an order that follows the flow, within their loops.
import { Mode, type Instruction } from '../cpu/instruction.js';
import type { Program } from '../cpu/program.js';
import type { SourceLocation } from '../image/debug-info.js';
import { Op } from '../lowering/expressions.js';
import { lower } from '../lowering/lower.js';
import { ControlKind, type Lowered } from '../lowering/lowered.js';
import { nest } from './nesting.js';
import type { Setting } from './question.js';

export interface Step {
  readonly instruction: Instruction;
  readonly lowered: Lowered;
  readonly source: SourceLocation | undefined;
}

export interface Block {
  /** Odd for the empty block after the last instruction of a DO loop, where the chip decides whether to go round. */
  readonly address: number;
  readonly steps: Step[];
  readonly successors: Block[];
  /** The loop that an edge to its head goes round, by the address of that head. */
  readonly rounds: Map<number, Loop>;
}

export interface Loop {
  readonly head: Block;
  /** In order, the head first. */
  readonly body: readonly (Block | Loop)[];
  readonly blocks: ReadonlySet<Block>;
  /** Those from which it goes round. */
  readonly latches: readonly Block[];
  /** Whether any branch can leave it, or go round a loop around it. */
  readonly hasExit: boolean;
}

export interface Graph {
  readonly entry: Block;
  readonly blocks: ReadonlyMap<number, Block>;
  readonly order: readonly (Block | Loop)[];
  readonly loops: readonly Loop[];
}

export const isLoop = (part: Block | Loop): part is Loop => 'head' in part;

/** `rcall .+2` is how XC16 takes four bytes of stack. */
export function onlyTakesStack({ target, next, sourceMode }: Instruction): boolean {
  return target === next && sourceMode === Mode.None;
}

export function isErased(program: Program, address: number): boolean {
  return program.read(address) === 0xffffff && program.image.words.get(address) === undefined;
}

/** The graphs of one analysis. */
export class Graphs {
  private readonly steps = new Map<number, Step>();
  /** By entry, and negated less one where loops that share a head are told apart. */
  private readonly built = new Map<number, Graph>();
  /** Where computed jumps have been found to lead. */
  private readonly jumpTargets = new Map<number, Set<number>>();

  constructor(private readonly setting: Setting) {}

  stepAt(address: number): Step {
    let step = this.steps.get(address);
    if (step === undefined) {
      const { program } = this.setting;
      const instruction = program.at(address);
      step = {
        instruction,
        lowered: lower(program, instruction),
        source: program.image.debug?.lineAt(address),
      };
      this.steps.set(address, step);
    }
    return step;
  }

  /** Graphs that were given out before no longer hold. */
  addTargets(jump: number, targets: readonly number[]): void {
    this.jumpTargets.set(jump, new Set([...(this.jumpTargets.get(jump) ?? []), ...targets]));
    for (const [key, { blocks }] of this.built) {
      const hasJump = [...blocks.values()].some(({ steps }) => steps.at(-1)?.instruction.address === jump);
      if (hasJump) this.built.delete(key);
    }
  }

  from(entry: number, splitsLoops: boolean): Graph {
    const key = splitsLoops ? -entry - 1 : entry;
    if (!this.built.has(key)) this.built.set(key, this.build(entry, splitsLoops));
    return this.built.get(key)!;
  }

  /** Those of all the code that has been come to. */
  get loops(): Loop[] {
    return [...this.built.values()].flatMap(({ loops }) => loops);
  }

  /** The graph that one of `loops` is in. */
  around(loop: Loop): Graph {
    return [...this.built.values()].find(({ loops }) => loops.includes(loop))!;
  }

  /** A switch statement jumps into the row of branches that follows. */
  private likelyCases({ decoded, next }: Instruction): number[] {
    const cases: number[] = [];
    const isBranch = (address: number): boolean =>
      this.setting.program.at(address).decoded?.form.id === 'bra';
    while (decoded!.form.id.startsWith('bra') && isBranch(next + 2 * cases.length))
      cases.push(next + 2 * cases.length);
    return cases;
  }

  /** `doStarts` has the first instruction of each DO loop by its last. */
  private successorsOf(address: number, doStarts: Map<number, number>): number[] {
    const { program, stubCyclesAt } = this.setting;
    if (address & 1) return [doStarts.get(address - 1)!, program.at(address - 1).next];
    if (isErased(program, address)) return [];
    const { instruction, control } = this.stepAt(address).lowered;
    const after = (from: number): number => (doStarts.has(from) ? from + 1 : program.at(from).next);
    switch (control.kind) {
      case ControlKind.Return:
        return [];
      case ControlKind.Stop:
        return control.why === 'power-save' || control.why === 'break' ? [after(address)] : [];
      case ControlKind.Repeat:
        return [after(instruction.next)];
      case ControlKind.Do:
        doStarts.set(control.end, instruction.next);
        return [instruction.next];
      case ControlKind.Jump: {
        if (control.isSkip) return [after(address), after(instruction.next)];
        if (control.target.op !== Op.Constant)
          return [...this.likelyCases(instruction), ...(this.jumpTargets.get(address) ?? [])];
        const isStubbed = instruction.isTailCall && stubCyclesAt(instruction.target) !== undefined;
        return [...(control.condition ? [after(address)] : []), ...(isStubbed ? [] : [instruction.target])];
      }
      default:
        return [after(address)];
    }
  }

  private build(entry: number, splitsLoops: boolean): Graph {
    const doStarts = new Map<number, number>();
    let edges: Map<number, number[]>;
    let knownLoops;
    do {
      knownLoops = doStarts.size;
      edges = new Map([[entry, []]]);
      for (const address of edges.keys()) {
        const successors = [...new Set(this.successorsOf(address, doStarts))];
        edges.set(address, successors);
        for (const next of successors) if (!edges.has(next)) edges.set(next, []);
      }
    } while (doStarts.size > knownLoops);

    const goesStraightOn = (address: number): boolean =>
      (address & 1) === 0 &&
      edges.get(address)!.length === 1 &&
      !doStarts.has(address) &&
      this.stepAt(address).lowered.control.kind === ControlKind.Next;
    const starts = new Set([entry]);
    const reached = new Set<number>();
    for (const [address, successors] of edges) {
      for (const next of successors) {
        if (reached.has(next) || !goesStraightOn(address) || isErased(this.setting.program, next))
          starts.add(next);
        reached.add(next);
      }
    }
    const blocks = new Map<number, Block>();
    for (const address of starts)
      blocks.set(address, { address, steps: [], successors: [], rounds: new Map() });
    for (const block of blocks.values()) {
      let { address } = block;
      for (; (address & 1) === 0; [address] = edges.get(address)!) {
        block.steps.push(this.stepAt(address));
        if (!goesStraightOn(address) || starts.has(edges.get(address)![0])) break;
      }
      block.successors.push(...edges.get(address)!.map((next) => blocks.get(next)!));
    }
    return {
      entry: blocks.get(entry)!,
      blocks,
      ...nest(blocks.get(entry)!, new Set(blocks.values()), splitsLoops),
    };
  }
}
