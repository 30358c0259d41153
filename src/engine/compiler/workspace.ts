import { Paged, Sr } from '../../cpu/bits.js';
import { coreArrays, JUMPS_KEPT } from '../../cpu/core-memory.js';
import type { Cpu } from '../../cpu/cpu.js';
import { newMemory, type Exported, type Memory } from '../wasm/module.js';
import { CallMirror } from './call-mirror.js';
import { readSfr, runOperation, writeSfr } from './callouts.js';
import { putFlags, takeFlags } from './flags.js';
import { Area, Cell, Edge, Half, Meter, Site, Window } from './layout.js';
import { compileRuntime } from './runtime.js';
import { roomFor } from './write-access.js';

let workspace: Workspace | null | undefined;

/**
 * The one WebAssembly memory of a thread, as each reserves gigabytes of address space. One chip at a time lives in
 * it, and the others keep to their own buffers.
 */
export class Workspace {
  readonly ints: Int32Array;
  readonly mirror: CallMirror;
  readonly runtime = compileRuntime();
  /** In the order of `Import`. */
  readonly imports: readonly Exported[] = [
    (node, key) => this.mirror.findNode(node, key),
    (site, address) => readSfr(this, site, address),
    (site, address, value) => writeSfr(this, site, address, value),
    (site) => runOperation(this, site),
  ];
  resident: Cpu | undefined = undefined;
  /** What the cells that seldom change were worked out from. */
  private readWindow = -1;
  private writeWindow = -1;
  private stackLimit = -1;
  private awaited: readonly number[] = [];
  /** The counts from which the meter's are taken: the cycle at which none is left, and the instructions before. */
  private endCycle = 0.5;
  private startInstructions = 0.5;
  private pausedSr = 0;
  /** Where a callback has set the PC. */
  private diversion: Pick<Cpu, 'pc' | 'jumpSlot'> | undefined = undefined;

  private constructor(readonly memory: Memory) {
    this.ints = new Int32Array(memory.buffer);
    this.mirror = new CallMirror(this.ints);
  }

  static get isStarted(): boolean {
    return workspace !== undefined;
  }

  /** Null where WebAssembly cannot be used. */
  static get(): Workspace | null {
    if (workspace !== undefined) return workspace;
    const memory = newMemory(Area.End);
    return (workspace = memory === undefined ? null : new Workspace(memory));
  }

  /** Returns whether there was room. A chip that is running, and has started this one from a callback, cannot move. */
  admit(cpu: Cpu): boolean {
    if (this.resident?.isRunning || Area.Core + cpu.memory.length > Area.Awaited) return false;
    this.resident?.moveTo(coreArrays(this.resident.model));
    cpu.moveTo(coreArrays(cpu.model, this.memory.buffer, Area.Core));
    this.resident = cpu;
    this.readWindow = this.stackLimit = -1;
    this.ints[Cell.FrameLinks >> 2] = cpu.frameLinks.byteOffset;
    return true;
  }

  private setHalf(
    window: Window,
    half: 0 | 1,
    start: number,
    end: number,
    shift: number,
    isFlash = false,
  ): void {
    const index = (Cell.Windows + (window * 2 + half) * Half.Size) >> 2;
    const { ints } = this;
    ints[index + Half.Start / 4] = start;
    ints[index + Half.Length / 4] = Math.max(Math.min(end, (half + 1) * Paged.Window) - start, 0) & ~1;
    ints[index + Half.Shift / 4] = shift;
    ints[index + Half.IsFlash / 4] = isFlash ? -1 : 0;
  }

  private setWindow(cpu: Cpu, window: Window, page: number, ramEnd: number): void {
    this.setHalf(window, 0, cpu.ramStart, ramEnd, 0);
    const shift = page - Paged.Window;
    if (page < Paged.ProgramLow || window === Window.Write)
      return this.setHalf(window, 1, Paged.Window, ramEnd - shift, shift);
    const flashShift = shift - Paged.ProgramLow;
    this.setHalf(
      window,
      1,
      Paged.Window,
      cpu.program.near.length * 2 - flashShift,
      Area.Psv - Area.Data + flashShift,
      true,
    );
  }

  private setLimits(cpu: Cpu): void {
    const { ramStart, ramEnd, fastRamEnd, stackFloor, device } = cpu.model;
    this.setWindow(cpu, Window.Read, (this.readWindow = cpu.readWindow), fastRamEnd);
    this.setWindow(cpu, Window.XPrefetch, cpu.readWindow, Math.min(fastRamEnd, device.yBase ?? ramEnd));
    this.setWindow(cpu, Window.Write, (this.writeWindow = cpu.writeWindow), ramEnd);
    this.stackLimit = cpu.stackLimit;
    const start = Math.max(ramStart, stackFloor);
    for (let index = 0; index < 3; index++) {
      const end = Math.min(ramEnd, Paged.Window, cpu.stackLimit + (index === 0 ? 1 : 2));
      this.ints[(Cell.StackRoom >> 2) + index] = roomFor(1 << index, end - start);
    }
  }

  private setAwaited(stretches: readonly number[]): void {
    const bytes = new Uint8Array(this.memory.buffer, Area.Awaited);
    for (const [list, fill] of [[this.awaited, 0] as const, [stretches, 0xff] as const]) {
      for (let index = 0; index < list.length; index += 2) bytes.fill(fill, list[index], list[index + 1]);
    }
    this.awaited = stretches;
  }

  private hasOtherLimits({ readWindow, writeWindow, stackLimit }: Cpu): boolean {
    return (
      readWindow !== this.readWindow || writeWindow !== this.writeWindow || stackLimit !== this.stackLimit
    );
  }

  /** From the fields of the Cpu to the cells. */
  private putState(cpu: Cpu): void {
    const { ints } = this;
    if (this.hasOtherLimits(cpu)) this.setLimits(cpu);
    putFlags(ints, cpu.sr);
    ints[Cell.Status >> 2] = cpu.sr & ~Sr.Arithmetic;
    ints[Cell.Corcon >> 2] = cpu.corcon;
    ints[Cell.Unusable >> 2] = unusableRegisters(cpu);
    ints[Cell.HighestStack >> 2] = cpu.highestStackPointer;
    ints[Cell.Frame >> 2] = cpu.frame;
    ints[Cell.DoStart >> 2] = cpu.doStart;
    ints[Cell.DoEnd >> 2] = cpu.doEnd;
  }

  private takeState(cpu: Cpu): void {
    const { ints } = this;
    const low = ints[Cell.Meter >> 2];
    const high = ints[(Cell.Meter >> 2) + 1];
    cpu.instructions =
      this.startInstructions +
      (((high << (32 - Meter.Instructions)) | (low >>> Meter.Instructions)) & Meter.Field);
    cpu.jumpSlot = (low >> 3) & (JUMPS_KEPT - 1);
    cpu.sr = this.pausedSr = ints[Cell.Status >> 2] | takeFlags(ints);
    cpu.corcon = ints[Cell.Corcon >> 2];
    cpu.highestStackPointer = ints[Cell.HighestStack >> 2];
    cpu.frame = ints[Cell.Frame >> 2];
    cpu.doStart = ints[Cell.DoStart >> 2];
    cpu.doEnd = ints[Cell.DoEnd >> 2];
  }

  /** All that the log of an SFR needs. */
  takeTime(cpu: Cpu, site: number): void {
    cpu.cycles = this.endCycle - (this.ints[(Cell.Meter >> 2) + 1] >> (Meter.CyclesLeft - 32));
    cpu.instructionAddress = site & Site.Address;
  }

  /** Compiled code is calling out. Models and a test's callbacks must see the core as the interpreter has it. */
  pause(cpu: Cpu, site: number): void {
    this.takeState(cpu);
    this.takeTime(cpu, site);
    cpu.pc = nextAfter(site);
  }

  /** Takes in what they changed. The budget is cut to a new deadline, or to nothing if more has to be seen to. */
  resume(cpu: Cpu, site: number): void {
    const { ints } = this;
    const mustStop =
      cpu.trapDue !== Infinity ||
      unusableRegisters(cpu) !== ints[Cell.Unusable >> 2] ||
      cpu.doEnd !== ints[Cell.DoEnd >> 2] ||
      ((cpu.sr ^ this.pausedSr) & (Sr.RA | Sr.DA)) !== 0 ||
      cpu.pc !== nextAfter(site);
    if (
      mustStop ||
      cpu.sr !== this.pausedSr ||
      cpu.corcon !== ints[Cell.Corcon >> 2] ||
      this.hasOtherLimits(cpu)
    ) {
      this.putState(cpu);
      if (cpu.pc !== nextAfter(site)) this.diversion = { pc: cpu.pc, jumpSlot: cpu.jumpSlot };
    }
    this.putBudget(cpu, mustStop ? 0 : lastCycleFor(cpu, this.endCycle));
  }

  /** Goes on from the cycle count of the Cpu, and not beyond `until`. */
  putBudget(cpu: Cpu, until: number): void {
    const { ints } = this;
    const limit = until < this.endCycle ? until : this.endCycle;
    const left = limit > cpu.cycles ? (limit - cpu.cycles) | 0 : 0;
    const high = (Cell.Meter >> 2) + 1;
    ints[high] = (ints[high] & ((1 << (Meter.CyclesLeft - 32)) - 1)) | (left << (Meter.CyclesLeft - 32));
    ints[Cell.Charged >> 2] += cpu.cycles + left - this.endCycle;
    this.endCycle = cpu.cycles + left;
  }

  /** Runs the resident chip for at most `budget` cycles, with the runtime of its program. */
  run(cpu: Cpu, runtime: Exported, budget: number): void {
    const { ints, mirror } = this;
    const { cycles } = cpu;
    if (cpu.awaitedRam !== this.awaited) this.setAwaited(cpu.awaitedRam);
    this.putState(cpu);
    ints[Edge.Pc >> 2] = cpu.pc;
    ints[Edge.Last >> 2] = cpu.instructionAddress;
    ints[Edge.Handover >> 2] = cpu.handover;
    this.endCycle = cycles + budget;
    this.startInstructions = cpu.instructions;
    this.diversion = undefined;
    mirror.enter(cpu.calls);
    try {
      runtime(budget, cpu.jumpSlot);
    } finally {
      mirror.leave(cycles, this.endCycle);
    }
    this.takeState(cpu);
    cpu.pc = ints[Edge.Pc >> 2];
    this.takeTime(cpu, ints[Edge.Last >> 2]);
    cpu.handover = ints[Edge.Handover >> 2];
    if (this.diversion !== undefined) Object.assign(cpu, this.diversion, { handover: 0 });
  }
}

function nextAfter(site: number): number {
  return (site & Site.Address) + (site & Site.HasTwoWords ? 4 : 2);
}

/** How far compiled code may go. A return is shorter once an interrupt is waiting, even if that is not yet due. */
export function lastCycleFor({ deadline, interruptSince }: Cpu, until: number): number {
  const first = deadline < interruptSince ? deadline : interruptSince;
  return first < until ? first : until;
}

export function unusableRegisters(cpu: Cpu): number {
  return cpu.uninitialised | (cpu.circularPointers << 16);
}
