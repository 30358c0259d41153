import { Corcon, Handover, Reg, Sr } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { Instruction } from '../../cpu/instruction.js';
import { DEEPEST_DO, DL_SHIFT } from '../../cpu/loops.js';
import type { Program } from '../../cpu/program.js';
import type { ExecutionCounts } from '../execution-counts.js';
import { isRepeatTarget } from './compilable.js';
import { CompiledProgram } from './compiled-program.js';
import { lastCycleFor, unusableRegisters } from './handoff.js';
import { Meter } from './layout.js';
import { Region } from './region.js';
import { Workspace } from './workspace.js';

/** Tests lower these. */
export const tuning = {
  /** Visits by the interpreter after which an instruction joins the next module. */
  warmAfter: 8,
  /**
   * A module is made once the interpreter has spent on warm instructions about what it will cost. This is that cost in
   * interpreted instructions: to start the compiler in a thread, for each module, and for each instruction in it.
   */
  startCost: 8000,
  moduleCost: 1000,
  instructionCost: 10,
  /** V8 makes the interpreter far quicker as it runs. So the costs grow by themselves with each so many that are paid. */
  warmingUp: 30_000,
  /** How often compiled code may stop in a region, or get nowhere from an entry, before something is done about it. */
  patience: 64,
  /** How often a chip must have wanted compiled code before it takes the memory from another. */
  admitAfter: 2000,
};

/** How many times quicker the interpreter gets, beside the compiler. */
const MOST_SPEED_UP = 15;
/** In multiples of the cost of starting: about where a first run of real firmware wins that back. */
const SHORT_RUN = 200;
/** Entering and leaving compiled code costs as much as interpreting this many instructions. */
const WORTHWHILE_ENTRY = 5;
/** In cycles. With less, it may be the deadline that stopped compiled code. */
const AMPLE_BUDGET = 100;
const REST = 100_000;
/** The edges of so many steps always fit. */
const MOST_STEPS_IN_MODULE = 4000;

/** What has been paid for modules in this thread, which is about how many instructions the interpreter has run. */
let paid = 0;

function charge(cost: number): number {
  const scaled = Math.ceil(cost * Math.min(1 + paid / tuning.warmingUp, MOST_SPEED_UP));
  paid += scaled;
  return scaled;
}

/** Decides what to compile of one Program, and so for every chip that runs it, and when that code may run. */
export class CodeCache {
  private compiled: CompiledProgram | undefined = undefined;
  readonly warm: Instruction[] = [];
  /** What the interpreter has yet to spend on them before they are compiled. */
  debt = charge(tuning.moduleCost + (Workspace.isStarted ? 0 : tuning.startCost));
  private paidFor = 0;
  cyclesInShortRuns = 0;
  /** The entries that are not being used, and the cycles until they are tried again. */
  private readonly resting: Instruction[] = [];
  private rest = 0;
  private readonly loops = new Map<number, number>();
  /** The bits of `Cell.Unusable` that have kept a whole region from running. */
  private guarded = 0;
  /** Once a predicate has waited on RAM, all code is compiled to look out for that. */
  private awaitsRam = false;
  private counts: ExecutionCounts | undefined = undefined;

  private constructor(private readonly program: Program) {
    program.onInvalidate = (address) => this.compiled?.invalidate(address);
  }

  /** The cache of a chip's program. Code that counts instructions for coverage is different code. */
  static of({ program, awaitedRam }: Cpu, counts: ExecutionCounts | undefined): CodeCache {
    const cache = (program.compiled ??= new CodeCache(program)) as CodeCache;
    const awaitsRam = cache.awaitsRam || awaitedRam.length > 0;
    if (cache.counts !== counts || cache.awaitsRam !== awaitsRam) cache.forget();
    cache.awaitsRam = awaitsRam;
    cache.counts = counts;
    return cache;
  }

  get size(): number {
    return this.compiled?.size ?? 0;
  }

  private forget(): void {
    this.compiled?.discard();
    this.compiled = undefined;
  }

  private noteLoop(start: number, end: number): void {
    if (this.loops.has(end)) return;
    this.compiled?.invalidate(end);
    this.loops.set(end, start);
  }

  /** Compiled code must know the end of each DO loop that is running. */
  private noteActiveLoops(cpu: Cpu): void {
    this.noteLoop(cpu.doStart, cpu.doEnd);
    if ((cpu.corcon & Corcon.DL) >> DL_SHIFT <= 1) return;
    for (let slot = 3; slot < DEEPEST_DO * 3; slot += 3)
      this.noteLoop(cpu.doStack[slot], cpu.doStack[slot + 1]);
  }

  /** Starting the compiler is in vain if the run is known to end soon, unless there have been many such runs. */
  isTooShort(cyclesLeft: number): boolean {
    return !Workspace.isStarted && this.cyclesInShortRuns + cyclesLeft < tuning.startCost * SHORT_RUN;
  }

  /** The interpreter has paid off the debt. That grows by the instructions that have become warm meanwhile. */
  settle(cpu: Cpu): void {
    this.debt += charge((this.warm.length - this.paidFor) * tuning.instructionCost);
    this.paidFor = this.warm.length;
    if (this.debt <= 0) this.compile(cpu);
  }

  /** The workspace, once the chip lives there. */
  private workspaceFor(cpu: Cpu): Workspace | undefined {
    const workspace = Workspace.get();
    if (workspace === null || workspace.resident === cpu) return workspace ?? undefined;
    if (workspace.resident !== undefined && cpu.waitedToMove++ < tuning.admitAfter) return undefined;
    cpu.waitedToMove = 0;
    return workspace.admit(cpu) ? workspace : undefined;
  }

  /** Compiles all that is warm into one module. */
  compile(cpu: Cpu): void {
    const workspace = this.workspaceFor(cpu);
    // Without WebAssembly there is no use in asking again soon.
    if (workspace === undefined) return void (this.debt = Workspace.get() === null ? 1 << 30 : 1);
    if (this.compiled?.isFull) this.forget();
    const { program, loops, awaitsRam } = this;
    const compiled = (this.compiled ??= new CompiledProgram(workspace, program, this.counts));
    if (cpu.sr & Sr.DA) this.noteActiveLoops(cpu);
    for (const { next, target } of program.doInstructions.splice(0)) this.noteLoop(next, target);

    const source = { program, loops, awaitsRam, works: compiled.works };
    const starts = this.warm.splice(0).sort((a, b) => a.address - b.address);
    const regions: Region[] = [];
    let steps = 0;
    this.debt = charge(tuning.moduleCost);
    this.paidFor = 0;
    for (const start of starts) {
      if (start.isCompiled || start.validAt < 0) continue;
      if (steps > MOST_STEPS_IN_MODULE) {
        this.warm.push(start);
        continue;
      }
      start.isCompiled = true;
      const region = new Region(source, start);
      for (const entry of region.entries) entry.entryCycles = 1;
      if (region.steps.size > 0) regions.push(region);
      region.reviewAt = tuning.patience;
      steps += region.steps.size;
    }
    const guarded = this.guarded | unusableRegisters(cpu);
    if (regions.length > 0) compiled.add(regions, { guarded, awaitsRam, intcon1: cpu.interrupts.intcon1 });
  }

  /** Compiled code knows nothing of the instruction before it, so that must have left nothing to see to. */
  private mayEnter(cpu: Cpu, instruction: Instruction): boolean {
    if (cpu.trapDue !== Infinity || cpu.words[Reg.StackPointer] > cpu.highestStackPointer) return false;
    if (cpu.sr & Sr.DA) this.noteActiveLoops(cpu);
    if ((cpu.handover & (Handover.Resumed | Handover.Repeating)) === 0 && (cpu.sr & Sr.RA) === 0) return true;
    if (cpu.handover & Handover.Resumed || !isRepeatTarget(this.program, instruction)) return false;
    return (cpu.sr & Sr.RA) === 0 || cpu.words[Reg.RCOUNT] > 0;
  }

  /** Runs compiled code from an instruction that has an entry, as far as it gets before the cycle `until`. */
  run(cpu: Cpu, instruction: Instruction, until: number): void {
    const budget = lastCycleFor(cpu, until) - cpu.cycles;
    if (budget < instruction.entryCycles || !this.mayEnter(cpu, instruction)) return;
    if (this.workspaceFor(cpu) === undefined) return;
    const { instructions } = cpu;
    const region = this.compiled!.run(cpu, budget < Meter.LargestBudget ? budget | 0 : Meter.LargestBudget);
    if (budget >= AMPLE_BUDGET) this.judgeEntry(instruction, cpu.instructions - instructions);
    if (region !== undefined && ++region.stops >= region.reviewAt) this.review(cpu, region);
  }

  /** An entry from which compiled code keeps getting nowhere costs more than it saves, and is given a rest. */
  private judgeEntry(entry: Instruction, progress: number): void {
    entry.vainEntries = progress < WORTHWHILE_ENTRY ? entry.vainEntries + 1 : 0;
    if (entry.vainEntries < tuning.patience || entry.entryCycles <= 0) return;
    entry.entryCycles = -entry.entryCycles;
    if (this.resting.push(entry) === 1) this.rest = REST;
  }

  /** So many cycles have passed. What made an entry vain, such as a mock, may have gone meanwhile. */
  pass(cycles: number): void {
    if (this.resting.length === 0 || (this.rest -= cycles) > 0) return;
    for (const entry of this.resting.splice(0)) {
      entry.entryCycles = Math.abs(entry.entryCycles);
      entry.vainEntries = 0;
    }
  }

  /** A region is dropped, to be compiled again, if it has met a case that it could be made to handle. */
  private review(cpu: Cpu, region: Region): void {
    region.reviewAt *= 2;
    // It may have stopped by jumping into the middle of another region's block, which then needs an entry.
    const next = this.program.at(cpu.pc);
    if (next.isCompiled && next.entryCycles === 0 && cpu.cycles < cpu.deadline) {
      next.isCompiled = false;
      this.warm.push(next);
    }
    const blocking = region.needs & unusableRegisters(cpu);
    this.guarded |= blocking;
    if (blocking !== 0 || region.isOutdated) this.compiled!.drop(region);
  }
}
