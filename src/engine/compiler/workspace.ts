import { Paged, Sr } from '../../cpu/bits.js';
import { coreArrays } from '../../cpu/core-memory.js';
import type { Cpu } from '../../cpu/cpu.js';
import { newMemory, type Exported, type Memory } from '../wasm/module.js';
import { CallMirror } from './call-mirror.js';
import { putFlags, takeFlags } from './flags.js';
import { Area, Cell, Edge, Half, Window } from './layout.js';
import { compileRuntime } from './runtime.js';
import { placesIn } from './write-access.js';

let workspace: Workspace | null | undefined;

/**
 * The one WebAssembly memory of a thread, as each reserves gigabytes of address space. One chip at a time lives in
 * it, and the others keep to their own buffers.
 */
export class Workspace {
  readonly ints: Int32Array;
  readonly mirror: CallMirror;
  readonly runtime = compileRuntime();
  resident: Cpu | undefined = undefined;
  /** What the cells that seldom change were worked out from. */
  private readWindow = -1;
  private writeWindow = -1;
  private stackLimit = -1;

  private constructor(readonly memory: Memory) {
    this.ints = new Int32Array(memory.buffer);
    this.mirror = new CallMirror(this.ints);
  }

  /** Null where WebAssembly cannot be used. */
  static get(): Workspace | null {
    if (workspace !== undefined) return workspace;
    const memory = newMemory(Area.End);
    return (workspace = memory === undefined ? null : new Workspace(memory));
  }

  /** Returns whether there was room. A chip that is running, and has started this one from a callback, cannot move. */
  admit(cpu: Cpu): boolean {
    if (this.resident?.isRunning || Area.Core + cpu.memory.length > Area.Nodes) return false;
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
      this.ints[(Cell.StackRoom >> 2) + index] = placesIn(end - start, 1 << index);
    }
  }

  /** Runs the resident chip for at most `budget` cycles, with the runtime of its program. */
  run(cpu: Cpu, runtime: Exported, budget: number): void {
    const { ints, mirror } = this;
    const { cycles, sr } = cpu;
    if (
      cpu.readWindow !== this.readWindow ||
      cpu.writeWindow !== this.writeWindow ||
      cpu.stackLimit !== this.stackLimit
    ) {
      this.setLimits(cpu);
    }
    ints[Edge.Pc >> 2] = cpu.pc;
    ints[Edge.Handover >> 2] = cpu.handover;
    putFlags(ints, sr);
    ints[Cell.Status >> 2] = sr & ~Sr.Arithmetic;
    ints[Cell.Corcon >> 2] = cpu.corcon;
    ints[Cell.Unusable >> 2] = unusableRegisters(cpu);
    ints[Cell.HighestStack >> 2] = cpu.highestStackPointer;
    ints[Cell.Frame >> 2] = cpu.frame;
    ints[Cell.DoStart >> 2] = cpu.doStart;
    ints[Cell.DoEnd >> 2] = cpu.doEnd;
    mirror.enter(cpu.calls);

    const left = runtime(budget, cpu.jumpSlot);
    if (left === budget) return;

    cpu.cycles = cycles + (budget - left);
    cpu.instructions += ints[Cell.Instructions >> 2];
    cpu.jumpSlot = ints[Cell.JumpSlot >> 2];
    cpu.pc = ints[Edge.Pc >> 2];
    cpu.instructionAddress = ints[Edge.Last >> 2];
    cpu.handover = ints[Edge.Handover >> 2];
    cpu.sr = ints[Cell.Status >> 2] | takeFlags(ints);
    cpu.corcon = ints[Cell.Corcon >> 2];
    cpu.highestStackPointer = ints[Cell.HighestStack >> 2];
    cpu.frame = ints[Cell.Frame >> 2];
    cpu.doStart = ints[Cell.DoStart >> 2];
    cpu.doEnd = ints[Cell.DoEnd >> 2];
    mirror.leave(cycles, budget);
  }
}

export function unusableRegisters(cpu: Cpu): number {
  return cpu.uninitialised | (cpu.circularPointers << 16);
}
