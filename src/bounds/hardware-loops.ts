// DO and REPEAT, with counts that may not be known.
import type { Instruction } from '../cpu/instruction.js';
import { doProblem, repeatProblem } from '../cpu/loops.js';
import type { Program } from '../cpu/program.js';
import { Pass } from '../lowering/cycles.js';
import { ControlKind, type Lowered } from '../lowering/lowered.js';
import { split } from './branches.js';
import type { Block, Graph } from './graph.js';
import { Obstacle } from './question.js';
import type { DoLoop, State } from './state.js';
import { subtract } from './values/arithmetic.js';
import { exactly } from './values/range.js';
import { constant, type Term } from './values/term.js';

export function startDo(
  program: Program,
  graph: Graph,
  instruction: Instruction,
  state: State,
  loop: DoLoop,
): void {
  const deepest = program.model.enhanced ? 4 : 2;
  // The graph has one way round from each end, so two loops cannot share one.
  const start = graph.blocks.get(loop.end + 1)?.successors[0].address ?? instruction.next;
  if (doProblem(program, instruction) || start !== instruction.next || state.doLoops.length >= deepest)
    throw new Obstacle('hardware-loop', instruction.address);
  state.doLoops = [...state.doLoops, loop];
}

/** A function that runs into the end of its caller's DO loop goes round it, which its graph does not show. */
export function checkCallInDo({ blocks }: Graph, { doLoops }: State): void {
  const end = doLoops.at(-1)?.end;
  if (end === undefined || blocks.has(end + 1)) return;
  for (const { steps } of blocks.values())
    if (steps.some(({ instruction }) => instruction.address === end))
      throw new Obstacle('hardware-loop', end);
}

export function endDoPass(
  state: State,
  { address, successors }: Block,
  go: (state: State, to: number) => void,
): void {
  const loop = state.doLoops.at(-1);
  const outer = state.doLoops.slice(0, -1);
  const [start, after] = successors.map((block) => block.address);
  if (loop?.end !== address - 1) return go(state, after);
  const [leaving, staying] = split(state, loop.count);
  if (leaving) leaving.doLoops = outer;
  if (leaving) go(leaving, after);
  if (staying === undefined) return;
  staying.doLoops = [...outer, { end: loop.end, count: subtract(staying.facts, loop.count, constant(1)) }];
  go(staying, start);
}

export function checkRepeat(
  program: Program,
  repeat: Instruction,
  target: Lowered,
  state: State,
  count: Term,
): void {
  const { least, most } = state.facts.rangeOf(count);
  const isForbidden = [least, most].some((each) => repeatProblem(program, target.instruction, each));
  if (isForbidden || count.frames !== 0 || target.control.kind !== ControlKind.Next)
    throw new Obstacle('hardware-loop', repeat.address);
}

/** What the walk does for each pass of a REPEAT. */
interface Passes {
  run(state: State, variants: State[], pass: Pass): void;
  spend(): void;
  thin(ends: State[]): State[];
}

/** The states in which the last pass can end. */
export function runRepeat(
  state: State,
  { instruction, effects, accesses }: Lowered,
  count: Term,
  passes: Passes,
): State[] {
  const { least, most } = state.facts.rangeOf(count);
  let ends: State[] = [];
  // The passes of a NOP, and all but the last of a divide, only take time.
  const isIdle = effects.length === 0 && accesses.length === 0;
  const skipped = isIdle || instruction.isDivide ? most : 0;
  state.cycles += skipped * instruction.cycles;
  for (let pass = skipped; pass <= most; pass++) {
    passes.spend();
    const last = pass === most ? state : pass >= least ? state.fork() : undefined;
    if (last !== undefined && (skipped > 0 || last.suppose(count, exactly(pass)))) {
      ends.push(last);
      passes.run(last, ends, pass === 0 ? Pass.Alone : pass === 1 ? Pass.SecondAndLast : Pass.Last);
      ends = passes.thin(ends);
    }
    if (pass === most) break;
    const variants: State[] = [];
    passes.run(state, variants, pass === 0 ? Pass.First : pass === 1 ? Pass.Second : Pass.Middle);
    if (variants.length > 0) throw new Obstacle('stack-pointer', instruction.address);
  }
  for (const end of ends) end.endStretch(instruction.address);
  return ends;
}
