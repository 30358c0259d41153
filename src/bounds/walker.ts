// Follows every path of a call at once: block by block in the order of the flow, loops pass by pass, and into each
// function that it calls. What it does at a loop and at a call is left to the search for cycles or for stack.
import { Reg } from '../cpu/bits.js';
import { Arrival } from '../cpu/call-node.js';
import { isTailCall } from '../cpu/instructions/flow.js';
import { Pass } from '../lowering/cycles.js';
import { Op, type Expression } from '../lowering/expressions.js';
import { ControlKind, type Jump, type Lowered, type Stop } from '../lowering/lowered.js';
import { pathsToTargets, split } from './branches.js';
import { entryState } from './entry.js';
import {
  exposeArguments,
  frameBit,
  pushReturnAddress,
  restoreStatusOfCall,
  returnFrom,
  runStub,
  type Call,
} from './frames.js';
import {
  isErased,
  isLoop,
  onlyTakesStack,
  type Block,
  type Graph,
  type Graphs,
  type Loop,
  type Step,
} from './graph.js';
import { checkCallInDo, checkRepeat, endDoPass, runRepeat, startDo } from './hardware-loops.js';
import { Memory } from './memory.js';
import { Obstacle, type Assumptions, type Question, type Setting } from './question.js';
import { StackGauge } from './stack-gauge.js';
import { thinned, type State } from './state.js';
import { Stepper } from './stepper.js';
import { anyWord } from './values/arithmetic.js';
import { constant, type Term } from './values/term.js';

const DEEPEST_CALLS = 300;
const WORK_OF_MERGE = 4;

/** A path that leaves a block. With no `to` it has returned. */
export interface Exit {
  readonly from: Block;
  readonly to: Block | undefined;
  readonly state: State;
}

/** What came of one pass of a loop, or of a whole call. */
export interface Outcome {
  readonly loop: Loop | undefined;
  again: State[];
  readonly exits: Exit[];
}

/** A call that is being followed. */
export interface Visit extends Call {
  readonly graph: Graph;
  /** The paths that have got to each block and wait for its turn. */
  readonly waiting: Map<Block, State[]>;
}

/** Thrown when a computed jump has added to a graph. */
const START_AGAIN = Symbol('start again');

export abstract class Walker {
  /** In instructions followed, with a few for each merge. */
  work = 0;
  hasMerged = false;
  readonly assumptions: Assumptions = new Map();
  readonly memory: Memory;
  protected readonly visits: Visit[] = [];
  protected readonly stack: StackGauge;
  private readonly stepper: Stepper;
  /** Library routines drop their own return address, and return for their caller. */
  private readonly returningFurther = new Set<State>();

  constructor(
    protected readonly setting: Setting,
    protected readonly graphs: Graphs,
    /** How many paths are kept apart at each block. */
    private readonly width: number,
    private readonly mostWork: number,
    private readonly splitsLoops: boolean,
    private readonly countsCycles: boolean,
  ) {
    this.memory = new Memory(setting, this.assumptions, countsCycles);
    this.stepper = new Stepper(setting.program.model, this.memory);
    this.stack = new StackGauge(setting.stackBase, this.visits);
  }

  /** Runs a loop from the paths that wait at its blocks, and gives `leave` each that comes out. */
  protected abstract runLoop(loop: Loop, leave: (exit: Exit) => void): void;
  protected abstract outOfWork(address: number): Obstacle;

  /** The state at the start, and those in which the call returns. */
  protected walk(question: Question): [State, State[]] {
    for (;;) {
      const [state, call] = entryState(this.setting, this.memory, question);
      this.visits.length = 0;
      this.stack.start(question, call);
      try {
        return [state.fork(), this.follow(call, [state])];
      } catch (thrown) {
        if (thrown instanceof Obstacle) thrown.calls = this.visits.map(({ address }) => address);
        if (thrown !== START_AGAIN) throw thrown;
      }
    }
  }

  protected get visit(): Visit {
    return this.visits[this.visits.length - 1];
  }

  thin(states: State[], width = this.width): State[] {
    return thinned(states, width, ({ cells }) => {
      this.work += WORK_OF_MERGE + (cells.size >> 4);
      this.hasMerged = true;
    });
  }

  private follow(call: Call, states: State[]): State[] {
    const stubCycles = this.setting.stubCyclesAt(call.address);
    if (stubCycles !== undefined)
      return states.map((state) => runStub(this.memory, state, call, call.address, stubCycles));
    const graph = this.graphs.from(call.address, this.splitsLoops);
    this.visits.push({ ...call, graph, waiting: new Map([[graph.entry, states]]) });
    checkCallInDo(graph, states[0]);
    const { exits } = this.runParts(graph.order, undefined);
    this.visits.pop();
    return this.thin(exits.map(({ state }) => state));
  }

  /** One pass of a loop, from these paths at its head. */
  runPass(loop: Loop, states: State[]): Outcome {
    if (states.length > 0) this.visit.waiting.set(loop.head, states);
    const outcome = this.runParts(loop.body, loop);
    outcome.again = this.thin(outcome.again);
    return outcome;
  }

  private runParts(parts: readonly (Block | Loop)[], loop: Loop | undefined): Outcome {
    const { waiting } = this.visit;
    const outcome: Outcome = { loop, again: [], exits: [] };
    const send = (exit: Exit): void => {
      const { from, to, state } = exit;
      const rounds = to && from.rounds.get(to.address);
      if (rounds !== undefined && rounds === loop) outcome.again.push(state);
      else if (to === undefined || rounds !== undefined || loop?.blocks.has(to) === false)
        outcome.exits.push(exit);
      else if ((waiting.get(to)?.push(state) ?? 0) === 0) waiting.set(to, [state]);
    };
    for (const part of parts) {
      if (isLoop(part)) {
        if ([...waiting.keys()].some((block) => part.blocks.has(block))) this.runLoop(part, send);
        continue;
      }
      const states = waiting.get(part);
      if (waiting.delete(part)) this.runBlock(part, this.thin(states!), send);
    }
    return outcome;
  }

  private runBlock(block: Block, states: State[], send: (exit: Exit) => void): void {
    const { steps, address, successors } = block;
    const go = (state: State, to: number | undefined): void => {
      const next = to === undefined ? undefined : successors.find((each) => each.address === to);
      send({ from: block, to: next, state });
    };
    this.spend(states.length * Math.max(steps.length, 1), address & ~1);
    if (address & 1) return states.forEach((state) => endDoPass(state, block, go));
    if (isErased(this.setting.program, address)) throw new Obstacle('no-code', address);

    const last = steps[steps.length - 1];
    for (let index = 0; index < steps.length - 1; index++) {
      const { lowered, source } = steps[index];
      const endsLine =
        source?.line !== steps[index + 1].source?.line || source?.file !== steps[index + 1].source?.file;
      const count = states.length;
      for (let each = 0; each < count; each++) {
        this.runStep(states[each], lowered, states);
      }
      if (endsLine) for (const state of states) state.endStretch(lowered.instruction.address);
    }
    const calls = new Map<number, State[]>();
    for (const state of states) {
      const variants = [state];
      this.runStep(state, last.lowered, variants);
      for (const variant of variants) this.leaveBlock(variant, block, last, go, calls);
    }
    for (const [target, callers] of calls) {
      for (const state of this.call(last, target, callers))
        go(state, this.returningFurther.delete(state) ? undefined : successors[0].address);
    }
  }

  private spend(work: number, address: number): void {
    if ((this.work += work) > this.mostWork) throw this.outOfWork(address);
  }

  private runStep(state: State, lowered: Lowered, variants: State[], pass = Pass.Alone): void {
    const before = state.registers[Reg.StackPointer];
    this.stepper.run(state, lowered, pass);
    exposeArguments(state, lowered.instruction, this.visit.slot, this.visits.length - 1);
    this.stack.follow(state, before, lowered.instruction.address, variants);
  }

  private targetsOf(
    state: State,
    target: Expression,
    address: number,
    kind: 'unknown-call' | 'unknown-jump',
  ): [number, State][] {
    if (target.op === Op.Constant) return [[target.value, state]];
    return pathsToTargets(
      this.setting,
      this.memory,
      state,
      this.stepper.valueOf(target),
      new Obstacle(kind, address),
    );
  }

  private repeat(state: State, { instruction }: Step, count: Term): State[] {
    const { lowered } = this.graphs.stepAt(instruction.next);
    checkRepeat(this.setting.program, instruction, lowered, state, count);
    return runRepeat(state, lowered, count, {
      run: (each, variants, pass) => this.runStep(each, lowered, variants, pass),
      spend: () => this.spend(1, instruction.address),
      thin: (ends) => (ends.length > 2 * this.width ? this.thin(ends) : ends),
    });
  }

  private leaveBlock(
    state: State,
    block: Block,
    step: Step,
    go: (state: State, to: number | undefined) => void,
    calls: Map<number, State[]>,
  ): void {
    const { instruction, control } = step.lowered;
    const { address } = instruction;
    const onward = block.successors[0]?.address;
    if (control.kind === ControlKind.Jump) return this.jump(state, block, step, control, go);
    if (control.kind === ControlKind.Repeat)
      return this.repeat(state, step, this.stepper.valueOf(control.count)).forEach((each) =>
        go(each, onward),
      );
    state.endStretch(address);
    switch (control.kind) {
      case ControlKind.Call:
        if (onlyTakesStack(instruction))
          return go(this.stack.move(state, state.stackPointer, state.stackPointer + 4, address), onward);
        for (const [target, caller] of this.targetsOf(state, control.target, address, 'unknown-call'))
          calls.set(target, [...(calls.get(target) ?? []), caller]);
        return;
      case ControlKind.Return: {
        const call = this.visits.findLast(({ slot }) => slot + 4 === state.stackPointer) ?? this.visit;
        if (control.fromException && !call.isException)
          restoreStatusOfCall(this.memory, this.setting.program.model, state);
        return go(returnFrom(state, call, address), undefined);
      }
      case ControlKind.Do:
        startDo(this.setting.program, this.visit.graph, instruction, state, {
          end: control.end,
          count: this.stepper.valueOf(control.count),
        });
        return go(state, onward);
      case ControlKind.Stop:
        return this.goesOnAfter(control.why, address) ? go(state, onward) : undefined;
      default:
        return go(state, onward);
    }
  }

  private goesOnAfter(why: Stop['why'], address: number): boolean {
    if (why === 'power-save' && this.countsCycles) throw new Obstacle('sleep', address);
    if (why === 'power-save' || why === 'break') return true;
    if (why !== 'reset') throw new Obstacle('no-code', address);
    if (this.countsCycles) this.memory.assume('no-reset', address);
    return false;
  }

  private jump(
    state: State,
    block: Block,
    { instruction }: Step,
    jump: Jump,
    go: (state: State, to: number | undefined) => void,
  ): void {
    const { address } = instruction;
    const { successors } = block;
    const [staying, taken] = jump.condition
      ? split(state, this.stepper.valueOf(jump.condition))
      : [undefined, state];
    staying?.endStretch(address);
    if (staying) go(staying, successors[0].address);
    if (taken === undefined) return;
    taken.cycles += jump.takenCycles;
    taken.endStretch(address);
    if (jump.isSkip) {
      taken.written = 0;
      return go(taken, successors.at(-1)!.address);
    }
    const targets = this.targetsOf(taken, jump.target, address, 'unknown-jump');
    const { program, stubCyclesAt } = this.setting;
    const entersFunction = (target: number): boolean =>
      instruction.isTailCall || (jump.target.op !== Op.Constant && isTailCall(program, address, target));
    const stubbed = (target: number): number | undefined =>
      entersFunction(target) ? stubCyclesAt(target) : undefined;
    const unseen = targets
      .map(([at]) => at)
      .filter((at) => stubbed(at) === undefined && !successors.some((each) => each.address === at));
    if (unseen.length > 0) {
      this.graphs.addTargets(address, unseen);
      throw START_AGAIN;
    }
    for (const [target, each] of targets) {
      if (entersFunction(target) && this.setting.depthOf(target) === 0) continue;
      if (entersFunction(target)) [each.call, each.isAtEntry] = [each.call.afterTailCall(target), true];
      const cycles = stubbed(target);
      go(
        cycles === undefined ? each : runStub(this.memory, each, this.visit, target, cycles),
        cycles === undefined ? target : undefined,
      );
    }
  }

  private call({ instruction }: Step, target: number, callers: State[]): State[] {
    const open = this.visits.filter(({ address }) => address === target).length;
    if (open >= (this.setting.depthOf(target) ?? Infinity)) return [];
    if (this.visits.length >= DEEPEST_CALLS) throw new Obstacle('recursion', target);
    const returned: State[] = [];
    for (let rest = callers; rest.length > 0;) {
      const [first] = rest;
      const alike = rest.filter((state) => state.isLike(first) && state.call === first.call);
      rest = rest.filter((state) => !alike.includes(state));
      returned.push(...this.enter(target, instruction.address, alike));
    }
    return returned;
  }

  /** Makes a call from states whose stacks are as deep. */
  protected enter(target: number, from: number, callers: State[]): State[] {
    const [{ stackPointer: slot, call: caller, doLoops }] = callers;
    const call: Call = {
      address: target,
      slot,
      returnAddress: [anyWord(), anyWord()],
      doLevel: doLoops.length,
    };
    const level = this.visits.length;
    for (const state of callers) {
      pushReturnAddress(state, call, level);
      [state.call, state.isAtEntry] = [caller.child(target, Arrival.Call), true];
    }
    if (slot + 4 > 0xfffe) throw new Obstacle('stack-overflow', from);
    this.stack.noteDepth(slot + 4, [{ address: target, depth: slot }]);
    const returned = this.follow(call, callers);
    for (const state of returned) {
      state.call = caller;
      if (state.stackPointer !== slot) {
        this.returningFurther.add(state);
        continue;
      }
      state.registers[Reg.StackPointer] = constant(slot, frameBit(level - 1));
      if (frameBit(level) === frameBit(level - 1)) continue;
      state.escaped &= frameBit(level) - 1;
      state.published &= frameBit(level) - 1;
    }
    return returned;
  }
}
