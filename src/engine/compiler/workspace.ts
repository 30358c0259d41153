import { coreArrays } from '../../cpu/core-memory.js';
import type { Cpu } from '../../cpu/cpu.js';
import { newMemory, type Memory } from '../wasm/module.js';
import { CallMirror } from './call-mirror.js';
import { createHandoff, type Handoff } from './handoff.js';
import { Area, Cell } from './layout.js';
import { Limits } from './limits.js';
import { compileRuntime } from './runtime.js';

let workspace: Workspace | null | undefined;

/**
 * The one WebAssembly memory of a thread, as each reserves gigabytes of address space. One chip at a time lives in
 * it, and the others keep to their own buffers.
 */
export class Workspace {
  readonly ints: Int32Array;
  readonly mirror: CallMirror;
  readonly handoff: Handoff;
  readonly runtime = compileRuntime();
  resident: Cpu | undefined = undefined;
  private readonly limits: Limits;

  private constructor(readonly memory: Memory) {
    this.ints = new Int32Array(memory.buffer);
    this.mirror = new CallMirror(this.ints);
    this.limits = new Limits(this.ints);
    this.handoff = createHandoff(this.ints, this.mirror, this.limits);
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
    this.limits.forget();
    this.ints[Cell.FrameLinks >> 2] = cpu.frameLinks.byteOffset;
    return true;
  }
}
