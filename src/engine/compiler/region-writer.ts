// The frame of a region's function: its blocks, and the edges by which control leaves them.
import { JUMP_SCALE } from '../../cpu/cpu.js';
import type { CoreModel } from '../../cpu/core-model.js';
import type { Instruction } from '../../cpu/instruction.js';
import type { Program } from '../../cpu/program.js';
import { stallCycles } from '../../lowering/cycles.js';
import {
  at,
  branch,
  branchIf,
  f64,
  get,
  i32,
  i64OfFields,
  load64,
  long,
  set,
  storeDouble,
  type I32,
  type I64,
  type Label,
  type Local,
} from '../wasm/code.js';
import type { Step } from './compilable.js';
import type { Edges } from './edges.js';
import { Cell, Edge, EdgeKind, Meter, Site } from './layout.js';
import type { Region } from './region.js';
import { callHelper, type RegionHelper } from './signatures.js';
import { countEdge, nextJump } from './state.js';

export const METER = 0 as Local<I64>;
export const BLOCK = 1 as Local<I32>;
export const HELD_SUM = 2 as Local<I64>;
export const FIRST_WIDE_TEMPORARY = 3;
export const EDGE = 7 as Local<I32>;
/** The cycles that a read of flash adds to the current instruction, and whether there was such a read. */
export const WAIT = 8 as Local<I32>;
export const IS_FLASH = 9 as Local<I32>;
export const SCRATCH = 10 as Local<I32>;
export const HALF = 11 as Local<I32>;
export const FIRST_TEMPORARY = 12;

/** What the regions of one module have in common. */
export interface Setting {
  readonly program: Program;
  readonly edges: Edges;
  readonly counts: boolean;
  /** The bits of `Cell.Unusable` that each block checks for itself. */
  readonly guarded: number;
  /** Whether stores look out for RAM that a predicate waits on. */
  readonly awaitsRam: boolean;
  /** The word index of INTCON1. */
  readonly intcon1: number;
}

/** Keeps count of where the step that is being written stands in its block. */
export class RegionWriter {
  readonly model: CoreModel;
  readonly blockNumbers = new Map<number, number>();
  /** The end of each block's label is where that block starts. */
  readonly labels: Label[] = [];
  exit!: Label;
  /** Leads to `exit` too. It is the innermost label at each step, so that a step's code is the same in any block. */
  giveUp!: Label;
  top!: Label;
  /** The start of the current block, if it can branch to itself. */
  again: Label | undefined = undefined;
  blockNumber = 0;
  instruction!: Instruction;
  callsOut = false;
  isRepeated = false;
  /** In the loop that takes many passes of a REPEAT at once: the W registers and the accumulator that are in locals. */
  heldRegisters: ReadonlyMap<number, Local<I32>> | undefined = undefined;
  heldAccumulator = -1;
  /** How many narrow temporaries the function needs. V8's first compiler spends time on each at every branch. */
  temporaries = 0;
  /** The most cycles that the block can take, and what reads of flash can add to that. */
  mostCycles = 0;
  mostWaits = 0;
  private block: readonly Step[] = [];
  private index = 0;
  /** Since the start of the block: before the current step, and with it. */
  private cyclesBefore = 0;
  private instructionsBefore = 0;
  private stall = 0;
  private cycles = 0;
  private instructions = 0;

  constructor(
    readonly setting: Setting,
    readonly region: Region,
  ) {
    this.model = setting.program.model;
    region.blocks.forEach((block, number) => this.blockNumbers.set(block[0].first.address, number));
  }

  startBlock(number: number): void {
    this.blockNumber = number;
    this.block = this.region.blocks[number];
    this.cycles = this.instructions = this.mostCycles = this.mostWaits = 0;
  }

  startStep(index: number): void {
    const { first, last, work, passes, isRepeated } = this.block[index];
    const stall = index > 0 ? stallCycles(this.instruction.writes, first) : 0;
    this.index = index;
    this.stall = stall;
    this.callsOut = work.callsOut;
    this.isRepeated = isRepeated;
    if (work.lowered.narrowTemporaries > this.temporaries) this.temporaries = work.lowered.narrowTemporaries;
    this.cyclesBefore = this.cycles;
    this.instructionsBefore = this.instructions;
    this.cycles += stall + first.cycles + passes * last.cycles;
    this.instructions += 1 + passes;
    this.instruction = last;
  }

  private cover(edge: number, length: number, isTaken: boolean, counter: Edge.Exits | Edge.Passes): void {
    if (this.setting.counts)
      this.setting.edges.cover(edge, { steps: this.block.slice(0, length), isTaken, counter });
  }

  /** Must come before `giveUpIf`. The first step of a block has the edge by which the block was entered. */
  prepareToGiveUp(): void {
    const { block, index } = this;
    if (index === 0) return;
    const { edges } = this.setting;
    const { address, next, writes } = block[index - 1].last;
    const edge = edges.add(EdgeKind.Straight, next, address, next, writes);
    edges.setCost(edge, this.cyclesBefore, this.instructionsBefore);
    this.cover(edge, index, false, Edge.Exits);
    set(EDGE, i32(edge));
  }

  /** Hands the current step to the interpreter. It must have changed nothing yet. */
  giveUpIf(test: I32): void {
    branchIf(this.giveUp, test);
  }

  /**
   * Has JavaScript do part of the current step, and leaves its answer in `SCRATCH`. It may shorten the budget, so such
   * a step ends its block.
   */
  callOut(helper: RegionHelper, manner: number, address: () => I32, value = (): I32 => i32(0)): void {
    const { address: pc, next } = this.instruction;
    const site = pc | manner | (next - pc > 2 ? Site.HasTwoWords : 0);
    const sinceBlock = (): I64 => i64OfFields(-this.cyclesBefore - this.stall, this.instructionsBefore, 0);
    set(SCRATCH, callHelper<I32>(helper, long.add(get(METER), sinceBlock()), i32(site), address(), value()));
    set(METER, long.sub(load64(at(Cell.Meter)), sinceBlock()));
  }

  /**
   * Ends the current step, and goes on at `target`: at its block if it has one here, and otherwise through the
   * runtime. Returns the edge.
   */
  goTo(kind: EdgeKind, target: number, handover: number, takenCycles = -1): number {
    const { edges, program, counts } = this.setting;
    const { address, next } = this.instruction;
    const cycles = this.cycles + Math.max(takenCycles, 0);
    const number = kind <= EdgeKind.Jump ? this.blockNumbers.get(target) : undefined;
    const edge = edges.add(number === undefined ? kind : EdgeKind.Straight, target, address, next, handover);
    if (cycles > this.mostCycles) this.mostCycles = cycles;
    this.cover(edge, this.index + 1, takenCycles >= 0, number === undefined ? Edge.Exits : Edge.Passes);
    set(EDGE, i32(edge));
    if (number === undefined) {
      edges.setCost(edge, cycles, this.instructions);
      branch(this.exit);
      return edge;
    }

    // The stall of the next instruction is paid here, and given back if the region ends before that runs.
    const stall = stallCycles(handover, program.at(target));
    edges.setCost(edge, -stall, 0);
    if (counts) countEdge(EDGE, Edge.Passes);
    if (kind === EdgeKind.Jump) storeDouble(nextJump(METER), f64(next * JUMP_SCALE + target));
    const jumps = kind === EdgeKind.Jump ? Meter.Jump : 0;
    set(METER, long.add(get(METER), i64OfFields(-cycles - stall, this.instructions, jumps)));
    if (number === this.blockNumber) {
      branch(this.again!);
    } else if (number < this.blockNumber) {
      set(BLOCK, i32(number));
      branch(this.top);
    } else {
      branch(this.labels[number]);
    }
    return edge;
  }
}
