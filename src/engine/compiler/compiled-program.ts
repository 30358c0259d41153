import { Corcon } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { startsFunction } from '../../cpu/instructions/flow.js';
import type { Program } from '../../cpu/program.js';
import type { ExecutionCounts } from '../execution-counts.js';
import { compileModule, instantiate, newTable, type Exported } from '../wasm/module.js';
import { Edges } from './edges.js';
import { Area, Cell, Entry } from './layout.js';
import type { Setting } from './region-writer.js';
import type { Region } from './region.js';
import { Helper, SIGNATURES } from './signatures.js';
import type { Work } from './work.js';
import type { Workspace } from './workspace.js';
import { planRegion } from './write-region.js';

/** An entry has 16 bits for the place of its region. */
const MOST_REGIONS = 50_000;

/** The one whose entries, edges and flash are in the memory. */
let loaded: CompiledProgram | undefined;

/** The regions of one Program, and the tables by which compiled code finds them. */
export class CompiledProgram {
  /** By place in the table. */
  private readonly regions: (Region | undefined)[] = [undefined];
  private readonly table = newTable([null]);
  private readonly runtime: Exported[];
  private readonly edges: Edges;
  /** The work of its steps, which twins share. */
  readonly works = new Map<number, Work>();
  private readonly halfWords: Uint16Array;

  constructor(
    private readonly workspace: Workspace,
    private readonly program: Program,
    private readonly counts: ExecutionCounts | undefined,
  ) {
    const { runtime, handoff, memory, ints } = workspace;
    this.runtime = instantiate(runtime, handoff.imports, memory, this.table);
    this.edges = new Edges(ints);
    this.halfWords = new Uint16Array(memory.buffer);
  }

  /** Hands over what compiled code has counted, and lets go of the run's call tree. */
  static endRun(cpu: Cpu): void {
    if (loaded?.workspace.resident !== cpu) return;
    if (loaded.counts !== undefined) loaded.edges.flushInto(loaded.counts);
    loaded.workspace.mirror.clear();
  }

  get size(): number {
    return this.regions.filter((region) => region !== undefined).length;
  }

  get isFull(): boolean {
    return this.edges.isFull || this.regions.length > MOST_REGIONS;
  }

  private setEntries(region: Region, slot: number): void {
    const { halfWords } = this;
    region.entries.forEach((first, number) => {
      const entry = Area.Entries + (first.address >> 1) * Entry.Size;
      halfWords[(entry + Entry.Region) >> 1] = slot;
      halfWords[(entry + Entry.Block) >> 1] = number;
      halfWords[(entry + Entry.SourcePointers) >> 1] = first.sourcePointers;
      halfWords[(entry + Entry.StartsFunction) >> 1] = Number(startsFunction(this.program, first.address));
    });
  }

  private unload(): void {
    if (this.counts !== undefined) this.edges.flushInto(this.counts);
    this.edges.save();
    for (const region of this.regions) if (region !== undefined) this.setEntries(region, 0);
  }

  private load(): void {
    const { ints } = this.workspace;
    const { near, model } = this.program;
    loaded?.unload();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    loaded = this;
    this.edges.load();
    for (const region of this.regions) if (region !== undefined) this.setEntries(region, region.slot);
    this.halfWords.set(near, Area.Psv >> 1);
    ints.set(near, Area.Flash >> 2);
    ints[Cell.CodeEnd >> 2] = near.length * 2;
    ints[Cell.FrameFlag >> 2] = model.enhanced ? Corcon.SFA : 0;
  }

  add(regions: readonly Region[], choices: Pick<Setting, 'guarded' | 'awaitsRam' | 'intcon1'>): void {
    if (loaded !== this) this.load();
    const setting = {
      ...choices,
      program: this.program,
      edges: this.edges,
      counts: this.counts !== undefined,
    };
    const functions = regions.map((region) => planRegion(setting, region));
    const module = compileModule({ signatures: SIGNATURES, imports: [], functions });
    this.table.grow(regions.length);
    // A table keeps its modules alive, so each has its own.
    const helpers = newTable(this.runtime.slice(0, Helper.Run));
    instantiate(module, [], this.workspace.memory, helpers).forEach((exported, index) => {
      const region = regions[index];
      region.slot = this.regions.push(region) - 1;
      this.table.set(region.slot, exported);
      this.setEntries(region, region.slot);
      region.steps.clear();
      region.blocks.length = 0;
    });
  }

  /** Returns the last region that ran. */
  run(cpu: Cpu, budget: number): Region | undefined {
    if (loaded !== this) this.load();
    this.workspace.handoff.run(cpu, this.runtime[Helper.Run], budget);
    return this.regions[this.workspace.ints[Cell.Region >> 2]];
  }

  drop(region: Region): void {
    if (loaded === this) {
      this.setEntries(region, 0);
      // It may be running, and have called out to whatever is dropping it.
      this.workspace.resident!.deadline = 0;
    }
    this.regions[region.slot] = undefined;
    this.table.set(region.slot, null);
    region.release();
  }

  /** The word at `address` has changed, or has gained a mark. */
  invalidate(address: number): void {
    const { near } = this.program;
    if (loaded === this && address >> 1 < near.length) {
      this.workspace.ints[(Area.Flash >> 2) + (address >> 1)] = near[address >> 1];
      this.halfWords[(Area.Psv + address) >> 1] = near[address >> 1];
    }
    for (const region of this.regions) if (region?.dependsOn(address)) this.drop(region);
  }

  discard(): void {
    for (const region of this.regions) if (region !== undefined) this.drop(region);
    if (loaded !== this) return;
    this.unload();
    loaded = undefined;
  }
}
