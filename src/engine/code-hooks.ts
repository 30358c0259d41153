import { Handover } from '../cpu/bits.js';
import type { Cpu } from '../cpu/cpu.js';
import type { Program } from '../cpu/program.js';

interface Hook {
  /** Undefined for any way of getting there. */
  readonly arrival: Handover | undefined;
  readonly action: () => void;
}

/**
 * Callbacks at program addresses. They run between instructions, before any pending interrupt is taken, and may
 * change the whole state of the CPU.
 */
export class CodeHooks {
  private readonly hooks = new Map<number, Hook[]>();
  private markedProgram: Program | undefined = undefined;
  /** The total of instructions when the CPU was last seen to reach a hook. */
  private reachedAt = -1;

  /** Where the current run is to stop, if anywhere. */
  goal: number | undefined = undefined;

  constructor(private readonly cpu: Cpu) {
    cpu.stopsAt = (address) => address === this.goal || this.hooks.has(address);
  }

  /** When the function at `address` is entered by a call, a tail call or an exception; not by a loop to its top. */
  onEntry(address: number, action: () => void): () => void {
    return this.add(address, { arrival: Handover.Entered, action });
  }

  /** When a return instruction lands on `address`. */
  onReturnTo(address: number, action: () => void): () => void {
    return this.add(address, { arrival: Handover.Returned, action });
  }

  /** Before each run of the instruction at `address`. The action only looks. */
  onReach(address: number, action: () => void): () => void {
    return this.add(address, { arrival: undefined, action });
  }

  /** Coming back from a handler that broke in here is not reaching it again. */
  private noteReach(hooks: readonly Hook[]): void {
    const { instructions, handover, program, instructionAddress } = this.cpu;
    const isResumed =
      handover & Handover.Returned && program.at(instructionAddress).decoded?.form.id === 'retfie';
    const isNew = instructions !== this.reachedAt && !isResumed;
    this.reachedAt = instructions;
    if (!isNew) return;
    for (const hook of hooks) if (hook.arrival === undefined) hook.action();
  }

  private add(address: number, hook: Hook): () => void {
    this.hooks.set(address, [...(this.hooks.get(address) ?? []), hook]);
    this.cpu.program.mark(address);
    if (this.markedProgram !== this.cpu.program) this.markedProgram = undefined;
    return () => {
      const rest = (this.hooks.get(address) ?? []).filter((other) => other !== hook);
      if (rest.length > 0) this.hooks.set(address, rest);
      else this.hooks.delete(address);
    };
  }

  /** Runs the hooks for the way in which the CPU got to its PC, once. Returns whether there were any. */
  fire(): boolean {
    const { cpu } = this;
    if (this.hooks.size === 0) return false;
    if (this.markedProgram !== cpu.program) {
      for (const address of this.hooks.keys()) cpu.program.mark(address);
      this.markedProgram = cpu.program;
    }
    const arrival = cpu.handover & (Handover.Entered | Handover.Returned);
    const hooks = this.hooks.get(cpu.pc);
    if (hooks === undefined) return false;
    this.noteReach(hooks);
    if (arrival === 0) return false;
    cpu.handover &= ~arrival;
    for (const hook of hooks) if ((hook.arrival ?? 0) & arrival) hook.action();
    return true;
  }
}
